"""Find what was played again, and let the repeats vote on each beat."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gamelan_core.transcription.notate.rhythm import SILENCE, Beat

Line = tuple[Beat, ...]

_LONGEST_PERIOD = 64  # lines


@dataclass(frozen=True)
class Passage:
    lines: tuple[Line, ...]
    repeated: bool


def fold_lines(lines: Sequence[Line], shortest: int) -> list[Passage]:
    """Lines of equal length as passages, each written once. A repeated one has at least `shortest` lines."""
    codes = {SILENCE: 0}

    def encode(some: Sequence[Line]) -> NDArray[np.int_]:
        return np.array([[codes.setdefault(beat, len(codes)) for beat in line] for line in some])

    coded = encode(lines)
    periods = range(shortest, min(_LONGEST_PERIOD, len(lines) - 1) + 1)
    differences = {period: _difference(coded[period:], coded[:-period]) for period in periods}
    tolerance = _tolerance(differences, len(lines))
    passages: list[Passage] = []
    earlier: list[NDArray[np.int_]] = []
    for start, end, period in _runs({p: d / tolerance for p, d in differences.items()}, len(lines)):
        voted = tuple(_vote(lines[first:end:period]) for first in range(start, start + period))
        repeated = end - start > period
        as_codes = encode(voted)
        # A cycle that was lost or added breaks a run in two, and the second says nothing new.
        if shortest == 1 and any(_is_part_of(as_codes, whole, tolerance) for whole in earlier):
            continue
        if repeated and period > 1:
            earlier.append(as_codes)
        if passages and not repeated and not passages[-1].repeated:
            voted = passages.pop().lines + voted
        passages.append(Passage(voted, repeated))
    return passages


def _difference(one: NDArray[np.int_], other: NDArray[np.int_]) -> NDArray[np.float64]:
    """Line by line, the share of the beats that sound in either on which they disagree."""
    return np.asarray((one != other).sum(axis=1) / np.maximum(1, (one + other > 0).sum(axis=1)))


def _tolerance(differences: dict[int, NDArray[np.float64]], lines: int) -> float:
    """How much two lines may differ and be the same music: more in a transcription with more errors."""
    closest = [np.sort(found)[len(found) // 4] for found in differences.values() if len(found) >= lines / 3]
    errors = float(min(closest, default=0))
    return 0.3 if errors >= 0.5 else min(0.3 + 2 * errors, 0.7)


def _runs(copy_costs: dict[int, NDArray[np.float64]], lines: int) -> list[tuple[int, int, int]]:
    """The cheapest description as runs (start, end, period), where writing a line out costs 1.

    In a run, each line after the first period copies the one a period before it.
    """
    best: list[tuple[float, int, int]] = [(0.0, 0, 0)]  # for each end: cost, start, period
    copied = {
        period: [0.0] * (period + 1) + np.cumsum(costs).tolist() for period, costs in copy_costs.items()
    }
    cheapest_start = dict.fromkeys(copied, (float("inf"), 0))
    for end in range(1, lines + 1):
        choice = (best[-1][0] + 1, end - 1, 1)
        for period, running in copied.items():
            start = end - period - (3 * period + 3) // 4  # most of it has to come round again
            if start < 0:
                break
            opening = best[start][0] + period + 0.1 - running[start + period]
            opening, start = cheapest_start[period] = min(cheapest_start[period], (opening, start))
            choice = min(choice, (opening + running[end], start, period))
        best.append(choice)
    runs = []
    end = lines
    while end:
        _, start, period = best[end]
        runs.append((start, end, period))
        end = start
    return runs[::-1]


def _vote(versions: Sequence[Line]) -> Line:
    """A stroke is more often missed than imagined, so on the beat silence has to win clearly."""

    def winner(keys: Sequence[str | None], silence_counts: float) -> str | None:
        votes = Counter(keys)
        return max(votes, key=lambda key: votes[key] * (1 if key else silence_counts))

    return tuple(
        tuple(winner(keys, 1.01 if slot else 0.6) for slot, keys in enumerate(zip(*beats, strict=True)))
        for beats in zip(*versions, strict=True)
    )


def _is_part_of(lines: NDArray[np.int_], whole: NDArray[np.int_], tolerance: float) -> bool:
    turns = (whole[(np.arange(len(lines)) + turn) % len(whole)] for turn in range(len(whole)))
    return any(_difference(lines, turned).max() <= tolerance for turned in turns)
