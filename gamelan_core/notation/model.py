"""`Piece`: what every reader produces, and the engraver, the player and the writers consume.

Values are exact. A balungan note of value 1 lasts a beat; a melody note of value 1 lasts a unit, of which
a beat has `Piece.units_per_beat`. The balungan sounds with the last unit of its beat.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from gamelan_core.keys import Laras

Mark = Literal["gong", "suwukan", "kenong", "kempul", "kethuk", "kempyang"]
Part = Literal["balungan", "melody"]


@dataclass(frozen=True, slots=True)
class Place:
    """Where something stands in the source text. Lines and columns count from 1."""

    line: int
    column: int
    length: int = 1


@dataclass(frozen=True, slots=True)
class Note:
    degree: int  # 0 is a rest
    octave: int = 0
    value: Fraction = Fraction(1)
    slur: Literal["", "start", "end"] = ""
    marks: frozenset[Mark] = frozenset()
    lyric: str = ""
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Section:
    name: str = ""
    balungan: tuple[Note, ...] = ()
    melody: tuple[Note, ...] = ()


@dataclass(frozen=True, slots=True)
class Piece:
    title: str
    laras: Laras
    pathet: str
    irama: int  # the R code's number, 1 to 5
    sections: tuple[Section, ...]

    @property
    def units_per_beat(self) -> int:
        return 1 << (self.irama - 1)
