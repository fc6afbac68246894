"""A float32 matrix product and maximum in WebAssembly SIMD, for Pyodide, whose NumPy has no BLAS.

The module is assembled here from its instructions, so no compiler and no binary file is needed. It works on
NumPy's own memory. The product keeps a tile of 4 rows by 8 columns in registers, as a BLAS would.
"""

import platform
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import NamedTuple

LANES = 4
TILE_ROWS, TILE_COLUMNS = 4, 2 * LANES


class Kernels(NamedTuple):
    """Both take the addresses of contiguous arrays, and lengths in bytes. Neither checks anything."""

    multiply: Callable[..., None]
    """(left, right, starts, result, rows, left_stride, stride). Row k of the right matrix begins `starts[k]`
    bytes into `right`: rows may overlap, so a convolution copies no windows. The result is a tile or more."""
    maximum: Callable[..., None]
    """(left, right, result, advances, length). Unless `advances` is 1, `right` is one vector, used throughout."""


_I32, _V128 = b"\x7f", b"\x7b"
_LOOP, _BRANCH_IF, _END, _SELECT = b"\x03\x40", b"\x0d\x00", b"\x0b", b"\x1b"
_ADD, _SUBTRACT, _MULTIPLY, _BELOW, _LOAD_INTEGER = b"\x6a", b"\x6b", b"\x6c", b"\x49", b"\x28\x02\x00"
_LOAD, _LOAD_SPLAT, _STORE = b"\xfd\x00\x02\x00", b"\xfd\x09\x02\x00", b"\xfd\x0b\x02\x00"
_LOAD_NEXT, _STORE_NEXT = b"\xfd\x00\x02\x10", b"\xfd\x0b\x02\x10"  # 16 bytes further on
_VECTOR_ADD, _VECTOR_MULTIPLY, _VECTOR_MAXIMUM = b"\xfd\xe4\x01", b"\xfd\xe6\x01", b"\xfd\xeb\x01"
_ZEROS = b"\xfd\x0c" + bytes(16)

_Code = list[bytes | str | int]
"""Stack code: a name pushes that local, `=name` pops into it, and a number below 64 pushes itself."""

_TILE = [(row, half) for row in range(TILE_ROWS) for half in range(2)]


def _tiles(index: str, size: int, limit: str, body: _Code) -> _Code:
    """Runs `body` for each tile along an axis. The last tile overlaps the one before, so all are whole."""
    last: _Code = [limit, size, _SUBTRACT]
    clamp: _Code = [index, *last, index, *last, _BELOW, _SELECT, f"={index}"]
    advance: _Code = [index, size, _ADD, f"={index}", index, limit, _BELOW, _BRANCH_IF]
    return [0, f"={index}", _LOOP, *clamp, *body, *advance, _END]


def _multiply() -> _Code:
    code: _Code = ["left", "row", "left_stride", _MULTIPLY, _ADD, "=weight"]
    code += ["weight", "left_stride", _ADD, "=last_weight", "starts", "=start"]
    for row, half in _TILE:
        code += [_ZEROS, f"=sum{row}{half}"]
    code += [_LOOP, "right", "column", _ADD, "start", _LOAD_INTEGER, _ADD, "=source"]
    code += ["source", _LOAD, "=source0", "source", _LOAD_NEXT, "=source1"]
    for row, half in _TILE:
        if half == 0:
            code += ["weight", "left_stride", row, _MULTIPLY, _ADD, _LOAD_SPLAT, "=splat"]
        code += [
            f"sum{row}{half}",
            "splat",
            f"source{half}",
            _VECTOR_MULTIPLY,
            _VECTOR_ADD,
            f"=sum{row}{half}",
        ]
    code += ["start", 4, _ADD, "=start", "weight", 4, _ADD, "=weight"]
    code += ["weight", "last_weight", _BELOW, _BRANCH_IF, _END]
    for row, half in _TILE:
        code += ["result", "column", _ADD, "row", row, _ADD, "stride", _MULTIPLY, _ADD]
        code += [f"sum{row}{half}", _STORE_NEXT if half else _STORE]
    return _tiles("column", 4 * TILE_COLUMNS, "stride", _tiles("row", TILE_ROWS, "rows", code))


def _maximum() -> _Code:
    code: _Code = ["result", "at", _ADD, "left", "at", _ADD, _LOAD]
    code += ["right", "at", "advances", _MULTIPLY, _ADD, _LOAD, _VECTOR_MAXIMUM, _STORE]
    return _tiles("at", 4 * LANES, "length", code)


def _function(code: _Code, parameters: str, integers: str, vectors: str = "") -> bytes:
    names = f"{parameters} {integers} {vectors}".split()
    body = bytes([2, len(integers.split())]) + _I32 + bytes([len(vectors.split())]) + _V128
    for part in code:
        if isinstance(part, str):
            body += bytes([0x21 if part[0] == "=" else 0x20, names.index(part.lstrip("="))])
        else:
            body += bytes([0x41, part]) if isinstance(part, int) else part
    return _sized(body + _END)


def _sized(content: bytes) -> bytes:
    return bytes([len(content) & 0x7F | 0x80, len(content) >> 7]) + content


def assemble() -> bytes:
    """A module that imports `env.memory` and exports the `Kernels`."""
    multiply = _function(
        _multiply(),
        "left right starts result rows left_stride stride",
        "row column weight last_weight start source",
        " ".join(["splat source0 source1", *(f"sum{row}{half}" for row, half in _TILE)]),
    )
    sections = {
        1: [b"\x60" + _sized(_I32 * parameters) + b"\x00" for parameters in (7, 5)],  # types
        2: [_sized(b"env") + _sized(b"memory") + b"\x02\x00\x00"],  # imports
        3: [b"\x00", b"\x01"],  # each function's type
        7: [
            _sized(name.encode()) + bytes([0, index]) for index, name in enumerate(Kernels._fields)
        ],  # exports
        10: [multiply, _function(_maximum(), "left right result advances length", "at")],  # code
    }
    listed = (
        bytes([kind]) + _sized(bytes([len(items)]) + b"".join(items)) for kind, items in sections.items()
    )
    return b"\0asm\x01\0\0\0" + b"".join(listed)


@cache
def kernels() -> Kernels | None:
    """None off Pyodide, and on engines without SIMD."""
    if platform.system() != "Emscripten":
        return None
    try:
        js, ffi = import_module("js"), import_module("pyodide.ffi")
        imports = {"env": {"memory": import_module("pyodide_js")._module.memory}}
        module = js.WebAssembly.Module.new(ffi.to_js(assemble()))
        linked = js.WebAssembly.Instance.new(module, ffi.to_js(imports, dict_converter=js.Object.fromEntries))
    except Exception:  # whatever the engine objects to, NumPy gives the same result more slowly
        return None
    return Kernels(linked.exports.multiply, linked.exports.maximum)
