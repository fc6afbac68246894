"""Components: state, the HTML that shows it, and `on_...` methods that the HTML's actions name."""

import asyncio
import inspect
import traceback
from collections.abc import Callable, Coroutine
from typing import Any

from gamelan_app.web.html import Html, tag
from gamelan_app.web.page import Page
from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message


class Component:
    """A control with `data-action="editor.undo"` calls `on_undo(value)` of the component named "editor"."""

    def __init__(self, root: "Root", name: str) -> None:
        self.root = root
        self.page = root.page
        self.name = name
        root.components[name] = self
        self.refresh()

    def render(self) -> Html:
        raise NotImplementedError

    def regions(self) -> dict[str, Html]:
        """Override to send parts separately, so that one part's change does not resend the rest."""
        return {self.name: self.render()}

    def slot(self) -> Html:
        """Where this component goes in its parent's HTML."""
        return region(self.name)

    def refresh(self) -> None:
        self.root.stale[self.name] = self

    def translate(self) -> None:
        """The language has changed. Override to redraw what `render` does not."""
        self.refresh()

    def show_error(self, message: Message) -> None:
        self.root.show_error(message)


def region(name: str) -> Html:
    return tag("div", data_region=name)


class Root:
    """Routes actions to components and sends the page whatever HTML they changed."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self.components: dict[str, Component] = {}
        self.stale: dict[str, Component] = {}
        self._sent: dict[str, Html] = {}
        self._send: Callable[[dict[str, str]], None] | None = None
        self._tasks: set[asyncio.Task[None]] = set()

    def connect(self, send: Callable[[dict[str, str]], None]) -> None:
        self._send = send
        self.started()

    def started(self) -> None:
        """The HTML is on the page, which can now be told things."""

    def show_error(self, message: Message) -> None:
        raise NotImplementedError

    def dispatch(self, action: str, value: Any) -> None:
        name, _, verb = action.partition(".")
        component = self.components[name]
        self.run(component, lambda: getattr(component, f"on_{verb}")(value))

    def run(self, component: Component, work: Callable[[], object]) -> None:
        """Do `work`, which may be a coroutine, on behalf of `component`, and show the outcome."""
        try:
            if inspect.iscoroutine(outcome := work()):
                task = asyncio.ensure_future(self._finish(component, outcome))
                self._tasks.add(task)
                task.add_done_callback(self._tasks.discard)
        except Exception as error:
            component.show_error(_explain(error))
        component.refresh()
        self.flush()

    async def _finish(self, component: Component, work: Coroutine[Any, Any, object]) -> None:
        try:
            await work
        except Exception as error:
            component.show_error(_explain(error))
        component.refresh()
        self.flush()

    def flush(self) -> None:
        if self._send and (changes := self.changed_regions()):
            self._send(changes)

    def changed_regions(self) -> dict[str, str]:
        changes: dict[str, str] = {}
        while self.stale:
            component = self.stale.pop(next(iter(self.stale)))
            try:
                regions = component.regions()
            except Exception as error:  # one panel's fault must not take the editor down with it
                regions = {component.name: tag("p.notice.error", _explain(error))}
            for name, html in regions.items():
                if self._sent.get(name) != html:
                    self._sent[name] = html
                    changes[name] = str(html)
        return changes


def _explain(error: Exception) -> Message:
    if isinstance(error, GamelanError):
        return error.message
    if isinstance(error, MemoryError):
        return Message("The device ran out of memory. Close other tabs, or use a shorter recording.")
    traceback.print_exception(error)
    return Message("Something went wrong in the app ({cause}). Your piece is safe.", cause=repr(error)[:200])
