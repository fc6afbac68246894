"""One stroke, before its key has a name."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stroke:
    """`onset` is in seconds, `hz` is the fundamental, and `confidence` runs from 0 to 1."""

    onset: float
    hz: float
    confidence: float
