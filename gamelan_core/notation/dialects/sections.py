"""Sections that a sheet implies but does not label."""

from itertools import accumulate, groupby

from gamelan_core.notation.dialects.draft import DraftSection
from gamelan_core.notation.forms import GONGS
from gamelan_core.notation.model import Note, names_buka

_LONGEST_BUKA = 24  # beats


def end_buka(section: DraftSection) -> list[DraftSection]:
    """Sheets often go on from the buka with no new label. It ends on its gong, or else with its line."""
    notes = section.balungan
    if not names_buka(section.name) or not notes:
        return [section]
    end = next((index for index, note in enumerate(notes, 1) if note.marks & GONGS), len(notes))
    if sum(note.value for note in notes[:end]) > _LONGEST_BUKA:
        ends = list(accumulate(len(list(line)) for _, line in groupby(notes, _line_of)))
        end = min(end, next(at for at in ends if at >= 8))
    if end == len(notes):
        return [section]
    split = next(
        (i for i, note in enumerate(section.melody) if _line_of(note) > _line_of(notes[end])),
        len(section.melody),
    )
    return [
        DraftSection(section.name, notes[:end], section.melody[:split]),
        DraftSection("", notes[end:], section.melody[split:]),
    ]


def split_unsung(section: DraftSection) -> list[DraftSection]:
    """Where the melody stands under only some lines of the balungan, those lines become a section."""
    upper, lower = (
        {line: list(notes) for line, notes in groupby(part, _line_of)}
        for part in (section.balungan, section.melody)
    )
    if not lower or any(line - 1 not in upper for line in lower):
        return [section]
    pieces: list[DraftSection] = []
    for _, lines in groupby(upper, lambda line: line + 1 in lower):
        pieces.append(DraftSection("" if pieces else section.name))
        for line in lines:
            pieces[-1].balungan += upper[line]
            pieces[-1].melody += lower.get(line + 1, [])
    return pieces


def _line_of(note: Note) -> int:
    return note.place.line if note.place else 0
