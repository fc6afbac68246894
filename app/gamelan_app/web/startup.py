"""Imports Panel as cheaply as it can be done, and starts the interface."""

import gc
import importlib.util
import sys
from importlib import import_module
from importlib.machinery import PathFinder
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gamelan_app.web.page import Post

# Their `__init__` imports every widget, pane and template there is: a third of Panel's start-up.
_DEFERRED = ("panel", "panel.widgets", "panel.pane", "panel.layout")


def defer_package(name: str) -> None:
    """Let the package's modules be imported, but run its `__init__` only if one of its names is asked for."""
    spec = importlib.util.find_spec(name)
    assert spec is not None and spec.loader is not None
    package, loader = importlib.util.module_from_spec(spec), spec.loader

    def load_for(attribute: str) -> object:
        if attribute.startswith("__") or PathFinder.find_spec(f"{name}.{attribute}", package.__path__):
            raise AttributeError(attribute)
        del package.__dict__["__getattr__"]
        loader.exec_module(package)
        return getattr(package, attribute)

    package.__dict__["__getattr__"] = load_for
    sys.modules[name] = package
    parent, _, child = name.rpartition(".")
    if parent:
        setattr(sys.modules[parent], child, package)


def start_interface(opening: str, post: "Post") -> object:
    """Returns the object whose `receive` takes the page's messages."""
    gc.disable()  # importing makes no garbage, only objects for the collector to walk again and again
    for name in _DEFERRED:
        defer_package(name)
    for name in ("panel.io", "panel.reactive"):  # Panel's circular imports resolve only in this order
        import_module(name)
    from gamelan_app.web.document import PanelDocument
    from gamelan_app.web.workbench import Workbench

    document = PanelDocument(post, lambda page: Workbench(page, opening))
    gc.freeze()
    gc.enable()
    return document
