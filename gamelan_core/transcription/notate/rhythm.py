"""Strokes on a grid of quarter beats, and the notes that write them."""

from collections.abc import Sequence
from dataclasses import replace

from gamelan_core.notation import Note
from gamelan_core.notation.model import HALF, QUARTER

QUARTERS = 4  # slots in a beat; slot 0 is the beat itself

Beat = tuple[str | None, ...]
"""The key struck in each slot."""

SILENCE: Beat = (None,) * QUARTERS

# How much closer, in beats, a stroke has to be to a finer slot before that is preferred.
_RELUCTANCE = (0.0, 0.11, 0.04, 0.11)


def quantise(beats: Sequence[float], confidences: Sequence[float]) -> dict[int, int]:
    """The stroke, by index, in each slot. `beats` rise, and the strokes keep their order.

    Strokes that want the same slot spread out to the next ones. Where there is no room within half a beat,
    the least certain is left out.
    """
    placed: list[tuple[int, int]] = []

    def misfit(stroke: int, slot: int) -> float:
        return abs(beats[stroke] - slot / QUARTERS) + _RELUCTANCE[slot % QUARTERS]

    for stroke, beat in enumerate(beats):
        below = int(beat * QUARTERS // 1)
        slot = min(range(below - 1, below + 3), key=lambda slot: misfit(stroke, slot))
        if not placed or slot > placed[-1][0]:
            placed.append((slot, stroke))
            continue
        taken, rival = placed[-1]
        room_before = len(placed) < 2 or placed[-2][0] < taken - 1
        step_back = misfit(rival, taken - 1) + misfit(stroke, taken) + confidences[rival]
        step_on = misfit(rival, taken) + misfit(stroke, taken + 1) + confidences[stroke]
        if room_before and step_back < step_on:
            placed[-1:] = [(taken - 1, rival), (taken, stroke)]
        elif (taken + 1) / QUARTERS - beat <= 0.5:
            placed.append((taken + 1, stroke))
        elif confidences[stroke] > confidences[rival]:
            placed[-1] = (taken, stroke)
    return dict(placed)


def beat_notes(slots: Sequence[Note | None]) -> list[tuple[int, Note]]:
    """One beat in the fewest notes and rests, each with the slot that it starts in."""
    if not any(slots[1:]):
        return [(0, slots[0] or Note(0))]
    values = {0: HALF, 2: HALF}
    for odd in (1, 3):
        if slots[odd]:
            values |= {odd - 1: QUARTER, odd: QUARTER}
    return [(slot, replace(slots[slot] or Note(0), value=values[slot])) for slot in sorted(values)]
