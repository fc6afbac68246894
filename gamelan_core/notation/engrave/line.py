"""Draws one line of music: its label, a row for each part, repeat signs and flagged gatra."""

from functools import lru_cache
from typing import NamedTuple

from gamelan_core.notation.engrave.description import describe_row
from gamelan_core.notation.engrave.row import Placed, Row
from gamelan_core.notation.engrave.spacing import REPEAT_WIDTH, Grid, Voice, positions
from gamelan_core.notation.engrave.svg import Block, escape, number, stroked, wrap
from gamelan_core.notation.engrave.verdict import AMBER, RED
from gamelan_core.notation.model import PARTS

MARGIN = 20  # holds a repeat sign

_LABEL_SIZE = 15
_SLOT = "\0"  # stands for a note's index in a drawn line; no escaped text holds one


class Flag(NamedTuple):
    severity: str
    message: str
    note: tuple[int, int] | None  # row and index within the gatra; None for all of it


class Slot(NamedTuple):
    """A gatra. The pairs are for the balungan and the melody."""

    voices: tuple[Voice, Voice]
    slurred_in: tuple[bool, ...]
    slurred_out: tuple[bool, ...]
    flags: tuple[Flag, ...]


class Line(NamedTuple):
    slots: tuple[Slot, ...]
    grid: Grid
    indent: int  # in gatra
    span: tuple[float, float]  # of the gatra: all of it, unless it is too dense for one line
    label: str | None  # None where the line does not begin a section
    width: int
    buka: bool
    language: str

    def left(self, slot: int) -> float:
        return MARGIN + (self.indent + slot) * (self.grid.width + self.grid.gap) - self.span[0]


def draw_line(line: Line, first_balungan: int, first_melody: int) -> Block | None:
    """The drawing is cached without its ids, which move whenever a note is typed further up."""
    template = _template(line)
    if template is None:
        return None
    height, pieces, notes, description = template
    firsts = first_balungan, first_melody
    ids = [f"{'bm'[row]}{firsts[row] + offset}" for row, offset in notes]
    body = "".join([piece + name for piece, name in zip(pieces, [*ids, ""], strict=True)])
    lead = [name for name in ids if name[0] == ids[0][0]]
    return Block(height, body, description, f' class="line" data-first="{lead[0]}" data-last="{lead[-1]}"')


@lru_cache(maxsize=512)
def _template(line: Line) -> tuple[int, list[str], list[tuple[int, int]], str] | None:
    placed = [_place(line, row) for row in (0, 1)]
    edges = line.left(0) + line.span[0], line.left(len(line.slots) - 1) + line.span[1]
    shown = [[entry for entry in notes if edges[0] <= entry.x < edges[1]] for notes in placed]
    if not any(shown):
        return None
    drawn = []
    y = 14.0 if line.label == "" else 0.0
    for text in wrap(line.label or "", _LABEL_SIZE, line.width - 2 * MARGIN, most=3):
        y += 19 if y else 24
        drawn.append(
            f'<text class="label" x="{MARGIN}" y="{number(y)}" font-size="{_LABEL_SIZE}" text-anchor="start" '
            f'font-family="Georgia,Times New Roman,serif" font-style="italic">{escape(text)}</text>'
        )
    both = all(shown)
    top = y = y + (8 if both else 4)
    centres: dict[int, float] = {}
    for index in (0, 1):
        if shown[index]:
            slurred = line.slots[0].slurred_in[index], line.slots[-1].slurred_out[index]
            row = Row(shown[index], placed[index], slurred, edges, y, roomy=not centres)
            weight = ' font-weight="bold"' if both and index == 0 else ""
            drawn.append(f'<g class="{PARTS[index]}"{weight}>{row.draw(_SLOT)}</g>')
            centres[index], y = row.centre, row.bottom
    drawn += _repeat_signs(line, shown, min(centres.values()) - 13, max(centres.values()) + 13)
    drawn += _flags(line, shown, centres, top, y)
    words = [f"{line.label}."] if line.label else []
    words += [describe_row(PARTS[index], shown[index], line.language) for index in centres]
    words += [flag.message for slot in line.slots for flag in slot.flags]
    notes = [(index, entry.offset) for index in centres for entry in shown[index]]
    return (
        round(y + (10 if both or row.slurs else 4)),
        "".join(drawn).split(_SLOT),
        notes,
        escape(" ".join(words)),
    )


def _place(line: Line, row: int) -> list[Placed]:
    placed: list[Placed] = []
    for slot, content in enumerate(line.slots):
        voice = content.voices[row]
        xs = positions(voice, line.grid)
        for cell in voice.cells:
            for index in range(cell.first, cell.first + len(cell.offsets)):
                x = round(line.left(slot) + xs[index], 1)
                placed.append(
                    Placed(voice.notes[index], x, slot, index, cell.first, len(placed), voice.verdicts[index])
                )
    return placed


def _repeat_signs(line: Line, shown: list[list[Placed]], top: float, bottom: float) -> list[str]:
    """At the edge of a gatra a sign stands in the gap and spans both parts; within one, beside its note."""
    signs = set()
    for row, entries in enumerate(shown):
        for entry in entries:
            note, left = entry.note, line.left(entry.slot)
            if note.opens_repeat:
                at_edge = entry.position == 0 and not line.buka
                signs.add((left - 12 if at_edge else entry.x - entry.reach - REPEAT_WIDTH + 3, 1))
            if note.closes_repeat:
                at_edge = entry.position == len(line.slots[entry.slot].voices[row].notes) - 1
                at_edge = at_edge and line.span[1] == line.grid.width
                signs.add(
                    (left + line.grid.width + 12 if at_edge else entry.x + entry.reach + REPEAT_WIDTH - 3, -1)
                )
    middle = (top + bottom) / 2
    return [
        f'<g class="repeat"><path d="M{number(x - 1.2)} {number(top)}h2.4V{number(bottom)}h-2.4z'
        f'M{number(x + 3.7 * side - 0.5)} {number(top)}h1V{number(bottom)}h-1z"/>'
        + stroked(f"M{number(x + 8 * side)} {number(middle - 4.5)}h0m0 9h0", 3.2)
        + "</g>"
        for x, side in sorted(signs)
    ]


def _flags(
    line: Line, shown: list[list[Placed]], centres: dict[int, float], top: float, bottom: float
) -> list[str]:
    """An error has a solid outline and a warning a dashed one."""
    drawn = []
    for slot, content in enumerate(line.slots):
        for flag in content.flags:
            x, width = line.left(slot) + line.span[0] - 2, line.span[1] - line.span[0] + 4
            y, height = top - 2, bottom - top + 4
            if flag.note:
                row, index = flag.note
                entry = next((e for e in shown[row] if (e.slot, e.position) == (slot, index)), None)
                if entry is None:
                    continue
                reach = entry.reach + 1
                x, y, width = entry.x - reach, centres[row] - max(15, reach), 2 * reach
                height = 2 * max(15, reach)
            colour, dashes = (RED, "") if flag.severity == "error" else (AMBER, ' stroke-dasharray="4 3"')
            drawn.append(
                f'<rect class="problem {flag.severity}" x="{number(x)}" y="{number(y)}" '
                f'width="{number(width)}" height="{number(height)}" rx="5" fill="{colour}" '
                f'fill-opacity=".07" stroke="{colour}" stroke-width="1.3"{dashes} pointer-events="stroke">'
                f"<title>{escape(flag.message)}</title></rect>"
            )
    return drawn
