"""The layout that musicians' sheets share in every dialect: a title, labels, lines of notes, lyrics."""

import re
from dataclasses import replace

from gamelan_core.messages import Message
from gamelan_core.notation.decoding import tidy
from gamelan_core.notation.dialects.draft import Draft, LyricLine
from gamelan_core.notation.dialects.fonts import BalunganFont, KepatihanPro, Yale
from gamelan_core.notation.dialects.labels import (
    HYPHENATED,
    LYRIC_LABEL,
    REMARK,
    looks_like_notes,
    start_of_notes,
)
from gamelan_core.notation.dialects.plain import PlainCipher
from gamelan_core.notation.dialects.scan import Scanner
from gamelan_core.notation.dialects.sections import end_buka, split_unsung
from gamelan_core.notation.dialects.words import (
    BALUNGAN_INSTRUMENTS,
    OTHER_INSTRUMENTS,
    PART_WORDS,
    SECTION_WORDS,
    bare,
)
from gamelan_core.notation.forms import form_in
from gamelan_core.notation.header import LONGEST_TITLE_LINE, read_title_line
from gamelan_core.notation.lyrics import read_syllables
from gamelan_core.notation.model import Part, Place
from gamelan_core.notation.problems import excerpt

SCANNERS: dict[str, type[Scanner]] = {
    "plain": PlainCipher,
    "kepatihanpro": KepatihanPro,
    "balungan-font": BalunganFont,
    "yale": Yale,
}
YALE_TAG = re.compile(r"<([A-Z])(?: ([^>]{0,1000}))?>")

_LONGEST_NAME = 80


def read_sheet(text: str, dialect: str) -> Draft:
    return _Sheet(dialect).read(text)


class _Sheet:
    def __init__(self, dialect: str) -> None:
        self.draft = Draft()
        self.dialect = dialect
        self.scanner = SCANNERS[dialect](self.draft)
        self.preamble: list[tuple[int, str]] | None = []  # the text above the first notes
        self.lyrics: list[LyricLine] = []
        self.above: list[tuple[Part | None, int]] = []  # the unbroken lines of notes just read: label, start
        self.instrument = ""  # of the first line that named one
        self.form = ""

    def read(self, text: str) -> Draft:
        draft = self.draft
        for number, line in enumerate(text.split("\n"), 1):
            done = 0
            for tag in YALE_TAG.finditer(line) if self.dialect == "yale" else ():
                if line[done : tag.start()].strip():
                    self._read_line(line[done : tag.start()], number, done)
                self.scanner.line, self.scanner.number, self.scanner.indent = line, number, 0
                self._read_tag(tag[1], tidy(tag[2] or ""), number, tag.start())
                done = tag.end()
            self._read_line(line[done:], number, done)
        if self.form and not form_in(draft.header.title):
            draft.header.title = f"{self.form} {draft.header.title}".strip()
        self._settle_preamble()
        if not draft.sections[-1].balungan and not draft.sections[-1].melody:  # text under the last notes
            draft.remarks.append(draft.sections[-1].name)
        draft.attach_lyrics(self.lyrics)
        draft.sections = [
            part for whole in draft.sections for half in end_buka(whole) for part in split_unsung(half)
        ]
        return draft

    def _read_tag(self, kind: str, text: str, number: int, column: int) -> None:
        header = self.draft.header
        if kind == "S" and text.lower() == "bracket start":
            self.scanner.open_repeat()
        elif kind == "S" and text.lower() == "bracket end":
            self.scanner.close_repeat(column)
        elif kind == "S":
            self._begin(text)
        elif kind == "T" and header.title:
            self._another_piece(text, number)
        elif kind == "T":
            header.title, header.line = text, number
        elif kind == "F":
            self.form = self.form or text
        elif kind in "LPI":
            said = read_title_line({"L": "laras ", "P": "pathet ", "I": "irama "}[kind] + text, number)
            header.absorb(replace(said, title="", line=0))
        else:
            self.draft.remarks.append(text)

    def _read_line(self, line: str, number: int, indent: int) -> None:
        if not line.strip() or (self.dialect == "plain" and line.lstrip().startswith("#")):
            self.above = []
            return
        start = (
            None
            if self.preamble is not None and _names_piece(line, self.scanner)
            else start_of_notes(line, self.scanner)
        )
        if start is None:
            self._read_text(line, number)
            return
        self._settle_preamble()
        label = tidy(line[:start]).rstrip(":. ")
        part = self._part_named(label)
        if label and part is None:
            self._begin(label.removesuffix(")") if "(" not in label else label)
        self.scanner.indent, self.scanner.part = indent, part or "balungan"
        if found := self.scanner.scan(line, number, start):
            notes = self.draft.sections[-1].notes(part or "balungan")
            self.above = [*self.above[-1:], (part, len(notes))]
            notes += found
            self.scanner.earlier = notes

    def _part_named(self, label: str) -> Part | None:
        words = [bare(word) for word in label.split()]
        if len(words) == 1 and words[0] in PART_WORDS:
            return PART_WORDS[words[0]]
        if words and words[0] in BALUNGAN_INSTRUMENTS | OTHER_INSTRUMENTS:
            if not self.instrument and words[0] in BALUNGAN_INSTRUMENTS:
                self.instrument = words[0]
            return "balungan" if words[0] == self.instrument else "melody"
        return None

    def _read_text(self, line: str, number: int) -> None:
        text = tidy(line)
        label = LYRIC_LABEL.match(line)
        if not re.search(r"[^\W_]", text):
            return
        if text.startswith("remark:"):
            self.draft.remarks.append(text.removeprefix("remark:").strip())
        elif self.preamble is not None:
            self.preamble.append((number, text))
        elif self.above and (label or (len(HYPHENATED.findall(text)) > 1 and not _names_section(text))):
            self._add_lyrics(line, number, label.end() if label else 0)
        elif len(text) <= LONGEST_TITLE_LINE and read_title_line(text, number).laras:
            self._another_piece(text, number)
        elif self.dialect == "yale" or len(text) > _LONGEST_NAME or REMARK.match(text):
            self.draft.remarks.append(text)
        else:
            self._begin(text.rstrip(": "))

    def _begin(self, name: str) -> None:
        self.draft.begin(name)
        self.above = []

    def _another_piece(self, title: str, number: int) -> None:
        self.draft.report(
            "warning",
            Message("A second piece begins here."),
            Message("Keep one piece in each file."),
            Place(number, 1, len(title)),
        )
        self._begin(title)

    def _add_lyrics(self, line: str, number: int, start: int) -> None:
        """A line of notes with words under it and a balungan over it is the melody."""
        section = self.draft.sections[-1]
        part, first = self.above[-1]
        if part is None and len(self.above) > 1 and self.above[0][0] != "melody":
            sung = section.balungan[first:]
            del section.balungan[first:]
            part, first = "melody", len(section.melody)
            section.melody += sung
            self.scanner.earlier = section.melody
        place = Place(number, start + 1, len(line) - start)
        syllables = read_syllables(re.sub(r"(?<=\w) +-(?= )", "-", line[start:]))
        self.lyrics.append(
            LyricLine(len(self.draft.sections) - 1, part or "balungan", first, syllables, place)
        )
        self.above = []

    def _settle_preamble(self) -> None:
        """Sorts the text above the first notes into the title, remarks and the first section's name."""
        if self.preamble is None:
            return
        lines, self.preamble = self.preamble, None
        header = self.draft.header
        said = {n: read_title_line(text, n) for n, text in lines[:50] if len(text) <= LONGEST_TITLE_LINE}
        candidates = [
            n
            for n, text in lines[:50]
            if n in said and said[n].title and (said[n].laras or not _names_section(text))
        ]
        title = min(candidates, key=lambda n: (not said[n].laras, not form_in(said[n].title)), default=0)
        if title and not header.title:
            header.absorb(said[title])
            self.draft.remarks.append(said[title].remark)
        for number, text in lines:
            if number in said and looks_like_notes(said[number].remark, self.scanner):
                self.draft.report(
                    "warning",
                    Message("The notes on the title’s line were not read."),
                    Message("Put them on a line of their own."),
                    Place(number, 1, len(text)),
                )
            if number == header.line:
                continue
            if number in said and not said[number].title and (said[number].laras or said[number].pathet):
                header.absorb(replace(said[number], line=0))
            elif self.dialect != "yale" and _names_section(text) and len(text) <= _LONGEST_NAME:
                self._begin(text.rstrip(": "))
            else:
                self.draft.remarks.append(text)
                if text.split()[0].lower().rstrip(",") in OTHER_INSTRUMENTS:
                    self.draft.report(
                        "warning",
                        Message(
                            "This sheet is for “{text}”, but every line was read as balungan.",
                            text=excerpt(text),
                        ),
                        Message("Begin each of the instrument’s own lines with “melody”."),
                        Place(number, 1, len(text)),
                    )


def _names_piece(line: str, scanner: Scanner) -> bool:
    """A title may hold digits: Ladrang Pangkur 2024, Sl. 9."""
    words = line.split()
    prose = sum(map(scanner.is_prose, words[:20]))
    return (
        prose >= 2
        and 2 * prose >= len(words)
        and (form_in(line) is not None or bool(re.search(r"(?i)sl[eé]ndro|p[eé]log", line)))
    )


def _names_section(text: str) -> bool:
    return text.endswith(":") or bare(text.split()[0]) in SECTION_WORDS or len(text.rstrip(".)")) == 1
