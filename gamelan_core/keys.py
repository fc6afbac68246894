"""Laras, and the names of keys as GSPN writes them: `6a` is low 6, `1` middle 1, `1b` high 1."""

import re
from typing import Literal

from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message

Laras = Literal["slendro", "pelog"]

DEGREES: dict[Laras, tuple[int, ...]] = {"slendro": (1, 2, 3, 5, 6), "pelog": (1, 2, 3, 4, 5, 6, 7)}

_KEY = re.compile(r"([1-7])(a{1,2}|b{1,2})?")


def key_name(degree: int, octave: int = 0) -> str:
    return f"{degree}{'a' * -octave}{'b' * octave}"


def parse_key(name: str) -> tuple[int, int]:
    """The degree and octave of a key's name."""
    match = _KEY.fullmatch(name)
    if match is None:
        raise GamelanError(
            Message("“{name}” is not a key. Keys are written like 6a, 1 or 1b.", name=name[:20])
        )
    register = match[2] or ""
    return int(match[1]), register.count("b") - register.count("a")
