"""What the network hears: three views of a log-frequency spectrogram, none of which depends on level.

Frame `t` is centred on sample `t * HOP`. Training and transcription both call `features`.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gamelan_core.audio.blocks import framed

Floats = NDArray[np.float32]

RATE = 11_025
WINDOW = 1024
HOP = 256
FRAME_SECONDS = HOP / RATE

BANDS_PER_OCTAVE = 24
LOWEST_BAND_HZ = 98.0
BANDS = 139  # Up to 5.3 kHz.

# The network answers for three octaves, from below a demung's low 6 to above a saron's high 3.
LOWEST_PITCH_HZ = 2 * LOWEST_BAND_HZ
PITCHES = 3 * BANDS_PER_OCTAVE

# Levels are relative to the loudest band within this many frames.
LEVEL_FRAMES_BEFORE = 86
LEVEL_FRAMES_AFTER = 43

_RANGE = 500.0  # 54 dB.
_QUIETEST_LEVEL = 1e-4
_HISTORY = 3

_TAPER = (np.hanning(WINDOW + 1)[:-1] * 4 / WINDOW).astype(np.float32)
_CENTRES = LOWEST_BAND_HZ * 2 ** (np.arange(BANDS) / BANDS_PER_OCTAVE) * WINDOW / RATE
_BELOW = _CENTRES.astype(np.intp)
_FRACTION = (_CENTRES - _BELOW).astype(np.float32)
_EDGES = np.ceil(np.append(_CENTRES, _CENTRES[-1] * 2 ** (1 / 24)) * 2 ** (-1 / 48)).astype(np.intp)
_FIRST_WIDE = int(np.argmax(np.gradient(_CENTRES) > 1.5))


def features(samples: Floats) -> Floats:
    """Magnitude, innovation and rise, shaped (3, len(samples) // HOP, BANDS).

    Innovation is what is left of a frame after taking away the sound that was already ringing, carried
    forward in phase. It shows a key struck again while it rings, even when it gets no louder.
    """
    frames = len(samples) // HOP
    padded = np.pad(samples, (WINDOW // 2 + _HISTORY * HOP, WINDOW))
    windows = framed(padded, WINDOW, HOP)[: frames + _HISTORY]
    spectrum = np.fft.rfft(windows * _TAPER)
    power = _power(spectrum)

    advance = spectrum[1:-2] * spectrum[:-3].conj()
    advance *= 1 / (np.sqrt(power[1:-2]) * np.sqrt(power[:-3]) + np.float32(1e-15))
    surprise = spectrum[_HISTORY:] - spectrum[1:-2] * advance * advance

    magnitude, innovation = _bands(power), _bands(_power(surprise))
    gain = _RANGE / _level(magnitude)[:, None]
    now = np.log1p(magnitude[_HISTORY:] * gain[_HISTORY:])
    before = np.log1p(magnitude[:-_HISTORY] * gain[_HISTORY:])
    views = np.stack([now, np.log1p(innovation * gain[_HISTORY:]), now - before])
    return np.asarray(views / np.float32(np.log1p(_RANGE)), np.float32)


def _power(spectrum: NDArray[np.complexfloating]) -> Floats:
    power: Floats = spectrum.real**2 + spectrum.imag**2
    return power


def _bands(power: Floats) -> Floats:
    """Magnitudes of the bands: interpolated where they are narrower than a bin, else their highest bin."""
    below, fraction = _BELOW[:_FIRST_WIDE], _FRACTION[:_FIRST_WIDE]
    narrow = power[:, below] * (1 - fraction) + power[:, below + 1] * fraction
    wide = np.maximum.reduceat(power[:, : _EDGES[-1]], _EDGES[_FIRST_WIDE:-1], axis=1)
    bands: Floats = np.sqrt(np.concatenate([narrow, wide], axis=1))
    return bands


def _level(magnitude: Floats) -> Floats:
    # The lowest octave is left out, so that a gong or a rumble does not hide the bars.
    loudest = np.pad(magnitude[:, BANDS_PER_OCTAVE:].max(axis=1), (LEVEL_FRAMES_BEFORE, LEVEL_FRAMES_AFTER))
    nearby = sliding_window_view(loudest, LEVEL_FRAMES_BEFORE + LEVEL_FRAMES_AFTER + 1)
    level: Floats = np.maximum(nearby.max(axis=1), np.float32(_QUIETEST_LEVEL))
    return level
