"""Random music for training: a solo, an ensemble, or sound with no bar in it. Labels are exact."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gamelan_core.strokes.features import HOP, RATE, Floats
from models.training.room import record
from models.training.timbres import (
    LENGTH,
    Instrument,
    Random,
    RealStrokes,
    decibels,
    invented,
    knock,
    log_uniform,
    voice,
)

FRAMES = 512
SECONDS = FRAMES * HOP / RATE
_LEAD_IN = 2.0  # Played before the clip starts, so that keys are already ringing.

_ENSEMBLES = 0.56
_SECTIONS = ((0, 1), (0, 1, 1), (0, 0, 1, 1), (1,), (1, 1), (0,))  # Octaves above the demung.

Struck = tuple[float, float]  # Seconds and Hz.


@dataclass(frozen=True)
class Clip:
    samples: Floats
    strokes: list[Struck]  # The solo, or the balungan.
    is_ensemble: bool


class _Stage:
    """One gamelan and the sound that it has made so far."""

    def __init__(self, random: Random, real: RealStrokes) -> None:
        self.random, self._real = random, real
        self.sound = np.zeros(int((_LEAD_IN + SECONDS) * RATE) + 1, np.float32)
        self._real_share = random.choice([0, 0.3, 0.9], p=[0.45, 0.4, 0.15])
        if random.random() < 0.45:
            cents = np.arange(5) * 240 + random.normal(0, 20, 5)
        else:
            cents = np.array([0, 125, 275, 550, 680, 800, 965]) + random.normal(0, 20, 7)
        self.scale: list[float] = list(log_uniform(random, 238, 325) * 2 ** (cents / 1200))
        self._octave = 2 ** (random.normal(1205, 9) / 1200)

    def keys(self, octave: int) -> dict[int, float]:
        """Hz by step of the scale, for an instrument `octave` above the demung and a little out of tune."""
        count, error = len(self.scale), self.random.uniform(2, 18)
        return {
            step: self.scale[step % count]
            * self._octave ** (octave + step // count)
            * 2 ** (self.random.normal(0, error) / 1200)
            for step in range(-2 * count, 3 * count)
        }

    def instrument(self, family: str, *real_names: str) -> Instrument:
        if self.random.random() < self._real_share:
            return self._real.instrument(self.random, *real_names)
        return invented(self.random, family)

    def play(self, instrument: Instrument, strokes: list[Struck], level: float, damped: float) -> None:
        """`damped` is the chance that a key is stopped when the next is struck."""
        random = self.random
        strokes = sorted(strokes)
        dynamics, delay = random.uniform(0.5, 4), random.uniform(-0.03, 0.12)
        stopping, restruck = log_uniform(random, 0.006, 0.09), random.choice([0, 0.5, 1])
        longest = log_uniform(random, 0.2, 1.5) if random.random() < 0.3 else 9
        uneven = random.uniform(1, 5)
        key_level = {hz: random.normal(0, uneven) for _, hz in strokes}
        for index, (onset, hz) in enumerate(strokes):
            start = int((onset + _LEAD_IN) * RATE)
            if not 0 <= start < len(self.sound):
                continue
            later = [stroke for stroke in strokes[index + 1 : index + 12] if stroke[0] > onset + 0.04]
            stop = longest * random.uniform(0.8, 1.25)
            if later and later[0][1] != hz and random.random() < damped:
                stop = min(stop, max(0.06, later[0][0] - onset + delay + random.normal(0, 0.015)))
            elif (again := [at for at, pitch in later if pitch == hz]) and random.random() < restruck:
                stop = min(stop, again[0] - onset)
            held = int(stop * RATE)
            length = min(LENGTH, held + int(6 * stopping * RATE), len(self.sound) - start)
            tone, force = instrument(hz), random.normal(0, dynamics)
            wave = tone.body[:length] + tone.edge[:length] * decibels(0.5 * force + random.normal(0, 2))
            if held < length:
                wave[held:] *= np.exp(np.arange(length - held, dtype="f") / np.float32(-stopping * RATE))
                if random.random() < 0.1:  # The fingers buzz on the key.
                    buzz = knock(random, log_uniform(random, 200, 3000), 0.01)[: length - held]
                    wave[held : held + len(buzz)] += buzz * decibels(random.uniform(-35, -14))
            self.sound[start : start + length] += wave * decibels(level + key_level[hz] + force)

    def drum(self, times: list[float], level: float) -> None:
        heads = [log_uniform(self.random, 65, 480) for _ in range(4)]
        strokes = [(time, heads[self.random.integers(4)]) for time in times]
        self.play(self.instrument("drum", "kendhang"), strokes, level, 0)

    def sing(self, level: float) -> None:
        self.sound += voice(self.random, len(self.sound), self.scale) * decibels(level)

    def recording(self) -> Floats:
        return record(self.random, self.sound)[int(_LEAD_IN * RATE) :][: FRAMES * HOP]


def _melody(random: Random, length: int, low: int, high: int) -> list[int]:
    repeats, leaps = random.choice([0.03, 0.15, 0.45]), random.uniform(0.1, 0.8)
    steps = [int(random.integers(low, high + 1))]
    while len(steps) < length:
        if random.random() < repeats:
            steps.append(steps[-1])
        elif random.random() < leaps:
            steps.append(int(random.integers(low, high + 1)))
        else:
            steps.append(int(np.clip(steps[-1] + random.choice([-2, -1, -1, 1, 1, 2]), low, high)))
    return steps


def _beats(random: Random, period: float) -> list[float]:
    late_start = random.random() < 0.15
    times = [random.uniform(0, 3) if late_start else -_LEAD_IN - random.uniform(0, period)]
    drift, end = random.normal(0, 0.015), SECONDS + 2 * period if random.random() < 0.9 else SECONDS - 3
    while times[-1] < end or len(times) < 3:
        times.append(times[-1] + max(0.12, period * np.exp(drift * times[-1])))
    return times


def _solo(stage: _Stage) -> list[Struck]:
    random = stage.random
    period = log_uniform(random, 0.13, 1.1) if random.random() < 0.88 else random.uniform(1, 5)
    beats = _beats(random, period)
    if period > 0.28 and random.random() < 0.4:
        beats = sorted(beats + [(a + b) / 2 for a, b in pairwise(beats) if random.random() < 0.25])
    keys, rests = stage.keys(int(random.integers(2))), random.choice([0, 0.1, 0.25])
    steps = _melody(random, len(beats), -1, 7 if len(stage.scale) == 5 else 6)
    strokes = [
        (beat + random.normal(0, min(0.02, period / 14)), keys[step])
        for beat, step in zip(beats, steps, strict=True)
        if random.random() >= rests and 200 < keys[step] < 1520
    ]
    bars = stage.instrument("bar", "demung", "saron", "peking")
    if random.random() < 0.12:
        bars = stage.instrument(random.choice(["tube", "pot"]), "gender_barung", "bonang_barung")
    stage.play(bars, strokes, 0, random.choice([0, 0.6, 0.95, 1]))
    if random.random() < 0.2:
        stage.sing(random.uniform(-30, -3))
    if len(strokes) > 5 and random.random() < 0.25:  # Somebody else, far off, or a key brushed by a sleeve.
        faint = [
            (random.uniform(0, SECONDS), keys[int(random.integers(-1, 9))])
            for _ in range(random.integers(2, 9))
        ]
        faint = [(at, hz) for at, hz in faint if any(-0.8 < at - onset < 1.8 for onset, _ in strokes)]
        stage.play(
            invented(random, random.choice(["bar", "pot", "tube"])), faint, random.uniform(-40, -24), 0
        )
    if random.random() < 0.08:
        stage.drum(
            [time for time in _beats(random, period) if random.random() < 0.7], random.uniform(-20, -3)
        )
    return strokes


def _elaborate(random: Random, steps: list[int], density: int, style: str) -> list[tuple[float, int]]:
    """A faster part as (beat, step), `density` strokes a beat."""
    lead = random.choice([0, density - 1])
    part = []
    for tick in range(density * (len(steps) - 4)):
        beat = (tick + density - 1) // density
        pair = beat + beat % 2  # The strong beat that the pattern leads to.
        if style == "doubling":
            step = steps[(tick + lead) // density]
        elif style == "doubled pairs":
            step = steps[pair - 1 + (tick - 1) // 2 % 2]
        elif style == "mipil":
            step = steps[abs(pair - tick % 2)]
        elif style == "offbeat":
            step = steps[pair if lead else beat + -beat % 4]
            if tick % 2 == 0:
                continue
        else:
            step = steps[pair] + int(random.integers(-2, 3))
        part.append((tick / density, step))
    return part


def _ensemble(stage: _Stage) -> list[Struck]:
    random, count = stage.random, len(stage.scale)
    period = log_uniform(random, 0.23, 1.7)
    beats = _beats(random, period)
    steps = _melody(random, len(beats) + 4, -1 if count == 5 else 0, 5 if count == 5 else 6)
    looseness, balance = random.uniform(0.003, 0.02), random.uniform(-8, 3)

    def timed(part: list[tuple[float, int]], octave: int) -> list[Struck]:
        keys, lag = stage.keys(octave), random.normal(0, 0.007)
        times = np.interp([beat for beat, _ in part], np.arange(len(beats)), beats, right=99)
        return [
            (t + lag + random.normal(0, looseness), keys[s]) for t, (_, s) in zip(times, part, strict=True)
        ]

    def accompany(chance: float, instrument: Instrument, strokes: list[Struck], damped: float) -> None:
        if random.random() < chance:
            stage.play(instrument, strokes, balance + random.normal(0, 3.5), damped)

    rests, nibani = random.choice([0, 0.1, 0.25]), random.random() < 0.28
    balungan = [
        (beat, steps[beat])
        for beat in range(len(beats))
        if not (beat % 2 and nibani) and random.random() >= rests * (1 if beat % 2 else 0.3)
    ]
    line: list[tuple[float, int]] = list(balungan)
    if period > 0.45 and random.random() < 0.15:
        line += [(beat - 0.5, max(0, step - 1)) for beat, step in balungan[1:] if random.random() < 0.2]
    damped = random.choice([0.3, 0.95, 1], p=[0.1, 0.4, 0.5])
    octaves = _SECTIONS[random.choice(len(_SECTIONS), p=[0.42, 0.12, 0.06, 0.24, 0.1, 0.06])]
    # A small group has no demung, or no saron. Its balungan is known by the hard mallet, not by the octaves.
    small = len(set(octaves)) == 1
    for octave in octaves:
        bars = stage.instrument("bar", "demung", "saron")
        stage.play(bars, timed(line, octave), random.normal(0 if small else -1.5, 3.5), damped)
    if random.random() < 0.65:
        slenthem = stage.instrument("tube", "slenthem", "gender_barung")
        stage.play(slenthem, timed(line, -1), random.normal(-4, 5), damped)

    density = 4 if random.random() < (period - 0.45) / 0.7 else 2
    peking = _elaborate(random, steps, density, random.choice(["doubling", "doubling", "doubled pairs"]))
    accompany(0.6 if small else 0.85, stage.instrument("bar", "peking", "saron"), timed(peking, 2), damped)
    for octave, chance in ((0, 0.92), (1, 0.65)):
        style = random.choice(["mipil", "offbeat", "free", "doubling"], p=[0.42, 0.38, 0.1, 0.1])
        ticks = random.choice([1 if nibani and period < 0.6 else 2, density], p=[0.35, 0.65])
        if octave and period / ticks > 0.2 and random.random() < 0.6:
            ticks *= 2
        gaps = random.choice([0, 0, 0.1, 0.3])
        part = [note for note in _elaborate(random, steps, ticks, style) if random.random() >= gaps]
        strokes = timed(part, octave + int(random.random() < 0.6))
        if style == "offbeat" and random.random() < 0.8:
            strokes = timed(part, octave) + timed(part, octave + 1)
        pots = stage.instrument("pot", "bonang_barung", "bonang_panerus")
        if small or random.random() < 0.25:
            pots = stage.instrument("padded pot", "bonang_barung", "bonang_panerus")
        elif random.random() < 0.35:
            pots = invented(random, "bar")
        accompany(chance, pots, strokes, random.choice([0, 0.7, 1]))
    if random.random() < 0.1:  # A second saron weaves round the first.
        weaving = timed(_elaborate(random, steps, 2, random.choice(["free", "offbeat"])), 1)
        accompany(1, stage.instrument("bar", "saron"), weaving, damped)
    if random.random() < 0.25:
        soft = timed(_elaborate(random, steps, 4 if period > 0.5 else 2, "free"), int(random.integers(-1, 2)))
        stage.play(stage.instrument("tube", "gender_barung"), soft, random.uniform(-20, -6), 0.8)

    def every(span: int, offset: int, step: int | None = None) -> list[tuple[float, int]]:
        return [(b, steps[b] % count if step is None else step) for b in range(offset, len(beats), span)]

    balance += random.uniform(0, 5)  # The punctuating instruments can be the loudest of all.
    span = int(random.choice([2, 2, 4, 4, 8]))
    fixed = int(random.integers(count)) if random.random() < 0.45 else None
    accompany(
        0.9,
        stage.instrument(random.choice(["pot", "padded pot"]), "kenong"),
        timed(every(span, 0, fixed), int(random.random() < 0.25)),
        0.3,
    )
    kempul = timed(every(span, span // 2, fixed), -1 - int(random.random() < 0.3))
    accompany(0.85, stage.instrument("gong", "kempul"), kempul, 0)
    kethuk = timed(every(int(random.choice([2, 4])), 1, int(random.integers(-2, 3))), 0)
    accompany(0.7, stage.instrument(random.choice(["pot", "drum"]), "kethuk"), kethuk, 0)
    accompany(0.35, stage.instrument("pot", "kempyang"), timed(every(2, 1, int(random.integers(3, 7))), 1), 0)
    gong = [(beats[random.integers(len(beats)) // 2 * 2], log_uniform(random, 40, 85))]
    accompany(0.5, stage.instrument("gong", "gong_ageng", "gong_suwukan"), gong, 0)
    if random.random() < 0.85:
        busy = random.uniform(0.15, 0.8)
        drummed = timed(_elaborate(random, steps, density, "free"), 0)
        stage.drum([time for time, _ in drummed if random.random() < busy], random.uniform(-14, 9))
    for _ in range(random.choice([0, 1, 2], p=[0.6, 0.3, 0.1])):
        stage.sing(random.uniform(-14, 5))
    keys = stage.keys(1)
    return [(float(np.interp(beat, np.arange(len(beats)), beats)), keys[step]) for beat, step in line]


def random_clip(random: Random, real: RealStrokes) -> Clip:
    stage, kind = _Stage(random, real), random.random()
    strokes: list[Struck] = []
    if kind < _ENSEMBLES:
        strokes = _ensemble(stage)
    elif kind < 0.95:
        strokes = _solo(stage)
    elif kind < 0.98:
        stage.sing(0)
    elif kind < 0.99:
        stage.drum(_beats(random, log_uniform(random, 0.2, 1)), 0)
    return Clip(
        stage.recording(), [stroke for stroke in strokes if -0.05 < stroke[0] < SECONDS], kind < _ENSEMBLES
    )
