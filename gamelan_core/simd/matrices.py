"""A float32 matrix product, for a NumPy that has no BLAS, and a maximum."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gamelan_core.simd import linking
from gamelan_core.simd.assembler import LANES, VECTOR_BYTES, ZEROS, Function

# A tile of the result stays in registers, as it would in a BLAS.
_TILE_ROWS, _TILE_VECTORS = 4, 2


def multiply_runs(
    left: NDArray[Any], flat: NDArray[Any], starts: NDArray[Any], width: int
) -> NDArray[np.float32] | None:
    """`left` times the matrix whose rows are the runs of `width` values of `flat` from each of `starts`.

    Rows may overlap, so a convolution copies no windows.
    """
    kernel = linking.linked(_write_product)
    if not (
        kernel
        and left.dtype == flat.dtype == np.float32
        and left.size
        and left.shape[1:] == starts.shape
        and width >= _TILE_VECTORS * LANES
        and 0 <= starts.min() <= starts.max() <= flat.size - width
    ):
        return None
    rows, depth = left.shape
    if rows < _TILE_ROWS:
        left = np.concatenate([left, np.zeros((_TILE_ROWS - rows, depth), np.float32)])
    result = np.empty((len(left), width), np.float32)
    operands = np.ascontiguousarray(left), np.ascontiguousarray(flat), 4 * starts.astype(np.int32)
    kernel(*operands, result, len(left), 4 * depth, 4 * width)
    return result[:rows]


def _write_product() -> Function:
    code = Function(7)
    left, right, starts, result, rows, depth_bytes, width_bytes = code.parameters
    tile = [(row, VECTOR_BYTES * vector) for row in range(_TILE_ROWS) for vector in range(_TILE_VECTORS)]
    with code.tiles(width_bytes, _TILE_VECTORS * VECTOR_BYTES) as column, code.tiles(rows, _TILE_ROWS) as top:
        sums = {place: code.let(ZEROS) for place in tile}
        weights = code.let(left + top * depth_bytes)
        with code.each(0, depth_bytes, 4) as at:
            run = code.let(right + column + (starts + at).load_integer())
            values = {offset: code.let(run.load(offset)) for _, offset in tile[:_TILE_VECTORS]}
            for row in range(_TILE_ROWS):
                weight = code.let((weights + at + depth_bytes * row).load_into_every_lane())
                for offset, value in values.items():
                    code.assign(sums[row, offset], sums[row, offset] + weight * value)
        for (row, offset), total in sums.items():
            code.store(result + column + (top + row) * width_bytes, total, offset)
    return code


def maximum(a: NDArray[Any], b: NDArray[Any] | None = None) -> NDArray[Any]:
    """The larger of `a` and `b`, or of `a` and 0, by NumPy where the kernel cannot do it."""
    kernel = linking.linked(_write_maximum)
    alike = b is None or (b.dtype, b.shape) == (a.dtype, a.shape)
    if not (kernel and alike and a.dtype == np.float32 and a.size >= LANES):
        if b is None and a.dtype.kind == "f":
            return np.asarray(a.clip(0, np.inf))  # twice as fast as a maximum with a scalar
        return np.asarray(np.maximum(a, 0 if b is None else b))
    other = np.zeros(LANES, np.float32) if b is None else np.ascontiguousarray(b)
    result = np.empty(a.shape, np.float32)
    kernel(np.ascontiguousarray(a), other, result, int(b is not None), result.nbytes)
    return result


def _write_maximum() -> Function:
    code = Function(5)
    left, right, result, right_advances, length_bytes = code.parameters
    with code.tiles(length_bytes, VECTOR_BYTES) as at:
        code.store(result + at, (left + at).load().at_least((right + at * right_advances).load()))
    return code
