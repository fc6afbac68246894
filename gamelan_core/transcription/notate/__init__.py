"""From strokes to notation: pulse, then beats and gatra, then notes."""

from gamelan_core.transcription.notate.layout import BEAT_FACTORS, Layout, lay_out, notate

__all__ = ["BEAT_FACTORS", "Layout", "lay_out", "notate"]
