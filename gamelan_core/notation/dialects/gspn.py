"""Reads GSPN (Syarif et al. 2020), with this project's additions. The grammar is in docs/format.md."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from gamelan_core.messages import Message
from gamelan_core.notation.decoding import tidy
from gamelan_core.notation.dialects.draft import Draft, DraftSection, LyricLine
from gamelan_core.notation.dialects.gspn_notes import LETTERS, NOTE, is_well_formed, read_note, write_note
from gamelan_core.notation.forms import GONGS
from gamelan_core.notation.header import LONGEST_TITLE_LINE, find_code, read_title_line
from gamelan_core.notation.lyrics import read_syllables
from gamelan_core.notation.model import PARTS, Note, Part, Place, names_buka
from gamelan_core.notation.problems import MOST_PROBLEMS, Problem, excerpt

PART_LABELS: dict[str, Part] = {
    **dict.fromkeys(("balungan", "skeleton"), "balungan"),
    **dict.fromkeys(("melody", "melodi"), "melody"),
}
LYRIC_LABELS = ("lyrics", "lyric", "lirik", "cakepan")
KEYWORDS = (*PART_LABELS, *LYRIC_LABELS, "remark", "section")

_TOKEN = re.compile(rf"({NOTE})|([\[\]|…])|[^\s0-7.\[\]|…]+")
_LABEL = re.compile(r"\s*([^\W\d_][^:]{0,80}):")
_TABLE_HEAD = re.compile(r"[\s|]*(lines[\s|]+bars[\s|]+)?(melody )?skelet\w+[\s|]+melody[\s|]*", re.I)
_TABLE_ROW = re.compile(r"[\s|]*\d+[\s|]+\d+ ?- ?\d+[\s|]+(\w+)[\s|]+(\w[\w ]*)[\s|]*")
_TABLE_RULE = re.compile(r"[\s|:-]*")


@dataclass(frozen=True, slots=True)
class _Run:
    """The notes of one line, and the signs at its ends that belong to notes on other lines."""

    notes: tuple[Note, ...]
    leading: str
    opens_next: bool
    problems: tuple[Problem, ...]


def without_comment(line: str) -> str:
    if "#" not in line:
        return line
    return next((line[: m.start()] for m in re.finditer(r"\\.|#", line) if m[0] == "#"), line)


def looks_like_notes(line: str) -> bool:
    return re.fullmatch(rf"[\s\[|]*[0-7.…][\s0-9.…\[\]|/{LETTERS}]*", line) is not None


def read_gspn(text: str) -> Draft:
    return _Reader().read(text)


class _Reader:
    def __init__(self) -> None:
        self.draft = Draft()
        self.part: Part | None = None  # of the last label; None while notes are unlabelled
        self.opens_next: dict[Part, bool] = dict.fromkeys(PARTS, False)
        self.two_columns = False
        self.unlabelled: set[int] = set()  # sections whose balungan may yet turn out to be a melody
        self.lyrics: list[LyricLine] = []
        self.last_run: tuple[Part, int] | None = None

    def read(self, text: str) -> Draft:
        lines = text.split("\n")
        coded = next((n for n, line in enumerate(lines, 1) if _is_header(line)), 0)
        for number, line in enumerate(lines, 1):
            if number == coded:
                self.draft.header = read_title_line(line, number)
                self._check_code(line, number)
            elif (line := without_comment(line)).strip():
                self._read_line(line, number, title_to_come=coded > number)
        self._settle_unlabelled()
        self.draft.attach_lyrics(self.lyrics)
        return self.draft

    def _check_code(self, line: str, number: int) -> None:
        code = find_code(line)
        if code and not (self.draft.header.pathet and self.draft.header.irama):
            self.draft.report(
                "error",
                Message(
                    "“{code}” is not a code for laras, pathet and irama.", code=excerpt(code[0][1:].strip())
                ),
                Message("Write S1 to S3 or P1 to P3, then R1 to R5, as in S1-R2."),
                Place(number, code.start(1) + 1, code.end(3) - code.start(1)),
            )

    def _read_line(self, line: str, number: int, title_to_come: bool) -> None:
        draft = self.draft
        label = _LABEL.match(line)
        keyword = label[1].strip().lower() if label else ""
        start = label.end() if label else 0
        untouched = len(draft.sections) == 1 and not self.last_run and len(line) <= LONGEST_TITLE_LINE
        if keyword in PART_LABELS:
            self.part = PART_LABELS[keyword]
            self._add(self.part, line, number, start)
        elif keyword in LYRIC_LABELS:
            part, first = self.last_run or ("melody", 0)
            place = Place(number, start + 1, len(line) - start)
            self.lyrics.append(
                LyricLine(len(draft.sections) - 1, part, first, read_syllables(line[start:]), place)
            )
        elif keyword == "remark":
            draft.remarks.append(_unescape(line[start:]))
        elif keyword == "section":
            self._begin(_unescape(line[start:]))
        elif len(line) <= LONGEST_TITLE_LINE and self._read_table(line, number):
            pass
        elif _is_header(line):
            draft.report(
                "error",
                Message("A second piece begins here."),
                Message("Keep one piece in each file."),
                Place(number, 1, len(line)),
            )
        elif untouched and title_to_come and not looks_like_notes(line):
            draft.remarks.append(tidy(line))
        elif untouched and not draft.header.line and self._read_title(line, number, start):
            pass
        else:
            if label:
                self._begin(_unescape(label[1]))
            if line[start:].strip():
                self._add(self.part, line, number, start)

    def _read_title(self, line: str, number: int, start: int) -> bool:
        """A first line that is no header of the paper's: a musician's title, or a mistyped code."""
        rest = line[start:].strip()
        if looks_like_notes(rest) or not rest or not re.search(r"[^\W\d_]{3}", line) or rest[0].isdigit():
            return False
        self.draft.header = read_title_line(line, number)
        if self.draft.header.remark:
            self.draft.remarks.append(self.draft.header.remark)
        if start and not self.draft.header.laras and re.fullmatch(r"\w?\d*\s?-?\s?\w?\d*", rest):
            self.draft.header.title = tidy(line[: start - 1])
            self.draft.report(
                "error",
                Message("“{code}” is not a code for laras, pathet and irama.", code=excerpt(rest)),
                Message("Write S1 to S3 or P1 to P3, then R1 to R5, as in S1-R2."),
                Place(number, line.index(rest, start) + 1, len(rest)),
            )
        return True

    def _read_table(self, line: str, number: int) -> bool:
        """The paper's Table 1 has numbered rows; its Table 2 has just the two parts, side by side."""
        if head := _TABLE_HEAD.fullmatch(line):
            self.two_columns = not head[1]
        elif "-" in line and _TABLE_RULE.fullmatch(line):
            pass
        elif "-" in line and (row := _TABLE_ROW.fullmatch(line)):
            for column, part in enumerate(PARTS, 1):
                self._add(part, line[: row.end(column)], number, row.start(column))
        elif self.two_columns and "\t" in line:
            self._add("balungan", line[: line.index("\t")], number, 0)
            self._add("melody", line, number, line.index("\t"))
        else:
            return False
        return True

    def _begin(self, name: str) -> None:
        self.draft.begin(name)
        self.part = self.last_run = None

    def _add(self, label: Part | None, line: str, number: int, start: int) -> None:
        part = label or "balungan"
        run = (_cached_run if len(line) < 500 else _read_run)(line, number, start)
        section = self.draft.sections[-1]
        notes = section.notes(part)
        self._apply_leading(run.leading, part, Place(number, len(line) - len(line[start:].lstrip()) + 1))
        if run.notes and notes and notes[-1].marks & GONGS and names_buka(section.name):
            self.draft.begin("")
            notes = self.draft.sections[-1].notes(part)
        if label is None:
            self.unlabelled.add(len(self.draft.sections) - 1)
        if run.notes:
            self.last_run = part, len(notes)
            notes += run.notes
            if self.opens_next[part]:
                notes[-len(run.notes)] = replace(run.notes[0], opens_repeat=True)
        self.opens_next[part] = run.opens_next or (self.opens_next[part] and not run.notes)
        for problem in run.problems:
            self.draft.stray_lines.add(number)
            self.draft.report(problem.severity, problem.message, problem.hint, problem.place)

    def _apply_leading(self, signs: str, part: Part, place: Place) -> None:
        """A line may be broken anywhere, even between a digit and its letters, as the paper's Table 2 is."""
        if not signs:
            return
        notes = next((s.notes(part) for s in self.draft.sections[:-3:-1] if s.notes(part)), [])
        letters = signs.replace("]", "").replace("|", "")
        code = write_note(notes[-1]) + letters if notes else ""
        if notes and is_well_formed(code):
            last = notes[-1]
            notes[-1] = replace(
                read_note(code, last.place),
                opens_repeat=last.opens_repeat,
                closes_repeat=last.closes_repeat or "]" in signs,
                ends_gatra=last.ends_gatra or "|" in signs,
            )
        elif signs.strip("|"):
            stray = _stray(signs, place)
            self.draft.report("error", stray.message, stray.hint, place)

    def _settle_unlabelled(self) -> None:
        """Unlabelled notes are a melody if they hold a slur, else a balungan."""
        sections = {i: self.draft.sections[i] for i in self.unlabelled if not self.draft.sections[i].melody}
        if any(note.slur for section in sections.values() for note in section.balungan):
            for index, section in sections.items():
                self.draft.sections[index] = DraftSection(section.name, [], section.balungan)


def _is_header(line: str) -> bool:
    return find_code(line) is not None and not re.match(r"\s*(#|remark:|section:|lyrics:)", line)


def _unescape(text: str) -> str:
    return tidy(re.sub(r"\\(.)", r"\1", text))


def _read_run(line: str, number: int, start: int) -> _Run:
    notes: list[Note] = []
    problems: list[Problem] = []
    leading = ""
    opens = False
    for match in _TOKEN.finditer(line, start):
        token = match[0]
        place = Place(number, match.start() + 1, len(token))
        if match[1] or token == "…":
            added = [read_note(token, place)] if match[1] else [Note(0, place=place)] * 3
            notes += [replace(added[0], opens_repeat=True), *added[1:]] if opens else added
            opens = False
            if match[1] and not is_well_formed(token) and len(problems) <= MOST_PROBLEMS:
                message = Message("“{text}” is not a well-formed note.", text=excerpt(token))
                hint = Message(
                    "Register, value, slur and marks come in that order, once each: {example}.",
                    example=write_note(added[0]),
                )
                problems.append(Problem("error", message, hint, place))
        elif token == "[":
            opens = True
        elif not notes and not token.strip(LETTERS + "]|"):
            leading += token
        elif token == "]":
            notes[-1] = replace(notes[-1], closes_repeat=True)
        elif token == "|":
            notes[-1] = replace(notes[-1], ends_gatra=True)
        elif len(problems) <= MOST_PROBLEMS:
            problems.append(_stray(token, place))
            if token[0] in "89":  # a slip of the finger: hold its place, or every later beat would be wrong
                notes.append(read_note("0" + re.sub("[^ABCxy]", "", token), place))
    return _Run(tuple(notes), leading, opens, tuple(problems))


_cached_run = lru_cache(maxsize=512)(_read_run)  # a keystroke changes one line


def _stray(text: str, place: Place) -> Problem:
    return Problem(
        "error",
        Message("“{text}” is not part of a note.", text=excerpt(text)),
        Message("A note is a digit from 0 to 7, then a or b, A or B, x or y, with no space between."),
        place,
    )
