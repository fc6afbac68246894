"""What the command says on standard error: reports and a progress bar, in the user's language."""

import os
import re
import shutil
import sys
import time

from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message, translate

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_BAR_WIDTH = 24
_REDRAW_SECONDS = 0.1


def language() -> str:
    settings = (os.environ.get(name) for name in ("GAMELAN_LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    return "id" if next(filter(None, settings), "").startswith("id") else "en"


def say(text: str) -> str:
    """One line in the user's language. A file's name or a title cannot steer the terminal."""
    return _CONTROLS.sub("\ufffd", translate(text, language()))


def line(*parts: str) -> str:
    return ": ".join(map(say, parts))


def report(*parts: str) -> None:
    print(line(*parts), file=sys.stderr, flush=True)


def explain(error: Exception) -> Message:
    if isinstance(error, GamelanError):
        return error.message
    if isinstance(error, MemoryError):
        return Message("There is not enough memory. Try fewer jobs or a shorter recording.")
    return Message("Gamelan Workbench itself failed here ({error}). Please report it.", error=repr(error))


class ProgressBar:
    """Draws only on a terminal, and only once the work has proved not to be instant."""

    def __init__(self, files: int) -> None:
        self._files = files
        self._on_terminal = sys.stderr.isatty()
        self._drawn_at = time.monotonic()
        self._width = 0

    def show(self, done: int, name: str, fraction: float = 0.0) -> None:
        if not self._on_terminal or time.monotonic() - self._drawn_at < _REDRAW_SECONDS:
            return
        share = (done + fraction) / self._files
        bar = ("#" * round(share * _BAR_WIDTH)).ljust(_BAR_WIDTH, "-")
        count = f" {done + 1}/{self._files}" if self._files > 1 else ""
        text = f"[{bar}] {share:4.0%}{count} {say(name)}"[: shutil.get_terminal_size().columns - 1]
        print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
        self._drawn_at, self._width = time.monotonic(), len(text)

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
            self._width = 0
