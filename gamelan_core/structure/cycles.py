"""From a path through the patterns to beats, gongs, cycles and the rings of the circular diagram."""

from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from gamelan_core.notation.forms import Form
from gamelan_core.structure.decoding import PATTERNS, RESTING, Indices, Path
from gamelan_core.structure.instruments import GONG, MARKS
from gamelan_core.structure.result import Ring
from gamelan_core.structure.statistics import Floats

_SURE, _FAINT = 0.4, 0.08  # chances of a gong
_GONGS_APART = 2.0  # seconds


@dataclass(frozen=True)
class Run:
    """Unbroken playing in one form. Arrays are (beats,)."""

    form: Form
    counts: Indices
    """Consecutive beats, counted so that multiples of the form's period are gongs."""
    times: Floats

    @property
    def numbers(self) -> Indices:
        return (self.counts - 1) % self.form.period + 1

    @property
    def gongs(self) -> Floats:
        times: Floats = self.times[self.counts % self.form.period == 0]
        return times

    def heard_on(self, heard: Floats, times: Floats) -> Floats:
        """The rows of `heard` at the pulses, of `times`, on which the beats fall."""
        rows: Floats = heard[np.rint(np.interp(self.times, times, np.arange(len(times)))).astype(np.intp)]
        return rows

    @property
    def seconds(self) -> float:
        return float(self.times[-1] - self.times[0])


def clear_gongs(heard: Floats, times: Floats) -> Floats:
    """The times of the gongs that are plain without any pattern."""
    found: list[int] = []
    gong = heard[:, GONG].sum(axis=1)
    for pulse in np.flatnonzero(gong > _SURE).tolist():
        if not found or times[pulse] - times[found[-1]] > _GONGS_APART:
            found.append(pulse)
        elif gong[pulse] > gong[found[-1]]:
            found[-1] = pulse
    return times[found]


def find_runs(path: Path, heard: Floats, times: Floats) -> list[Run]:
    runs = []
    for pattern, group in groupby(range(len(times)), key=path.patterns.__getitem__):
        stretch = np.array(list(group))
        # A path runs on a little into silence, where there are no beats to count.
        sounding = stretch[heard[stretch, 0, 0] < 0.7]
        if pattern != RESTING and len(sounding):
            pulses = np.arange(sounding[0], sounding[-1] + 1)
            form = PATTERNS[pattern].form
            places = np.unwrap(path.places[pulses], period=form.period)
            counts = np.arange(int(np.ceil(places[0])), int(places[-1]) + 1)
            if len(counts) >= 4:
                runs.append(Run(form, counts, np.interp(counts, places, times[pulses])))
    runs = _bridge(runs)
    gongs = clear_gongs(heard, times)
    limits = [*(run.times[0] - _GONGS_APART for run in runs[1:]), np.inf]
    return [
        _close(run, gongs[gongs < limit], heard, times) if run.form.beats else run
        for run, limit in zip(runs, limits, strict=False)
    ]


def _bridge(runs: list[Run]) -> list[Run]:
    """Join runs of one form across a short gap, such as a cough, if the beats missed would fill it."""
    joined = runs[:1]
    for run in runs[1:]:
        last = joined[-1]
        period = run.form.period
        missed = int(run.counts[0] - last.counts[-1] - 1) % period + 1
        beat = (last.times[-1] - last.times[-3] + run.times[2] - run.times[0]) / 4
        if run.form == last.form and 0.6 < (run.times[0] - last.times[-1]) / (missed * beat) < 1.6:
            between = np.linspace(last.times[-1], run.times[0], missed + 1)[1:-1]
            every = np.concatenate([last.times, between, run.times])
            joined[-1] = Run(run.form, last.counts[0] + np.arange(len(every)), every)
        else:
            joined.append(run)
    return joined


def _close(run: Run, gongs: Floats, heard: Floats, times: Floats) -> Run:
    """End a run on the last gong of a piece, which comes out of time after the players have slowed down."""
    period = run.form.period
    last = round(int(run.counts[-1]) / period + 0.2) * period  # the gong that the run ends near
    kept = run.counts <= last - 2
    if kept.sum() < 4:
        return run
    due = run.times[run.counts == last]
    if len(due) and heard[abs(times - due[0]) < 0.15, GONG].sum() > _FAINT:
        return run
    counts, beat_times = run.counts[kept], run.times[kept]
    missed, beat = last - counts[-1], (beat_times[-1] - beat_times[-4]) / 3
    waits = gongs - beat_times[-1]
    late = gongs[(waits > 0.5 * missed * beat) & (waits < 2 * missed * beat + 5)]
    if not len(late) or run.times[-1] > late[0] + 4 * beat:
        return run
    ending = np.linspace(beat_times[-1], late[0], missed + 1)[1:]
    return replace(run, counts=np.arange(counts[0], last + 1), times=np.append(beat_times, ending))


def cycle_bounds(run: Run) -> list[tuple[int, int]]:
    """The first and last index into the run of each cycle, the first being the gong before it if there is one."""
    gongs = np.flatnonzero(run.counts % run.form.period == 0).tolist()
    return list(pairwise(sorted({0, *gongs, len(run.counts) - 1})))


def find_rings(runs: list[Run], heard: Floats, times: Floats) -> tuple[Ring, ...]:
    """What is heard on each beat of the cycle, over `runs` of one form."""
    form = runs[0].form
    numbers = np.concatenate([run.numbers for run in runs]) - 1
    on_beats = np.concatenate([run.heard_on(heard, times) for run in runs])
    visits = np.maximum(np.bincount(numbers, minlength=form.period), 1)
    expected = {"gong": (form.period,), "kenong": form.kenong, "kempul": form.kempul, "kethuk": form.kethuk}
    chances = dict(zip(MARKS, on_beats.sum(axis=2).T, strict=True), balungan=on_beats[:, :, 1].sum(axis=1))
    chances["kenong"] = chances["kenong"] + chances["gong"]  # the gong hides the kenong that sounds with it
    rings = []
    for instrument in (*expected, "balungan"):
        strengths = np.bincount(numbers, chances[instrument], form.period) / visits
        standing_out = np.flatnonzero(strengths > max(0.15, 0.4 * strengths.max())) + 1
        wanted = tuple(map(int, expected.get(instrument, ())))
        rings.append(
            Ring(instrument, tuple(strengths.round(3).tolist()), tuple(standing_out.tolist()), wanted)
        )
    return tuple(rings)
