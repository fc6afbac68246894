"""MusicXML 4.0. A measure is a gatra, and a quarter note a beat.

Each key is written as its nearest Western pitch, with its cipher as a fingering.
"""

import math
from collections.abc import Iterator
from itertools import groupby

from gamelan_core.notation.engrave.svg import escape
from gamelan_core.notation.export.text import cipher
from gamelan_core.notation.gatra import Gatra, divide, total_ticks
from gamelan_core.notation.gongan import derived_marks
from gamelan_core.notation.header import title_line
from gamelan_core.notation.model import GATRA_BEATS, PARTS, TICKS, Note, Part, Piece
from gamelan_core.tuning import Tuning

_PITCHES = ("C", "C+", "D", "E-", "E", "F", "F+", "G", "A-", "A", "B-", "B")
_TYPES = ("whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th", "256th", "512th")
_SHOWN_MARKS = ("gong", "suwukan", "kenong", "kempul")


def write_musicxml(piece: Piece, tuning: Tuning) -> str:
    parts = [part for part in PARTS if piece.notes(part)]
    gatras = divide(piece)
    pitches = ", ".join(f"{key} = {hz:g} Hz" for key, hz in tuning.keys.items())
    mode = title_line("", piece.laras, piece.pathet, piece.irama)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<score-partwise version="4.0">',
        f"<work><work-title>{escape(piece.title)}</work-title></work>",
        "<identification><encoding><software>Gamelan Workbench</software></encoding><miscellaneous>",
        f'<miscellaneous-field name="mode">{escape(mode)}</miscellaneous-field>',
        f'<miscellaneous-field name="tuning">{escape(pitches)}</miscellaneous-field>',
        "</miscellaneous></identification>",
        "<part-list>",
        *(f'<score-part id="{p}"><part-name>{p.capitalize()}</part-name></score-part>' for p in parts),
        "</part-list>",
    ]
    for part in parts:
        lines += [
            f'<part id="{part}">',
            *_Staff(piece, gatras, part, tuning).measures(part == parts[0]),
            "</part>",
        ]
    return "\n".join([*lines, "</score-partwise>\n"])


class _Staff:
    """Time is counted in ticks of the melody."""

    def __init__(self, piece: Piece, gatras: list[Gatra], part: Part, tuning: Tuning) -> None:
        self.piece, self.gatras, self.part, self.tuning = piece, gatras, part, tuning
        self.beat = piece.beat_ticks("melody")
        self.scales = {"balungan": piece.units_per_beat, "melody": 1}
        # Beside a melody, the balungan waits for the last unit of each beat.
        self.delay = self.beat - TICKS if part == "balungan" and piece.notes("melody") else 0
        self.derived = derived_marks(piece, gatras)
        self.in_word = False

    def measures(self, top: bool) -> Iterator[str]:
        waiting: list[
            tuple[int, Note, str]
        ] = []  # onset, note and marks; a late one passes to the next measure
        for index, members in groupby(self.gatras, lambda gatra: gatra.section):
            section = self.piece.sections[index]
            name = section.name if top else ""
            for gatra in members:
                lengths = {part: total_ticks(gatra.notes(part)) * self.scales[part] for part in PARTS}
                length = max(lengths.values())
                waiting += self._onsets(gatra, self.delay + (length - lengths[self.part]) * section.is_buka)
                if gatra is self.gatras[-1] and waiting and waiting[-1][0] >= length:
                    length += self.beat
                yield from self._opening(gatra, length, name)
                yield from self._contents([entry for entry in waiting if entry[0] < length], length)
                if any(note.closes_repeat for note in gatra.balungan + gatra.melody):
                    yield '<barline location="right"><repeat direction="backward"/></barline>'
                yield "</measure>"
                waiting = [(onset - length, note, marks) for onset, note, marks in waiting if onset >= length]
                name = ""

    def _onsets(self, gatra: Gatra, onset: int) -> Iterator[tuple[int, Note, str]]:
        derived = self.derived.get(gatra.number, {}) if self.part == gatra.lead else {}
        for index, note in enumerate(gatra.notes(self.part)):
            marks = note.marks | derived.get(index, frozenset())
            yield onset, note, " ".join(mark for mark in _SHOWN_MARKS if mark in marks)
            onset += note.ticks * self.scales[self.part]

    def _opening(self, gatra: Gatra, length: int, name: str) -> Iterator[str]:
        implicit = "" if length == GATRA_BEATS * self.beat else ' implicit="yes"'
        yield f'<measure number="{gatra.number}"{implicit}>'
        if any(note.opens_repeat for note in gatra.balungan + gatra.melody):
            yield '<barline location="left"><repeat direction="forward"/></barline>'
        if gatra.number == 1:
            yield (
                f"<attributes><divisions>{self.beat}</divisions><key><fifths>0</fifths></key>"
                "<time><beats>4</beats><beat-type>4</beat-type></time>"
                "<clef><sign>G</sign><line>2</line></clef></attributes>"
            )
        if name:
            yield _direction("rehearsal", name)

    def _contents(self, entries: list[tuple[int, Note, str]], length: int) -> Iterator[str]:
        now = 0
        for onset, note, marks in entries:
            yield from self._rests(onset - now)
            duration = self._longest(min(note.ticks * self.scales[self.part], length - onset))
            if marks:
                yield _direction("words", marks)
            yield self._note(note, duration)
            if note.partner:
                yield f"<note><chord/>{self._pitch(*note.partner)}{self._duration(duration)}</note>"
            now = onset + duration
        yield from self._rests(length - now)

    def _rests(self, ticks: int) -> Iterator[str]:
        while ticks > 0:
            duration = self._longest(ticks)
            yield f"<note><rest/>{self._duration(duration)}</note>"
            ticks -= duration

    def _longest(self, ticks: int) -> int:
        """The longest plain note value that fits."""
        return next((d for d in (4 * self.beat >> n for n in range(len(_TYPES))) if 0 < d <= ticks), ticks)

    def _duration(self, ticks: int) -> str:
        kind = _TYPES[min(len(_TYPES), (4 * self.beat // ticks).bit_length()) - 1]
        return f"<duration>{ticks}</duration><type>{kind}</type>"

    def _pitch(self, degree: int, octave: int) -> str:
        western, index = divmod(round(69 + 12 * math.log2(self.tuning.hz(degree, octave) / 440)), 12)
        name = _PITCHES[index]
        alter = f"<alter>{name[1:].strip('+')}1</alter>" if name[1:] else ""
        return f"<pitch><step>{name[0]}</step>{alter}<octave>{western - 1}</octave></pitch>"

    def _note(self, note: Note, duration: int) -> str:
        sound = self._pitch(note.degree, note.octave) if note.degree else "<rest/>"
        notations = f'<slur type="{"start" if note.slur == "start" else "stop"}"/>' if note.slur else ""
        if note.degree:
            notations += f"<technical><fingering>{cipher(note.degree, note.octave)}</fingering></technical>"
        notations = notations and f"<notations>{notations}</notations>"
        return f"<note>{sound}{self._duration(duration)}{notations}{self._lyric(note.lyric)}</note>"

    def _lyric(self, syllable: str) -> str:
        if not syllable:
            return ""
        goes_on = syllable.endswith("-")
        syllabic = (("single", "begin"), ("end", "middle"))[self.in_word][goes_on]
        self.in_word = goes_on
        return (
            f"<lyric><syllabic>{syllabic}</syllabic><text>{escape(syllable.removesuffix('-'))}</text></lyric>"
        )


def _direction(kind: str, text: str) -> str:
    content = f"<{kind}>{escape(text)}</{kind}>"
    return f'<direction placement="above"><direction-type>{content}</direction-type></direction>'
