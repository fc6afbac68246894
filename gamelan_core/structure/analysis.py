"""From a recording to its form: listen, find the pulse, hear the instruments, fit the patterns, explain."""

from collections import Counter
from dataclasses import replace
from itertools import groupby
from typing import cast

import numpy as np

from gamelan_core.audio import Recording
from gamelan_core.messages import Message
from gamelan_core.progress import Progress, stage, unreported
from gamelan_core.structure import reasons
from gamelan_core.structure.cycles import Run, clear_gongs, cycle_bounds, find_rings, find_runs
from gamelan_core.structure.decoding import PATTERNS, Decoder
from gamelan_core.structure.instruments import GONG, hear_instruments
from gamelan_core.structure.irama import IRAMA, find_irama
from gamelan_core.structure.listening import listen
from gamelan_core.structure.pulse import Pulse, find_pulse
from gamelan_core.structure.result import Beat, Cycle, FormName, IramaSpan, Structure
from gamelan_core.structure.statistics import Floats

_SHORTEST_CYCLE = 3.0  # seconds
_GONG_HEARD = 0.15


def analyse_structure(recording: Recording, *, progress: Progress = unreported) -> Structure:
    """The form, gongs, beats and irama of a recording. The paper's periodicity is not needed for it."""
    if recording.duration < _SHORTEST_CYCLE:
        return Structure("unknown", 0.0, (), (reasons.TOO_SHORT,), recording.duration)
    listening = listen(recording, stage(progress, 0, 0.55))
    pulse = find_pulse(listening.onsets)
    heard = hear_instruments(listening, pulse, stage(progress, 0.65, 0.85))
    structure = name_form(heard, pulse, recording.duration, stage(progress, 0.85, 0.95))
    progress(1)
    return structure


def name_form(heard: Floats, pulse: Pulse, duration: float, progress: Progress = unreported) -> Structure:
    """The structure that best explains `heard`: (pulses, INSTRUMENTS) the chance that each was struck."""
    plain_gongs = clear_gongs(heard, pulse.times)

    def unknown(reason: Message) -> Structure:
        return Structure("unknown", 0.0, tuple(plain_gongs.round(2).tolist()), (reason,), duration)

    decoder = Decoder(heard, pulse)
    runs = find_runs(decoder.path(progress), heard, pulse.times)
    if not runs:
        return unknown(reasons.NO_GONG)
    seconds: Counter[str] = Counter()
    for run in runs:
        seconds[run.form.name] += run.seconds
    name = max(seconds, key=seconds.__getitem__)
    if name in reasons.OTHER_FORMS:
        return unknown(reasons.OTHER_FORMS[name])
    runs = [run for run in runs if run.form.beats and len(run.counts) >= run.form.beats]
    main = [run for run in runs if run.form.name == name]
    if not main:
        return unknown(reasons.PART_OF_A_CYCLE)
    structure = _describe(runs, main, pulse, duration)
    structure = replace(structure, rings=find_rings(main, heard, pulse.times), confidence=1.0)
    return replace(structure, reasons=reasons.explain(structure, 0))


def _describe(runs: list[Run], main: list[Run], pulse: Pulse, duration: float) -> Structure:
    """The timeline of all `runs`, and the figures of those in the `main` form."""
    beats: list[Beat] = []
    cycles: list[Cycle] = []
    spans: list[IramaSpan] = []
    for run in runs:
        times, period = run.times.round(3).tolist(), run.form.period
        levels = find_irama(run.times, pulse)
        beats += map(Beat, times, run.numbers.tolist())
        for first, last in cycle_bounds(run):
            irama = IRAMA[int(np.bincount(levels[first + 1 : last + 1]).argmax())]
            form = cast(FormName, run.form.name)
            cycles.append(Cycle(times[first], times[last], form, period, irama, last - first == period))
        for level, group in groupby(range(1, len(times)), key=levels.__getitem__):
            indices = list(group)
            first, last = indices[0] - 1, indices[-1]
            beat = float(np.median(np.diff(times[first : last + 1])))
            spans.append(IramaSpan(times[first], times[last], IRAMA[level], round(beat, 3)))

    form = main[0].form
    irama = max(IRAMA, key=lambda irama: sum(span.end - span.start for span in spans if span.irama == irama))
    beat = float(np.median(np.concatenate([np.diff(run.times) for run in main])))
    whole = [cycle.end - cycle.start for cycle in cycles if cycle.whole and cycle.form == form.name]
    return Structure(
        form=cast(FormName, form.name),
        confidence=0.0,
        gongs=tuple(round(float(gong), 3) for run in runs for gong in run.gongs),
        reasons=(),
        duration=duration,
        beats_per_cycle=form.period,
        cycle_seconds=round(float(np.median(whole)) if whole else beat * form.period, 3),
        beat_seconds=round(beat, 3),
        irama=irama,
        beats=tuple(beats),
        cycles=tuple(cycles),
        irama_spans=tuple(spans),
    )
