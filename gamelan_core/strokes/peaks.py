"""From the network's maps to strokes: peaks placed between frames, with their pitch measured in the sound."""

import numpy as np
from numpy.typing import NDArray

from gamelan_core.audio.spectra import hann, magnitude
from gamelan_core.strokes.features import BANDS_PER_OCTAVE, FRAME_SECONDS, HOP, LOWEST_PITCH_HZ, RATE, Floats
from gamelan_core.strokes.stroke import Stroke

Doubles = NDArray[np.float64]

_FAINTEST = 0.04
_PITCH_WINDOW = 2048
_PITCH_TOLERANCE = 2 ** (45 / 1200)
_LOWEST_SARON_HZ = 490.0
_TAPER = hann(_PITCH_WINDOW)


def solo_strokes(found: Floats, rise: Floats, samples: Floats, start: int, kept: range) -> list[Stroke]:
    """The peaks among the frames `kept`. The map, the feature `rise` and `samples` all begin at frame `start`."""
    frames, bands, confidence = _peaks(np.pad(found, 1), kept)
    guess = LOWEST_PITCH_HZ * 2 ** (bands / BANDS_PER_OCTAVE)
    spectra = _spectra(samples, frames)
    levels = spectra[:, int(LOWEST_PITCH_HZ * _PITCH_WINDOW / RATE) :].max(axis=1) * 4
    attacks = np.maximum(0, rise[(frames + 1.5).astype(np.intp), BANDS_PER_OCTAVE:]).mean(axis=1)
    return _strokes(frames + start, _nearest_partials(spectra, guess)[0], confidence, levels, attacks)


def balungan_strokes(found: Floats, samples: Floats, start: int, kept: range) -> list[Stroke]:
    """As `solo_strokes`, for a map of pitch classes by pairs of frames."""
    circular = np.pad(np.pad(found, ((0, 0), (1, 1)), "wrap"), ((1, 1), (0, 0)))
    pairs, bands, confidence = _peaks(circular, range(kept.start // 2, kept.stop // 2))
    frames = 2 * pairs + 0.5
    octaves = bands / BANDS_PER_OCTAVE + np.log2(LOWEST_PITCH_HZ / _LOWEST_SARON_HZ)
    guess = _LOWEST_SARON_HZ * 2 ** (octaves % 1)
    spectra = _spectra(samples, frames)
    saron, saron_level = _nearest_partials(spectra, guess)
    demung, demung_level = _nearest_partials(spectra, guess / 2)
    hz = np.where(4 * saron_level >= demung_level, saron, 2 * demung)
    return _strokes(frames + start, hz, confidence)


def _peaks(bordered: Floats, kept: range) -> tuple[Doubles, Doubles, Floats]:
    """Row, column and height of each local maximum of a map that has a border of one cell."""
    rows, columns = np.nonzero(bordered[kept.start + 1 : kept.stop + 1, 1:-1] >= _FAINTEST)
    rows, columns = rows + kept.start + 1, columns + 1
    height = bordered[rows, columns]
    highest = np.ones(len(rows), bool)
    for down, right in ((0, 1), (1, -1), (1, 0), (1, 1)):
        highest &= height >= bordered[rows + down, columns + right]
        highest &= height > bordered[rows - down, columns - right]
    rows, columns, height = rows[highest], columns[highest], height[highest]
    return (
        rows - 1 + _vertex(bordered[rows - 1, columns], height, bordered[rows + 1, columns]),
        columns - 1 + _vertex(bordered[rows, columns - 1], height, bordered[rows, columns + 1]),
        height,
    )


def _vertex(before: Floats, peak: Floats, after: Floats) -> Doubles:
    """Where the bell curve through three values peaks, from -0.5 to 0.5."""
    left, middle, right = np.log(np.array([before, peak, after], np.float64) + 1e-9)
    offset: Doubles = 0.5 * (right - left) / np.maximum(2 * middle - left - right, 1e-9)
    return offset.clip(-0.5, 0.5)


def _spectra(samples: Floats, frames: Doubles) -> Floats:
    starts = (frames * HOP).astype(np.intp).clip(0, len(samples))
    padded = np.pad(samples, (0, _PITCH_WINDOW))
    # A sliding view of the whole chunk is too big for the browser's 32-bit NumPy.
    windows = padded[starts[:, None] + np.arange(_PITCH_WINDOW)]
    return magnitude(np.fft.rfft(windows * _TAPER, norm="forward"))


def _nearest_partials(spectra: Floats, guess: Doubles) -> tuple[Doubles, Floats]:
    """Hz and level of the strongest partial close to each guess; the guess and 0 where there is none."""
    bin_hz = RATE / _PITCH_WINDOW
    spectra = spectra[:, : _PITCH_WINDOW // 6]  # Up to the highest key.
    hz = np.arange(1, spectra.shape[1] - 1) * bin_hz
    inner = spectra[:, 1:-1]
    close = np.abs(hz - guess[:, None]) <= guess[:, None] * (_PITCH_TOLERANCE - 1) + bin_hz / 2
    levels = inner * (close & (inner > spectra[:, :-2]) & (inner >= spectra[:, 2:]))
    rows, bins = np.arange(len(guess)), levels.argmax(axis=1) + 1
    level = levels[rows, bins - 1]
    exact = bins + _vertex(spectra[rows, bins - 1], spectra[rows, bins], spectra[rows, bins + 1])
    return np.where(level > 0, exact * bin_hz, guess), level


def _strokes(frames: Doubles, hz: Doubles, *measures: Floats) -> list[Stroke]:
    onsets = np.maximum(0, frames * FRAME_SECONDS)
    return [Stroke(*row) for row in sorted(np.column_stack([onsets, hz, *measures]).tolist())]
