"""Writes GSPN."""

import re
from collections.abc import Sequence
from itertools import groupby

from gamelan_core.notation.dialects.gspn import KEYWORDS
from gamelan_core.notation.dialects.gspn_notes import write_note
from gamelan_core.notation.gatra import Gatra, divide
from gamelan_core.notation.header import header_line
from gamelan_core.notation.lyrics import Syllabifier, write_syllables
from gamelan_core.notation.model import GATRA_BEATS, PARTS, TICKS, Note, Part, Piece


def write_gspn(piece: Piece, *, plain: bool = False) -> str:
    """`read` gives the same piece back. With `plain`, only what the paper's form can hold is written."""
    lines = [header_line(piece.title, piece.laras, piece.pathet, piece.irama)]
    lines += _plain_lines(piece) if plain else _extended_lines(piece)
    return "\n".join(lines) + "\n"


def _extended_lines(piece: Piece) -> list[str]:
    lines = [f"remark: {_escape(remark)}" for remark in piece.remarks]
    # Unlabelled notes would be taken for a melody if they held a slur.
    labelled = bool(piece.notes("melody")) or any(note.slur for note in piece.notes("balungan"))
    for index, members in groupby(divide(piece), lambda gatra: gatra.section):
        section, gatras = piece.sections[index], list(members)
        if section.name or index:
            lines += ["", _label(section.name)]
        per_line = len(gatras) if section.is_buka else 2 if section.melody else 4
        singers = {part: Syllabifier() for part in PARTS}
        for start in range(0, len(gatras), per_line):
            for part in PARTS:
                groups = [
                    gatra.notes(part) for gatra in gatras[start : start + per_line] if gatra.notes(part)
                ]
                if groups:
                    lines.append((f"{part}: " if labelled else "") + " ".join(map(_write_gatra, groups)))
                notes = [note for group in groups for note in group]
                if lyrics := write_syllables([notes[at].lyric for at in singers[part].sung(notes)]):
                    lines.append(f"lyrics: {lyrics}")
    return lines


def _write_gatra(notes: Sequence[Note]) -> str:
    return "".join(
        f"{'[ ' * note.opens_repeat}{write_note(note)}{' |' * note.ends_gatra}{' ]' * note.closes_repeat}"
        for note in notes
    )


def _label(name: str) -> str:
    simple = re.fullmatch(r"[^\W\d_][^:#\\]{0,60}", name) and name.lower() not in KEYWORDS
    return f"{name}:" if simple else f"section: {_escape(name)}".rstrip()


def _escape(text: str) -> str:
    return re.sub(r"[\\#]", r"\\\g<0>", text)


def _plain_lines(piece: Piece) -> list[str]:
    """Two gatra a line. The paper's form has only whole gatra in every part, so rests fill the gaps."""
    gatras = divide(piece)
    parts = [part for part in PARTS if piece.notes(part)]
    return [
        f"{part}: " + "".join(_padded(piece, gatra, part) for gatra in gatras[start : start + 2])
        for start in range(0, len(gatras), 2)
        for part in parts
    ]


def _padded(piece: Piece, gatra: Gatra, part: Part) -> str:
    def ticks(of: Part) -> int:
        return sum(note.ticks for note in gatra.notes(of))

    count = max(-(-ticks(of) // (GATRA_BEATS * piece.beat_ticks(of))) for of in PARTS)
    missing = count * GATRA_BEATS * piece.beat_ticks(part) - ticks(part)
    whole, quarters = divmod(missing * 4 // TICKS, 4)
    codes = "".join(write_note(note, plain=True) for note in gatra.notes(part))
    short = "0B" * (quarters % 2) + "0A" * (quarters // 2)
    if piece.sections[gatra.section].is_buka:
        return "0" * whole + short + codes
    return "0" * whole + codes + short
