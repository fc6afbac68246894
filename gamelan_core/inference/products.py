"""The matrix product that convolutions and dense layers come down to, in the form that is fastest here."""

import sys

import numpy as np

from gamelan_core.inference import simd
from gamelan_core.inference.limits import Tensor

HAS_BLAS = sys.platform != "emscripten"


def multiply(left: Tensor, right: Tensor) -> Tensor:
    """`left @ right`, for matrices or stacks of them."""
    product: Tensor
    if HAS_BLAS or min(left.ndim, right.ndim) < 2:
        product = left @ right
    elif (kernel := simd.kernel()) and _suits_simd(left, right):
        product = _multiply_with(kernel, left, right)
    else:
        # Without BLAS, einsum's vectorised inner loops beat `@` several times over.
        product = np.einsum("...ik,...kj->...ij", left, right)
    return product


def _suits_simd(left: Tensor, right: Tensor) -> bool:
    """The kernel checks nothing, so everything that it relies on is checked here."""
    return (
        left.ndim == right.ndim == 2
        and left.dtype == right.dtype == np.float32
        and left.shape[1] == right.shape[0] > 0
        and right.shape[1] >= simd.TILE_COLUMNS
    )


def _multiply_with(kernel: simd.Kernel, left: Tensor, right: Tensor) -> Tensor:
    rows = len(left)
    if rows < simd.TILE_ROWS:
        left = np.concatenate([left, np.zeros((simd.TILE_ROWS - rows, left.shape[1]), np.float32)])
    left, right = np.ascontiguousarray(left), np.ascontiguousarray(right)
    result = np.empty((len(left), right.shape[1]), np.float32)
    left_at, right_at, result_at = (array.__array_interface__["data"][0] for array in (left, right, result))
    kernel(left_at, right_at, result_at, len(left), 4 * left.shape[1], 4 * right.shape[1])
    return result[:rows]
