"""Runs an assembled function on NumPy's own memory."""

import platform
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gamelan_core.simd.assembler import Function, module

Kernel = Callable[..., None]
"""Takes contiguous arrays, which it sees as addresses, and integers. It checks nothing."""


@cache
def linked(write: Callable[[], Function]) -> Kernel | None:
    """None off Pyodide, and on engines without SIMD."""
    if platform.system() != "Emscripten":
        return None
    try:
        js, ffi = import_module("js"), import_module("pyodide.ffi")
        imports = {"env": {"memory": import_module("pyodide_js")._module.memory}}
        compiled = js.WebAssembly.Module.new(ffi.to_js(module(write())))
        converted = ffi.to_js(imports, dict_converter=js.Object.fromEntries)
        run = js.WebAssembly.Instance.new(compiled, converted).exports.run
    except Exception:  # whatever the engine objects to, NumPy gives the same result more slowly
        return None

    def kernel(*arguments: NDArray[Any] | int) -> None:
        run(
            *(one.__array_interface__["data"][0] if isinstance(one, np.ndarray) else one for one in arguments)
        )

    return kernel
