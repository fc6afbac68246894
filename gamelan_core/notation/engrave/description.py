"""The text alternative: a line of music in words, for a screen reader."""

from itertools import groupby

from gamelan_core.messages import Message, translate
from gamelan_core.notation.checks import PART_NAMES
from gamelan_core.notation.engrave.row import Placed, beam_count
from gamelan_core.notation.engrave.verdict import describe_verdict
from gamelan_core.notation.model import Part

_VALUES = ("", Message("half"), Message("quarter"), Message("eighth"))
_SLURS = {"": "", "start": Message("slur starts"), "end": Message("slur ends")}


def describe_row(part: Part, entries: list[Placed], language: str) -> str:
    gatras = [
        ", ".join(_describe(entry, language) for entry in members)
        for _, members in groupby(entries, lambda entry: entry.slot)
    ]
    return f"{translate(PART_NAMES[part], language).capitalize()}: {'; '.join(gatras)}."


def _describe(entry: Placed, language: str) -> str:
    note = entry.note
    words = [
        Message("repeat starts") if note.opens_repeat else "",
        _key(note.degree, note.octave),
        Message("with {key}", key=_key(*note.partner)) if note.partner else "",
        _VALUES[beam_count(note)],
        _SLURS[note.slur],
        *sorted(note.marks),
        f"“{note.lyric}”" if note.lyric else "",
        f"({describe_verdict(entry.verdict, language)})" if entry.verdict else "",
        Message("repeat ends") if note.closes_repeat else "",
    ]
    return " ".join(translate(word, language) for word in words if word)


def _key(degree: int, octave: int) -> str:
    if not degree:
        return Message("rest")
    if not octave:
        return str(degree)
    nearer = _key(degree, octave + (1 if octave < 0 else -1))
    return Message("low {key}", key=nearer) if octave < 0 else Message("high {key}", key=nearer)
