"""Finds and counts MP3 frames.

libsndfile decodes only as much as a file's Xing header promises, and without one it guesses from the first
frame. Streamed, joined and trimmed files would silently lose their ends, so it is shown a true header.
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import BinaryIO

from gamelan_core.audio.source import check_length

_SYNC = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")
_MPEG1_KBPS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_KBPS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_READ_BYTES, _THREE_FRAMES = 1 << 20, 4400
_MAX_JUNK_BYTES = 1 << 22
_DECODER_DELAY = 529


@dataclass(frozen=True)
class Mended:
    """The file to decode is `header`, then the real file from `start` to `end`."""

    header: bytes
    start: int
    end: int
    cut_off: bool
    skipped: int
    """Samples that the decoder drops at the start only because it was given a header."""


def _is_mpeg1(header: bytes) -> bool:
    return header[1] >> 3 & 3 == 3


def _rate(header: bytes) -> int:
    return (44100, 48000, 32000, 0)[header[2] >> 2 & 3] // (4, 1, 2, 1)[header[1] >> 3 & 3]


@lru_cache(maxsize=256)
def _frame_length(header: bytes) -> int:
    """The bytes in the layer III frame that starts with these four, or 0 if none does."""
    if len(header) < 4 or not _SYNC.match(header):
        return 0
    kbps = (_MPEG1_KBPS if _is_mpeg1(header) else _MPEG2_KBPS)[header[2] >> 4]
    if not kbps or not _rate(header):
        return 0
    return (144_000 if _is_mpeg1(header) else 72_000) * kbps // _rate(header) + (header[2] >> 1 & 1)


def find_frame(data: bytes, start: int = 0) -> int | None:
    """Where three frames follow one another. A piece cut from a stream begins in the middle of one."""
    for sync in _SYNC.finditer(data, start):
        position, length = sync.start(), 0
        for _ in range(3):
            length = _frame_length(data[position : position + 4])
            position += length
        if length:
            return sync.start()
    return None


def mend(file: BinaryIO, start: int, end: int) -> Mended | None:
    """None if there are no layer III frames near `start`."""
    file.seek(start)
    head = file.read(1 << 16)
    offset = find_frame(head)
    if offset is None:
        return None
    start += offset
    first = head[offset : offset + _frame_length(head[offset : offset + 4])]
    mono = first[3] >> 6 == 3
    tag = 4 + ((17 if mono else 32) if _is_mpeg1(first) else (9 if mono else 17))
    if first[tag : tag + 4] in (b"Xing", b"Info") and len(first) >= tag + 16 and first[tag + 7] & 3 == 3:
        promised = int.from_bytes(first[tag + 8 : tag + 12], "big")
        start, skipped = start + len(first), 0
    else:
        promised, skipped = 0, _DECODER_DELAY
        header = bytes([0xFF, first[1] | 1, 0x90 | first[2] & 0x0C, first[3]])
        first = (header.ljust(tag, b"\0") + b"Xing\0\0\0\3").ljust(_frame_length(header), b"\0")
    frames, last = _count_frames(file, start, first)
    cut_off = frames < promised - 1 if promised else last > end
    end = min(last, end)
    counts = frames.to_bytes(4, "big") + ((len(first) + end - start) % 2**32).to_bytes(4, "big")
    return Mended(first[: tag + 8] + counts + first[tag + 16 :], start, end, cut_off, skipped)


def _count_frames(file: BinaryIO, start: int, first: bytes) -> tuple[int, int]:
    """The number of frames from `start` on, and where the last one ends or would end."""
    frames, last, junk = 0, start, 0
    while junk < _MAX_JUNK_BYTES:
        file.seek(start)
        data = file.read(_READ_BYTES + _THREE_FRAMES)
        if not data:
            break
        position, stop = 0, min(len(data), _READ_BYTES)
        while position < stop:
            if length := _frame_length(data[position : position + 4]):
                frames, position = frames + 1, position + length
                last = start + position
            else:
                resumed = find_frame(data, position) or stop
                junk, position = junk + resumed - position, resumed
        start += position
        check_length(frames * (1152 if _is_mpeg1(first) else 576), _rate(first))
    return frames, last
