"""Plain cipher in Unicode, for a message or a word processor. Its columns align in a fixed-width font."""

import unicodedata
from itertools import groupby

from gamelan_core.notation.dialects.plain import BEAMS, BRACKETS, HIGH, LOW, MARKS, TIE
from gamelan_core.notation.gatra import Gatra, divide
from gamelan_core.notation.header import title_line
from gamelan_core.notation.lyrics import Syllabifier, write_syllables
from gamelan_core.notation.model import GATRA_BEATS, PARTS, TICKS, Note, Part, Piece

_BEAM_SIGNS = {value: signs for signs, value in BEAMS.items()}
_LABEL_WIDTH = len("balungan  ")


def cipher(degree: int, octave: int) -> str:
    return f"{degree}{LOW * -octave}{HIGH * octave}" if degree else "·"


def write_text(piece: Piece) -> str:
    lines = [title_line(piece.title, piece.laras, piece.pathet, piece.irama)]
    lines += [f"remark: {remark}" for remark in piece.remarks]
    sung = bool(piece.notes("melody"))
    labelled = sung or any(note.lyric for note in piece.notes("balungan"))
    per_beat = piece.units_per_beat if sung else 1
    gatras = divide(piece)
    cells = {part: _cells(gatras, part, per_beat if part == "balungan" else 1) for part in PARTS}
    widths: dict[int, int] = {}
    for row in (row for part in PARTS for row in cells[part]):
        for column, cell in enumerate(row):
            widths[column] = max(widths.get(column, 1), _width(cell))
    for index, members in groupby(gatras, lambda gatra: gatra.section):
        section, within = piece.sections[index], list(members)
        lines += ["", f"{section.name}:"] if section.name else [""]
        per_line = len(within) if section.is_buka else max(1, 4 // per_beat)
        singers = {part: Syllabifier() for part in PARTS}
        for start in range(0, len(within), per_line):
            on_line = within[start : start + per_line]
            for part in PARTS:
                notes = [note for gatra in on_line for note in gatra.notes(part)]
                groups = [_padded(cells[part][gatra.number - 1], widths, per_beat) for gatra in on_line]
                if notes:
                    lines.append((part.ljust(_LABEL_WIDTH) * labelled + " | ".join(groups)).rstrip())
                if lyrics := write_syllables([notes[at].lyric for at in singers[part].sung(notes)]):
                    lines.append("lyrics".ljust(_LABEL_WIDTH) + lyrics)
            lines += [""] * (sung and on_line[-1] is not within[-1])
    return "\n".join(lines) + "\n"


def _cells(gatras: list[Gatra], part: Part, step: int) -> list[list[str]]:
    """For each gatra, the text of each column."""
    rows = []
    slurred = False
    for gatra in gatras:
        row: list[str] = []
        onset = 0
        for note in gatra.notes(part):
            slurred = note.slur == "start" or (slurred and note.slur != "end")
            row += [""] * ((onset // TICKS + 1) * step - len(row))
            row[-1] += _write_note(note, slurred)
            onset += note.ticks
        rows.append(row)
    return rows


def _write_note(note: Note, tied: bool) -> str:
    text = cipher(note.degree, note.octave) + (f"/{cipher(*note.partner)}" if note.partner else "")
    text += _BEAM_SIGNS.get(note.value, "") + "".join(s for s, mark in MARKS.items() if mark in note.marks)
    pair = next((pair for pair, mark in BRACKETS.items() if mark in note.marks), "")
    return f"{'[ ' * note.opens_repeat}{pair[:1]}{text}{pair[1:]}{TIE * tied}{' ]' * note.closes_repeat}"


def _padded(row: list[str], widths: dict[int, int], per_beat: int) -> str:
    row = row + [""] * (GATRA_BEATS * per_beat - len(row))
    return " ".join(cell + " " * (widths.get(column, 1) - _width(cell)) for column, cell in enumerate(row))


def _width(text: str) -> int:
    return sum(not unicodedata.combining(sign) for sign in text)
