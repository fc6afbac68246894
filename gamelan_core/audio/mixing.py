"""Mixes channels to mono so that none cancels or dilutes another."""

from dataclasses import dataclass

import numpy as np

from gamelan_core.audio.source import Samples

_SILENT = 1e-9
_UNUSED_CHANNEL = 0.03  # of the loudest channel's amplitude: 30 dB down
_ANTIPHASE = -0.2  # correlation with the loudest channel
_OVER_FULL_SCALE = 4.0  # some programs write floats on the scale of integers
_ABSURD = 1e12


@dataclass(frozen=True)
class Mix:
    weights: tuple[float, ...]
    offset: float
    peak: float

    def __call__(self, block: Samples) -> Samples:
        mono = np.full(block.shape[1], -self.offset, np.float32)
        for weight, channel in zip(self.weights, block, strict=True):
            if weight:
                mono += np.float32(weight) * channel
        return mono


def mended(block: Samples) -> Samples:
    """`block` itself, or a copy with zeros where it holds values that no sound has."""
    if block.min() > -_ABSURD and block.max() < _ABSURD:
        return block
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(block) < _ABSURD, block, np.float32(0))


class ChannelSurvey:
    """Gathers, a block at a time, what the channels hold and how they are related."""

    def __init__(self, channels: int) -> None:
        self.frames = 0
        self._low = np.full(channels, np.inf)
        self._high = np.full(channels, -np.inf)
        self._sum = np.zeros(channels)
        self._products = np.zeros((channels, channels))

    def add(self, block: Samples) -> None:
        self.frames += block.shape[1]
        self._low = np.minimum(self._low, block.min(axis=1))
        self._high = np.maximum(self._high, block.max(axis=1))
        total = block.sum(axis=1)
        self._sum += total
        if len(block) > 1:
            # Thinning keeps the cost linear in the number of channels.
            thinned = block[:, :: len(block) - 1] - (total / block.shape[1])[:, None]
            self._products += np.einsum("in,jn->ij", thinned, thinned)

    @property
    def silent(self) -> bool:
        return bool((self._high - self._low).max() < _SILENT)

    def mix(self) -> Mix:
        """The mean of the channels in use, each turned to the loudest one's polarity, without DC."""
        mean = self._sum / self.frames
        peaks = np.maximum(self._high - mean, mean - self._low)
        levels = np.sqrt(self._products.diagonal()) if self._products.any() else peaks
        loudest = int(levels.argmax())
        used = levels >= _UNUSED_CHANNEL * levels[loudest]
        opposed = self._products[loudest] < _ANTIPHASE * levels * levels[loudest]
        peak = float(peaks[used].max())
        gain = 1 / peak if peak > _OVER_FULL_SCALE else 1.0
        weights = np.where(opposed, -gain, gain) * used / used.sum()
        return Mix(tuple(weights.tolist()), float((weights * mean).sum()), peak * gain)
