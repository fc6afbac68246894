"""Short-time spectra in chunks. Arrays are (frames, bins), and bin k is at k * rate / size Hz.

Frame t is centred on sample t * hop, with silence beyond both ends, so n samples have 1 + n // hop frames.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from gamelan_core import simd
from gamelan_core.audio.blocks import framed, split
from gamelan_core.audio.source import Samples

_CHUNK_SAMPLES = 1 << 18  # a chunk of frames stays in the processor's cache


def hann(size: int) -> Samples:
    """The periodic Hann window. A sine of amplitude 1 peaks at `size / 4` through it."""
    return np.hanning(size + 1)[:-1].astype(np.float32)


def frame_count(samples: int, hop: int) -> int:
    return 1 + samples // hop


def frame_blocks(sound: Samples | Iterable[Samples], size: int, hop: int) -> Iterator[Samples]:
    """Consecutive chunks of overlapping frames, as read-only views of shape (frames, size)."""
    return (framed(stretch, size, hop) for stretch in _stretches(sound, size, hop))


def _stretches(sound: Samples | Iterable[Samples], size: int, hop: int) -> Iterator[Samples]:
    """The samples under each chunk of frames."""
    blocks = split(sound) if isinstance(sound, np.ndarray) else sound
    chunk = max(1, _CHUNK_SAMPLES // size)
    pending = np.zeros(size // 2, np.float32)
    skip = 0  # what a hop longer than the frame still has to pass over
    for block in chain(blocks, [np.zeros(size - size // 2, np.float32)]):
        pending = np.concatenate([pending, block[skip:]], dtype=np.float32)
        skip = max(0, skip - len(block))
        if len(pending) >= size:
            frames = (len(pending) - size) // hop + 1
            for start in range(0, frames * hop, chunk * hop):
                yield pending[start : start + (chunk - 1) * hop + size]
            skip = max(0, frames * hop - len(pending))
            pending = pending[frames * hop :]


def magnitude(spectrum: NDArray[np.complexfloating]) -> Samples:
    """`abs`, which is four times slower than this in the browser."""
    power: Samples = np.square(spectrum.real, dtype=np.float32)
    power += np.square(spectrum.imag, dtype=np.float32)
    np.sqrt(power, out=power)
    return power


def magnitude_blocks(
    sound: Samples | Iterable[Samples], size: int, hop: int, *, bins: int | None = None
) -> Iterator[Samples]:
    """Consecutive chunks of Hann-windowed STFT magnitudes, of the lowest `bins` bins or of all."""
    window = hann(size)
    # Only a scaled transform stays in single precision, where NumPy's is four times as fast.
    scaled = window * np.float32(size)
    for stretch in _stretches(sound, size, hop):
        chunk = simd.windowed_magnitudes(stretch, window, hop, size // 2 + 1 if bins is None else bins)
        if chunk is None:
            chunk = magnitude(np.fft.rfft(framed(stretch, size, hop) * scaled, norm="forward")[:, :bins])
        yield chunk


def magnitudes(
    sound: Samples | Iterable[Samples], size: int, hop: int, *, bins: int | None = None
) -> Samples:
    """All of `magnitude_blocks` in one array, for short sounds."""
    return np.concatenate(list(magnitude_blocks(sound, size, hop, bins=bins)))
