"""Where the notes and lines on screen lie in the performance: for the highlight, and for looping."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gamelan_core.messages import Message
from gamelan_core.notation import Piece
from gamelan_core.notation.timeline import timeline
from gamelan_core.performance import Performance


class Cue(NamedTuple):
    """A note on screen: when it is lit, and the whole beat of the performance that it belongs to."""

    beat: float
    length: float
    note: str
    whole_beat: int
    gatra: int


class Loop(NamedTuple):
    label: Message
    first: float
    end: float


def cues_of(shown: Piece, first_beat: float) -> list[Cue]:
    """`shown` may be one instrument's part, whose notes are not those of the piece that is played."""
    lead_in = {"balungan": 0.0, "melody": 1 - 1 / shown.units_per_beat}
    return [
        Cue(
            float(t.beat) + first_beat,
            float(t.length),
            t.id,
            math.floor(float(t.beat) + lead_in[t.part]),
            t.gatra,
        )
        for t in timeline(shown)
    ]


def loops_of(
    performance: Performance, cues: Sequence[Cue], lines: Sequence[tuple[str, str]], chosen: str
) -> dict[str, Loop]:
    """The whole, each named section and each line. A single gatra is listed only while it is `chosen`."""
    loops = {"all": Loop(Message("Loop all"), 0, performance.beats)}
    for index, section in enumerate(performance.sections):
        if section.name:
            loops[f"section {index}"] = Loop(
                Message("Loop {name}", name=section.name), section.first, section.end
            )
    beat_of = {cue.note: cue.whole_beat for cue in reversed(cues)}  # the first time round, in a repeat
    for number, (first, last) in enumerate(lines, 1):
        if first in beat_of and last in beat_of:
            loops[f"line {number}"] = Loop(
                Message("Loop line {number}", number=number), beat_of[first], beat_of[last] + 1
            )
    if chosen.startswith("gatra"):
        number = int(chosen.split()[1])
        if beats := [beat_of[cue.note] for cue in cues if cue.gatra == number]:
            loops[chosen] = Loop(Message("Loop gatra {number}", number=number), min(beats), max(beats) + 1)
    return loops
