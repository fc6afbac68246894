"""Asks the page for what only a browser can do. `site/shell/services.js` is the other end."""

import asyncio
import itertools
import json
from collections.abc import Callable
from typing import Any

from gamelan_app.web.html import spoken

Post = Callable[[str, str, bytes | None], None]
"""Sends the page a message: its type, its JSON and, apart from that, bytes."""


class PageError(Exception):
    """A service failed. The text is the page's word for the cause, such as "cancelled" or "refused"."""


class Page:
    def __init__(self, post: Post, show_plot: Callable[[str, Any], None]) -> None:
        self._post = post
        self._ids = itertools.count()
        self._waiting: dict[int, asyncio.Future[Any]] = {}
        self.show_plot = show_plot
        """Put a Bokeh figure, or nothing, in the slot of that name."""

    def tell(self, name: str, *values: object, content: bytes | None = None) -> None:
        self._post("call", json.dumps({"id": None, "name": name, "values": values}), content)

    async def ask(self, name: str, *values: object, content: bytes | None = None) -> Any:
        call = next(self._ids)
        self._waiting[call] = answer = asyncio.get_running_loop().create_future()
        self._post("call", json.dumps({"id": call, "name": name, "values": values}), content)
        return await answer

    def download(self, name: str, content: bytes) -> None:
        self.tell("download", name, content=content)

    async def confirm(self, question: str) -> bool:
        return bool(await self.ask("confirm", spoken(question)))

    def take_reply(self, text: str, content: bytes | None) -> None:
        reply = json.loads(text)
        answer = self._waiting.pop(reply["id"])
        if answer.cancelled():
            return
        if "error" in reply:
            answer.set_exception(PageError(reply["error"]))
        else:
            answer.set_result(reply.get("result") if content is None else content)
