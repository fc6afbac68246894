"""The forms, and where each puts its marks."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Literal

Mark = Literal["gong", "suwukan", "kenong", "kempul", "kethuk", "kempyang"]

GONGS: frozenset[Mark] = frozenset({"gong", "suwukan"})


@dataclass(frozen=True, slots=True)
class Form:
    """Strokes by beat, counted from 1, in a pattern of `period` beats. A fraction falls between beats.

    `beats` is the length of a gongan, or None where that varies and the pattern simply goes round.
    """

    name: str
    beats: int | None
    period: int
    kenong: tuple[int | Fraction, ...]
    kempul: tuple[int | Fraction, ...]
    kethuk: tuple[int | Fraction, ...]
    kempyang: tuple[int | Fraction, ...] = ()


def _every(step: int, first: int, last: int) -> tuple[int, ...]:
    return tuple(range(first, last + 1, step))


FORMS: dict[str, Form] = {
    form.name: form
    for form in (
        Form("lancaran", 16, 16, _every(4, 4, 16), (6, 10, 14), _every(2, 1, 16)),
        Form("bubaran", 16, 16, _every(4, 4, 16), (6, 10, 14), _every(2, 1, 16)),
        Form("ketawang", 16, 16, (8, 16), (12,), _every(4, 2, 16), _every(2, 1, 16)),
        Form("ladrang", 32, 32, _every(8, 8, 32), (12, 20, 28), _every(4, 2, 32), _every(2, 1, 32)),
        Form("srepeg", None, 2, (1, 2), (2,), (Fraction(1, 2), Fraction(3, 2))),
        Form("sampak", None, 1, (Fraction(1, 2), 1), (1,), (Fraction(1, 4), Fraction(3, 4))),
    )
}

SPELLINGS = {
    **{name: name for name in FORMS},
    **dict.fromkeys(("lcr", "lnc", "lanc", "lncr", "lcrn"), "lancaran"),
    **dict.fromkeys(("bbr", "bub", "bbrn", "bibaran"), "bubaran"),
    **dict.fromkeys(("ktw", "ket", "ktwg"), "ketawang"),
    **dict.fromkeys(("ldr", "ladr", "lad", "ldrg", "ladrangan"), "ladrang"),
    **dict.fromkeys(("srepegan", "srp", "slepeg", "slepegan", "srepek"), "srepeg"),
}


@lru_cache(maxsize=64)
def form_in(title: str) -> str | None:
    """The form that a title or a section's name gives, in full or shortened."""
    words = re.findall(r"[a-z]+", re.sub("[éèê]", "e", title[:200].lower()))
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if word in SPELLINGS:
            if following in ("gendhing", "gending", "gd"):  # a ketawang gendhing is a far larger form
                return None
            return "bubaran" if SPELLINGS.get(following) == "bubaran" else SPELLINGS[word]
    return None
