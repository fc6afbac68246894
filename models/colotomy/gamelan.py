"""Gamelan that never existed. An instrument is made of random partials, or of retuned Casa da Música strokes."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from gamelan_core.audio import Samples, open_recording, resample
from gamelan_core.structure.listening import RATE

Random = np.random.Generator
Span = tuple[float, float]
Keys = Callable[[float], Samples]
"""An instrument: the sound of the key at some Hz."""
RealStrokes = dict[str, list[tuple[float, Samples]]]

_OVERSAMPLING = 4
_TIME = (np.arange(14 * RATE) / RATE).astype(np.float32)


@dataclass(frozen=True)
class _Kind:
    """The ranges from which one instrument is drawn."""

    real: tuple[str, ...]
    overtones: tuple[Span, ...]
    brightness: Span  # dB of the overtones against the fundamental
    decay: Span  # dB a second
    seconds: Span
    attack: Span
    mallet: Span  # dB


_GONG = ((1.97, 2.03), (1.97, 2.03), (1.15, 1.8), (2.3, 2.9), (2.9, 3.1), (3.2, 4.2), (4, 6), (5, 9))
_POT = ((1.25, 1.75), (1.95, 2.05), (2.2, 3.1), (3.1, 4.5))
_BAR = ((2.4, 3.1), (3.2, 5.6), (1.98, 2.02))
_KINDS = {
    "gong": _Kind(("gong_ageng", "gong_suwukan"), _GONG, (-28, 2), (1.5, 9), (3.5, 12), (0.01, 0.08), (-35, -8)),
    "kempul": _Kind(("kempul",), _GONG, (-28, 0), (3, 22), (1.8, 5), (0.005, 0.04), (-35, -8)),
    "kenong": _Kind(("kenong",), _POT, (-35, -6), (3, 22), (1.8, 5), (0.002, 0.02), (-30, -4)),
    "kethuk": _Kind(("kethuk",), _POT, (-22, -2), (25, 200), (0.2, 1), (0.001, 0.01), (-18, 3)),
    "bonang": _Kind(("bonang_barung", "bonang_panerus"), _POT, (-30, -4), (8, 50), (1, 2), (0.001, 0.01), (-28, 0)),
    "saron": _Kind(("saron", "demung", "peking"), _BAR, (-30, 0), (4, 35), (1.5, 3.5), (0.001, 0.003), (-24, 4)),
    "gender": _Kind(("slenthem", "gender_barung"), _BAR, (-45, -18), (3, 18), (2, 4), (0.005, 0.04), (-40, -14)),
    "kendhang": _Kind(("kendhang",), _POT, (-22, -2), (18, 160), (0.3, 1.4), (0.001, 0.005), (-16, 6)),
}  # fmt: skip


def spread(random: Random, low: float, high: float) -> float:
    """A value between `low` and `high`, evenly on a logarithmic scale."""
    return float(low * (high / low) ** random.random())


def gain(decibels: float) -> np.float32:
    return np.float32(10 ** (decibels / 20))


def read_strokes(folder: Path) -> RealStrokes:
    """Casa da Música's strokes by instrument, with their Hz where that is known. No other set is read."""
    strokes: RealStrokes = {}
    with (folder / "index.csv").open(encoding="utf-8") as index:
        for row in csv.DictReader(index):
            if row["set"] == "casa-da-musica":
                sound = resample(
                    open_recording(folder / row["file"]).samples(RATE), RATE, RATE * _OVERSAMPLING
                )
                start = int(np.argmax(abs(sound) > 0.05 * abs(sound).max()))
                strokes.setdefault(row["instrument"], []).append((float(row["hz"] or 0), sound[start:]))
    return strokes


def instrument(random: Random, name: str, strokes: RealStrokes | None) -> Keys:
    kind = _KINDS[name]
    decay, seconds = spread(random, *kind.decay), spread(random, *kind.seconds)
    if strokes and random.random() < 0.45:
        key = _retuned(random, [stroke for real in kind.real for stroke in strokes[real]], decay, seconds)
    else:
        key = _invented(random, kind, decay, seconds)

    @cache
    def finished(hz: float) -> Samples:
        sound = key(hz)
        fade = len(sound) // 5
        sound[-fade:] *= np.linspace(1, 0, fade, dtype=np.float32)
        loudness = np.sqrt(abs(sound).max() * 2 * sound[: RATE // 4].std()) + np.float32(1e-9)
        levelled: Samples = sound * (gain(random.normal(0, 2)) / loudness)
        return levelled

    return finished


def _retuned(random: Random, strokes: list[tuple[float, Samples]], decay: float, seconds: float) -> Keys:
    faster_decay = decay * random.uniform(0, 0.7)

    def key(hz: float) -> Samples:
        # Gongs and drums come without a pitch; theirs is taken to be about where such instruments lie.
        pitches = np.array(
            [own or (60 if len(sound) > 6 * RATE * _OVERSAMPLING else hz) for own, sound in strokes]
        )
        chosen = int(np.argmin(abs(np.log2(hz / pitches)) + random.uniform(0, 0.4, len(strokes))))
        own, sound = strokes[chosen]
        speed = (
            hz / own if own else float(np.clip(hz / pitches[chosen], 0.7, 1.4)) * spread(random, 0.8, 1.15)
        )
        length = int(min(seconds * RATE, (len(sound) - 1) / (speed * _OVERSAMPLING)))
        tuned = sound[np.rint(np.arange(length) * speed * _OVERSAMPLING).astype(np.intp)]
        shortened: Samples = tuned * np.exp(np.float32(-0.115 * faster_decay) * _TIME[:length])
        return shortened

    return key


def _invented(random: Random, kind: _Kind, decay: float, seconds: float) -> Keys:
    ratios = np.array([1, 1, *(random.uniform(*span) for span in kind.overtones)])
    levels = random.uniform(*kind.brightness) + random.normal(-3, 6, len(ratios))
    levels[:2] = 0, random.uniform(-35, -4)
    attack, mallet = spread(random, *kind.attack), random.uniform(*kind.mallet)
    time = _TIME[: int(seconds * RATE)]

    def key(hz: float) -> Samples:
        # Twin partials a few Hz apart make the ombak.
        partials = hz * ratios + np.append(0, random.uniform(-3, 3, len(ratios) - 1))
        partials[4:] *= random.normal(1, 0.03, len(ratios) - 4)
        sound = np.zeros(len(time), np.float32)
        for nth, (partial, level) in enumerate(zip(partials, levels, strict=True)):
            if partial < 0.47 * RATE:
                loss = 0.115 * decay * spread(random, 0.7, 1.4 if nth < 2 else 4)
                heard = time[: int(7 / loss * RATE)]
                wave = np.sin(np.float32(2 * np.pi * partial) * heard + np.float32(random.uniform(0, 6)))
                wave *= np.exp(np.float32(-loss) * heard) * gain(level + random.normal(0, 3))
                sound[: len(wave)] += wave
        sound[:RATE] *= 1 - np.exp(time[:RATE] / np.float32(-attack))
        knock = np.convolve(
            random.standard_normal(640), np.hanning(3 + int(spread(random, 0.5, 900 / hz + 1)))
        )
        knock = knock[:640] * np.exp(-time[:640] / spread(random, 0.004, 0.025))
        sound[:640] += knock / abs(knock).max() * gain(mallet)
        return sound

    return key
