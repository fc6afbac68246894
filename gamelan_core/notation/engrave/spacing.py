"""Horizontal spacing. Every gatra is set on one grid, so that columns align from line to line.

The grid has a column for each unit of the melody, or each beat where there is no melody. The notes that share
a unit (or a beat of the balungan) make a cell, whose first note stands on the column.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from gamelan_core.notation.engrave.svg import text_width
from gamelan_core.notation.engrave.verdict import Verdict
from gamelan_core.notation.forms import GONGS, Mark
from gamelan_core.notation.model import GATRA_BEATS, TICKS, Note

GONG_RADIUS = 16.5
LYRIC_SIZE = 13
WIDEST_LYRIC = 72
REPEAT_WIDTH = 15
_DIGIT_REACH = 7
_CELL_GAP = 3
_BEAMED_GAP = 10  # wider, so that neighbouring beams do not read as one
_PITCH = {1: 33, 2: 26, 4: 19, 8: 17, 16: 17}  # between columns, by the columns to a beat
_BEAT_GAP = 7  # parts the beats of a dense melody


class Cell(NamedTuple):
    column: int
    first: int  # index of its first note
    offsets: tuple[float, ...]
    left: float
    right: float  # room needed on each side of the column


@dataclass(frozen=True, slots=True, eq=False)
class Voice:
    """One part of one gatra, measured. Voices come from a cache, so identity is a quick test of equality."""

    notes: tuple[Note, ...]
    verdicts: tuple[Verdict | None, ...]
    cells: tuple[Cell, ...]
    overlong: bool  # more than four beats: spread evenly, off the grid
    slurs: tuple[str, ...]


class Grid(NamedTuple):
    columns: tuple[float, ...]
    beat_edges: tuple[float, ...]  # five, from 0 to the gatra's width
    gap: float  # between gatra

    @property
    def width(self) -> float:
        return self.beat_edges[-1]

    def stretched(self, factor: float) -> "Grid":
        columns, edges = (tuple(round(x * factor, 1) for x in xs) for xs in self[:2])
        return Grid(columns, edges, round(self.gap * factor, 1))


@lru_cache(maxsize=1024)
def measure(
    notes: tuple[Note, ...],
    derived: tuple[tuple[int, frozenset[Mark]], ...],
    verdicts: tuple[Verdict | None, ...],
    step: int,
    columns: int,
    flush_right: bool,
) -> Voice:
    """`step` is the number of columns to a value of 1 in this part."""
    marked = list(notes)
    for index, marks in derived:  # as in songbooks, kethuk and kempyang are drawn only where they are written
        marked[index] = replace(notes[index], marks=notes[index].marks | marks - {"kethuk", "kempyang"})
    verdicts = verdicts or (None,) * len(notes)
    total = sum(note.ticks for note in notes)
    onset = columns // step * TICKS - total if flush_right else 0
    cells: list[Cell] = []
    for index, note in enumerate(marked):
        left, right = _reach(note, verdicts[index])
        left += REPEAT_WIDTH * (note.opens_repeat and (index > 0 or flush_right))
        right += REPEAT_WIDTH * (note.closes_repeat and index < len(notes) - 1)
        column = (onset // TICKS + 1) * step - 1
        onset += note.ticks
        if cells and cells[-1].column == column:
            cell = cells[-1]
            offset = cell.right + left
            cells[-1] = cell._replace(offsets=(*cell.offsets, offset), right=offset + right)
        else:
            cells.append(Cell(column, index, (0,), left, right))
    overlong = any(not 0 <= cell.column < columns for cell in cells)
    slurs = tuple(note.slur for note in notes if note.slur)
    return Voice(tuple(marked), verdicts, tuple(cells), overlong, slurs)


def _reach(note: Note, verdict: Verdict | None) -> tuple[float, float]:
    reach: float = GONG_RADIUS + 2 if note.marks & GONGS else 9 if note.marks else _DIGIT_REACH
    if note.lyric:
        reach = max(reach, min(WIDEST_LYRIC, text_width(note.lyric, LYRIC_SIZE)) / 2)
    return reach, max(reach, 22 if verdict and verdict.extras else 0)


def fit_grid(voices: Iterable[Voice], per_beat: int) -> Grid:
    count = GATRA_BEATS * per_beat
    lefts, rights = [float(_DIGIT_REACH)] * count, [float(_DIGIT_REACH)] * count
    pitch: float = _PITCH[per_beat]
    least_width = 0.0
    for voice in voices:
        if voice.overlong:
            least_width = max(least_width, sum(cell.left + cell.right + _CELL_GAP for cell in voice.cells))
            continue
        for column, _, offsets, left, right in voice.cells:
            if len(offsets) > 1:
                right += _BEAMED_GAP - _CELL_GAP
                if per_beat <= 2:  # even spacing reads best, as long as it is not wasteful
                    pitch = 4 * _DIGIT_REACH + _BEAMED_GAP
            if left > lefts[column]:
                lefts[column] = left
            if right > rights[column]:
                rights[column] = right
    gaps = [
        max(pitch, rights[column] + _CELL_GAP + lefts[column + 1])
        + (_BEAT_GAP if per_beat > 2 and (column + 1) % per_beat == 0 else 0)
        for column in range(count - 1)
    ]
    columns = tuple(accumulate(gaps, initial=max(lefts[0], 10)))
    inner = [columns[at] - lefts[at] - _CELL_GAP for at in range(per_beat, count, per_beat)]
    width = columns[-1] + max(rights[-1], GONG_RADIUS + 2)
    return Grid(
        columns, (0, *inner, width), max(2 * REPEAT_WIDTH, pitch + 2 * (per_beat > 1) * _BEAT_GAP)
    ).stretched(max(1, least_width / width))


def positions(voice: Voice, grid: Grid) -> list[float]:
    """The x of each note, from the gatra's left edge."""
    if not voice.overlong:
        return [grid.columns[cell.column] + offset for cell in voice.cells for offset in cell.offsets]
    spare = (grid.width - sum(cell.left + cell.right for cell in voice.cells)) / len(voice.cells)
    xs = []
    edge = spare / 2
    for cell in voice.cells:
        xs += [edge + cell.left + offset for offset in cell.offsets]
        edge += cell.left + cell.right + spare
    return xs
