"""Beats counted from gong to gong."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gamelan_core.notation.model import GATRA_BEATS
from gamelan_core.transcription.notate.pulse import Floats, Pulse

_GONG_ERROR = 0.3  # seconds by which a gong's time may miss its beat
_SHORT_CYCLE = 0.7  # a gong that comes sooner than this share of a cycle is taken for a kempul


@dataclass(frozen=True)
class Cycles:
    """In `grid`, beat 0 is the first gong and another comes every `beats`."""

    grid: Pulse
    beats: int


def count_cycles(pulse: Pulse, onsets: Floats, gongs: Sequence[float], beats: int | None) -> Cycles | None:
    """Give every cycle `beats` beats, or as many as it seems to have. None if the gongs show no cycle."""
    times = np.unique(np.asarray(gongs, dtype=float))
    times = times[(times > onsets[0] - 2) & (times < onsets[-1] + 2)]
    if len(times) < 2:
        return None
    counts = pulse.count_at(times)
    usual = float(np.median(np.diff(counts)))
    if usual < 3 or usual > 300:
        return None
    if beats is None:
        beats = 1 << round(math.log2(usual))
        if abs(usual / beats - 1) > 0.1:
            beats = GATRA_BEATS * max(1, round(usual / GATRA_BEATS))
    pulses = beats * 2.0 ** min(max(round(math.log2(usual / beats)), -2), 1)

    # The first few gongs together say which pulse the first one is on.
    phase = np.angle(np.exp(2j * np.pi * (counts[:5] - counts[0]) / pulses).sum()) * pulses / (2 * np.pi)
    agreed = round(counts[0] + phase)
    count = start = agreed if _near(pulse, agreed, times[0]) else round(counts[0])
    knots, reached = [pulse.time_at([count])], [np.zeros(1)]
    lengths = np.diff(times)
    for index in range(1, len(times)):
        before = float(knots[-1][-1])
        by_time = (times[index] - before) / np.median(lengths[max(0, index - 3) : index + 2])
        by_count = (counts[index] - count) / pulses
        if max(by_time, by_count) < _SHORT_CYCLE or min(by_time, by_count) < 0.25:
            continue
        cycles = max(1, round(min(by_time, by_count)))  # more than one where gongs went unheard
        steps = np.arange(1, int(cycles * pulses) + 1)
        if _near(pulse, count + steps[-1], times[index]):
            knots.append(pulse.time_at(count + steps))
            count += int(steps[-1])
        else:
            nearest = onsets[np.abs(onsets - times[index]).argmin()]
            gong = nearest if abs(nearest - times[index]) < _GONG_ERROR and nearest > before else times[index]
            knots.append(_spread(before, float(gong), len(steps), onsets))
            count = round(pulse.count_at([gong])[0])
        reached.append(reached[-1][-1] + steps)

    # Before the first gong and after the last, only the pulse is left to go by.
    lead = np.arange(min(math.floor(pulse.counts[0]) - start, 0), 0)
    tail = np.arange(1, max(math.ceil(pulse.counts[-1]) - count, 1) + 1)
    grid = np.concatenate([pulse.time_at(start + lead), *knots, pulse.time_at(count + tail)])
    counted = np.concatenate([lead, *reached, reached[-1][-1] + tail])
    rising = np.concatenate([[True], grid[1:] > np.maximum.accumulate(grid)[:-1]])
    return Cycles(Pulse(grid[rising], counted[rising] * beats / pulses), beats)


def _near(pulse: Pulse, count: int, gong: float) -> bool:
    before, at, after = pulse.time_at([count - 1, count, count + 1])
    return bool(abs(at - gong) < max(_GONG_ERROR, (after - before) / 4))


def _spread(start: float, end: float, pulses: int, onsets: Floats) -> Floats:
    """Pulses over a cycle that the tracker miscounted, quickening or slowing as best fits its strokes."""
    share = np.arange(pulses + 1) / pulses
    inside = onsets[(onsets > start) & (onsets < end)]

    def times(bend: float) -> Floats:
        return start + (end - start) * (share + bend * share * (1 - share))

    def misfit(bend: float) -> float:
        counts = np.interp(inside, times(bend), share * pulses)
        return float(np.abs(counts - np.round(counts)).clip(0, 0.3).sum() + abs(bend))

    return times(min(np.linspace(-0.5, 0.5, 51).tolist(), key=misfit))[1:]
