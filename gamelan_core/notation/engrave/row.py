"""Draws one part of one line. Outward from a digit come its dots, its beams or slur, then marks or lyrics."""

from itertools import groupby, pairwise
from math import inf
from typing import NamedTuple

from gamelan_core.notation.engrave.spacing import GONG_RADIUS, LYRIC_SIZE, WIDEST_LYRIC
from gamelan_core.notation.engrave.svg import escape, number, stroked, text_width
from gamelan_core.notation.engrave.verdict import Verdict, draw_verdict, verdict_depth
from gamelan_core.notation.forms import GONGS, Mark
from gamelan_core.notation.model import TICKS, Note

_BASELINE = 7.2  # below the middle of a digit
_DOT = 11.5  # from the middle of a digit to its register dot
_BEAM_STEP = 3.6
_SLUR_DEPTH = 7
# Each mark's path from the middle of its foot, and its height, in the order in which they stack.
_SIGNS: dict[Mark, tuple[str, float]] = {
    "kempyang": ("m-4-1h8", 5),
    "kethuk": ("m-4-4h8m-4-4v8", 11),
    "kenong": ("m-7.5 0c2-7.5 13-7.5 15 0", 9),
    "kempul": ("m-7.5-5.6c2 7.5 13 7.5 15 0", 9),
}


class Placed(NamedTuple):
    note: Note
    x: float
    slot: int  # the gatra on the line
    position: int  # within that gatra
    cell: int
    offset: int  # within the line
    verdict: Verdict | None

    @property
    def reach(self) -> float:
        return GONG_RADIUS + 2 if self.note.marks & GONGS else 7


def beam_count(note: Note) -> int:
    return 0 if note.ticks >= TICKS else min(3, (TICKS // max(1, note.ticks)).bit_length() - 1)


class Row:
    """`around` is all of the gatra that `shown` come from; `slurred` says if slurs come in and go out."""

    def __init__(
        self,
        shown: list[Placed],
        around: list[Placed],
        slurred: tuple[bool, bool],
        edges: tuple[float, float],
        top: float,
        roomy: bool,
    ) -> None:
        self.shown = shown
        notes = [entry.note for entry in shown]
        self.slurs = _slur_spans(around, slurred, edges)
        circled = [note for note in notes if note.marks & GONGS]
        # Heights above the middle of the digits.
        self.first_beam = GONG_RADIUS + 4.5 if any(map(beam_count, circled)) else 17
        beams = max((beam_count(note) for note in notes if note.marks), default=0)
        self.mark_foot = self.first_beam + beams * _BEAM_STEP + 1.5 if beams else 17
        above = max(self._height(note) for note in notes)
        self.centre = round(top + max(above + 1, 24 if roomy else 19))
        # Depths below it.
        self.partner = (31 if circled else 23) if any(note.partner for note in notes) else 0
        below = self.partner + (GONG_RADIUS + 1.5 if circled and not self.partner else 14.5)
        self.slur_top = self.centre + below + 1.5
        self.lyric_baseline = self.slur_top + (_SLUR_DEPTH if self.slurs else 0) + LYRIC_SIZE - 1
        self.verdict_top = self.centre + max(below, 17)
        if any(note.lyric for note in notes):
            self.verdict_top = self.lyric_baseline + 4
        elif self.slurs:
            self.verdict_top = self.slur_top + _SLUR_DEPTH
        depths = [verdict_depth(entry.verdict) for entry in shown if entry.verdict]
        self.bottom = self.verdict_top + max(depths, default=0)

    def draw(self, id_slot: str) -> str:
        xs = [entry.x for entry in self.shown]
        gaps = [28, *(right - left for left, right in pairwise(xs)), 28]
        drawn = [
            f'<g class="note" data-id="{id_slot}">{self._note(entry, min(28, gaps[at], gaps[at + 1]))}</g>'
            for at, entry in enumerate(self.shown)
        ]
        if beams := self._beams():
            drawn.append(f'<path class="beams" d="{beams}"/>')
        drawn += [self._slur(left, right) for left, right in self.slurs]
        return "".join(drawn)

    def _foot(self, note: Note) -> float:
        return max(self.mark_foot, GONG_RADIUS + 4) if note.marks & GONGS else self.mark_foot

    def _height(self, note: Note) -> float:
        stack = sum(height for mark, (_, height) in _SIGNS.items() if mark in note.marks)
        return (
            self._foot(note) + stack - 2
            if stack
            else self.first_beam + (beam_count(note) - 1) * _BEAM_STEP + 1
        )

    def _note(self, entry: Placed, room: float) -> str:
        note, x, y = entry.note, entry.x, self.centre
        drawn = (
            f'<rect class="hit" x="{number(x - room / 2)}" y="{y - 16}" width="{number(room)}" '
            f'height="{32 + self.partner}" rx="5" fill="transparent"/>'
        )
        keys = [(note.degree, note.octave), *([note.partner] if note.partner else [])]
        for step, (degree, octave) in enumerate(sorted(keys, key=lambda key: (-key[1], -key[0]))):
            drawn += _digit(degree, octave, x, y + step * self.partner)
        if note.marks:
            drawn += self._marks(note, x)
        if note.lyric:
            squeezed = text_width(note.lyric, LYRIC_SIZE) > WIDEST_LYRIC
            fit = f' textLength="{WIDEST_LYRIC - 6}" lengthAdjust="spacingAndGlyphs"' if squeezed else ""
            drawn += (
                f'<text class="lyric" x="{number(x)}" y="{number(self.lyric_baseline)}" '
                f'font-size="{LYRIC_SIZE}" font-weight="normal"{fit}>{escape(note.lyric)}</text>'
            )
        if entry.verdict:
            drawn += draw_verdict(entry.verdict, x, self.verdict_top)
        return drawn

    def _marks(self, note: Note, x: float) -> str:
        drawn = ""
        outline = 'fill="none" stroke="currentColor" stroke-width="1.3"'
        if "gong" in note.marks:
            drawn += f'<circle class="gong" cx="{number(x)}" cy="{self.centre}" r="{GONG_RADIUS}" {outline}/>'
        elif "suwukan" in note.marks:
            sides = f"M{number(x - 8)} {self.centre - 13}q-11 13 0 26m16 0q11-13 0-26"
            drawn += f'<path class="suwukan" d="{sides}" {outline}/>'
        foot = self.centre - self._foot(note)
        for mark, (path, height) in _SIGNS.items():
            if mark in note.marks:
                drawn += f'<path class="{mark}" d="M{number(x)} {number(foot)}{path}" {outline}/>'
                foot -= height
        return drawn

    def _beams(self) -> str:
        path = ""
        for level in range(3):
            y = number(self.centre - self.first_beam - level * _BEAM_STEP - 0.7)
            cells = [(beam_count(e.note) > level and (e.slot, e.cell), e.x) for e in self.shown]
            for beamed, run in groupby(cells, lambda cell: cell[0]):
                if beamed:
                    xs = [x for _, x in run]
                    path += f"M{number(xs[0] - 6)} {y}H{number(xs[-1] + 6)}v1.4H{number(xs[0] - 6)}z"
        return path

    def _slur(self, left: float, right: float) -> str:
        """A crescent, thickest in the middle, as an engraver cuts it."""
        length = right - left
        depth, inset = min(_SLUR_DEPTH, 3.5 + length / 16), min(14, length / 4)
        n = number
        return (
            f'<path class="slur" d="M{n(left)} {n(self.slur_top)}c{n(inset)} {n(depth)} {n(length - inset)} '
            f"{n(depth)} {n(length)} 0c{n(-inset)} {n(depth + 2)} {n(inset - length)} {n(depth + 2)} "
            f'{n(-length)} 0"/>'
        )


def _digit(degree: int, octave: int, x: float, y: float) -> str:
    if not degree:
        return f'<circle cx="{number(x)}" cy="{number(y + 1)}" r="2"/>'
    drawn = f'<text x="{number(x)}" y="{number(y + _BASELINE)}">{degree}</text>'
    if octave:
        dots = "h0m5.2 0h0" if abs(octave) > 1 else "h0"
        drawn += stroked(
            f"M{number(x - 2.6 * (abs(octave) > 1))} {number(y + (_DOT if octave < 0 else -_DOT))}{dots}", 3.6
        )
    return drawn


def _slur_spans(
    around: list[Placed], slurred: tuple[bool, bool], edges: tuple[float, float]
) -> list[tuple[float, float]]:
    """A slur that goes over a line's end runs out into the margin. One with a missing end is a stub."""
    spans = []
    start = -inf if slurred[0] else None
    for entry in around:
        if entry.note.slur == "start":
            if start is not None:
                spans.append((start, start + 14))
            start = entry.x - 4
        elif entry.note.slur == "end":
            spans.append((entry.x - 10 if start is None else start, entry.x + 4))
            start = None
    if start is not None:
        spans.append((start, inf if slurred[1] else start + 14))
    return [
        (max(left, edges[0] - 12), min(right, edges[1] + 12))
        for left, right in spans
        if left + 4 < edges[1] and right - 4 >= edges[0]
    ]
