"""Hearing a piece, and marking a take of it."""

from gamelan_core.performance.events import Cue, Event, Performance, Span, perform
from gamelan_core.performance.examples import example_recording
from gamelan_core.performance.marking import Marking, Slip, mark_notes, mark_take
from gamelan_core.performance.mixing import RATE, render
from gamelan_core.performance.parts import INSTRUMENTS
from gamelan_core.performance.tones import Tone, render_tone
from gamelan_core.performance.written_parts import part_as_piece

__all__ = [
    "INSTRUMENTS",
    "RATE",
    "Cue",
    "Event",
    "Marking",
    "Performance",
    "Slip",
    "Span",
    "Tone",
    "example_recording",
    "mark_notes",
    "mark_take",
    "part_as_piece",
    "perform",
    "render",
    "render_tone",
]
