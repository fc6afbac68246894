"""Plain cipher: digits and dots, as typed with no special font."""

import re
from dataclasses import replace

from gamelan_core.messages import Message
from gamelan_core.notation.dialects.draft import Draft
from gamelan_core.notation.dialects.scan import REST, Key, Scanner, register_keys
from gamelan_core.notation.forms import Mark
from gamelan_core.notation.model import EIGHTH, GATRA_BEATS, HALF, QUARTER, WHOLE, Part

RESTS = ".•·-0∙⋅●"
LOW, HIGH, TIE = "\u0323", "\u0307", "‿"
BEAMS = {"\u0305": HALF, "\u033f": QUARTER, "\u033f\u0305": EIGHTH}  # combining overlines
MARKS: dict[str, Mark] = {"\u0311": "kenong", "\u0306": "kempul", "⁺": "kethuk", "⁻": "kempyang"}
BRACKETS: dict[str, Mark] = {"()": "gong", "{}": "suwukan"}

_OCTAVES = {LOW: -1, ",": -1, "\u0324": -2, HIGH: 1, "'": 1, '"': 2, "\u0308": 2}
_REGISTER = f"[{''.join(_OCTAVES)}]"
_SUFFIX = f"[{''.join([*_OCTAVES, *MARKS])}\u0304\u0305\u033f]"
_NOTE = rf"[1-7{re.escape(RESTS)}](?:{_REGISTER}{{0,2}}/[1-7])?{_SUFFIX}*"
_TOKEN = re.compile(
    rf"(?P<note>\({{1,2}} ?{_NOTE} ?\){{1,2}}|\{{{_NOTE}\}}|{_NOTE})"
    r"|(?P<close>:(?:\|\|?|‖))|(?P<open>(?:\|\|?|‖):)|(?P<either>\|\||‖)|\S"
)


class PlainCipher(Scanner):
    keys = register_keys("", "1234567", "") | dict.fromkeys(RESTS, REST)
    signs = ""

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self._tied: dict[Part, bool] = {}  # to the next note of each part
        self._commas_part = False

    def _read(self, start: int, end: int) -> None:
        text = self.line[start:end].strip()
        words, commas = text.split(), text.count(",")
        # A few low notes in a row are common. A comma after every note or gatra but the last makes a list.
        each_note = commas >= 7 and commas == self.count_notes(text) - 1
        each_gatra = commas == len(words) - 1 >= 3 and all(len(w) > 4 and w[-1] == "," for w in words[:-1])
        self._commas_part = (each_note or each_gatra) and text[-1] != ","
        if self._commas_part:
            message = Message("The commas were read as separators, not as marks of low notes.")
            self.draft.mention(
                message, Message("Remove the commas that only separate."), self.place(start, end)
            )
        for token in _TOKEN.finditer(self.line, start, end):
            if token["note"]:
                self._note(token[0].replace(",", "") if self._commas_part else token[0], *token.span())
            elif token["close"] or (
                token["either"] and (self.in_repeat or not self._notes_follow(token.end()))
            ):
                self.close_repeat(token.start())
            elif token["open"] or token["either"]:
                self.open_repeat()
            elif token[0] == TIE and self.notes:
                self._amend(slur="" if self.notes[-1].slur == "end" else "start")
                self._tied[self.part] = True
            elif not (token[0] == "," and self._commas_part):
                self._common(token[0], token.start())

    def _notes_follow(self, at: int) -> bool:
        return not self.notes or self.count_notes(self.line[at : at + 40]) > 0

    def _note(self, text: str, start: int, end: int) -> None:
        marks = [mark for sign, mark in MARKS.items() if sign in text]
        marks += [mark for pair, mark in BRACKETS.items() if text[0] == pair[0]]
        beams = text.count("\u0304") + text.count("\u0305") + 2 * text.count("\u033f")
        first, _, second = text.lstrip("({ ").partition("/")
        key = self._key(first)
        self._add(
            key,
            start,
            end,
            (WHOLE, HALF, QUARTER, EIGHTH)[min(beams, 3)],
            marks,
            "end" if self._tied.pop(self.part, False) else "",
        )
        if second and key != REST:
            self.notes[-1] = replace(self.notes[-1], partner=self._key(second))
        elif second:
            self.unknown(start + 1, end)

    def _key(self, text: str) -> Key:
        degree = self.keys[text[0]][0]
        return (degree, max(-2, min(2, sum(_OCTAVES.get(sign, 0) for sign in text)))) if degree else REST

    def _finish(self) -> None:
        """`2123 2126` has a note to a beat. In `2 1 23 5`, where most stand alone, 2 and 3 share one."""
        runs = list(self._written_together())
        if len(runs) == len(self.notes) or any(note.value != WHOLE or note.slur for note in self.notes):
            return
        together = [run for run in runs if len(run) > 1]
        # Word makes … of three dots only when they touch, and people type .. for two beats.
        if any(len(run) > 4 or not any(self.notes[index].degree for index in run) for run in together):
            return
        adds_up_shared, adds_up_apart = len(runs) % GATRA_BEATS == 0, len(self.notes) % GATRA_BEATS == 0
        mostly_alone = len(together) * 2 < len(runs) and len(runs) > GATRA_BEATS - 1
        if mostly_alone and (adds_up_shared or not adds_up_apart or len(runs) > 4 * len(together) > 4):
            self.draft.mention(
                Message("Notes written with no space between them were read as sharing a beat."),
                Message("Put spaces between notes that have a beat each."),
                self.notes[together[0][0]].place,
            )
            for run in together:
                self._share_beat(run)
