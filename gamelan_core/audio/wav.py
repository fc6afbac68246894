"""Reads WAV in large blocks, with NumPy alone, and writes 16-bit WAV."""

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gamelan_core.audio import wav_codecs as codecs
from gamelan_core.audio.riff import damaged_header, read_chunks
from gamelan_core.audio.source import Opener, Samples, UnsupportedAudioError, check_layout
from gamelan_core.messages import Message

_PCM, _MS_ADPCM, _FLOAT, _A_LAW, _MU_LAW, _IMA_ADPCM, _EXTENSIBLE = 1, 2, 3, 6, 7, 0x11, 0xFFFE
_BLOCK_BYTES = 1 << 21
_BLOCKS_A_READ = 4  # in the browser every read of an uploaded file is a slow call
_MAX_ADPCM_BLOCK = 8192  # bytes a channel; a block is decoded one step after another


@dataclass(frozen=True)
class _Encoding:
    block_size: int
    decode: Callable[[bytes], Samples]
    frames_in: Callable[[int], int] | None = None
    """For ADPCM, the frames in the first so many bytes of a block. Otherwise a block is a frame."""

    def frames(self, size: int) -> int:
        blocks, rest = divmod(size, self.block_size)
        return blocks * self.frames_in(self.block_size) + self.frames_in(rest) if self.frames_in else blocks


class WavSource:
    """The `Source` of a WAV file."""

    def __init__(self, opener: Opener, start: int, end: int) -> None:
        with opener() as file:
            chunks = read_chunks(file, start, end)
        if len(chunks.format) < 16:
            raise damaged_header()
        channels, rate = struct.unpack_from(f"{chunks.order}HI", chunks.format, 2)
        check_layout(rate, channels)
        self._opener, self._chunks = opener, chunks
        self._encoding = _encoding(chunks.format, chunks.order, channels)
        self._frames = self._encoding.frames(chunks.data_size)
        # The last ADPCM block is filled up; the fact chunk says where the sound ends in it.
        filling = self._frames - (chunks.fact_frames or 0)
        if chunks.fact_frames and 0 < filling < self._encoding.frames(self._encoding.block_size):
            self._frames = chunks.fact_frames
        self.rate: int = rate
        self.channels: int = channels
        self.frames: int | None = self._frames
        self.cut_off = chunks.cut_off

    def decode(self) -> Iterator[Samples]:
        block_size, frames_left = self._encoding.block_size, self._frames
        for data in self._pieces(_BLOCK_BYTES // block_size * block_size):
            frames = min(frames_left, self._encoding.frames(len(data)))
            if frames:
                yield self._encoding.decode(data + bytes(-len(data) % block_size))[:, :frames]
            frames_left -= frames

    def _pieces(self, size: int) -> Iterator[bytes]:
        for offset in range(0, self._chunks.data_size, _BLOCKS_A_READ * size):
            with self._opener() as file:
                file.seek(self._chunks.data_start + offset)
                data = file.read(min(_BLOCKS_A_READ * size, self._chunks.data_size - offset))
            yield from (data[start : start + size] for start in range(0, len(data), size))


def _encoding(chunk: bytes, order: str, channels: int) -> _Encoding:
    code, block_size, bits = struct.unpack_from(f"{order}H10xHH", chunk)
    extensible = code == _EXTENSIBLE and len(chunk) >= 28
    if extensible:
        # The code opens a GUID. Big-endian writers swap either its first two bytes or its first four.
        code = max(struct.unpack_from(f"{order}HH", chunk, 24))
    width = (bits + 7) // 8
    if block_size % channels == 0 and width < block_size // channels <= (4 if bits > 16 else 0):
        width = block_size // channels  # 20 or 24 bits, stored in 32
    if code == _PCM and width in (1, 2, 3, 4, 8):
        return _Encoding(
            width * channels, partial(codecs.decode_pcm, channels=channels, width=width, order=order)
        )
    if code == _FLOAT and width in (4, 8):
        return _Encoding(
            width * channels, partial(codecs.decode_float, channels=channels, width=width, order=order)
        )
    if code in (_A_LAW, _MU_LAW):
        return _Encoding(channels, partial(codecs.decode_g711, channels=channels, a_law=code == _A_LAW))
    if code in (_IMA_ADPCM, _MS_ADPCM) and (bits == 4 or extensible):
        if not 8 * channels <= block_size <= _MAX_ADPCM_BLOCK * channels:
            raise damaged_header()
        if code == _MS_ADPCM:
            predictors = codecs.MS_PREDICTORS if extensible else _predictors(chunk, order)
            decode = partial(
                codecs.decode_ms, channels=channels, block_size=block_size, predictors=predictors
            )
            return _Encoding(block_size, decode, partial(codecs.ms_frames, channels=channels))
        if block_size % (4 * channels) == 0:
            decode = partial(codecs.decode_ima, channels=channels, block_size=block_size)
            return _Encoding(block_size, decode, partial(codecs.ima_frames, channels=channels))
    raise UnsupportedAudioError(
        Message(
            "This WAV file has an encoding that cannot be read (code {code}, {bits} bits). "
            "Save it as 16-bit WAV.",
            code=code,
            bits=bits,
        )
    )


def _predictors(chunk: bytes, order: str) -> tuple[tuple[int, int], ...]:
    """The seven standard predictors of Microsoft ADPCM, then any that the file adds."""
    added = chunk[22 + 4 * len(codecs.MS_PREDICTORS) :]
    return (*codecs.MS_PREDICTORS, *struct.iter_unpack(f"{order}hh", added[: len(added) // 4 * 4]))


def wav_bytes(samples: ArrayLike, rate: int) -> bytes:
    """A 16-bit WAV file of `samples`, shaped (frames,) or (frames, channels), clipped at full scale."""
    sound = np.asarray(samples)
    channels = 1 if sound.ndim == 1 else sound.shape[1]
    size = 2 * sound.size
    header = struct.pack(
        "<4sI4s4sIHHIIHH4sI",
        *(b"RIFF", 36 + size, b"WAVE"),
        *(b"fmt ", 16, _PCM, channels, rate, 2 * channels * rate, 2 * channels, 16),
        *(b"data", size),
    )
    blocks = (sound[start : start + _BLOCK_BYTES] for start in range(0, len(sound), _BLOCK_BYTES))
    encoded = (np.rint(np.nan_to_num(block) * 32768).clip(-32768, 32767).astype("<i2") for block in blocks)
    return b"".join([header, *(block.tobytes() for block in encoded)])
