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
_BLOCK = 96  # Frames whose spectra stay in the processor's cache.

_TAPER = (np.hanning(WINDOW + 1)[:-1] * 4).astype(np.float32)
_CENTRES = LOWEST_BAND_HZ * 2 ** (np.arange(BANDS) / BANDS_PER_OCTAVE) * WINDOW / RATE
_BELOW = _CENTRES.astype(np.intp)
_FRACTION = (_CENTRES - _BELOW).astype(np.float32)
_EDGES = np.ceil(np.append(_CENTRES, _CENTRES[-1] * 2 ** (1 / 24)) * 2 ** (-1 / 48)).astype(np.intp)
_FIRST_WIDE = int(np.argmax(np.gradient(_CENTRES) > 1.5))
_WIDTHS = np.diff(_EDGES[_FIRST_WIDE:])
# The first bin of every wide band, then the second of those that may have one, and so on.
_NTH_BINS = [
    (_EDGES[_FIRST_WIDE:-1] + np.minimum(nth, _WIDTHS - 1))[np.argmax(nth < _WIDTHS) :]
    for nth in range(_WIDTHS.max())
]


def features(samples: Floats) -> Floats:
    """Magnitude, innovation and rise, shaped (3, len(samples) // HOP, BANDS).

    Innovation is what is left of a frame after taking away the sound that was already ringing, carried
    forward in phase. It shows a key struck again while it rings, even when it gets no louder.
    """
    frames = len(samples) // HOP
    padded = np.pad(samples, (WINDOW // 2 + _HISTORY * HOP, WINDOW))
    windows = framed(padded, WINDOW, HOP)[: frames + _HISTORY]
    # Bands lead while they are gathered, so that each step works on whole rows.
    powers = np.zeros((2, BANDS, frames + _HISTORY), np.float32)
    for start in range(0, frames, _BLOCK):
        # With `norm`, NumPy keeps to single precision, which is much faster.
        spectrum = np.fft.rfft(windows[start : start + _BLOCK + _HISTORY] * _TAPER, norm="forward")
        power = _power(spectrum)
        advance = spectrum[1:-2] * spectrum[:-3].conj()
        size = np.sqrt(power[:-2])
        advance *= 1 / (size[1:] * size[:-1] + np.float32(1e-15))
        surprise = spectrum[_HISTORY:] - spectrum[1:-2] * advance * advance
        powers[0, :, start : start + len(power)] = _bands(power.T.copy())
        powers[1, :, start + _HISTORY : start + len(power)] = _bands(_power(surprise).T.copy())

    magnitude, innovation = np.sqrt(powers.transpose(0, 2, 1), order="C")
    gain = _RANGE / _level(magnitude)[:, None]
    now = np.log1p(magnitude[_HISTORY:] * gain[_HISTORY:])
    before = np.log1p(magnitude[:-_HISTORY] * gain[_HISTORY:])
    views = np.stack([now, np.log1p((innovation * gain)[_HISTORY:]), now - before])
    return np.asarray(views / np.float32(np.log1p(_RANGE)), np.float32)


def _power(spectrum: NDArray[np.complexfloating]) -> Floats:
    power: Floats = spectrum.real**2 + spectrum.imag**2
    return power


def _bands(power: Floats) -> Floats:
    """From rows of bins to rows of bands: interpolated where a band is narrow, else its highest bin."""
    below, fraction = _BELOW[:_FIRST_WIDE], _FRACTION[:_FIRST_WIDE, None]
    wide = power[_NTH_BINS[0]]
    for bins in _NTH_BINS[1:]:
        np.maximum(wide[-len(bins) :], power[bins], out=wide[-len(bins) :])
    return np.concatenate([power[below] * (1 - fraction) + power[below + 1] * fraction, wide])


def _level(magnitude: Floats) -> Floats:
    # The lowest octave is left out, so that a gong or a rumble does not hide the bars.
    loudest = np.pad(magnitude[:, BANDS_PER_OCTAVE:].max(axis=1), (LEVEL_FRAMES_BEFORE, LEVEL_FRAMES_AFTER))
    nearby = sliding_window_view(loudest, LEVEL_FRAMES_BEFORE + LEVEL_FRAMES_AFTER + 1)
    level: Floats = np.maximum(nearby.max(axis=1), np.float32(_QUIETEST_LEVEL))
    return level
