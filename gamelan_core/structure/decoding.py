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
from gamelan_core.structure.instruments import GONG, KEMPUL, MARKS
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
    gong: float = 0.98
    """The chance of a gong where the pattern ends."""


# The last two are there so that a srepeg, a sampak or a large gendhing is not forced into one of the first three.
PATTERNS = (
    Pattern(FORMS["lancaran"], (0.18, 0.85), 0.45),
    Pattern(FORMS["ketawang"], (0.45, 4.0), 0.7),
    Pattern(FORMS["ladrang"], (0.4, 4.0), 0.7),
    Pattern(FORMS["srepeg"], (0.14, 0.9), 0.8, gong=0.12),
    Pattern(Form("gendhing", None, 32, (16, 32), (), (4, 12, 20, 28)), (1.0, 4.0), 0.7, gong=0.5),
)
RESTING = -1

# The share of training pulses with each mark, without and with a balungan stroke.
_PRIORS = np.array([[0.656, 0.085], [0.065, 0.052], [0.02, 0.042], [0.01, 0.052], [0.003, 0.019]])
_GONG_EMPHASIS = 0.4  # the gong is what the network hears best
_DIVISIONS = (1, 2, 4, 8, 16)

# Prices, in the units of a score.
_SLIP = 7.0
_PAUSE = 8.0  # to start or to stop
_NEW_FORM = 40.0
_STRAIN = 0.5  # a pulse, for a beat an octave outside the usual
_UNNAMED = 0.035  # a pulse, as a pattern with no fixed gongan fits more easily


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
    """What a pulse at `place` may sound like, allowing for strokes that are left out, added or misheard."""
    form = pattern.form
    beat = place or form.period
    marks = {"none": 1, "kethuk": 0.03, "kenong": 0.012, "kempul": 0.009, "gong": 0.0015}
    if beat in form.kempul:
        marks |= {"none": 0.15, "kempul": 1, "gong": 0.015}
    elif beat in form.kenong:
        marks |= {"none": 0.15, "kenong": 1}
    elif beat in form.kethuk:
        marks |= {"none": 0.15, "kethuk": 1}
    if form.kempul and beat == form.kempul[0] - form.kenong[0]:
        marks["kempul"] = 0.1  # the wela, which some styles fill
    if 0 < place <= Fraction(1, 4):
        marks["gong"] = 0.05  # in a slow irama the gong is struck late
    chances = np.array([marks[mark] for mark in MARKS])
    if place == 0:
        chances *= 1 - pattern.gong
        chances[GONG] = pattern.gong
        chances[KEMPUL] += (1 - pattern.gong) * 0.3 * bool(form.kempul)  # a small gong sounds like a kempul
    balungan = 0.04 if place % 1 else pattern.odd_beats_struck if place % 2 else 0.88
    return tuple(np.outer(chances / chances.sum(), (1 - balungan, balungan)).ravel())


@cache
def _states() -> _States:
    keys = [
        (number, division, step)
        for number, pattern in enumerate(PATTERNS)
        for division in _DIVISIONS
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
        self._firsts = np.flatnonzero(states.place == 0)
        self._lasts = states.previous[self._firsts]
        ratios = heard / _PRIORS**0.85  # not quite divided out, as neighbouring pulses are heard together
        gong = heard[:, GONG].sum(axis=1, keepdims=True)
        plainest = np.sort(gong, axis=0)[-2:].mean()
        ratios[:, GONG] *= (gong / _PRIORS[GONG].sum()) ** _GONG_EMPHASIS
        # Where this recording's gongs are plain, what is only faintly like one is not one.
        ratios[:, GONG] *= np.minimum(gong / plainest, 1) ** (_GONG_EMPHASIS * plainest)
        ratios = ratios.reshape(len(heard), -1)
        ratios /= np.einsum("pc,c->p", ratios, _PRIORS.ravel())[:, None]
        self._fit = np.log(np.einsum("pc,rc->pr", ratios, states.chances))
        beats = np.log2(moving_mean(np.gradient(pulse.times), 4))[:, None, None] + np.log2(_DIVISIONS)
        shortest, longest = np.log2([pattern.beat_seconds for pattern in PATTERNS]).T[:, :, None]
        strain = _STRAIN * (beats - beats.clip(shortest, longest)) ** 2
        strain[:, [pattern.form.beats is None for pattern in PATTERNS]] += _UNNAMED
        self._strain = strain.reshape(len(heard), -1)
        self._doublings = np.diff(pulse.octaves, prepend=pulse.octaves[0])

    def path(self, progress: Progress = unreported) -> Path:
        """The likeliest path. It may go from one form into another, as a medley does."""
        states, count = self._states, len(self._fit)
        moves = np.ones((count, len(states.place)), np.int8)
        # For each pattern's rest: the state that was left for it, or the rest before as a negative number.
        came_from = np.empty((count, len(PATTERNS)), np.intp)
        score, rests = np.full(len(states.place), -_PAUSE), np.zeros(len(PATTERNS))
        own = ~np.arange(len(PATTERNS))
        for pulse in range(count):
            best, calmest = int(score.argmax()), int(rests.argmax())
            leaving, pattern = score[best] - _PAUSE, states.pattern[best]
            score = self._advance(score, rests, pulse, moves[pulse])
            came_from[pulse] = np.where(rests < rests[calmest] - _NEW_FORM, ~calmest, own)
            rests = np.maximum(rests, rests[calmest] - _NEW_FORM)
            if leaving > rests[pattern]:
                rests[pattern], came_from[pulse, pattern] = leaving, best
            if pulse % 512 == 0:
                progress(pulse / count)

        visited = np.empty(count, np.intp)
        state = int(score.argmax() if score.max() > rests.max() else ~rests.argmax())
        for pulse in reversed(range(count)):
            visited[pulse] = state
            if state < 0:
                state = came_from[pulse, ~state]
            elif (move := moves[pulse, state]) < 0:
                state = ~states.pattern[state]
            else:
                for _ in range(move):
                    state = states.previous[state]
                if self._doublings[pulse]:
                    state = self._before_doubling(pulse)[state]
        return Path(np.where(visited < 0, RESTING, states.pattern[visited]), states.place[visited])

    def scores(self, pulses: range) -> Floats:
        """(PATTERNS,) how well each pattern explains `pulses` on its own."""
        pattern = self._states.pattern
        starts = np.searchsorted(pattern, range(len(PATTERNS)))
        score, rests = np.zeros(len(pattern)), np.zeros(len(PATTERNS))
        for pulse in pulses:
            leaving = np.maximum.reduceat(score, starts) - _PAUSE
            score = self._advance(score, rests, pulse)
            rests = np.maximum(rests, leaving)
        best: Floats = np.maximum(rests, np.maximum.reduceat(score, starts))
        return best

    def _before_doubling(self, pulse: int) -> Indices:
        return self._states.coarser if self._doublings[pulse] > 0 else self._states.finer

    def _advance(
        self, score: Floats, rests: Floats, pulse: int, moves: NDArray[np.int8] | None = None
    ) -> Floats:
        """The scores a pulse later. `moves` receives the steps taken into each state, or -1 from rest."""
        states = self._states
        if self._doublings[pulse]:
            score = np.append(score, -np.inf)[self._before_doubling(pulse)]
        best = self._stepped(score)
        entering = (rests - _PAUSE).take(states.pattern, mode="clip")  # unchecked, so faster in the browser
        for move, rival in ((2, self._stepped(best) - _SLIP), (0, score - _SLIP), (-1, entering)):
            if moves is not None:
                np.putmask(moves, rival > best, move)
            np.maximum(best, rival, out=best)
        best += self._fit[pulse].take(states.expectation, mode="clip")
        best -= self._strain[pulse].take(states.chain, mode="clip")
        return best

    def _stepped(self, score: Floats) -> Floats:
        """`score[previous]`, as a shift: only a cycle's first state does not follow its neighbour."""
        stepped = np.empty_like(score)
        stepped[1:] = score[:-1]
        stepped[self._firsts] = score[self._lasts]
        return stepped
