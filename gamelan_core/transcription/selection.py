"""Which of the network's guesses are notes, judged by the keys that the recording turns out to have."""

from collections.abc import Sequence

import numpy as np

from gamelan_core.strokes import Stroke
from gamelan_core.strokes.hearing import LIKELY
from gamelan_core.strokes.stroke import one_at_a_time
from gamelan_core.transcription.balungan import choose_balungan
from gamelan_core.transcription.naming import SAME_KEY, apart, namings, pitches_of, sounding_keys
from gamelan_core.transcription.scales import Scale

_CLEAR = 0.6
# A stroke counts from this confidence on a key that is played often, rising to `_CLEAR` on one never heard.
_FAINT_ON_A_KEY = 0.28
_CERTAIN_OFF_THE_SCALE = 0.85


def select_solo(guesses: Sequence[Stroke], scales: Sequence[Scale]) -> list[Stroke]:
    likely = _likely(guesses)
    if not likely:
        return []
    keys = sounding_keys(likely, wrap=False)
    names = namings(keys, scales)[0].names
    weights = np.array([key.weight for key in keys])
    needed = _FAINT_ON_A_KEY + (_CLEAR - _FAINT_ON_A_KEY) * np.exp(-weights / min(2, weights.max()))
    # A pitch that fits no key is a stray sound, unless it keeps coming back.
    needed[np.array([name is None for name in names]) & (weights < 0.15 * weights.max())] = (
        _CERTAIN_OFF_THE_SCALE
    )
    distances = np.abs(pitches_of(guesses)[:, None] - [key.pitch for key in keys])
    thresholds = np.where(distances.min(axis=1) <= SAME_KEY, needed[distances.argmin(axis=1)], _CLEAR)
    return one_at_a_time([g for g, least in zip(guesses, thresholds, strict=True) if g.confidence >= least])


def select_balungan(guesses: Sequence[Stroke], scales: Sequence[Scale]) -> list[Stroke]:
    likely = _likely(guesses)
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
    on_a_key = np.flatnonzero(distances.min(axis=1) <= 1.5 * SAME_KEY)
    nearest = distances.argmin(axis=1)
    chosen = choose_balungan(
        [guesses[at] for at in on_a_key], [index_of[named[nearest[at]][0]] for at in on_a_key]
    )
    return one_at_a_time(chosen, apart=0.12)


def _likely(guesses: Sequence[Stroke]) -> list[Stroke]:
    """None unless at least one is clear: otherwise the recording is of something else."""
    if all(guess.confidence < _CLEAR for guess in guesses):
        return []
    return one_at_a_time([guess for guess in guesses if guess.confidence >= LIKELY])
