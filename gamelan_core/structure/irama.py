"""The irama of each beat, from its length and from how finely the faster instruments divide it."""

from typing import get_args

import numpy as np

from gamelan_core.structure.decoding import Indices
from gamelan_core.structure.pulse import Pulse
from gamelan_core.structure.result import Irama
from gamelan_core.structure.statistics import Floats

IRAMA: tuple[Irama, ...] = get_args(Irama)

_BORDERS = np.log2([0.1, 0.46, 1.08, 2.3, 10])  # seconds a beat
_FILLED = 0.6  # the strength of an onset
_UNFILLED, _CHANGE = 0.15, 1.5
_SETTLED_BEATS = 12


def find_irama(beat_times: Floats, pulse: Pulse) -> Indices:
    """An index into `IRAMA` for each of `beat_times`, for the beat that leads up to it."""
    lengths = np.diff(beat_times)
    octaves = np.log2(lengths)[:, None]
    costs = np.minimum(abs(octaves - octaves.clip(_BORDERS[:-1], _BORDERS[1:])), 0.5)
    # The peking plays 2, 4 or 8 strokes a beat. A slow beat that it does not fill is still in the lower irama.
    for level in range(1, len(IRAMA)):
        between = beat_times[:-1, None] + lengths[:, None] * np.arange(1, 2**level, 2) / 2**level
        filled = np.interp(between, pulse.times, pulse.strengths).mean(axis=1) > _FILLED
        costs[:, level] += _UNFILLED * ~filled
    # Slowing down for the last gong is no change of irama.
    costs[max(len(costs) - _SETTLED_BEATS, len(costs) // 2 + 1) :] = 0

    changes = _CHANGE * abs(np.arange(len(IRAMA))[:, None] - np.arange(len(IRAMA)))
    total = np.zeros(len(IRAMA))
    came_from = np.empty(costs.shape, np.intp)
    for beat, cost in enumerate(costs):
        options = total + changes
        came_from[beat], total = options.argmin(axis=1), options.min(axis=1) + cost
    levels = [int(total.argmin())]
    for sources in came_from[::-1]:
        levels.append(sources[levels[-1]])
    return np.array(levels[::-1], np.intp)
