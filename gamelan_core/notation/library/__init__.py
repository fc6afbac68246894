"""Traditional pieces, each a `.gspn` file in this folder."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message
from gamelan_core.notation.forms import form_in
from gamelan_core.notation.header import read_title_line
from gamelan_core.notation.problems import excerpt

__all__ = ["Entry", "entries", "text"]


@dataclass(frozen=True, slots=True)
class Entry:
    slug: str
    title: str
    form: str
    laras: str
    pathet: str


def entries(*, form: str | None = None, laras: str | None = None, pathet: str | None = None) -> list[Entry]:
    """In order of title; only those that match what is given."""
    found = []
    for slug in _files():
        header = read_title_line(text(slug).partition("\n")[0], 1)
        entry = Entry(
            slug, header.title, form_in(header.title) or "", header.laras or "", header.pathet or ""
        )
        if form in (None, entry.form) and laras in (None, entry.laras) and pathet in (None, entry.pathet):
            found.append(entry)
    return found


@cache
def text(slug: str) -> str:
    if slug not in _files():
        raise GamelanError(Message("The library has no piece “{name}”.", name=excerpt(slug)))
    return _files()[slug].read_text(encoding="utf-8")


@cache
def _files() -> dict[str, Path]:
    return {
        path.stem: path for path in sorted(Path(__file__).parent.glob("*.gspn"), key=lambda path: path.stem)
    }
