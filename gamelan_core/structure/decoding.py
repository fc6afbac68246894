"""Form, beat and place in the cycle, found together as the likeliest path through every form's pattern.

A state is one pulse of one form's cycle, at one number of pulses to the beat. A path moves on by one state a pulse,
may slip by one at a price, and may rest outside all patterns, as in a buka or a silence. Scores are log likelihood
ratios against that rest.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

from gamelan_core.notation.forms import FORMS, Form
from gamelan_core.progress import Progress, unreported
from gamelan_core.structure.comb import moving_mean
from gamelan_core.structure.instruments import GONG
from gamelan_core.structure.pulse import Pulse
from gamelan_core.structure.statistics import Floats

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Pattern:
    form: Form
    beat_seconds: tuple[float, float]
    """The beats that are usual; others are possible, at a price."""
    odd_beats_struck: float
    """The chance of a balungan stroke on beats 1, 3, ..., which balungan nibani leaves empty."""
    gong: float = 0.9
    """The chance of a gong where the pattern ends."""


# The last two are there so that a srepeg, a sampak or a large gendhing is not forced into one of the first three.
PATTERNS = (
    Pattern(FORMS["lancaran"], (0.18, 0.85), 0.45),
    Pattern(FORMS["ketawang"], (0.45, 4.0), 0.7),
    Pattern(FORMS["ladrang"], (0.4, 4.0), 0.7),
    Pattern(FORMS["srepeg"], (0.25, 0.9), 0.8, gong=0.12),
    Pattern(Form("gendhing", None, 16, (16,), (), (4, 12)), (0.5, 4.0), 0.7, gong=0.25),
)
RESTING = -1

# The share of training pulses with each mark, without and with a balungan stroke.
_PRIORS = np.array([[0.692, 0.09], [0.056, 0.055], [0.006, 0.039], [0.003, 0.04], [0.001, 0.017]])
_TRUST = 1.0
_Q = dict(hit=0.85, none=0.1, off=0.04, stray=1.0, alpha=1.0)
_DIVISIONS = (1, 2, 4, 8, 16, 32)
_SLIP, _ENTRY, _STRAIN = 7.0, 12.0, 0.5


@dataclass(frozen=True)
class Path:
    """Where each pulse lies. All are (pulses,)."""

    patterns: Indices
    """An index into `PATTERNS`, or `RESTING`."""
    places: Floats
    """Beats since the pattern began: 0 on the gong."""


@dataclass(frozen=True)
class _States:
    pattern: Indices
    division: Indices
    place: Floats
    previous: Indices
    coarser: Indices
    """The same place with half as many pulses to the beat, or -1."""
    finer: Indices
    chain: Indices
    """One number for each pair of pattern and division."""
    expectation: Indices
    """A row of `chances`."""
    chances: Floats
    """(rows, 2 * MARKS) the chance of each mark, without and with a balungan stroke."""


def _chances(pattern: Pattern, place: Fraction) -> tuple[float, ...]:
    form = pattern.form
    beat = place or form.period
    marks = np.array([1, 0.02, 0.008, 0.006, 0.001]) * _Q["stray"]
    marks[0] = 1
    struck = [beat in beats for beats in (form.kethuk, form.kenong, form.kempul)]
    if any(struck):
        marks[0] = _Q["none"]
        marks[max(np.flatnonzero(struck)) + 1] = 1
    if place == 0:
        marks *= 1 - pattern.gong
        marks[GONG] = pattern.gong
        marks[GONG - 1] += 0.03  # a small gong is easily taken for a kempul
    elif beat in form.kempul:
        marks[GONG] = 0.015
    balungan = _Q["off"] if place % 1 else pattern.odd_beats_struck if place % 2 else 0.88
    return tuple(np.outer(marks / marks.sum(), (1 - balungan, balungan)).ravel())


@cache
def _states() -> _States:
    keys = [
        (number, division, step)
        for number, pattern in enumerate(PATTERNS)
        for division in _DIVISIONS
        if division <= 8 * pattern.beat_seconds[1] or division <= 16 >= pattern.form.period > 2
        for step in range(division * pattern.form.period)
    ]
    index = {key: state for state, key in enumerate(keys)}
    rows: dict[tuple[float, ...], int] = {}
    pattern, division, step = np.array(keys, np.intp).T
    return _States(
        pattern=pattern,
        division=division,
        place=step / division,
        previous=np.array([index[p, d, (s - 1) % (d * PATTERNS[p].form.period)] for p, d, s in keys]),
        coarser=np.array([index.get((p, d // 2, s // 2), -1) for p, d, s in keys]),
        finer=np.array([index.get((p, d * 2, s * 2), -1) for p, d, s in keys]),
        chain=pattern * len(_DIVISIONS) + np.searchsorted(_DIVISIONS, division),
        expectation=np.array(
            [rows.setdefault(_chances(PATTERNS[p], Fraction(s, d)), len(rows)) for p, d, s in keys]
        ),
        chances=np.array(list(rows)),
    )


class Decoder:
    """Fits the patterns to `heard`, as `hear_instruments` gives it."""

    def __init__(self, heard: Floats, pulse: Pulse) -> None:
        self._states = states = _states()
        ratios = (heard / np.maximum(_PRIORS, _Q.get("floor", 0.01)) ** _Q["alpha"]).reshape(len(heard), -1)
        self._fit = _TRUST * np.log(np.einsum("pc,rc->pr", ratios, states.chances))
        self._fit -= _TRUST * np.log(ratios @ _PRIORS.ravel())[:, None]
        beats = np.log2(moving_mean(np.gradient(pulse.times), 4))[:, None, None] + np.log2(_DIVISIONS)
        shortest, longest = np.log2([pattern.beat_seconds for pattern in PATTERNS]).T[:, :, None]
        self._strain = _STRAIN * ((beats - beats.clip(shortest, longest)) ** 2).reshape(len(heard), -1)
        self._doublings = np.diff(pulse.octaves, prepend=pulse.octaves[0])

    def path(self, progress: Progress = unreported) -> Path:
        """The likeliest path. It may go from one form into another, as a medley does."""
        states, count = self._states, len(self._fit)
        moves = np.empty((count, len(states.place)), np.int8)
        left_from = np.full(count, RESTING, np.intp)
        score, rest = np.full(len(states.place), -_ENTRY / 2), 0.0
        for pulse in range(count):
            best = int(score.argmax())
            leaving = score[best] - _ENTRY / 2
            score = self._advance(score, rest - _ENTRY / 2, pulse, moves[pulse])
            if leaving > rest:
                rest, left_from[pulse] = leaving, best
            if pulse % 512 == 0:
                progress(pulse / count)

        visited = np.empty(count, np.intp)
        state = int(score.argmax()) if score.max() > rest else RESTING
        for pulse in reversed(range(count)):
            visited[pulse] = state
            if state == RESTING:
                state = left_from[pulse]
            elif (move := moves[pulse, state]) < 0:
                state = RESTING
            else:
                for _ in range(move):
                    state = states.previous[state]
                if self._doublings[pulse]:
                    state = self._before_doubling(pulse)[state]
        return Path(np.where(visited == RESTING, RESTING, states.pattern[visited]), states.place[visited])

    def scores(self, pulses: range) -> Floats:
        """(PATTERNS,) how well each pattern explains `pulses` on its own."""
        pattern = self._states.pattern
        starts = np.searchsorted(pattern, range(len(PATTERNS)))
        score, rests = np.zeros(len(pattern)), np.zeros(len(PATTERNS))
        moves = np.empty(len(pattern), np.int8)
        for pulse in pulses:
            leaving = np.maximum.reduceat(score, starts) - _ENTRY / 2
            score = self._advance(score, rests[pattern] - _ENTRY / 2, pulse, moves)
            rests = np.maximum(rests, leaving)
        best: Floats = np.maximum(rests, np.maximum.reduceat(score, starts))
        return best

    def _before_doubling(self, pulse: int) -> Indices:
        return self._states.coarser if self._doublings[pulse] > 0 else self._states.finer

    def _advance(
        self, score: Floats, entering: Floats | float, pulse: int, moves: NDArray[np.int8]
    ) -> Floats:
        """The scores a pulse later. `moves` receives the steps taken into each state, or -1 from rest."""
        states = self._states
        if self._doublings[pulse]:
            score = np.append(score, -np.inf)[self._before_doubling(pulse)]
        best = score[states.previous]
        moves[:] = 1
        for move, rival in ((2, best[states.previous] - _SLIP), (0, score - _SLIP), (-1, entering)):
            np.putmask(moves, rival > best, move)
            np.maximum(best, rival, out=best)
        best += self._fit[pulse][states.expectation]
        best -= self._strain[pulse][states.chain]
        return best
