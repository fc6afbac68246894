"""What a dialect's reader hands on, before the checks that all dialects share."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from gamelan_core.messages import Message
from gamelan_core.notation.header import Header
from gamelan_core.notation.lyrics import Syllabifier
from gamelan_core.notation.model import Note, Part, Place, names_buka
from gamelan_core.notation.problems import MOST_PROBLEMS, Problem, Severity, excerpt


@dataclass
class DraftSection:
    name: str = ""
    balungan: list[Note] = field(default_factory=list)
    melody: list[Note] = field(default_factory=list)

    def notes(self, part: Part) -> list[Note]:
        return self.balungan if part == "balungan" else self.melody


class LyricLine(NamedTuple):
    section: int
    part: Part
    first: int  # index of the first note on the line above
    syllables: list[str]
    place: Place


@dataclass
class Draft:
    header: Header = field(default_factory=Header)
    sections: list[DraftSection] = field(default_factory=lambda: [DraftSection()])
    remarks: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # The last notes of gatra whose unevenness the reader has already reported.
    reported: set[Place | None] = field(default_factory=set)
    stray_lines: set[int] = field(default_factory=set)  # those with signs that are not part of a note
    _mentioned: set[str] = field(default_factory=set)

    def report(self, severity: Severity, message: Message, hint: Message, place: Place | None) -> None:
        if len(self.problems) <= MOST_PROBLEMS or severity == "error" != self.problems[-1].severity:
            self.problems.append(Problem(severity, message, hint, place or Place(1, 1)))

    def mention(self, message: Message, hint: Message, place: Place | None) -> None:
        """Notes a habit of the whole sheet, where it is first met."""
        if message not in self._mentioned:
            self._mentioned.add(message)
            self.report("note", message, hint, place)

    def begin(self, name: str) -> None:
        """Starts a section. Labels with no notes between them make one name: `Ompak, Irama lancar`."""
        last = self.sections[-1]
        if last.balungan or last.melody:
            self.sections.append(DraftSection(name))
        elif name and last.name and (names_buka(name) or names_buka(last.name) or len(last.name) > 200):
            self.remarks.append(last.name)
            last.name = name
        elif name:
            last.name = f"{last.name}, {name}" if last.name else name

    def attach_lyrics(self, lines: list[LyricLine]) -> None:
        """Each starts at the line of notes above it, or after the syllables already there."""
        unsung: dict[tuple[int, Part], list[int]] = {}  # notes still without a syllable, the last one first
        for index, part, first, syllables, place in lines:
            part = part if self.sections[index].notes(part) else "melody"
            notes = self.sections[index].notes(part)
            if (index, part) not in unsung:
                unsung[index, part] = Syllabifier().sung(notes)[::-1]
            free = unsung[index, part]
            while free and free[-1] < first:
                free.pop()
            if len(syllables) > len(free):
                self.report(
                    "warning",
                    Message(
                        "There is no note for the syllable “{text}”.", text=excerpt(syllables[len(free)])
                    ),
                    Message("Rests take no syllable, and all the notes under a slur share one."),
                    place,
                )
            for syllable in syllables[: len(free)]:
                at = free.pop()
                notes[at] = _with_lyric(notes[at], notes[at].place, syllable)


@lru_cache(maxsize=2048)
def _with_lyric(note: Note, place: Place | None, lyric: str) -> Note:
    """`place` is passed because equal notes may stand in different places."""
    return replace(note, place=place, lyric=lyric)
