"""A recording as analysis sees it: mono, at any rate asked for."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gamelan_core.audio.blocks import copied_into, gather, split
from gamelan_core.audio.mixing import ChannelSurvey, mended
from gamelan_core.audio.resampling import resample_blocks, resampled_length
from gamelan_core.audio.source import Samples, check_layout, check_length
from gamelan_core.messages import Message

_REMEMBERED_SAMPLES = 1 << 25  # 128 MB, or 50 minutes as the stroke network hears them


class Recording:
    """Mono sound at its recorded level. Made by `open_recording` or `Recording.from_samples`.

    A long file is not held in memory but decoded again whenever it is read, so it must stay in place.
    """

    def __init__(
        self,
        read: Callable[[], Iterator[Samples]],
        rate: int,
        frames: int,
        peak: float,
        warnings: tuple[Message, ...] = (),
    ) -> None:
        self.rate = rate
        self.frames = frames
        self.peak = peak
        """The largest amplitude in any channel that is mixed in."""
        self.warnings = warnings
        self._read = read
        self._remembered: dict[int, Samples] = {}

    @classmethod
    def from_samples(cls, samples: ArrayLike, rate: int) -> "Recording":
        """`samples` are shaped (frames,) or (frames, channels). They may be silent or empty."""
        sound = np.asarray(samples, np.float32)
        check_layout(rate, 1 if sound.ndim == 1 else sound.shape[1])
        check_length(len(sound), rate)
        if not len(sound):
            return cls(partial(split, sound), rate, 0, 0.0)
        sound = mended(sound)
        if sound.ndim > 1:
            survey = ChannelSurvey(sound.shape[1])
            survey.add(sound.T)
            sound = survey.mix()(sound.T)
        return cls(partial(split, sound), rate, len(sound), float(max(sound.max(), -sound.min())))

    @property
    def duration(self) -> float:
        return self.frames / self.rate

    def length(self, rate: int) -> int:
        """How many samples there are at `rate`."""
        return resampled_length(self.frames, self.rate, rate)

    def blocks(self, rate: int) -> Iterator[Samples]:
        """The sound at `rate`, in consecutive blocks of some seconds each. Do not write to them."""
        if rate in self._remembered:
            yield from split(self._remembered[rate])
            return
        # Analyses pass over a recording several times at one rate, so the latest is kept.
        remember = rate != self.rate and self.length(rate) <= _REMEMBERED_SAMPLES
        whole = np.zeros(self.length(rate) if remember else 0, np.float32)
        for block in copied_into(whole, resample_blocks(self._read(), self.rate, rate)):
            yield from split(block)
        if remember:
            self._remembered = {rate: whole}

    def resampled(self, rate: int) -> "Recording":
        """The same sound at `rate`. After a pass at that rate, reading it needs neither file nor resampling."""
        return Recording(partial(self.blocks, rate), rate, self.length(rate), self.peak, self.warnings)

    def samples(self, rate: int) -> Samples:
        """The whole sound at `rate`, as a new array. An hour at 11,025 Hz takes 159 MB."""
        return gather(self.blocks(rate), self.length(rate))

    def __repr__(self) -> str:
        return f"<Recording of {self.duration:.2f} s at {self.rate} Hz>"


def waveform_outline(recording: Recording, points: int) -> tuple[NDArray[np.float64], Samples, Samples]:
    """The middle times and the lowest and highest samples of at most `points` equal stretches."""
    width = max(1, -(-recording.frames // max(1, points)))
    count = -(-recording.frames // width)
    low, high = np.full(count, np.inf, np.float32), np.full(count, -np.inf, np.float32)
    position = 0
    for block in recording.blocks(recording.rate):
        first, into = divmod(position, width)
        starts = np.arange(-into, len(block), width).clip(0)
        span = slice(first, first + len(starts))
        low[span] = np.minimum(low[span], np.minimum.reduceat(block, starts))
        high[span] = np.maximum(high[span], np.maximum.reduceat(block, starts))
        position += len(block)
    edges = np.minimum(np.arange(count + 1.0) * width, recording.frames) / recording.rate
    return (edges[:-1] + edges[1:]) / 2, low, high
