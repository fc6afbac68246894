"""A piece as notes in time."""

from dataclasses import dataclass, replace
from fractions import Fraction

from gamelan_core.notation.gatra import Gatra, divide, total_ticks
from gamelan_core.notation.gongan import derived_marks
from gamelan_core.notation.model import PARTS, TICKS, Note, Part, Piece

__all__ = ["TimedNote", "timeline"]


@dataclass(frozen=True, slots=True)
class TimedNote:
    """`beat` is when the note sounds. The first balungan note sounds at 0, the next beat's at 1.

    The melody leads into each beat, so its first units sound before 0: at -1/2 in irama tanggung.
    """

    id: str
    part: Part
    note: Note  # with its written or derived marks; the kenong that goes with a gong is implied
    beat: Fraction
    length: Fraction  # in beats
    section: int
    gatra: int


def timeline(piece: Piece, *, repeats: bool = True) -> list[TimedNote]:
    """Every note and rest in order of time. With `repeats`, what stands between repeat signs comes twice."""
    gatras = divide(piece)
    derived = derived_marks(piece, gatras)
    beat = piece.beat_ticks("melody")  # everything is counted in the melody's ticks, the finer of the two
    scale = {"balungan": piece.units_per_beat, "melody": 1}
    written: list[tuple[int, Part, int, Note, Gatra]] = []
    start = body = 0
    for gatra in gatras:
        buka = piece.sections[gatra.section].is_buka
        lengths = {part: total_ticks(gatra.notes(part)) * scale[part] for part in PARTS}
        length = max(lengths.values()) if buka else lengths[gatra.lead]
        if buka:
            length += -length % beat
        for part in PARTS:
            added = derived.get(gatra.number, {}) if part == gatra.lead else {}
            position = start + length - lengths[part] if buka else start
            for index, note in enumerate(gatra.notes(part)):
                marked = replace(note, marks=note.marks | added[index]) if index in added else note
                written.append((position, part, index, marked, gatra))
                position += note.ticks * scale[part]
        start += length + -length % beat
        if buka and gatra.section == 0:
            body = start
    written.sort(key=lambda entry: entry[0])

    opens = {position for position, _, _, note, _ in written if note.opens_repeat}
    closes = {at + note.ticks * scale[part] for at, part, _, note, _ in written if note.closes_repeat}
    spans = _repeated_spans(opens, closes, body) if repeats else []
    played = []
    delay = done = 0
    for first, last in spans:
        until = done
        while until < len(written) and written[until][0] < last:
            until += 1
        played += [(delay, entry) for entry in written[done:until]]
        delay += last - first
        played += [(delay, entry) for entry in written[done:until] if entry[0] >= first]
        done = until
    played += [(delay, entry) for entry in written[done:]]

    lead_in = {"balungan": 0, "melody": beat - TICKS}
    timed = [
        TimedNote(
            gatra.note_id(part, index),
            part,
            note,
            Fraction(delay + position - lead_in[part], beat),
            Fraction(note.ticks * scale[part], beat),
            gatra.section,
            gatra.number,
        )
        for delay, (position, part, index, note, gatra) in played
    ]
    return sorted(timed, key=lambda entry: (float(entry.beat), entry.part))


def _repeated_spans(opens: set[int], closes: set[int], body: int) -> list[tuple[int, int]]:
    """A closing sign with no opening one goes back to the last closing sign, or to the end of the buka."""
    spans = []
    first = body
    for position, is_open in sorted([(at, False) for at in closes] + [(at, True) for at in opens]):
        if not is_open and position > first:
            spans.append((first, position))
        if is_open or position > first:
            first = position
    return spans
