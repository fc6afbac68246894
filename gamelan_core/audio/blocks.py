"""Cutting sound into blocks and frames, and joining blocks again."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import as_strided

from gamelan_core.audio.source import Samples

_BLOCK = 1 << 18


def split(samples: Samples) -> Iterator[Samples]:
    return (samples[start : start + _BLOCK] for start in range(0, len(samples), _BLOCK))


def gather(blocks: Iterable[Samples], length: int) -> Samples:
    """The blocks end to end, without ever holding them twice."""
    whole = np.zeros(length, np.float32)
    for _ in copied_into(whole, blocks):
        pass
    return whole


def copied_into(whole: Samples, blocks: Iterable[Samples]) -> Iterator[Samples]:
    """Passes the blocks on, leaving them end to end in `whole` as far as it has room."""
    position = 0
    for block in blocks:
        target = whole[position : position + len(block)]
        target[:] = block[: len(target)]
        position += len(block)
        yield block


def framed(sound: Samples, size: int, hop: int) -> Samples:
    """A read-only view of every whole frame along the last axis, shaped (..., frames, size).

    `sliding_window_view` would first view a frame at every sample, which 32-bit NumPy refuses as too big.
    """
    count, step = max(0, (sound.shape[-1] - size) // hop + 1), sound.strides[-1]
    shape, strides = (*sound.shape[:-1], count, size), (*sound.strides[:-1], hop * step, step)
    return as_strided(sound, shape, strides, writeable=False)
