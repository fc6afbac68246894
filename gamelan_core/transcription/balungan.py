"""Telling the balungan from the rest of an ensemble, by the beat and by the cycle's repetition.

The network hears about two seconds either way. Here each of its guesses is weighed against the whole piece:
the bonang and peking fall between the beats, and a balungan note comes back with the passage around it.
Evidence is added as log odds, and is bounded, so that a clearly heard note survives a variation.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gamelan_core.strokes import Stroke
from gamelan_core.strokes.stroke import likely_strokes, one_at_a_time
from gamelan_core.transcription.naming import SAME_KEY, Doubles, apart, namings, pitches_of, sounding_keys
from gamelan_core.transcription.scales import Scale

Indices = NDArray[np.intp]

_TOGETHER = 0.075  # Seconds within which the players mean the same moment.
_SURE = 0.45
_TEMPO_NEIGHBOURS = 10
_BEAT_NEIGHBOURS = 4
_BEAT_ODDS = 1.2
_OFFBEAT_ODDS = 2.0
_REPEAT_ODDS = 3.0
# In half beats.
_PASSAGE = 20
_FARTHEST_REPEAT = 520
_BLOCK = 512
_ALIKE = 0.55
_RECURRING = 0.3  # The mean confidence elsewhere above which other cycles speak for a note.


def select_balungan(guesses: Sequence[Stroke], scales: Sequence[Scale]) -> list[Stroke]:
    """`guesses` are in order of time. The notes carry the confidence that they end up with."""
    likely = likely_strokes(guesses)
    if not likely:
        return []
    keys = sounding_keys(likely, wrap=True)
    names = namings(keys, scales)[0].names
    named = [(name, key.pitch) for name, key in zip(names, keys, strict=True) if name]
    if not named:
        return likely
    index_of = {name: index for index, name in enumerate(dict(named))}
    distances = np.abs(
        apart(pitches_of(guesses)[:, None], np.array([pitch for _, pitch in named]), wrap=True)
    )
    on_a_key = np.flatnonzero(distances.min(axis=1) <= 1.5 * SAME_KEY).tolist()
    nearest = distances.argmin(axis=1)
    chosen = _weighed([guesses[at] for at in on_a_key], [index_of[named[nearest[at]][0]] for at in on_a_key])
    return one_at_a_time(chosen, apart=0.12)


def _weighed(strokes: Sequence[Stroke], keys: Sequence[int]) -> list[Stroke]:
    """Those of `strokes` that are the balungan. They come in order of time, each with the index of its key."""
    times, heard, which = _moments(strokes, keys)
    odds = np.log(heard.clip(0.01, 0.99) / (1 - heard.clip(0.01, 0.99)))
    sure = heard.max(axis=1) >= _SURE
    if np.count_nonzero(sure) > 2 * _BEAT_NEIGHBOURS:
        beat = _beat_lengths(times[sure])
        agreement = _on_the_beat(times, times[sure], beat)
        odds += (agreement * np.where(agreement > 0, _BEAT_ODDS, _OFFBEAT_ODDS))[:, None]
        odds += _REPEAT_ODDS * _repetition(_half_beats(times, times[sure], beat), heard)
    odds[which < 0] = -np.inf
    best, confidence = odds.argmax(axis=1), 1 / (1 + np.exp(-odds.max(axis=1)))
    # Two keys that are both likely make either doubtful.
    share = 1 / np.exp(odds - odds.max(axis=1, keepdims=True)).sum(axis=1)
    return [
        Stroke(float(times[at]), strokes[which[at, best[at]]].hz, float(confidence[at] * share[at]))
        for at in np.flatnonzero(confidence >= 0.5)
    ]


def _moments(strokes: Sequence[Stroke], keys: Sequence[int]) -> tuple[Doubles, Doubles, Indices]:
    """Strokes gathered by moment: its time, then each key's confidence and stroke (or -1) at it."""
    leaders: list[Stroke] = []
    moment_of = []
    for stroke in strokes:
        if not leaders or stroke.onset - leaders[-1].onset > _TOGETHER:
            leaders.append(stroke)
        elif stroke.confidence > leaders[-1].confidence:
            leaders[-1] = stroke
        moment_of.append(len(leaders) - 1)
    heard = np.zeros((len(leaders), max(keys) + 1))
    which = np.full(heard.shape, -1, np.intp)
    for index, place in enumerate(zip(moment_of, keys, strict=True)):
        if strokes[index].confidence > heard[place]:
            heard[place], which[place] = strokes[index].confidence, index
    return np.array([leader.onset for leader in leaders]), heard, which


def _beat_lengths(sure: Doubles) -> Doubles:
    """For each gap between sure notes, the beat around it: the commonest gap, or a common half of it."""
    nearby = sliding_window_view(
        np.pad(np.diff(sure), _TEMPO_NEIGHBOURS, "reflect"), 2 * _TEMPO_NEIGHBOURS + 1
    )
    ratios = np.log2(nearby[:, None, :] / nearby[:, :, None])
    same = np.abs(ratios) < 0.2
    closeness = np.hanning(nearby.shape[1] + 2)[1:-1]
    votes = ((same + 0.6 * (np.abs(ratios - 1) < 0.15)) * closeness).sum(axis=2)
    alike = same[np.arange(len(nearby)), votes.argmax(axis=1)] * closeness
    beat: Doubles = (nearby * alike).sum(axis=1) / alike.sum(axis=1)
    return beat


def _on_the_beat(times: Doubles, sure: Doubles, beat: Doubles) -> Doubles:
    """From 1 where the neighbouring sure notes are whole beats away, to -1 where they are half a beat off."""
    after = np.searchsorted(sure, times)
    neighbours = after[:, None] + np.arange(-_BEAT_NEIGHBOURS, _BEAT_NEIGHBOURS + 1)
    gaps = sure[neighbours.clip(0, len(sure) - 1)] - times[:, None]
    beats = gaps / beat[(after - 1).clip(0, len(beat) - 1), None]
    weights = np.exp(-np.abs(beats) / 2) * ((neighbours >= 0) & (neighbours < len(sure)) & (gaps != 0))
    agreement: Doubles = (weights * np.cos(2 * np.pi * beats)).sum(axis=1) / (weights.sum(axis=1) + 0.2)
    return agreement


def _half_beats(times: Doubles, sure: Doubles, beat: Doubles) -> Indices:
    """Each moment's place on a grid that follows the tempo. A long silence is shortened."""
    counted = np.cumsum(np.append(0, np.round(2 * np.diff(sure) / beat).clip(0, _PASSAGE)))
    ends = [sure[0] - _PASSAGE * beat[0] / 2, *sure, sure[-1] + _PASSAGE * beat[-1] / 2]
    places = np.interp(times, ends, [-_PASSAGE, *counted, counted[-1] + _PASSAGE])
    return np.asarray(np.round(places) + _PASSAGE, np.intp)


def _repetition(places: Indices, heard: Doubles) -> Doubles:
    """For each moment and key, from 1 if it sounds wherever this passage recurs to -1 if it never does."""
    margin = _FARTHEST_REPEAT + _PASSAGE + 1
    grid = np.zeros((places[-1] + 2 * margin + _BLOCK, heard.shape[1]), np.float32)
    np.maximum.at(grid, places + margin, heard.astype(np.float32))
    own = (grid**2).sum(axis=1)
    energy = np.sqrt(np.convolve(own, np.ones(2 * _PASSAGE + 1), "same") - own + 0.5)
    lags = np.arange(-_FARTHEST_REPEAT, _FARTHEST_REPEAT + 1)
    shifted = sliding_window_view(grid.T.copy(), len(lags), axis=1)
    evidence = np.zeros_like(heard)
    for start in range(0, places[-1] + 1, _BLOCK):
        moments = slice(*np.searchsorted(places, [start, start + _BLOCK]))
        first, count = start + margin - _PASSAGE - 1, _BLOCK + 2 * _PASSAGE + 1
        others = shifted[:, first - _FARTHEST_REPEAT :][:, :count]
        products = np.einsum("pk,kpl->pl", grid[first : first + count], others)
        sums, at = products.cumsum(axis=0), places[moments] + margin
        # The passage around the note is compared without the note itself.
        shared = sums[at - first + _PASSAGE] - sums[at - first - _PASSAGE - 1] - products[at - first]
        likeness = shared / (energy[at, None] * energy[at[:, None] + lags]) * (np.abs(lags) >= 8)
        weights = np.maximum(0, (likeness - _ALIKE) / (1 - _ALIKE)) ** 3
        elsewhere = np.einsum("pl,kpl->pk", weights.astype(np.float32), others[:, at - first])
        total = weights.sum(axis=1, keepdims=True)
        evidence[moments] = (elsewhere / _RECURRING - total).clip(None, total) / (total + 0.3)
    return evidence
