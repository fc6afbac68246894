"""One stroke, before its key has a name."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stroke:
    """`onset` is in seconds, `hz` is the fundamental, and `confidence` runs from 0 to 1."""

    onset: float
    hz: float
    confidence: float


def one_at_a_time(strokes: list[Stroke], apart: float = 0.06) -> list[Stroke]:
    """In order of time, and only the surest of those closer than `apart`: a player has one mallet."""
    kept: list[Stroke] = []
    for stroke in sorted(strokes, key=lambda stroke: stroke.onset):
        if not kept or stroke.onset - kept[-1].onset >= apart:
            kept.append(stroke)
        elif stroke.confidence > kept[-1].confidence:
            kept[-1] = stroke
    return kept
