"""The Protocol Buffers wire format, as far as ONNX uses it. Malformed data raises `ValueError`."""

from collections.abc import Iterator
from itertools import count

from gamelan_core.inference.limits import MAX_FIELDS, too_large

_VARINT, _FIXED_64, _DELIMITED, _FIXED_32 = 0, 1, 2, 5


def _varint(data: memoryview, position: int) -> tuple[int, int]:
    """The signed 64-bit number at `position`, and the position after it."""
    value = 0
    for index, byte in enumerate(data[position : position + 10]):
        value |= (byte & 0x7F) << 7 * index
        if byte < 0x80:
            return (value + 2**63) % 2**64 - 2**63, position + index + 1
    raise ValueError("unfinished number")


class Fields:
    """One message's fields by number. Bytes are views of the file, not copies."""

    def __init__(self, data: memoryview, counter: Iterator[int] | None = None) -> None:
        self._counter = counter or count()
        self._values: dict[int, list[int | memoryview]] = {}
        position = 0
        while position < len(data):
            tag, position = self._counted_varint(data, position)
            number, kind = divmod(tag, 8)
            value: int | memoryview
            if kind == _VARINT:
                value, position = _varint(data, position)
            else:
                if kind == _DELIMITED:
                    size, position = _varint(data, position)
                else:
                    size = {_FIXED_64: 8, _FIXED_32: 4}.get(kind, -1)
                if number < 1 or not 0 <= size <= len(data) - position:
                    raise ValueError("malformed field")
                value, position = data[position : position + size], position + size
            self._values.setdefault(number, []).append(value)

    def _counted_varint(self, data: memoryview, position: int) -> tuple[int, int]:
        if next(self._counter) > MAX_FIELDS:
            raise too_large()
        return _varint(data, position)

    def __contains__(self, number: int) -> bool:
        return number in self._values

    def integers(self, number: int) -> list[int]:
        """A repeated integer field, packed or not."""
        integers = []
        for value in self._values.get(number, ()):
            if isinstance(value, int):
                integers.append(value)
                continue
            position = 0
            while position < len(value):
                integer, position = self._counted_varint(value, position)
                integers.append(integer)
        return integers

    def integer(self, number: int) -> int:
        return (self.integers(number) or [0])[-1]

    def _views(self, number: int) -> list[memoryview]:
        values = self._values.get(number, [])
        views = [value for value in values if isinstance(value, memoryview)]
        if len(views) < len(values):
            raise ValueError("a number where bytes belong")
        return views

    def raw(self, number: int) -> memoryview:
        """A bytes field, or a repeated fixed-width field end to end."""
        views = self._views(number)
        return views[0] if len(views) == 1 else memoryview(b"".join(views))

    def texts(self, number: int) -> list[str]:
        return [str(view, "utf-8", "replace") for view in self._views(number)]

    def text(self, number: int) -> str:
        return (self.texts(number) or [""])[-1]

    def messages(self, number: int) -> list["Fields"]:
        return [Fields(view, self._counter) for view in self._views(number)]

    def message(self, number: int) -> "Fields":
        return Fields(self.raw(number), self._counter)
