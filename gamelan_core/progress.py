"""How long work reports its progress."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the fraction done, from 0 to 1."""


def unreported(fraction: float) -> None:
    """The default `Progress`: nobody is watching."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The `Progress` of a step that takes the whole from `start` to `end`."""
    return lambda fraction: progress(start + (end - start) * fraction)
