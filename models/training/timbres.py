"""Instruments that never existed: random bars, pots, gongs and drums, and retuned real ones."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy.signal import lfilter, resample_poly

from gamelan_core.strokes.features import RATE, Floats

Random = np.random.Generator
Doubles = NDArray[np.float64]

_BLOCK = 192
LENGTH = _BLOCK * 224  # 3.9 s.
_SECONDS = (np.arange(LENGTH) / RATE).astype(np.float32)
_FADE = np.minimum(1, (LENGTH - np.arange(LENGTH)) / (0.8 * RATE)).astype(np.float32)
_OVERSAMPLING = 4
_NEPERS_PER_DB = np.log(10) / 20


@dataclass(frozen=True)
class Tone:
    """One key's sound. A harder stroke has more of `edge`: the overtones and the mallet."""

    body: Floats
    edge: Floats


Instrument = Callable[[float], Tone]


def decibels(level: float) -> float:
    return float(10 ** (level / 20))


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def _ring(random: Random, partials: list[tuple[float, float, float]]) -> Floats:
    """The sum of partials given as (Hz, dB, dB lost a second), as one product of two small matrices."""
    hz, level, decay = np.array([p for p in partials if p[0] < 0.49 * RATE] or [(100, -200, 1)]).T
    step = (2j * np.pi * hz - decay * _NEPERS_PER_DB) / RATE
    start = level * _NEPERS_PER_DB + 2j * np.pi * random.random(len(hz))
    coarse = np.exp(
        np.maximum((t := start + np.outer(np.arange(0, LENGTH, _BLOCK), step)).real, -25) + 1j * t.imag
    )
    fine = np.exp(np.outer(step, np.arange(_BLOCK)))
    wave = np.hstack([coarse.real, -coarse.imag]).astype("f") @ np.vstack([fine.real, fine.imag]).astype("f")
    return np.asarray(wave.ravel() * _FADE, np.float32)


def knock(random: Random, hz: float, seconds: float) -> Floats:
    """A burst of noise around `hz`, peaking at 1: a mallet, a hand, a footstep."""
    length = min(LENGTH, int(6 * seconds * RATE) + 16)
    radius = random.uniform(0.3, 0.95)
    poles = [1, -2 * radius * np.cos(2 * np.pi * min(hz, 5000) / RATE), radius**2]
    noise = lfilter([1], poles, random.standard_normal(length)) * np.exp(-_SECONDS[:length] / seconds)
    return np.asarray(noise / np.abs(noise).max(), np.float32)


@dataclass(frozen=True)
class _Family:
    """Ranges from which one instrument of a kind is drawn."""

    overtones: tuple[tuple[float, float], ...]
    brightness: tuple[float, float]  # dB of the overtones against the fundamental.
    decay: tuple[float, float]  # dB a second.
    attack: tuple[float, float]  # Seconds.
    mallet: tuple[float, float]  # dB.


_BAR = ((2.3, 3.1), (2.5, 3.0), (3.1, 4.4), (4.2, 5.6), (4.5, 5.6), (5.6, 7.2), (7, 9.5), (9, 13))
_POT = ((1.25, 1.6), (1.45, 1.75), (1.95, 2.05), (2.2, 2.9), (2.9, 3.1), (3.3, 4.2), (4.2, 6))
_GONG = ((1.2, 1.6), (1.98, 2.02), (2.4, 2.8), (2.95, 3.05), (3.3, 3.9), (3.9, 4.1), (4.5, 6), (6, 9))
_FAMILIES = {
    "bar": _Family(_BAR, (-32, 7), (3, 55), (0.0002, 0.004), (-26, 8)),
    "tube": _Family(_BAR, (-48, -18), (3, 20), (0.004, 0.04), (-45, -15)),
    "pot": _Family(_POT, (-30, 0), (5, 60), (0.0005, 0.012), (-30, 5)),
    "padded pot": _Family(_POT, (-36, -12), (5, 40), (0.003, 0.02), (-40, -14)),
    "gong": _Family(_GONG, (-24, 2), (3, 18), (0.005, 0.06), (-40, -10)),
    "drum": _Family(_POT, (-28, 0), (40, 400), (0.0003, 0.004), (-14, 8)),
}


def invented(random: Random, family_name: str) -> Instrument:
    """Keys that resemble one another as much, or as little, as those of one real instrument."""
    family = _FAMILIES[family_name]
    ratios = np.array([random.uniform(*span) for span in family.overtones])
    levels = random.uniform(*family.brightness) + random.normal(-3, 6, len(ratios))
    decay, overtone_decay = log_uniform(random, *family.decay), log_uniform(random, 1, 10)
    attack, mallet = log_uniform(random, *family.attack), random.uniform(*family.mallet)
    mallet_hz, mallet_seconds = log_uniform(random, 200, 4000), log_uniform(random, 0.002, 0.03)
    frame = [
        (log_uniform(random, 80, 1500), random.uniform(-40, -8), random.uniform(60, 300)) for _ in range(3)
    ]
    beating, unlike = random.choice([0.05, 0.3, 0.9]), random.uniform(0.01, 0.07)
    harmonic = random.uniform(-35, -5) if random.random() < 0.25 else -90

    def key(hz: float) -> Tone:
        own_decay = decay * log_uniform(random, 0.6, 1.7)
        body = [(hz, 0.0, own_decay)]
        if random.random() < beating:
            body.append(
                (hz + random.normal(0, 4), random.uniform(-20, -0.5), own_decay * random.uniform(0.6, 2))
            )
        if random.random() < 0.4:
            body.append((hz * random.normal(1, 0.002), random.uniform(-10, 4), random.uniform(50, 300)))
        edge = [(hz * n, harmonic - 4 * n + random.normal(6, 4), own_decay * n) for n in (2, 3, 4)]
        for ratio, level in zip(ratios, levels, strict=True):
            partial = hz * ratio * random.normal(1, unlike)
            loss = min(600, own_decay * overtone_decay * log_uniform(random, 0.4, 3))
            edge.append((partial, min(17, level + random.normal(0, 5)), loss))
            if random.random() < beating / 2:
                edge.append((partial + random.uniform(-14, 14), edge[-1][1] - random.uniform(1, 12), loss))
        if family is _FAMILIES["bar"] and random.random() < 0.15:  # A key whose overtone drowns it.
            edge.append(
                (hz * random.uniform(*_BAR[random.choice([0, 3, 4])]), random.uniform(4, 20), 3 * own_decay)
            )
        if random.random() < 0.3:  # The trough under the key, or a neighbour, rings for a moment.
            edge.append(
                (hz * 2 ** random.uniform(-0.3, 0.3), random.uniform(-18, 1), random.uniform(50, 200))
            )
        if random.random() < 0.25:  # A neighbour shaken through the frame.
            edge.append((hz * 2 ** random.uniform(-0.7, 0.7), random.uniform(-34, -12), own_decay * 2))
        tone = Tone(_ring(random, body), _ring(random, edge + frame))
        rise = 1 - np.exp(-_SECONDS[: int(5 * attack * RATE) + 1] / attack)
        tone.body[: len(rise)] *= rise
        tone.edge[: len(rise)] *= rise
        click = knock(random, mallet_hz, mallet_seconds)
        tone.edge[: len(click)] += click * decibels(mallet + random.normal(0, 3))
        return _peaking_at_one(tone)

    return cache(key)


def _peaking_at_one(tone: Tone) -> Tone:
    """Between equal peaks and equal loudness, since sample sets and real instruments lie between too."""
    start = tone.body[:2000] + tone.edge[:2000]
    scale = np.float32(1 / np.sqrt(np.abs(start).max() * 2 * start.std()))
    return Tone(tone.body * scale, tone.edge * scale)


class RealStrokes:
    """Casa da Música's strokes: the only recorded sound that the network learns from."""

    def __init__(self, folder: Path) -> None:
        self._strokes: dict[str, list[tuple[float, Floats]]] = {}
        with (folder / "index.csv").open(encoding="utf-8") as index:
            rows = [row for row in csv.DictReader(index) if row["set"] == "casa-da-musica"]
        for row in rows:
            samples, rate = soundfile.read(folder / row["file"])
            samples = resample_poly(resample_poly(samples, 9000, rate), RATE * _OVERSAMPLING, 9000)
            start = int(np.argmax(np.abs(samples) > 0.05 * np.abs(samples).max()))
            stroke = samples[max(0, start - 40) :].astype(np.float32)
            self._strokes.setdefault(row["instrument"], []).append((float(row["hz"] or 0), stroke))

    def instrument(self, random: Random, *names: str) -> Instrument:
        """Each key is a nearby stroke, resampled to pitch and with its decay and brightness changed."""
        strokes = [stroke for name in names for stroke in self._strokes[name]]
        faster_decay = log_uniform(random, 1, 40) - 1
        brightness = decibels(random.uniform(-10, 12))

        def key(hz: float) -> Tone:
            distances = [abs(np.log2(hz / own)) if own else 0 for own, _ in strokes]
            own_hz, stroke = strokes[int(np.argmin(distances + random.uniform(0, 0.3, len(strokes))))]
            speed = _OVERSAMPLING * (hz / own_hz if own_hz else random.uniform(0.8, 1.25))
            places = np.arange(min(LENGTH, int((len(stroke) - 2) / speed))) * speed
            whole = places.astype(np.intp)
            wave = np.zeros(LENGTH, np.float32)
            wave[: len(whole)] = stroke[whole] + (stroke[whole + 1] - stroke[whole]) * (places - whole)
            wave *= np.exp(np.float32(-faster_decay * _NEPERS_PER_DB) * _SECONDS) * _FADE
            pole = np.exp(-2 * np.pi * 1.5 * hz / RATE)
            body = lfilter([(1 - pole) ** 2], [1, -2 * pole, pole**2], wave + 1e-12).astype(np.float32)
            return _peaking_at_one(Tone(body, (wave - body) * np.float32(brightness)))

        return cache(key)


def voice(random: Random, length: int, scale: list[float]) -> Floats:
    """A sung, bowed or blown line that glides between the scale's pitches, or else something like speech."""
    step = 64
    points = length // step + 2
    speech = random.random() < 0.25
    register = random.choice([0.5, 1, 1, 2]) if not speech else random.uniform(0.35, 0.8)
    pitch, loudness = np.zeros(points), np.zeros(points)
    at = 0
    while at < points:
        held = int(log_uniform(random, *((0.08, 0.3) if speech else (0.15, 1.6))) * RATE / step)
        glide = np.linspace(0, random.normal(0, 0.2 if speech else 0.01), len(pitch[at : at + held]))
        pitch[at : at + held] = np.log2(random.choice(scale) * register) + glide
        loudness[at : at + held] = random.uniform(0.4, 1) * (random.random() < 0.75)
        at += held

    def smooth(curve: Doubles, seconds: float) -> Doubles:
        kernel = np.hanning(int(seconds * RATE / step) + 3)
        return np.convolve(np.pad(curve, len(kernel), "edge"), kernel / kernel.sum(), "same")[len(kernel) :][
            :points
        ]

    vibrato = np.sin(2 * np.pi * random.uniform(4, 7) * np.arange(points) * step / RATE)
    pitch = smooth(pitch, random.uniform(0.04, 0.2)) + vibrato * random.uniform(0.002, 0.05)
    hz = 2 ** (pitch + smooth(random.normal(0, 0.015, points), 0.05))
    turns = np.cumsum(np.repeat(hz, step)[:length]) / RATE
    phase = (2 * np.pi * (turns % 1)).astype(np.float32)
    formants, tilt = random.uniform([300, 900, 2200], [900, 2000, 3200]), random.uniform(0.5, 2.5)
    loudness = smooth(loudness, random.uniform(0.03, 0.2))
    wave = np.zeros(length, np.float32)
    for n in range(1, min(12, int(0.48 * RATE / hz.max())) + 1):
        resonance = 0.3 + (1 / (1 + ((n * hz[:, None] - formants) / 150) ** 2)).sum(axis=1)
        wave += np.repeat((loudness * resonance / n**tilt).astype("f"), step)[:length] * np.sin(n * phase)
    return np.asarray(wave / (np.abs(wave).max() + 1e-6), np.float32)
