"""Band-limited resampling by overlapping FFTs, which are fast with or without BLAS.

The response is flat to 90% of the lower Nyquist frequency and about 90 dB down at 100%. There is no delay.
"""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from gamelan_core.audio.blocks import framed, gather, split
from gamelan_core.audio.source import Samples

_EDGE, _EDGE_WIDTH = 0.95, 0.0125  # the middle and the sigma of the roll-off, in Nyquist frequencies
_REACH = 128  # of the filter, in samples at the lower rate: five sigmas


def resampled_length(frames: int, rate: int, new_rate: int) -> int:
    return -(-frames * new_rate // rate)


@lru_cache(maxsize=8)
def _response(size: int, gain: float) -> Samples:
    """The low-pass filter on the bins of a real FFT of `size` points at the lower rate."""
    distance = (np.arange(size // 2 + 1) * 2 / size - _EDGE) / (_EDGE_WIDTH * math.sqrt(2))
    return np.array([gain * math.erfc(x) / 2 for x in distance.tolist()], np.float32)


def resample_blocks(blocks: Iterable[Samples], rate: int, new_rate: int) -> Iterator[Samples]:
    """The same sound at `new_rate`. The result does not depend on how the input is divided."""
    if rate == new_rate:
        yield from blocks
        return
    # Lengths count periods, `down` samples in and `up` out, so that every frame starts on both grids.
    common = math.gcd(rate, new_rate)
    up, down = new_rate // common, rate // common
    margin = -(-_REACH // min(up, down))
    periods = 1 << ((16 if margin > 1 else 8) * margin - 1).bit_length()
    size, hop = periods * down, (periods - 2 * margin) * down
    response = _response(periods * min(up, down), periods * up)

    def convert(sound: Samples) -> Samples:
        spectra = np.fft.rfft(framed(sound, size, hop), norm="forward")
        frames = np.fft.irfft(spectra[:, : len(response)] * response, periods * up)
        return frames[:, margin * up : -margin * up].astype(np.float32, order="C").ravel()

    pending = np.zeros(margin * down, np.float32)
    read = written = 0
    for block in blocks:
        for part in split(block):
            pending = np.concatenate([pending, part])
            read += len(part)
            if len(pending) >= size:
                converted = convert(pending)
                pending = pending[len(converted) // up * down :]
                written += len(converted)
                yield converted
    if left := resampled_length(read, rate, new_rate) - written:
        frames = -(-left // (hop // down * up))
        yield convert(np.pad(pending, (0, size + (frames - 1) * hop - len(pending))))[:left]


def resample(samples: ArrayLike, rate: int, new_rate: int) -> Samples:
    """Mono `samples` at `new_rate`."""
    sound = np.asarray(samples, np.float32)
    return gather(resample_blocks([sound], rate, new_rate), resampled_length(len(sound), rate, new_rate))
