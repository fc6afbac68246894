"""A float32 matrix product in WebAssembly SIMD, for Pyodide, whose NumPy has no BLAS.

The module is assembled here from its instructions, so no compiler and no binary file is needed. It works on
NumPy's own memory. It keeps a tile of 4 rows by 8 columns of the result in registers, as a BLAS would.
"""

import platform
from collections.abc import Callable
from functools import cache
from importlib import import_module

TILE_ROWS, TILE_COLUMNS = 4, 8

Kernel = Callable[[int, int, int, int, int, int], None]
"""Takes the addresses of left, right and result, all C-contiguous, then the rows of left and the bytes in a
row of left and of right. The result must be at least one tile."""

_I32, _V128 = b"\x7f", b"\x7b"
_LOOP, _BRANCH_IF, _END, _SELECT = b"\x03\x40", b"\x0d\x00", b"\x0b", b"\x1b"
_ADD, _SUBTRACT, _MULTIPLY, _BELOW = b"\x6a", b"\x6b", b"\x6c", b"\x49"
_LOAD, _LOAD_SPLAT, _STORE = b"\xfd\x00\x02", b"\xfd\x09\x02", b"\xfd\x0b\x02"  # each followed by an offset
_ZEROS, _VECTOR_ADD, _VECTOR_MULTIPLY = b"\xfd\x0c" + bytes(16), b"\xfd\xe4\x01", b"\xfd\xe6\x01"

_PARAMETERS = ("left", "right", "result", "rows", "left_stride", "stride")
_INTEGERS = ("row", "column", "weight", "last_weight", "source", "target")
_TILE = [(row, half) for row in range(TILE_ROWS) for half in range(2)]
_VECTORS = ("splat", "source0", "source1", *(f"sum{row}{half}" for row, half in _TILE))
_LOCALS = (*_PARAMETERS, *_INTEGERS, *_VECTORS)


def _code(*parts: bytes | str | int) -> bytes:
    """Stack code: a name pushes that local, `=name` pops into it, and a number below 64 pushes itself."""
    code = b""
    for part in parts:
        if isinstance(part, str):
            code += bytes([0x21 if part[0] == "=" else 0x20, _LOCALS.index(part.lstrip("="))])
        else:
            code += bytes([0x41, part]) if isinstance(part, int) else part
    return code


def _tiles(index: str, size: int, limit: str, body: bytes) -> bytes:
    """Runs `body` for each tile along an axis. The last tile overlaps the one before, so all are whole."""
    last = _code(limit, size, _SUBTRACT)
    clamp = _code(index, last, index, last, _BELOW, _SELECT, f"={index}")
    advance = _code(index, size, _ADD, f"={index}", index, limit, _BELOW, _BRANCH_IF)
    return _code(0, f"={index}", _LOOP, clamp, body, advance, _END)


def _one_tile() -> bytes:
    code = _code("left", "row", "left_stride", _MULTIPLY, _ADD, "=weight")
    code += _code("weight", "left_stride", _ADD, "=last_weight", "right", "column", _ADD, "=source")
    code += b"".join(_code(_ZEROS, f"=sum{row}{half}") for row, half in _TILE)
    code += _code(_LOOP, "source", _LOAD, b"\x00", "=source0", "source", _LOAD, b"\x10", "=source1")
    for row, half in _TILE:
        if half == 0:
            code += _code("weight", "left_stride", row, _MULTIPLY, _ADD, _LOAD_SPLAT, b"\x00", "=splat")
        total = f"sum{row}{half}"
        code += _code(total, "splat", f"source{half}", _VECTOR_MULTIPLY, _VECTOR_ADD, f"={total}")
    code += _code("source", "stride", _ADD, "=source", "weight", 4, _ADD, "=weight")
    code += _code("weight", "last_weight", _BELOW, _BRANCH_IF, _END)
    code += _code("result", "row", "stride", _MULTIPLY, _ADD, "column", _ADD, "=target")
    for row, half in _TILE:
        code += _code("target", "stride", row, _MULTIPLY, _ADD, f"sum{row}{half}", _STORE, bytes([16 * half]))
    return code


def _sized(content: bytes) -> bytes:
    return bytes([len(content) & 0x7F | 0x80, len(content) >> 7]) + content


def assemble() -> bytes:
    """A module that imports `env.memory` and exports the `Kernel` as `multiply`."""
    variables = bytes([2, len(_INTEGERS)]) + _I32 + bytes([len(_VECTORS)]) + _V128
    loops = _tiles("column", 4 * TILE_COLUMNS, "stride", _tiles("row", TILE_ROWS, "rows", _one_tile()))
    sections = {
        1: b"\x60" + _sized(_I32 * len(_PARAMETERS)) + b"\x00",  # the function's type
        2: _sized(b"env") + _sized(b"memory") + b"\x02\x00\x00",  # the import
        3: b"\x00",  # the function
        7: _sized(b"multiply") + b"\x00\x00",  # the export
        10: _sized(variables + loops + _END),  # the code
    }
    return b"\0asm\x01\0\0\0" + b"".join(
        bytes([kind]) + _sized(b"\x01" + one) for kind, one in sections.items()
    )


@cache
def kernel() -> Kernel | None:
    """The compiled kernel, or None off Pyodide and on engines without SIMD."""
    if platform.system() != "Emscripten":
        return None
    try:
        js, ffi = import_module("js"), import_module("pyodide.ffi")
        imports = {"env": {"memory": import_module("pyodide_js")._module.memory}}
        module = js.WebAssembly.Module.new(ffi.to_js(assemble()))
        instance = js.WebAssembly.Instance.new(
            module, ffi.to_js(imports, dict_converter=js.Object.fromEntries)
        )
    except Exception:  # whatever the engine objects to, NumPy gives the same result more slowly
        return None
    multiply: Kernel = instance.exports.multiply
    return multiply
