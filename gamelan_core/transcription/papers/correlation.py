"""Correlates a recording with tones at every lag, many pitches and several lengths at once (Eqs. 15 and 16).

A template is its pitch times a slow envelope. So the sound is transformed once, the 200 Hz round each pitch
are multiplied by the envelope's spectrum, and a short inverse FFT gives the correlation every 5 ms.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gamelan_core.audio import Recording, Samples, spectra
from gamelan_core.progress import Progress

RATE = 4000
LAGS_A_SECOND = 200
LAG_STEP = RATE // LAGS_A_SECOND

_LAGS = 1024
_FRAME = _LAGS * LAG_STEP
_KEPT_LAGS = 824  # the half second at each end of a frame wraps round, and is left to its neighbours
_BAND = np.fft.ifftshift(np.arange(-_LAGS // 2, _LAGS // 2))


def _response(envelope: NDArray[np.inexact]) -> NDArray[np.complex64]:
    """Scaled so that a steady tone at the template's pitch correlates to its own amplitude."""
    weight = np.abs(envelope).cumsum()
    lead = int(weight.searchsorted(weight[-1] / 2))
    spectrum = np.fft.fft(np.roll(np.pad(envelope, (0, _FRAME - len(envelope))), -lead))
    taper = np.cos(np.pi * _BAND / _LAGS) ** 2  # a sharp edge to the band would ring
    return np.asarray(2 * _LAGS * taper * spectrum[_BAND].conj() / abs(spectrum[0]), np.complex64)


def key_envelopes(
    recording: Recording,
    pitches: NDArray[np.float64],
    envelopes: Sequence[NDArray[np.inexact]],
    progress: Progress,
) -> Samples:
    """(keys, lags): for each row of `pitches`, the largest correlation at any of its pitches.

    Correlations with the several `envelopes`, which are at `RATE` and at most half a second long, are combined
    by their geometric mean. Lags count from the middle of a template's weight, so a curve has risen halfway
    at a stroke's onset.
    """
    responses = [_response(envelope) for envelope in envelopes]
    bins = np.rint(pitches * _FRAME / RATE).astype(np.intp)[..., None] + _BAND
    lags = spectra.frame_count(recording.length(RATE), LAG_STEP)
    hop, margin = _KEPT_LAGS * LAG_STEP, (_LAGS - _KEPT_LAGS) // 2
    result = np.empty((len(pitches), lags + 2 * _KEPT_LAGS), np.float32)
    gain = np.float32(1 / (recording.peak or 1))
    position = 0
    sound = (block for blocks in (recording.blocks(RATE), [np.zeros(hop, np.float32)]) for block in blocks)
    for frames in spectra.frame_blocks(sound, _FRAME, hop):
        for spectrum in np.fft.rfft(frames * gain, norm="forward"):
            bands = spectrum.take(bins, mode="clip")
            product = np.prod([spectra.magnitude(np.fft.ifft(bands * each)) for each in responses], axis=0)
            best = product[..., margin:-margin].max(axis=1)
            result[:, position : position + _KEPT_LAGS] = best ** (1 / len(responses))
            position += _KEPT_LAGS
        progress(min(1.0, position / lags))
    return result[:, _KEPT_LAGS // 2 :][:, :lags]  # the first frame is centred on the start
