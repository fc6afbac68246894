"""The products that networks spend their time on, in the form that is fastest here."""

import sys

import numpy as np

from gamelan_core import simd
from gamelan_core.inference.limits import Tensor

HAS_BLAS = sys.platform != "emscripten"


def multiply(left: Tensor, right: Tensor) -> Tensor:
    """`left @ right`, for matrices or stacks of them."""
    if HAS_BLAS or min(left.ndim, right.ndim) < 2:
        return np.asarray(left @ right)
    if right.ndim == 2:
        rows, width = right.shape
        product = simd.multiply_runs(left, right.ravel(), np.arange(rows) * width, width)
        if product is not None:
            return product
    # Without BLAS, einsum's vectorised inner loops beat `@` several times over.
    return np.asarray(np.einsum("...ik,...kj->...ij", left, right))


def multiply_runs(left: Tensor, flat: Tensor, starts: Tensor, width: int) -> Tensor:
    """`left` times the matrix whose rows are the runs of `width` values of `flat` from each of `starts`."""
    product = simd.multiply_runs(left, flat, starts, width)
    if product is not None:
        return product
    if len(flat) * width * flat.itemsize > sys.maxsize:  # too big a view for 32-bit NumPy
        return multiply(left, np.array([flat[start : start + width] for start in starts.tolist()]))
    runs = np.ndarray((len(flat) - width + 1, width), flat.dtype, flat, strides=2 * flat.strides)
    return multiply(left, runs[starts])
