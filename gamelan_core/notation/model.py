"""`Piece`: what every reader produces, and the engraver, the player and the writers consume.

Values are exact. A balungan note of value 1 lasts a beat; a melody note of value 1 lasts a unit, of which
a beat has `Piece.units_per_beat`. The balungan sounds with the last unit of its beat.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from gamelan_core.keys import Laras, key_name
from gamelan_core.notation.forms import Mark as Mark
from gamelan_core.notation.forms import form_in

Part = Literal["balungan", "melody"]
Slur = Literal["", "start", "end"]

PARTS: tuple[Part, ...] = ("balungan", "melody")

# In the order of the header's codes: S1 is slendro manyura, P1 pelog barang.
PATHETS: dict[Laras, tuple[str, ...]] = {
    "slendro": ("manyura", "nem", "sanga"),
    "pelog": ("barang", "lima", "nem"),
}
# By the R code's number. These are the musicians' names; the paper swaps dados and wiled.
IRAMA: dict[int, str] = {1: "lancar", 2: "tanggung", 3: "dados", 4: "wiled", 5: "rangkep"}

GATRA_BEATS = 4
TICKS = 48  # in a value of 1: sums of integers are exact, and far quicker than sums of fractions
WHOLE, HALF, QUARTER, EIGHTH = (Fraction(1, 1 << beams) for beams in range(4))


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
    value: Fraction = field(default=WHOLE, compare=False)  # compared as `ticks`
    slur: Slur = ""
    marks: frozenset[Mark] = frozenset()
    lyric: str = ""
    place: Place | None = field(default=None, compare=False)
    partner: tuple[int, int] | None = None  # degree and octave of a second key struck with this one
    opens_repeat: bool = False
    closes_repeat: bool = False
    ends_gatra: bool = False  # needed only around a gatra that does not have four beats
    ticks: int = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "ticks", self.value.numerator * TICKS // self.value.denominator)

    @property
    def key(self) -> str:
        """The key's name, such as `6a`; `0` for a rest."""
        return key_name(self.degree, self.octave)


@dataclass(frozen=True, slots=True)
class Section:
    name: str = ""
    balungan: tuple[Note, ...] = ()
    melody: tuple[Note, ...] = ()

    @property
    def is_buka(self) -> bool:
        return names_buka(self.name)

    def notes(self, part: Part) -> tuple[Note, ...]:
        return self.balungan if part == "balungan" else self.melody


@dataclass(frozen=True, slots=True)
class Piece:
    title: str
    laras: Laras
    pathet: str
    irama: int  # the R code's number, 1 to 5
    sections: tuple[Section, ...]
    remarks: tuple[str, ...] = ()  # shown under the title: a composer, a source

    @property
    def units_per_beat(self) -> int:
        return 1 << (self.irama - 1)

    @property
    def form(self) -> str | None:
        """The key in `FORMS` that the title names, if any."""
        return form_in(self.title)

    def notes(self, part: Part) -> tuple[Note, ...]:
        """All of a part's notes as written. The ids `b0` and `m0` name the first of each."""
        return tuple(note for section in self.sections for note in section.notes(part))

    def beat_ticks(self, part: Part) -> int:
        return TICKS if part == "balungan" else TICKS * self.units_per_beat


def names_buka(name: str) -> bool:
    return name.lower().replace(".", " ").split()[:1] in (["buka"], ["bk"], ["buko"], ["bubuka"])
