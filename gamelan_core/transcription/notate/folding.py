"""Find what was played again, and let the repeats vote on each beat."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gamelan_core.transcription.notate.rhythm import SILENCE, Beat

Line = tuple[Beat, ...]

_LONGEST_PERIOD = 64  # lines
_LEAST_TOLERANCE = 0.3
_SOME_ERRORS = 0.02  # the mean difference between one time round and the next


class _Run(NamedTuple):
    """Lines of which each, after the first `period`, copies the one a period before it."""

    start: int
    end: int
    period: int


@dataclass(frozen=True)
class Passage:
    lines: tuple[Line, ...]
    repeated: bool


def fold_lines(lines: Sequence[Line], *, cycles: bool) -> list[Passage]:
    """Lines of equal length, which are gong `cycles` or else gatra, as passages that are each written once."""
    codes = {SILENCE: 0}

    def encode(some: Sequence[Line]) -> NDArray[np.int_]:
        return np.array([[codes.setdefault(beat, len(codes)) for beat in line] for line in some])

    coded = encode(lines)
    periods = range(1 if cycles else 2, min(_LONGEST_PERIOD, len(lines) - 1) + 1)
    differences = {period: _difference(coded[period:], coded[:-period]) for period in periods}
    tolerance = _tolerance(differences, len(lines))
    runs = _runs({period: found / tolerance for period, found in differences.items()}, len(lines))
    runs = [_shortest(run, differences) for run in runs]
    main = max(runs, key=lambda run: run.end - run.start)
    if cycles and main.end - main.start >= 3 * main.period:
        noisy = differences[main.period][main.start : main.end - main.period].mean() > _SOME_ERRORS
        # The vote is a better model than any one time round, and may claim more lines on either side.
        model = encode(_vote_on(lines, main))[(np.arange(len(lines)) - main.start) % main.period]
        runs = _widened(runs, main, (_difference(coded, model) <= max(tolerance, noisy / 2)).tolist())
        if noisy:
            # Among errors, a lone first or last cycle is the buka or the closing ritardando, misheard.
            runs = [run for run in runs if (run.start, run.end) not in ((0, 1), (len(lines) - 1, len(lines)))]

    passages: list[Passage] = []
    earlier: list[NDArray[np.int_]] = []
    for run in runs:
        voted, repeated = _vote_on(lines, run), run.end - run.start > run.period
        # A cycle that was lost or added breaks a run in two, and the second says nothing new.
        if cycles and any(_is_part_of(encode(voted), whole, tolerance) for whole in earlier):
            continue
        if repeated and run.period > 1:
            earlier.append(encode(voted))
        if passages and not repeated and not passages[-1].repeated:
            voted = passages.pop().lines + voted
        passages.append(Passage(voted, repeated))
    return passages


def _shortest(run: _Run, differences: dict[int, NDArray[np.float64]]) -> _Run:
    """Errors can make a multiple of the period fit a little better, by chance."""
    if run.end - run.start == run.period:
        return run
    divisors = [period for period in differences if run.period % period == 0]
    misfit = {period: differences[period][run.start : run.end - period].mean() for period in divisors}
    return run._replace(period=next(p for p in divisors if misfit[p] <= 1.15 * misfit[run.period]))


def _widened(runs: Sequence[_Run], main: _Run, fits: Sequence[bool]) -> list[_Run]:
    start, end = main.start, main.end
    while start and fits[start - 1]:
        start -= 1
    while end < len(fits) and fits[end]:
        end += 1
    before = [run._replace(end=min(run.end, start)) for run in runs if run.start < start]
    after = [run._replace(start=max(run.start, end)) for run in runs if run.end > end]
    widened = [*before, _Run(start, end, main.period), *after]
    return [run._replace(period=min(run.period, run.end - run.start)) for run in widened]


def _vote_on(lines: Sequence[Line], run: _Run) -> tuple[Line, ...]:
    return tuple(_vote(lines[run.start + at : run.end : run.period]) for at in range(run.period))


def _difference(one: NDArray[np.int_], other: NDArray[np.int_]) -> NDArray[np.float64]:
    """Line by line, the share of the beats that sound in either on which they disagree."""
    return np.asarray((one != other).sum(axis=1) / np.maximum(1, (one + other > 0).sum(axis=1)))


def _tolerance(differences: dict[int, NDArray[np.float64]], lines: int) -> float:
    """How much two lines may differ and be the same music: more in a transcription with more errors."""
    closest = [np.sort(found)[len(found) // 4] for found in differences.values() if len(found) >= lines / 3]
    errors = float(min(closest, default=0))
    return _LEAST_TOLERANCE + (0 if errors >= 0.5 else min(2 * errors, 0.4))


def _runs(copy_costs: dict[int, NDArray[np.float64]], lines: int) -> list[_Run]:
    """The cheapest description of the lines, where writing one out costs 1."""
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
        runs.append(_Run(start, end, period))
        end = start
    return runs[::-1]


def _vote(versions: Sequence[Line]) -> Line:
    """A tie goes to a stroke on the beat, and to silence between beats."""

    def winner(keys: Sequence[str | None], silence_counts: float) -> str | None:
        votes = Counter(keys)
        return max(votes, key=lambda key: votes[key] * (1 if key else silence_counts))

    return tuple(
        tuple(winner(keys, 1.01 if slot else 0.99) for slot, keys in enumerate(zip(*beats, strict=True)))
        for beats in zip(*versions, strict=True)
    )


def _is_part_of(lines: NDArray[np.int_], whole: NDArray[np.int_], tolerance: float) -> bool:
    turns = (whole[(np.arange(len(lines)) + turn) % len(whole)] for turn in range(len(whole)))
    return any(_difference(lines, turned).max() <= tolerance for turned in turns)
