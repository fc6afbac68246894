"""Turns Python expressions into WebAssembly, so that kernels need no compiler and no binary file.

A value is the code that pushes it. Using it twice computes it twice, unless `Function.let` has kept it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

LANES = 4
VECTOR_BYTES = 4 * LANES

_I32, _V128, _END = b"\x7f", b"\x7b", b"\x0b"
_GET, _SET = b"\x20", b"\x21"


def _number(value: int) -> bytes:
    """LEB128 of a number that is not negative, in a form that reads the same signed or unsigned."""
    return bytes([value]) if value < 64 else bytes([value & 0x7F | 0x80]) + _number(value >> 7)


def _vector_operation(opcode: int) -> bytes:
    return b"\xfd" + _number(opcode)


def _access(offset: int) -> bytes:
    return b"\x02" + _number(offset)  # aligned to a float, no more


def _pushed(value: "Integer | int") -> bytes:
    return b"\x41" + _number(value) if isinstance(value, int) else value.code


@dataclass(frozen=True)
class Integer:
    """32 bits without a sign: a count or an address."""

    code: bytes

    def __add__(self, other: "Integer | int") -> "Integer":
        return Integer(self.code + _pushed(other) + b"\x6a")

    def __sub__(self, other: "Integer | int") -> "Integer":
        return Integer(self.code + _pushed(other) + b"\x6b")

    def __mul__(self, other: "Integer | int") -> "Integer":
        return Integer(self.code + _pushed(other) + b"\x6c")

    def __floordiv__(self, other: "Integer | int") -> "Integer":
        return Integer(self.code + _pushed(other) + b"\x6e")

    def below(self, other: "Integer | int") -> "Integer":
        return Integer(self.code + _pushed(other) + b"\x49")

    def at_most(self, limit: "Integer") -> "Integer":
        return Integer(self.code + limit.code + self.below(limit).code + b"\x1b")

    def load_integer(self) -> "Integer":
        return Integer(self.code + b"\x28" + _access(0))

    def load(self, offset: int = 0) -> "Vector":
        return Vector(self.code + _vector_operation(0x00) + _access(offset))

    def load_into_every_lane(self, offset: int = 0) -> "Vector":
        return Vector(self.code + _vector_operation(0x09) + _access(offset))


@dataclass(frozen=True)
class Vector:
    """Four float32 lanes."""

    code: bytes

    def __add__(self, other: "Vector") -> "Vector":
        return Vector(self.code + other.code + _vector_operation(0xE4))

    def __sub__(self, other: "Vector") -> "Vector":
        return Vector(self.code + other.code + _vector_operation(0xE5))

    def __mul__(self, other: "Vector") -> "Vector":
        return Vector(self.code + other.code + _vector_operation(0xE6))

    def at_least(self, other: "Vector") -> "Vector":
        return Vector(self.code + other.code + _vector_operation(0xEB))

    def sqrt(self) -> "Vector":
        return Vector(self.code + _vector_operation(0xE3))

    def shuffle(self, other: "Vector", *lanes: int) -> "Vector":
        """The chosen lanes, where those of `other` are 4 to 7."""
        chosen = bytes(4 * lane + byte for lane in lanes for byte in range(4))
        return Vector(self.code + other.code + _vector_operation(0x0D) + chosen)


ZEROS = Vector(_vector_operation(0x0C) + bytes(VECTOR_BYTES))

_Value = TypeVar("_Value", Integer, Vector)


class Function:
    """Takes integers and returns nothing. Each method adds a statement."""

    def __init__(self, parameters: int) -> None:
        self.parameters = [Integer(_GET + _number(index)) for index in range(parameters)]
        self._locals: list[bytes] = []
        self._code = b""

    def let(self, value: _Value) -> _Value:
        """A new variable that holds `value`."""
        variable = type(value)(_GET + _number(len(self.parameters) + len(self._locals)))
        self._locals.append(b"\x01" + (_I32 if isinstance(value, Integer) else _V128))
        self.assign(variable, value)
        return variable

    def assign(self, variable: _Value, value: _Value) -> None:
        self._code += value.code + _SET + variable.code.removeprefix(_GET)

    def store(self, address: Integer, value: Vector, offset: int = 0) -> None:
        self._code += address.code + value.code + _vector_operation(0x0B) + _access(offset)

    def store_lane(self, address: Integer, value: Vector, lane: int) -> None:
        self._code += address.code + value.code + _vector_operation(0x5A) + _access(0) + bytes([lane])

    @contextmanager
    def repeat_while(self, condition: Integer) -> Iterator[None]:
        """The test comes after the body, which therefore runs at least once."""
        self._code += b"\x03\x40"
        yield
        self._code += condition.code + b"\x0d\x00" + _END

    @contextmanager
    def each(self, start: Integer | int, stop: Integer, step: Integer | int) -> Iterator[Integer]:
        """A loop over a range that is not empty."""
        index = self.let(Integer(_pushed(start)))
        with self.repeat_while(index.below(stop)):
            yield index
            self.assign(index, index + step)

    @contextmanager
    def tiles(self, length: Integer, size: int) -> Iterator[Integer]:
        """A loop over where tiles start. The last overlaps the one before, so that all are whole."""
        with self.each(0, length, size) as start:
            yield self.let(start.at_most(length - size))

    def body(self) -> bytes:
        return _sized(_listed(self._locals) + self._code + _END)


def _sized(content: bytes) -> bytes:
    return _number(len(content)) + content


def _listed(items: list[bytes]) -> bytes:
    return _number(len(items)) + b"".join(items)


def module(function: Function) -> bytes:
    """A module that imports `env.memory` and exports the function as `run`."""
    sections = {
        1: b"\x60" + _sized(_I32 * len(function.parameters)) + b"\x00",  # its type
        2: _sized(b"env") + _sized(b"memory") + b"\x02\x00\x00",  # the import
        3: b"\x00",  # the function has that type
        7: _sized(b"run") + b"\x00\x00",  # the export
        10: function.body(),
    }
    return b"\0asm\x01\0\0\0" + b"".join(
        bytes([kind]) + _sized(_listed([item])) for kind, item in sections.items()
    )
