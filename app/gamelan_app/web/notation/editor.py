"""The text box, its problems, the keypad, and the controls that rewrite the text."""

from typing import Any

from gamelan_app.web.component import Component, Root, region
from gamelan_app.web.controls import button, fold, icon_button, notice, quiet, row, select, text_field
from gamelan_app.web.html import Html, join, language, tag
from gamelan_app.web.notation.reference import keypad, syntax_card
from gamelan_app.web.notation.sheet import Sheet, Version
from gamelan_core.errors import GamelanError
from gamelan_core.keys import DEGREES, Laras
from gamelan_core.messages import Message
from gamelan_core.notation import (
    DIALECTS,
    IRAMA,
    PATHETS,
    Piece,
    Place,
    Problem,
    Reading,
    editing,
    read,
    write_gspn,
)

_SEVERITIES = {"error": Message("Error"), "warning": Message("Warning"), "note": Message("Note")}
_IRAMA_CHOICES = {str(number): f"{name} (1/{1 << (number - 1)})" for number, name in IRAMA.items()}
_MOST_LISTED = 50


class Editor(Component):
    def __init__(self, root: Root, sheet: Sheet) -> None:
        super().__init__(root, "editor")
        self._sheet = sheet
        self._shown: object = None

    def on_type(self, typed: dict[str, Any]) -> None:
        self._sheet.type(typed["text"], typed["caret"], typed["revision"])

    def on_undo(self, _: object) -> None:
        self._sheet.undo()

    def on_redo(self, _: object) -> None:
        self._sheet.redo()

    def on_press(self, pressed: dict[str, Any]) -> None:
        text, dialect, caret = self._sheet.version
        reading = self._sheet.reading
        if reading and not self._sheet.failure and not _is_gspn_too(reading):
            raise GamelanError(Message("The keypad types GSPN. Press “Rewrite as GSPN” first."))
        text, caret = editing.press(
            text, caret if pressed["caret"] is None else pressed["caret"], pressed["key"]
        )
        self._sheet.change(Version(text, dialect, caret))

    def on_dialect(self, dialect: str) -> None:
        self._sheet.change(self._sheet.version._replace(dialect=dialect or None))

    def on_problem(self, place: str) -> None:
        self._sheet.select(Place(*map(int, place.split())))

    def on_rewrite(self, _: object) -> None:
        self._write(self._sheet.require_piece())

    def on_transpose(self, steps: str) -> None:
        self._write(editing.transpose(self._sheet.require_piece(), int(steps)))

    def on_move(self, mode: str) -> None:
        if mode:
            laras, pathet = mode.split()
            self._write(editing.change_laras(self._sheet.require_piece(), _laras(laras), pathet))

    def on_title(self, title: str) -> None:
        self._set_header(title=title)

    def on_laras(self, laras: str) -> None:
        self._set_header(laras=laras)

    def on_pathet(self, pathet: str) -> None:
        self._set_header(pathet=pathet)

    def on_irama(self, irama: str) -> None:
        self._set_header(irama=int(irama))

    def _set_header(self, **change: Any) -> None:
        text, dialect, _ = self._sheet.version
        text = editing.with_header(text, dialect=dialect, **change)
        self._sheet.change(Version(text, dialect, len(text)))

    def _write(self, piece: Piece) -> None:
        text = write_gspn(piece)
        self._sheet.change(Version(text, None, len(text)))

    def regions(self) -> dict[str, Html]:
        """Most keystrokes change only the problems, so the controls are not rendered again for them."""
        sheet, reading = self._sheet, self._sheet.reading
        header = reading and (
            reading.piece.title,
            reading.piece.laras,
            reading.piece.pathet,
            reading.piece.irama,
        )
        dialect = (reading and reading.dialect, sheet.version.dialect, sheet.failure)
        shown = (language(), header, dialect, bool(sheet.past), bool(sheet.future))
        if shown == self._shown:
            return {"problems": self._problems()}
        self._shown = shown
        return {
            self.name: self.render(),
            "dialect": self._dialect_and_history(),
            "problems": self._problems(),
            "header": _header_controls(reading.piece) if reading else join(),
            "transposing": _transposing_controls(reading.piece) if reading else join(),
        }

    def render(self) -> Html:
        box = tag(
            "textarea",
            id="notation-text",
            aria_label=Message("Notation text"),
            placeholder="Ladrang Wilujeng, slendro manyura\n2123 2126, 33.. 6532",
            spellcheck="false",
            autocapitalize="off",
            autocomplete="off",
            autocorrect="off",
        )
        folds = tag(
            "div.folds",
            fold(Message("Title, laras, pathet and irama"), region("header")),
            fold(Message("Transpose"), region("transposing")),
            fold(Message("How to write notes"), syntax_card()),
        )
        return tag("div.stack", box, keypad(), region("problems"), region("dialect"), folds)

    def _dialect_and_history(self) -> Html:
        sheet = self._sheet
        reading = None if sheet.failure else sheet.reading
        detected = Message("Detect the dialect")
        if reading and not sheet.version.dialect:
            detected = Message("{dialect} (detected)", dialect=DIALECTS[reading.dialect])
        return join(
            row(
                select(
                    Message("Read as"), "editor.dialect", {"": detected, **DIALECTS}, sheet.version.dialect
                ),
                icon_button("undo", Message("Undo"), "editor.undo", disabled=not sheet.past),
                icon_button("redo", Message("Redo"), "editor.redo", disabled=not sheet.future),
            ),
            reading is not None
            and reading.dialect != "gspn"
            and row(button(Message("Rewrite as GSPN"), "editor.rewrite")),
        )

    def _problems(self) -> Html:
        sheet = self._sheet
        if sheet.failure:
            found = notice(sheet.failure, error=bool(sheet.version.text.strip()))
        elif sheet.reading and (problems := sheet.reading.problems):
            listed = sorted(problems, key=lambda problem: problem.severity != "error")[:_MOST_LISTED]
            more = len(problems) - len(listed)
            found = join(
                tag("ul.problems", map(_problem, listed)),
                more > 0 and quiet(Message("And {count} more.", count=more)),
            )
        else:
            found = quiet(Message("No problems found."))
        return tag("div", found, id="problems", aria_live="polite")


def _is_gspn_too(reading: Reading) -> bool:
    """Bare digits, such as the keypad's own first presses, are detected as plain cipher."""
    if reading.dialect == "gspn":
        return True
    try:
        as_gspn = read(reading.text, dialect="gspn").piece
    except GamelanError:
        return False
    ours, theirs = (
        [(n.key, n.ticks, n.marks) for n in piece.notes("balungan")] for piece in (as_gspn, reading.piece)
    )
    return ours == theirs


def _laras(name: str) -> Laras:
    return "pelog" if name == "pelog" else "slendro"


def _problem(problem: Problem) -> Html:
    place = problem.place
    where = Message("line {line}, column {column}", line=place.line, column=place.column)
    lines = (
        tag(
            "span.quiet",
            _SEVERITIES[problem.severity],
            ": ",
            where,
            f", gatra {problem.gatra}" if problem.gatra else "",
        ),
        tag("span", problem.message),
        tag("span.quiet", problem.hint),
    )
    return tag(
        "li",
        button(lines, "editor.problem", f"{place.line} {place.column} {place.length}", look=problem.severity),
    )


def _header_controls(piece: Piece) -> Html:
    return join(
        text_field(Message("Title"), "editor.title", piece.title),
        row(
            select("Laras", "editor.laras", {laras: laras for laras in DEGREES}, piece.laras),
            select(
                "Pathet", "editor.pathet", {pathet: pathet for pathet in PATHETS[piece.laras]}, piece.pathet
            ),
            select("Irama", "editor.irama", _IRAMA_CHOICES, str(piece.irama)),
        ),
    )


def _transposing_controls(piece: Piece) -> Html:
    modes = [f"{laras} {pathet}" for laras, pathets in PATHETS.items() for pathet in pathets]
    here = f"{piece.laras} {piece.pathet}"
    return join(
        row(
            button(Message("One key down"), "editor.transpose", -1),
            button(Message("One key up"), "editor.transpose", 1),
        ),
        select(Message("Move the piece to"), "editor.move", {mode: mode for mode in modes}, here),
        quiet(Message("Transposing rewrites the text as GSPN, without its comments. Undo brings it back.")),
    )
