"""The products and maxima that networks spend their time on, in the form that is fastest here."""

import sys

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gamelan_core.inference import simd
from gamelan_core.inference.limits import Tensor

HAS_BLAS = sys.platform != "emscripten"


def multiply(left: Tensor, right: Tensor) -> Tensor:
    """`left @ right`, for matrices or stacks of them."""
    if HAS_BLAS or min(left.ndim, right.ndim) < 2:
        return np.asarray(left @ right)
    if right.ndim == 2:
        rows, width = right.shape
        product = _by_simd(left, right.ravel(), np.arange(rows) * width, width)
        if product is not None:
            return product
    # Without BLAS, einsum's vectorised inner loops beat `@` several times over.
    return np.asarray(np.einsum("...ik,...kj->...ij", left, right))


def multiply_runs(left: Tensor, flat: Tensor, starts: Tensor, width: int) -> Tensor:
    """`left` times the matrix whose rows are the runs of `width` values of `flat` from each of `starts`."""
    product = None if HAS_BLAS else _by_simd(left, flat, starts, width)
    if product is not None:
        return product
    if len(flat) * width * flat.itemsize > sys.maxsize:  # too big a view for 32-bit NumPy
        return multiply(left, np.array([flat[start : start + width] for start in starts.tolist()]))
    return multiply(left, sliding_window_view(flat, width)[starts])


def _by_simd(left: Tensor, flat: Tensor, starts: Tensor, width: int) -> Tensor | None:
    """None if the kernel cannot do it. It checks nothing, so all that it relies on is checked here."""
    kernels = simd.kernels()
    if not (
        kernels
        and left.dtype == flat.dtype == np.float32
        and left.size
        and left.shape[1:] == starts.shape
        and width >= simd.TILE_COLUMNS
        and 0 <= starts.min() <= starts.max() <= flat.size - width
    ):
        return None
    rows, depth = left.shape
    if rows < simd.TILE_ROWS:
        left = np.concatenate([left, np.zeros((simd.TILE_ROWS - rows, depth), np.float32)])
    result = np.empty((len(left), width), np.float32)
    arrays = np.ascontiguousarray(left), np.ascontiguousarray(flat), 4 * starts.astype(np.int32), result
    kernels.multiply(*map(_address, arrays), len(left), 4 * depth, 4 * width)
    return result[:rows]


def maximum(a: Tensor, b: Tensor | None = None) -> Tensor:
    """The larger of `a` and `b`, which have one shape, or of `a` and 0."""
    kernels = None if HAS_BLAS else simd.kernels()
    other = np.zeros(simd.LANES, np.float32) if b is None else b
    suits = (
        a.dtype == other.dtype == np.float32 and a.size >= simd.LANES and (b is None or b.shape == a.shape)
    )
    if not (kernels and suits):
        return np.asarray(np.maximum(a, 0 if b is None else b))
    arrays = np.ascontiguousarray(a), np.ascontiguousarray(other), np.empty(a.shape, np.float32)
    kernels.maximum(*map(_address, arrays), int(b is not None), 4 * a.size)
    return arrays[2]


def _address(array: Tensor) -> int:
    return int(array.__array_interface__["data"][0])
