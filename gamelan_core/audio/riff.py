"""Finds the format and the sound in a WAV file, whatever its sizes claim."""

import re
import struct
from dataclasses import dataclass
from typing import BinaryIO, Literal

from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message

_MAX_CHUNKS = 1000
_MAX_FORMAT_BYTES = 2048
_SEARCH_BYTES = 1 << 16
_CHUNK_NAME = re.compile(rb"[A-Za-z0-9_][A-Za-z0-9_ .-]{3}")
_TRAILING_CHUNK = re.compile(rb"LIST|id3 |ID3 |cue |iXML|bext")


@dataclass(frozen=True)
class Chunks:
    order: Literal["<", ">"]
    format: bytes
    data_start: int
    data_size: int
    """The bytes of sound that are really there."""
    fact_frames: int | None
    cut_off: bool


def damaged_header() -> GamelanError:
    return GamelanError(Message("The header of this WAV file is damaged or cut off, so it cannot be read."))


def read_chunks(file: BinaryIO, start: int, end: int) -> Chunks:
    """The layout of the WAV that fills `file` from `start` to `end`."""
    reader = _Reader(file, start, end)
    format_chunk = fact_frames = long_size = data = None
    position = start + 12
    for _ in range(_MAX_CHUNKS):
        if position + 8 > end or (data and format_chunk):
            break
        name, size = reader.header(position)
        body = position + 8
        if name == b"fmt ":
            format_chunk = reader.read(body, min(size, _MAX_FORMAT_BYTES))
        elif name == b"fact" and size >= 4:
            fact_frames = reader.number(body, 4)
        elif name == b"ds64":
            long_size = reader.number(body + 8, 8)
        elif name == b"data":
            declared = long_size if size == 0xFFFFFFFF and long_size is not None else size
            size, cut_off = reader.true_data_size(body, declared)
            data = body, size, cut_off, size == declared
        position = reader.next_chunk(body, size)
    if format_chunk is None or data is None:
        raise damaged_header()
    data_start, data_size, cut_off, trusted = data
    return Chunks(
        reader.order, format_chunk, data_start, data_size, fact_frames if trusted else None, cut_off
    )


def _is_placeholder(size: int) -> bool:
    """Whether `size` is what a program writes when it streams and cannot go back to the header."""
    return size == 0 or any(0 <= limit - size <= 1 << 17 for limit in (2**31 + 64, 2**32, 2**63, 2**64))


class _Reader:
    def __init__(self, file: BinaryIO, start: int, end: int) -> None:
        self.file, self.end = file, end
        self.order: Literal["<", ">"] = ">" if self.read(start, 4) == b"RIFX" else "<"

    def read(self, position: int, size: int) -> bytes:
        self.file.seek(min(position, self.end))
        return self.file.read(size)

    def number(self, position: int, size: int) -> int:
        return int.from_bytes(self.read(position, size), "little" if self.order == "<" else "big")

    def header(self, position: int) -> tuple[bytes, int]:
        name, size = struct.unpack(f"{self.order}4sI", self.read(position, 8).ljust(8, b"\0"))
        return name, size

    def is_chunk(self, position: int) -> bool:
        name, size = self.header(position)
        if name == b"data" or _TRAILING_CHUNK.fullmatch(name):
            return True
        return bool(_CHUNK_NAME.fullmatch(name)) and position + 8 + size <= self.end

    def next_chunk(self, body: int, size: int) -> int:
        # Some recorders leave out the pad byte after a chunk of odd size.
        for position in (body + size + size % 2, body + size):
            if self.is_chunk(position):
                return position
        found = re.search(rb"fmt |data", self.read(body, _SEARCH_BYTES))
        return body + found.start() if found else self.end

    def true_data_size(self, body: int, declared: int) -> tuple[int, bool]:
        """The bytes of sound at `body`, and whether some are missing."""
        present = self.end - body
        if declared > present and not _is_placeholder(declared):
            return present, declared - present > 64  # some writers count the header in
        if declared <= present:
            after = body + declared
            tagged = self.read(after + declared % 2, 3) in (b"ID3", b"TAG")
            padding = declared > 0 and present - declared < 4096
            if tagged or padding or self.is_chunk(after) or self.is_chunk(after + declared % 2):
                return declared, False
        # A streamed header, or a recorder that stopped before it mended the size.
        return self._end_of_sound(body) - body, False

    def _end_of_sound(self, body: int) -> int:
        """The end of the file, less any tags that were appended to the stream."""
        start, end = max(body, self.end - _SEARCH_BYTES), self.end
        for found in reversed(list(_TRAILING_CHUNK.finditer(self.read(start, _SEARCH_BYTES)))):
            position = start + found.start()
            if 0 <= end - (position + 8 + self.header(position)[1]) <= 1:
                end = position
        return end
