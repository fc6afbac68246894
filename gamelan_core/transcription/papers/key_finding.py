"""Finds the pitches of the keys that sound. Suprapto et al. are told them; a user often cannot tell."""

import numpy as np
from numpy.typing import NDArray

from gamelan_core.audio import Recording, spectra
from gamelan_core.progress import Progress
from gamelan_core.transcription.papers.correlation import RATE

# From a semitone under the lowest key to one over the highest. In an ensemble the papers follow the saron,
# whose middle octave is the part of its range that the demung and the peking leave to it.
_RANGES = {"demung": (205.0, 570.0), "saron": (420.0, 1450.0), "ensemble": (490.0, 1060.0)}
_ANY_RANGE = (_RANGES["demung"][0], _RANGES["saron"][1])
_MOST_KEYS = 9

_SIZE, _HOP, _RISE_FRAMES = 1024, 200, 3
_TONAL = 10.0  # a stroke's rise over the spectrum's median; noise stays under half of this
_FAINTEST = 0.1  # of the loud strokes
_CLOSEST_KEYS_CENTS = 80


def find_keys(recording: Recording, instrument: str | None, progress: Progress) -> list[float]:
    """Pitches in Hz, rising. Noise and silence have none."""
    pitches, rises = _attacks(recording, *_RANGES.get(instrument or "", _ANY_RANGE), progress)
    keys: list[float] = []
    if not len(pitches):
        return keys
    loud = rises >= _FAINTEST * np.percentile(rises, 90)
    heights, rises = 1200 * np.log2(pitches[loud]), rises[loud]
    while len(heights) and len(keys) < _MOST_KEYS:
        votes = np.convolve(np.bincount((heights / 10).astype(np.intp), rises), [1, 2, 1])[1:-1]
        distance = np.abs(heights - (10 * votes.argmax() + 5))
        height = np.average(heights[distance <= 20], weights=rises[distance <= 20])
        keys.append(float(2 ** (height / 1200)))
        others = distance > _CLOSEST_KEYS_CENTS
        heights, rises = heights[others], rises[others]
    return sorted(keys)


def _attacks(
    recording: Recording, low: float, high: float, progress: Progress
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The pitch and the size of the spectral peak that rises most, wherever that rise is at its largest."""
    first, last = round(low * _SIZE / RATE), round(high * _SIZE / RATE)
    earlier = np.zeros((_RISE_FRAMES, last - first), np.float32)
    pitches, rises, done = [], [], 0
    for block in spectra.magnitude_blocks(recording.blocks(RATE), _SIZE, _HOP, bins=last):
        now = block[:, first:]
        history = np.concatenate([earlier, now])
        earlier = history[-_RISE_FRAMES:]
        is_peak = (now[:, 1:-1] > now[:, :-2]) & (now[:, 1:-1] >= now[:, 2:])
        rise = (now - history[:-_RISE_FRAMES])[:, 1:-1] * is_peak
        frames, peaks = np.arange(len(now)), rise.argmax(axis=1) + 1
        below, top, above = (np.log(now[frames, peaks + side] + 1e-20) for side in (-1, 0, 1))
        between = ((above - below) / np.maximum(4 * top - 2 * below - 2 * above, 1e-9)).clip(-0.5, 0.5)
        largest = rise.max(axis=1)
        pitches.append((first + peaks + between) * RATE / _SIZE)
        rises.append(largest * (largest > _TONAL * np.median(now, axis=1) + 1e-3 * recording.peak * _SIZE))
        done += len(now)
        progress(min(1.0, done * _HOP / max(1, recording.length(RATE))))
    size = np.concatenate([[0.0], *rises, [0.0]])
    attacks = (size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:])
    return np.concatenate(pitches)[attacks], size[1:-1][attacks]
