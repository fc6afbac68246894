"""Operators that compute: element by element, along axes, and dense layers.

Here and in the other operator modules, parameters bear the standard's names for attributes.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from gamelan_core.inference.limits import Tensor, check_size
from gamelan_core.inference.products import multiply

Operator = Callable[..., Any]


def _check_broadcast(*tensors: Tensor) -> None:
    check_size(np.broadcast_shapes(*(tensor.shape for tensor in tensors)))


def unary(function: Callable[[Tensor], Any]) -> Operator:
    return lambda x: function(x)


def binary(function: Callable[[Tensor, Tensor], Any]) -> Operator:
    def operator(a: Tensor, b: Tensor) -> Any:
        _check_broadcast(a, b)
        return function(a, b)

    return operator


def variadic(function: Callable[[Tensor, Tensor], Any]) -> Operator:
    return lambda first, *others: reduce(binary(function), others, first)


def divide(a: Tensor, b: Tensor) -> Any:
    return a / b if a.dtype.kind == "f" else (a - np.fmod(a, b)) // b  # integers round towards zero


def modulo(a: Tensor, b: Tensor, *, fmod: int = 0) -> Any:
    return binary(np.fmod if fmod else np.mod)(a, b)


def where(condition: Tensor, a: Tensor, b: Tensor) -> Tensor:
    _check_broadcast(condition, a, b)
    return np.where(condition, a, b)


def sigmoid(x: Tensor) -> Any:
    return 1 / (1 + np.exp(-x))


def erf(x: Tensor) -> Any:
    """Abramowitz and Stegun 7.1.26, good to 2e-7."""
    t = 1 / (1 + 0.3275911 * np.abs(x))
    series = t * (0.254829592 + t * (-0.284496736 + t * (1.421413741 + t * (-1.453152027 + t * 1.061405429))))
    return np.sign(x) * (1 - series * np.exp(-x * x))


def gelu(x: Tensor, *, approximate: str = "none") -> Any:
    if approximate == "tanh":
        return x / 2 * (1 + np.tanh(math.sqrt(2 / math.pi) * (x + 0.044715 * x * x * x)))
    return x / 2 * (1 + erf(x / math.sqrt(2)))


def leaky_relu(x: Tensor, *, alpha: float = 0.01) -> Any:
    return (np.maximum if alpha <= 1 else np.minimum)(x, x * alpha)


def elu(x: Tensor, *, alpha: float = 1.0) -> Tensor:
    return np.where(x < 0, alpha * np.expm1(x), x)


def hard_sigmoid(x: Tensor, *, alpha: float = 0.2, beta: float = 0.5) -> Any:
    return np.clip(alpha * x + beta, 0, 1)


def clip(x: Tensor, low: Tensor | None = None, high: Tensor | None = None) -> Tensor:
    x = x if low is None else np.maximum(x, low.item())
    return x if high is None else np.minimum(x, high.item())


def softmax(x: Tensor, *, axis: int = -1) -> Any:
    powers = np.exp(x - x.max(axis, keepdims=True))
    return powers / powers.sum(axis, keepdims=True)


def log_softmax(x: Tensor, *, axis: int = -1) -> Any:
    shifted = x - x.max(axis, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis, keepdims=True))


def over_trailing_axes(function: Operator) -> Operator:
    """The softmax of operator sets before 13, which spans all axes from `axis` on."""
    return lambda x, *, axis=1: function(x.reshape(*x.shape[:axis], -1)).reshape(x.shape)


def reduction(function: Callable[..., Any]) -> Operator:
    def operator(
        x: Tensor,
        axes: Tensor | Sequence[int] | None = None,
        *,
        keepdims: int = 1,
        noop_with_empty_axes: int = 0,
    ) -> Any:
        chosen = () if axes is None else tuple(map(int, axes))
        if not chosen and noop_with_empty_axes:
            return x
        return function(x, axis=chosen or None, keepdims=bool(keepdims)).astype(x.dtype)

    return operator


def global_pool(function: Callable[..., Any]) -> Operator:
    return lambda x: function(x, axis=tuple(range(2, x.ndim)), keepdims=True)


def arg_max(x: Tensor, *, axis: int = 0, keepdims: int = 1, select_last_index: int = 0) -> Any:
    found = (np.flip(x, axis) if select_last_index else x).argmax(axis, keepdims=bool(keepdims))
    return (x.shape[axis] - 1 - found if select_last_index else found).astype(np.int64)


def mat_mul(a: Tensor, b: Tensor) -> Tensor:
    stack = np.broadcast_shapes(a.shape[:-2], b.shape[:-2])
    check_size((*stack, *a.shape[-2:-1], *(b.shape[-1:] if b.ndim > 1 else ())), products_each=a.shape[-1])
    if a.shape[-1] != b.shape[max(0, b.ndim - 2)]:
        raise ValueError(f"shapes {a.shape} and {b.shape} cannot be multiplied")
    if b.ndim == 2:
        return multiply(a.reshape(-1, len(b)), b).reshape(*a.shape[:-1], b.shape[1])
    return multiply(a, b)


def gemm(
    a: Tensor,
    b: Tensor,
    c: Tensor | None = None,
    *,
    alpha: float = 1.0,
    beta: float = 1.0,
    transA: int = 0,
    transB: int = 0,
) -> Any:
    a = a.T if transA else a
    # Multiplying the other way round leaves the weights, which may be huge, in the order they are stored.
    product = alpha * (mat_mul(b, a.T).T if transB else mat_mul(a, b))
    return product if c is None else product + beta * np.broadcast_to(c, product.shape)


def _by_channel(values: Tensor, x: Tensor) -> Tensor:
    return values.reshape(x.shape[1], *(1,) * (x.ndim - 2))


def batch_normalization(
    x: Tensor,
    scale: Tensor,
    bias: Tensor,
    mean: Tensor,
    variance: Tensor,
    *,
    epsilon: float = 1e-5,
    momentum: float = 0.9,
    training_mode: int = 0,
) -> Any:
    if training_mode:
        raise ValueError("the model was exported in training mode")
    gain = _by_channel(scale, x) / np.sqrt(_by_channel(variance, x) + epsilon)
    return x * gain + (_by_channel(bias, x) - _by_channel(mean, x) * gain)


def _standardised(x: Tensor, first_axis: int, epsilon: float) -> Any:
    axes = tuple(range(x.ndim)[first_axis:])
    centred = x - x.mean(axes, keepdims=True)
    return centred / np.sqrt(np.square(centred).mean(axes, keepdims=True) + epsilon)


def instance_normalization(x: Tensor, scale: Tensor, bias: Tensor, *, epsilon: float = 1e-5) -> Any:
    return _standardised(x, 2, epsilon) * _by_channel(scale, x) + _by_channel(bias, x)


def layer_normalization(
    x: Tensor,
    scale: Tensor,
    bias: Tensor | None = None,
    *,
    axis: int = -1,
    epsilon: float = 1e-5,
    stash_type: int = 1,
) -> Any:
    scaled = _standardised(x, axis, epsilon) * np.broadcast_to(scale, x.shape)
    return scaled if bias is None else scaled + np.broadcast_to(bias, x.shape)
