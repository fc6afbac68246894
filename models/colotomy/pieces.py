"""Random performances with known strokes: any form, tempo, line-up, balance, room and microphone."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from gamelan_core.audio import Samples
from gamelan_core.notation.forms import FORMS, Form
from gamelan_core.structure.listening import RATE
from gamelan_core.structure.statistics import Floats
from models.colotomy.gamelan import Keys, Random, RealStrokes, gain, instrument, spread

GENDHING = Form("gendhing", 64, 64, (16, 32, 48, 64), (), tuple(range(4, 64, 8)))
_FORMS = {**FORMS, "gendhing": GENDHING}
_BEAT_SECONDS = {"lancaran": (0.22, 0.9), "srepeg": (0.25, 0.8), "sampak": (0.27, 0.5)}
_USUAL_BEAT_SECONDS = (0.42, 2.0)
_DAMPING = np.linspace(1, 0, RATE // 16, dtype=np.float32)


@dataclass
class Performance:
    """Sound at `RATE`, and the times of each instrument's strokes."""

    sound: Samples
    strokes: dict[str, list[float]] = field(default_factory=dict)


class _Players:
    """Plays parts, given in beats, into one performance."""

    def __init__(self, random: Random, real: RealStrokes | None, beat_times: Floats, seconds: float) -> None:
        self.random, self.real, self.beat_times = random, real, beat_times
        self.performance = Performance(np.zeros(int(seconds * RATE), np.float32))
        self.looseness = spread(random, 0.003, 0.02)
        self.balance = random.uniform(2, 6)

    def instrument(self, kind: str) -> Keys:
        return instrument(self.random, kind, self.real)

    def time(self, beats: ArrayLike) -> Floats:
        times: Floats = np.interp(np.asarray(beats, float), np.arange(len(self.beat_times)), self.beat_times)
        return times

    def play(
        self,
        keys: Keys,
        beats: ArrayLike,
        pitches: ArrayLike,
        level: float,
        *,
        label: str = "",
        damped: bool = False,
        late: float = 0,
        delay: float = 0,
    ) -> None:
        """A damped key rings until the next is struck. `late` shows in the labels and `delay` does not."""
        random, sound = self.random, self.performance.sound
        times = self.time(beats) + late
        starts = ((times + delay + random.normal(0, self.looseness, len(times))) * RATE).astype(int)
        levels = (
            level + random.normal(0, self.balance) + random.normal(0, random.uniform(0.5, 2.5), len(times))
        )
        overlap = int(random.uniform(0.03, 0.2) * RATE) + len(_DAMPING)
        for nth, (start, hz) in enumerate(zip(starts, np.broadcast_to(pitches, len(times)), strict=True)):
            if not -8 * RATE < start < len(sound):
                continue
            tone = keys(float(hz))
            if damped and nth + 1 < len(starts):
                tone = tone[: max(0, starts[nth + 1] - start) + overlap]
            tone = tone * gain(levels[nth])
            tone[-len(_DAMPING) :] *= _DAMPING[-len(tone) :]
            tone = tone[max(0, -start) : len(sound) - start]
            sound[max(0, start) :][: len(tone)] += tone
            if label and start >= 0:
                self.performance.strokes.setdefault(label, []).append(float(times[nth]))


def perform(
    random: Random,
    form_name: str,
    *,
    seconds: float = 60,
    beat_seconds: float | None = None,
    slowing: float | None = None,
    gong_delay: float = 0,
    real: RealStrokes | None = None,
) -> Performance:
    """A performance in a form, or a "solo". Near its middle the beat lengthens by `slowing` times.

    The gong sounds `gong_delay` seconds behind the time given for it, and kenong and kempul a third of that.
    """
    beat = beat_seconds or spread(random, *_BEAT_SECONDS.get(form_name, _USUAL_BEAT_SECONDS))
    if slowing is None:
        slowing = spread(random, 0.6 if beat > 0.45 else 1, 2.2) if random.random() < 0.2 else 1
    form = _FORMS.get(form_name, FORMS["ketawang"])
    gongan = form.beats or 4 * int(random.integers(2, 7))
    beat_times = _beat_times(random, beat, slowing, gongan, seconds)
    players = _Players(random, real, beat_times, seconds)

    steps = (0, 0.2, 0.4, 0.6, 0.8) if random.random() < 0.5 else (0, 0.1, 0.23, 0.45, 0.56, 0.66, 0.8)
    scale = spread(random, 235, 315) * 2 ** random.normal(steps, 0.015)
    tune = np.cumsum(random.integers(-2, 3, gongan * int(random.integers(1, 5)))) % len(scale)
    melody = np.resize(scale[tune], len(beat_times))
    stride = 2 if random.random() < (0.9 if beat < 0.42 else 0.12) else 1
    struck = np.arange(0, len(beat_times), stride)
    struck = struck[(random.random(len(struck)) > random.choice([0, 0.1, 0.2])) | (struck % 4 == 0)]

    saron = players.instrument("saron")
    players.play(saron, struck, melody[struck] * random.choice([1, 2]), 0, label="balungan", damped=True)
    if form_name != "solo":
        for kind, octave, chance in (("saron", 1, 0.7), ("saron", 2, 0.6), ("gender", 0.5, 0.75)):
            if random.random() < chance:
                damped = random.random() < 0.85
                players.play(players.instrument(kind), struck, melody[struck] * octave, -3, damped=damped)
        _punctuate(players, form, gongan, scale, melody, gong_delay)
        _elaborate(players, melody, stride)
        _drum(players, gongan)
        if random.random() < 0.3:
            players.performance.sound += _sing(random, scale, len(players.performance.sound))
    players.performance.sound = _record(random, players.performance.sound)
    return players.performance


def _beat_times(random: Random, beat: float, slowing: float, gongan: int, seconds: float) -> Floats:
    """Beat 0 is a gong: before the recording starts, or at the end of a silent buka. Some pieces end."""
    times = [random.uniform(0.5, 5) if random.random() < 0.25 else -random.uniform(0, gongan * beat)]
    drift, period, phase = random.uniform(0, 0.07), random.uniform(25, 90), random.uniform(0, 6)
    turn = random.uniform(0.35, 0.55) * seconds
    while times[-1] < seconds:
        changed = min(1, max(0, (times[-1] - turn) / (16 * beat)))
        times.append(
            times[-1] + beat * slowing**changed * (1 + drift * np.sin(phase + 6 * times[-1] / period))
        )
    beat_times: Floats = np.array(times)
    last = (int(np.searchsorted(beat_times, seconds - 7)) - 1) // gongan * gongan
    if random.random() < 0.25 and last >= gongan and beat_times[last] > 0.7 * seconds:
        beat_times = beat_times[: last + 1]
        beat_times[-6:] += np.cumsum(np.linspace(0.1, 0.8, 6)) * min(beat, 1)
    return beat_times


def _punctuate(
    players: _Players, form: Form, gongan: int, scale: Floats, melody: Floats, delay: float
) -> None:
    random, last = players.random, len(melody) - 1

    def beats(places: ArrayLike, period: int = form.period) -> Floats:
        every: Floats = np.add.outer(np.arange(-period, last, period), np.asarray(places, float)).ravel()
        return every[(every >= 0) & (every <= last)]

    def following(places: Floats, pitches: Floats) -> Floats:
        """The pot nearest to the balungan's note, of the few that this gamelan has."""
        owned = random.choice(pitches, min(len(pitches), int(random.integers(1, 7))), replace=False)
        apart = np.log2(melody[places.astype(int), None] / owned)
        chosen: Floats = owned[abs(apart - apart.round()).argmin(axis=1)]
        return chosen

    gongs = beats([gongan], gongan)
    ageng = spread(random, 36, 88)
    suwukan = [min(120, ageng * spread(random, 1.15, 1.7)) for _ in range(random.integers(1, 3))]
    inner = random.random(len(gongs)) < random.choice([0, 0.4, 0.75] if gongan <= 16 else [0, 0, 0.4])
    pitches = np.where(inner, random.choice(suwukan, len(gongs)), ageng)
    lateness = random.choice([0, 0, random.uniform(0, 0.08)])
    players.play(
        players.instrument("gong"),
        gongs,
        pitches,
        random.uniform(-9, 5),
        label="gong",
        late=lateness,
        delay=delay,
    )

    lowest = max(spread(random, 80, 135), ageng * 1.08)
    kempul = beats(np.array(form.kempul, float))
    kempul = kempul[kempul % gongan > 0]
    pitches = following(kempul, lowest * 2 ** (np.log2(scale / lowest) % 1))
    players.play(
        players.instrument("kempul"),
        kempul,
        pitches,
        random.uniform(-7, 1),
        label="kempul",
        late=lateness / 2,
        delay=delay / 3,
    )
    kenong = beats(np.array(form.kenong, float))
    pitches = following(kenong, np.where(scale < 295, 2, 1) * scale)
    players.play(
        players.instrument("kenong"), kenong, pitches, -3, label="kenong", late=lateness / 2, delay=delay / 3
    )
    if random.random() < 0.93:
        kethuk = beats(np.array(form.kethuk, float))
        players.play(players.instrument("kethuk"), kethuk, spread(random, 190, 340), -6, label="kethuk")
    if random.random() < 0.6:
        players.play(
            players.instrument("bonang"),
            beats(np.array(form.kempyang, float)),
            spread(random, 850, 1150),
            -11,
        )


def _elaborate(players: _Players, melody: Floats, stride: int) -> None:
    """Peking, bonang and gender alternate the notes of each pair, as fast as the tempo lets them."""
    random, last = players.random, len(melody) - 1
    lengths = np.diff(players.beat_times)
    for kind, octave, fastest, level, chance in (
        ("saron", 4, spread(random, 0.17, 0.36), -6, 0.85),
        ("bonang", random.choice([1, 2]), spread(random, 0.2, 0.45), -2, 0.85),
        ("bonang", random.choice([2, 4]), spread(random, 0.11, 0.25), -9, 0.4),
        ("gender", random.choice([0.5, 1]), spread(random, 0.15, 0.3), -10, 0.25),
    ):
        if random.random() > chance:
            continue
        density = 2 ** np.floor(np.log2(lengths / fastest)).clip(0, 4).astype(int)
        beats = np.concatenate([beat + np.arange(1, n + 1) / n for beat, n in enumerate(density)])
        pair = np.ceil(beats / (2 * stride)).astype(int) * 2 * stride
        first_of_pair = (np.arange(len(beats)) + random.integers(2)) // random.choice([1, 2]) % 2
        notes = melody[np.minimum(pair - stride * first_of_pair, last)] * octave
        played = random.random(len(beats)) > random.choice([0, 0.15])
        keys = players.instrument(kind)
        if kind == "bonang" and stride == 2 and random.random() < 0.7:  # gembyang: octaves, off the beat
            played = beats % 2 == 1
            players.play(keys, beats[played], notes[played] * (2 if octave == 1 else 0.5), level, damped=True)
        players.play(keys, beats[played], notes[played], level, damped=random.random() < 0.8)


def _drum(players: _Players, gongan: int) -> None:
    random, last = players.random, len(players.beat_times) - 1
    if random.random() < 0.12:
        return
    per_beat = 2 ** int(np.log2(np.diff(players.beat_times).min() / spread(random, 0.15, 0.4)).clip(0))
    slots = np.arange(last * per_beat)
    period = per_beat * int(random.choice([4, 8, gongan, last]))
    keys, level = players.instrument("kendhang"), random.uniform(-8, 4)
    for low, high, busiest in ((55, 115, 0.25), (130, 260, 0.6), (260, 700, 0.5)):
        played = np.resize(random.random(period) < spread(random, 0.04, busiest), len(slots))
        played ^= random.random(len(slots)) < 0.02
        players.play(keys, slots[played] / per_beat, spread(random, low, high), level)


def _sing(random: Random, scale: Floats, length: int) -> Samples:
    """A voice or rebab, free of the beat."""
    count = length // RATE * 2
    holds = np.maximum(1, random.exponential(0.9 * RATE, count).astype(int))

    def held(values: Floats) -> Floats:
        steps = np.resize(np.repeat(values, holds), length + 500)
        sums = np.cumsum(steps)
        return (sums[500:] - sums[:-500]) / 500

    vibrato = 1 + spread(random, 0.003, 0.03) * np.sin(np.arange(length) * random.uniform(25, 42) / RATE)
    hz = held(random.choice(scale, count) * random.choice([0.5, 1, 2])) * vibrato
    phase = (np.cumsum(hz) / RATE % 1 * 2 * np.pi).astype(np.float32)
    voice = sum(
        np.sin(n * phase) * gain(random.normal(-4 * n, 4)) for n in range(1, 5) if n * hz.max() < RATE / 2
    )
    return np.asarray(voice * held(random.random(count).round() * gain(random.uniform(-14, 2))), np.float32)


def _record(random: Random, sound: Samples) -> Samples:
    """A room, a microphone that may be a phone's, noise, and sometimes a gain that pumps or clips."""
    size = 1 << (len(sound) + 2 * RATE).bit_length()
    hz = np.fft.rfftfreq(size, 1 / RATE).astype(np.float32) + 1
    echoes = random.standard_normal(int(spread(random, 0.2, 1.8) * RATE)).astype(np.float32)
    echoes *= np.geomspace(1, 1e-3, len(echoes), dtype=np.float32)
    echoes *= gain(random.uniform(-20, 0)) / np.linalg.norm(echoes)
    echoes[0] = 1
    response = 10 ** np.interp(np.log2(hz), np.linspace(5, 12, 10), random.normal(0, 0.17, 10)).astype(
        np.float32
    )
    if random.random() < 0.55:
        response /= np.sqrt(1 + (spread(random, 50, 400) / hz) ** int(random.choice([2, 4, 8])))
    spectrum = np.fft.rfft(sound, size) * np.fft.rfft(echoes, size) * response
    noise = random.standard_normal(2 * len(hz), np.float32).view(np.complex64) * (hz + 30) ** -random.uniform(
        0, 0.8
    )
    spectrum += noise * (np.linalg.norm(spectrum) / np.linalg.norm(noise) * gain(random.uniform(-55, -12)))
    sound = np.fft.irfft(spectrum)[: len(sound)].astype(np.float32)
    sound /= abs(sound).max()
    if random.random() < 0.15:
        sound = np.tanh(sound * np.float32(spread(random, 1, 4)))
    swell = np.interp(np.arange(len(sound)), np.linspace(0, len(sound), 6), 10 ** random.normal(0, 0.12, 6))
    return np.asarray(sound * swell / swell.max(), np.float32)
