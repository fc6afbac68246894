"""Operators that slide a window over (batch, channels, *space): convolution and pooling."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gamelan_core.inference.limits import Tensor, check_size, too_large
from gamelan_core.inference.products import multiply

_COLUMN_ELEMENTS = 1 << 17  # windows are unfolded this many values at a time, to stay in the cache
_MAX_POOL_TAPS = 1 << 14


@dataclass(frozen=True)
class _Axis:
    length: int
    kernel: int
    stride: int
    dilation: int
    before: int
    after: int

    @property
    def span(self) -> int:
        return (self.kernel - 1) * self.dilation + 1

    def overhang(self) -> int:
        """The padding that `ceil_mode` adds for a last, partial window."""
        room = self.before + self.length + self.after - self.span
        extra = -room % self.stride
        return extra if room + extra < self.before + self.length else 0


def _axes(
    x: Tensor,
    kernel: Sequence[int],
    strides: Sequence[int],
    dilations: Sequence[int],
    pads: Sequence[int],
    auto_pad: str,
) -> list[_Axis]:
    rank = x.ndim - 2
    strides, dilations, pads = strides or (1,) * rank, dilations or (1,) * rank, pads or (0,) * 2 * rank
    if min(*kernel, *strides, *dilations) < 1 or min(pads) < 0:
        raise ValueError("window sizes must be positive")
    axes = []
    for length, size, stride, dilation, before, after in zip(
        x.shape[2:], kernel, strides, dilations, pads[:rank], pads[rank:], strict=True
    ):
        if auto_pad in ("SAME_UPPER", "SAME_LOWER"):
            total = max(0, (length - 1) // stride * stride + (size - 1) * dilation + 1 - length)
            before = (total + (auto_pad == "SAME_LOWER")) // 2
            after = total - before
        axes.append(_Axis(length, size, stride, dilation, before, after))
    return axes


def _padded(x: Tensor, widths: Sequence[tuple[int, int]], fill: float) -> Tensor:
    if not any(before or after for before, after in widths):
        return x
    pairs = list(zip(x.shape[2:], widths, strict=True))
    shape = (*x.shape[:2], *(before + length + after for length, (before, after) in pairs))
    check_size(shape)
    padded = np.empty(shape, x.dtype)
    padded[:, :, *(slice(before, before + length) for length, (before, _) in pairs)] = x
    for axis, (length, (before, _)) in enumerate(pairs, 2):
        edges = padded.swapaxes(0, axis)
        edges[:before] = edges[before + length :] = fill
    return padded


def _windows(padded: Tensor, axes: Sequence[_Axis]) -> Tensor:
    """A view of shape (batch, channels, *kernel, *output)."""
    space = range(2, padded.ndim)
    view = sliding_window_view(padded, [axis.span for axis in axes], tuple(space))  # type: ignore[call-overload]
    steps = [*(axis.stride for axis in axes), *(axis.dilation for axis in axes)]
    view = view[:, :, *(slice(None, None, step) for step in steps)]
    windows: Tensor = view.transpose(0, 1, *range(padded.ndim, view.ndim), *space)
    return windows


def conv(
    x: Tensor,
    weights: Tensor,
    bias: Tensor | None = None,
    *,
    auto_pad: str = "NOTSET",
    dilations: Sequence[int] = (),
    group: int = 1,
    kernel_shape: Sequence[int] = (),
    pads: Sequence[int] = (),
    strides: Sequence[int] = (),
) -> Tensor:
    if x.shape[1] != weights.shape[1] * group or not x.size:
        raise ValueError(f"weights of shape {weights.shape} do not fit input of shape {x.shape}")
    axes = _axes(x, weights.shape[2:], strides, dilations, pads, auto_pad)
    windows = _windows(_padded(x, [(axis.before, axis.after) for axis in axes], 0), axes)
    space, depth = windows.shape[x.ndim :], math.prod(weights.shape[1:])
    check_size((len(x), len(weights), *space), products_each=depth)
    check_size((group, depth, *space[1:]))
    stack = (group,) if group > 1 else ()
    matrix = weights.reshape(*stack, len(weights) // group, depth)
    offsets = np.zeros((len(weights), 1), x.dtype) if bias is None else bias.reshape(len(weights), 1)
    row = math.prod(space[1:])
    step = max(1, _COLUMN_ELEMENTS // (group * depth * row))
    result = np.empty((len(x), len(weights), space[0] * row), x.dtype)
    whole = (slice(None),) * (x.ndim - 1)
    for item, output in zip(windows, result, strict=True):
        for start in range(0, space[0], step):
            columns = np.ascontiguousarray(item[*whole, start : start + step]).reshape(*stack, depth, -1)
            product = multiply(matrix, columns).reshape(len(weights), -1)
            np.add(product, offsets, out=output[:, start * row : (start + step) * row])
    return result.reshape(len(x), len(weights), *space)


def _pool(x: Tensor, axes: Sequence[_Axis], ceil_mode: int, combine: np.ufunc, fill: float) -> Tensor:
    widths = [(axis.before, axis.after + (axis.overhang() if ceil_mode else 0)) for axis in axes]
    windows = _windows(_padded(x, widths, fill), axes)
    kernel = windows.shape[2 : x.ndim]
    if math.prod(kernel) > _MAX_POOL_TAPS:
        raise too_large()
    check_size((*x.shape[:2], *windows.shape[x.ndim :]), products_each=16 * math.prod(kernel))
    first, *others = (windows[:, :, *tap] for tap in np.ndindex(kernel))
    result: Tensor = first.copy()
    for tap in others:
        combine(result, tap, out=result)
    return result


def max_pool(
    x: Tensor,
    *,
    kernel_shape: Sequence[int],
    auto_pad: str = "NOTSET",
    ceil_mode: int = 0,
    dilations: Sequence[int] = (),
    pads: Sequence[int] = (),
    storage_order: int = 0,
    strides: Sequence[int] = (),
) -> Tensor:
    return _pool(
        x, _axes(x, kernel_shape, strides, dilations, pads, auto_pad), ceil_mode, np.maximum, -np.inf
    )


def average_pool(
    x: Tensor,
    *,
    kernel_shape: Sequence[int],
    auto_pad: str = "NOTSET",
    ceil_mode: int = 0,
    count_include_pad: int = 0,
    dilations: Sequence[int] = (),
    pads: Sequence[int] = (),
    strides: Sequence[int] = (),
) -> Tensor:
    axes = _axes(x, kernel_shape, strides, dilations, pads, auto_pad)
    sums = _pool(x, axes, ceil_mode, np.add, 0)
    counted = _padded(
        np.ones_like(x[:1, :1]), [(axis.before, axis.after) for axis in axes], count_include_pad
    )
    counted = _padded(counted, [(0, axis.overhang() if ceil_mode else 0) for axis in axes], 0)
    sums /= _windows(counted, axes).sum(axis=tuple(range(2, x.ndim)))
    return sums
