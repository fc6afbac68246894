"""Tells dialects apart by counting the words that only one of them could have written."""

import re
from collections import Counter
from functools import lru_cache

from gamelan_core.notation.dialects.words import KNOWN_WORDS, bare
from gamelan_core.notation.header import find_code

_WORDS = {
    "digits": re.compile(r"[0-7.…\[\]|]+"),
    "gspn": re.compile(r"[\[|]*(?:[0-7.][ab/ABCxygsnptk]*)+[\]|]*"),
    "kepatihanpro": re.compile(r"\[?(?:[gGnp=+jklzxc89-]{0,6}[1-7qwertyu!@#$%^&.…])+[jkx]*\]?"),
    "balungan-font": re.compile(r"\[?[+)]?(?:[A-U-][@()^+_]{0,4}){1,8}\]?"),
    "plain": re.compile("[-0-7.…•·∙⋅●,'\"(){}\\[\\]|:‖‿/⁺⁻\u0300-\u036f]+"),
}
_YALE_TAG = re.compile(r"^[ \t]*<[FTLPS] [^>\n]{1,200}>", re.MULTILINE)
_PART_LABEL = re.compile(
    r"\s*(balungan|skeleton|melody|melodi)\s*:|.{0,20}skelet\w+[\s|]+melody", re.IGNORECASE
)
_LABEL = re.compile(r"\s*[^\W\d_][^:]{0,80}:")
_BROKEN_CODE = re.compile(r"[^\n]{0,500}: ?[SP][0-9]* ?(- ?\w{0,3})? *(\n|$)")
_SAMPLE = 20_000  # characters: plenty to judge by


def detect_dialect(text: str) -> str:
    text = text[:_SAMPLE]
    lines = text.split("\n")
    coded = any(map(find_code, lines)) or bool(_BROKEN_CODE.match(text.lstrip()))
    if not coded and _YALE_TAG.search(text):
        return "yale"
    votes: Counter[str] = Counter()
    for line in lines:
        votes.update(_votes(line.partition("#")[0] if coded else line))
    if votes["balungan-font"] <= votes["digits"]:
        votes["balungan-font"] = 0
    declared = coded or any(map(_PART_LABEL.match, lines))
    if not declared:
        votes["kepatihanpro"] += votes["kepatihanpro-or-slip"]
    rival = max(("plain", "kepatihanpro", "balungan-font"), key=lambda name: votes[name])
    if declared:  # a slip or two must not change the dialect
        clear = votes[rival] >= 2 and votes[rival] > 2 * votes["gspn"] + votes["digits"] // 16
        return rival if clear else "gspn"
    return "gspn" if votes["gspn"] > votes[rival] + votes["digits"] // 16 else rival


@lru_cache(maxsize=256)
def _votes(line: str) -> tuple[str, ...]:
    label = _LABEL.match(line)
    if label and bare(label[0].strip()) in ("lyrics", "remark", "section"):
        return ()
    words = [word for word in line[label.end() if label else 0 :].split() if bare(word) not in KNOWN_WORDS]
    fits = [_dialects_of(word[:60]) for word in words]
    if 3 * sum(map(bool, fits)) < 2 * len(words):  # prose
        return ()
    return tuple(name for names in fits for name in names)


@lru_cache(maxsize=512)
def _dialects_of(word: str) -> list[str]:
    names = [name for name, pattern in _WORDS.items() if pattern.fullmatch(word)]
    if "digits" in names:
        return ["digits"]
    if re.fullmatch(r"[2-7][xX]", word):  # as likely to mean so many times as to start a slur
        return []
    if word[0] in "01234567":  # the font's signs come before their note
        return [name.replace("kepatihanpro", "kepatihanpro-or-slip") for name in names]
    return names
