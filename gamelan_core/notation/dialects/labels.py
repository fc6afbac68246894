"""Tells a sheet's lines of notes from its lines of text, and a label from the notes after it."""

import re

from gamelan_core.notation.dialects.fonts import BalunganFont
from gamelan_core.notation.dialects.scan import Scanner
from gamelan_core.notation.dialects.words import KNOWN_WORDS, bare
from gamelan_core.notation.header import find_code
from gamelan_core.notation.model import GATRA_BEATS, names_buka

LYRIC_LABEL = re.compile(r"\s*(lyrics?|lirik|cakepan)\b:?", re.IGNORECASE)
REMARK = re.compile(r"\s*(catatan|keterangan|ket|nb|note|sumber|source|remark)\b ?[:.]", re.IGNORECASE)
HYPHENATED = re.compile(r"[^\W\d_] ?- *[^\W\d_]")

_DATE = re.compile(r"\s*(\d{1,2}[-/]\d{1,2}[-/](19|20)\d\d|(19|20)\d\d-[01]\d-[0-3]\d)\s*")
_YEAR = re.compile(r"\b(19\d\d|20[0-4]\d)\W*$")
_WORD = re.compile(r"\S+")
_WITH_COLON = re.compile(r"\s*[^\W\d_]{1,20}[0-9]?:(?!\|)")
_LETTERED = re.compile(r"\s*(?:(?:[A-Za-z]|[IVX]{1,4})[0-9]?\)|[A-H]\.|[0-9]{1,2}[:)])(?=\s|$)")
_NUMBERED = re.compile(r"\s*[0-9]{1,2}\.(?=\s)")
_COLON = re.compile(r" ?[0-9]? ?:(?!\|)")  # as after Ngelik in “Ngelik 2 :”
_HOLDS_KEY = re.compile(r"[1-7@#$%^]")
_RULED = re.compile(r"\s*(-{5,}|_{5,}|={5,}|\*{3,})\s*")


def start_of_notes(line: str, scanner: Scanner) -> int | None:
    """Where the notes begin, after any label; None for a line of text."""
    if LYRIC_LABEL.match(line) or REMARK.match(line) or find_code(line):
        return None
    if _RULED.fullmatch(line) or _DATE.fullmatch(line):
        return None
    start = _end_of_label(line, scanner)
    words = line[start:].split()
    asides = sum(map(scanner.is_prose, words))
    count = sum(scanner.count_notes(word) for word in words if not scanner.is_prose(word))
    if not start:
        return 0 if count > asides or not asides else None
    if not count and not asides and "[" in line[start:]:
        return start
    # A few digits after words may be part of a name or a date: Ngelik 2, Surakarta 2020.
    label = line[:start].split()
    set_apart = line[start - 1] == ":" or line[start : start + 1] == "\t" or line[start : start + 2] == "  "
    familiar = bare(label[0]) in KNOWN_WORDS or len(label[0].rstrip(".):")) <= 2
    if not familiar and _YEAR.search(line, start) and count <= 2 * GATRA_BEATS:
        return None
    least = 1 if set_apart or names_buka(label[0]) else GATRA_BEATS
    return start if count >= least and count > 2 * asides else None


def looks_like_notes(text: str, scanner: Scanner) -> bool:
    """Whether `text` holds two gatra or more, and is not a date."""
    words = [word for word in text.split() if not scanner.is_prose(word)]
    is_long = len(words) > 1 and sum(map(scanner.count_notes, words)) >= 2 * GATRA_BEATS
    return is_long and not _YEAR.search(text) and start_of_notes(text, scanner) is not None


def _end_of_label(line: str, scanner: Scanner) -> int:
    label = _WITH_COLON.match(line)
    if not label and not isinstance(scanner, BalunganFont):  # where A) is a note with a kenong
        label = _LETTERED.match(line)
        numbered = _NUMBERED.match(line)
        if (
            numbered
            and (count := scanner.count_notes(line[numbered.end() :]))
            and count % (2 * GATRA_BEATS) == 0
        ):
            label = numbered
    end = label.end() if label else 0
    for word in _WORD.finditer(line, end):
        if not scanner.is_prose(word[0]) or (_HOLDS_KEY.search(word[0]) and word[0][-1] != ":"):
            break
        end = word.end()
    colon = _COLON.match(line, end) if end else None
    return colon.end() if colon else end
