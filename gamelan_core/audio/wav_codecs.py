"""The sample encodings of WAV. Each turns whole blocks of bytes into (channels, frames) of float32.

ADPCM is sequential within a block, but blocks are independent, so all of them advance together.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from gamelan_core.audio.source import Samples

_Ints = NDArray[np.int32]
_SHORT = np.float32(2.0**-15)


def _planar(interleaved: NDArray[np.generic], channels: int) -> Samples:
    return interleaved.reshape(-1, channels).T.astype(np.float32, order="C")


def decode_pcm(data: bytes, channels: int, width: int, order: str) -> Samples:
    if width == 1:
        return (_planar(np.frombuffer(data, np.uint8), channels) - np.float32(128)) * np.float32(2.0**-7)
    if width == 3:
        # Each sample is read as 4 bytes that overlap a neighbour, whose byte is then shifted out.
        padded = b"\0" + data if order == "<" else data + b"\0"
        values = np.ndarray(len(data) // 3, f"{order}i4", padded, strides=(3,)) >> 8
    else:
        values = np.frombuffer(data, f"{order}i{width}")
    samples = _planar(values, channels)
    samples *= np.float32(2.0 ** (1 - 8 * width))
    return samples


def decode_float(data: bytes, channels: int, width: int, order: str) -> Samples:
    with np.errstate(all="ignore"):
        return _planar(np.frombuffer(data, f"{order}f{width}"), channels)


def decode_g711(data: bytes, channels: int, *, a_law: bool) -> Samples:
    code = np.arange(256) ^ (0x55 if a_law else 0xFF)
    exponent, mantissa = code >> 4 & 7, code & 15
    if a_law:
        size = np.where(exponent == 0, mantissa * 16 + 8, (mantissa * 16 + 264 << exponent) >> 1)
    else:
        size = (mantissa * 8 + 132 << exponent) - 132
    table = (np.where((code >= 128) == a_law, size, -size) * _SHORT).astype(np.float32)
    return _planar(table[np.frombuffer(data, np.uint8)], channels)


# fmt: off
_IMA_STEPS = (
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88,
    97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658,
    724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660,
    4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818,
    18500, 20350, 22385, 24623, 27086, 29794, 32767,
)
# fmt: on
_MS_ADAPTATION = (230, 230, 230, 230, 307, 409, 512, 614, 768, 614, 512, 409, 307, 230, 230, 230)
MS_PREDICTORS = ((256, 0), (512, -256), (0, 0), (192, 64), (240, 0), (460, -208), (392, -232))


@cache
def _ima_tables() -> tuple[_Ints, _Ints]:
    """The change of the sample and the next state, both by state + nibble, where state is 16 x index."""
    step, nibble = np.array(_IMA_STEPS)[:, None], np.arange(16)
    size = (
        (step >> 3) + (nibble & 1) * (step >> 2) + (nibble >> 1 & 1) * (step >> 1) + (nibble >> 2 & 1) * step
    )
    index = np.arange(89)[:, None] + np.array([-1, -1, -1, -1, 2, 4, 6, 8])[nibble & 7]
    change, state = np.where(nibble & 8, -size, size), 16 * index.clip(0, 88)
    return change.ravel().astype(np.int32), state.ravel().astype(np.int32)


def _clamp(values: _Ints, low: int, high: int) -> _Ints:
    return np.minimum(np.maximum(values, low, out=values), high, out=values)


def _joined(steps: NDArray[np.int16]) -> Samples:
    """(step, block, channel) as (channel, frame)."""
    return steps.transpose(2, 1, 0).astype(np.float32, order="C").reshape(steps.shape[2], -1) * _SHORT


def ima_frames(size: int, channels: int) -> int:
    """The frames in the first `size` bytes of a block."""
    return max(0, 1 + (size // (4 * channels) - 1) * 8)


def decode_ima(data: bytes, channels: int, block_size: int) -> Samples:
    words = np.frombuffer(data, np.uint8).reshape(-1, block_size // (4 * channels), channels, 4)
    value = words[:, 0, :, :2].copy().view("<i2")[..., 0].astype(np.int32)
    state = 16 * np.minimum(words[:, 0, :, 2], 88).astype(np.int32)
    packed = words[:, 1:].transpose(1, 3, 0, 2).reshape(-1, *value.shape)
    nibbles = np.stack([packed & 15, packed >> 4], axis=1).reshape(-1, *value.shape)
    changes, states = _ima_tables()
    steps = np.empty((1 + len(nibbles), *value.shape), np.int16)
    steps[0] = value
    for step, nibble in enumerate(nibbles, 1):
        state += nibble
        value += changes.take(state)
        steps[step] = _clamp(value, -32768, 32767)
        state = states.take(state)
    return _joined(steps)


def ms_frames(size: int, channels: int) -> int:
    """The frames in the first `size` bytes of a block."""
    return 2 + (size - 7 * channels) * 2 // channels if size >= 7 * channels else 0


def decode_ms(
    data: bytes, channels: int, block_size: int, predictors: tuple[tuple[int, int], ...]
) -> Samples:
    blocks = np.frombuffer(data, np.uint8).reshape(-1, block_size)
    weights = np.array(predictors, np.int32).take(blocks[:, :channels], axis=0, mode="clip")
    last_weight, older_weight = weights[..., 0].copy(), weights[..., 1].copy()
    header = blocks[:, channels : 7 * channels].copy().view("<i2").reshape(-1, 3, channels)
    delta, last, older = (header[:, field].astype(np.int32) for field in range(3))
    count = ms_frames(block_size, channels) - 2
    packed = blocks[:, 7 * channels :]
    nibbles = np.stack([packed >> 4, packed & 15], axis=2).reshape(len(blocks), -1)[:, : count * channels]
    nibbles = nibbles.reshape(len(blocks), count, channels).transpose(1, 0, 2).copy()
    signed = (nibbles.view(np.int8) ^ 8) - 8
    adaptation = np.array(_MS_ADAPTATION, np.int32)
    steps = np.empty((2 + count, *last.shape), np.int16)
    steps[0], steps[1] = older, last
    for step in range(count):
        value = (last * last_weight + older * older_weight >> 8) + signed[step] * delta
        older, last = last, _clamp(value, -32768, 32767)
        steps[step + 2] = last
        delta = _clamp(adaptation.take(nibbles[step]) * delta >> 8, 16, 1 << 21)
    return _joined(steps)
