"""What is wrong with a text, or was assumed about it."""

from dataclasses import dataclass
from typing import Literal

from gamelan_core.messages import Message
from gamelan_core.notation.model import Place

Severity = Literal["error", "warning", "note"]

MOST_PROBLEMS = 200


@dataclass(frozen=True, slots=True)
class Problem:
    severity: Severity
    message: Message
    hint: Message
    place: Place
    gatra: int | None = None  # None outside the notes: in the title, say
    note: str | None = None  # the id of the note to mark; without one, the whole gatra is marked


def excerpt(text: str) -> str:
    """A user's text, short enough to quote in a message."""
    return text if len(text) <= 30 else text[:29] + "…"
