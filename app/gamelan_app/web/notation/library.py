"""Opening a piece: from the library, the user's drafts, a file or a link. None of these touches a draft."""

from collections.abc import Callable
from typing import Any

from gamelan_app.web.component import Component, Root, region
from gamelan_app.web.controls import button, dialog, icon_button, notice, quiet, row, select
from gamelan_app.web.drafts import Draft, read_drafts
from gamelan_app.web.html import Content, Html, join, spoken, tag
from gamelan_app.web.notation.sheet import Sheet
from gamelan_app.web.notation.sound import Sound
from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message
from gamelan_core.notation import DIALECTS, library, read
from gamelan_core.notation.link import Link, decode_link

# Past the reader's own limits, which it names; this only keeps a dropped film out of memory.
_MOST_FILE_BYTES = 64_000_000
_FILTERS = {"form": Message("Form"), "laras": "Laras", "pathet": "Pathet"}


class Library(Component):
    def __init__(self, root: Root, sheet: Sheet, sound: Sound, on_opened: Callable[[], None]) -> None:
        super().__init__(root, "library")
        self._sheet = sheet
        self._sound = sound
        self._on_opened = on_opened
        self._drafts: list[Draft] | None = None  # None until the dialog is first opened
        self._wanted = dict.fromkeys(_FILTERS, "")
        self._banner: list[Message] = []

    def open_link(self, link: Link, draft: str | None = None, *, announce: bool = True) -> None:
        left_a_draft = announce and self._sheet.edited and self._sheet.version.text.strip()
        self._sound.start_afresh(link.settings)
        self._on_opened()
        self._sheet.open(link.text, link.dialect if link.dialect in DIALECTS else None, draft)
        self._banner = [Message("Your draft is kept, under Library.")] if left_a_draft else []
        self.page.tell("close_dialog")
        self.refresh()

    def open_text(self, text: str) -> None:
        self.open_link(Link(text))

    def hide_banner(self) -> None:
        if self._banner:
            self.on_dismiss(None)
            self.refresh()

    def on_dismiss(self, _: object) -> None:
        self._banner = []

    def on_follow_link(self, address: str) -> None:
        if address.partition("#")[2]:
            self.open_link(decode_link(address))
            self.root.dispatch("workbench.show", "notation")

    async def on_file(self, file: dict[str, Any]) -> None:
        content = await self.page.ask("read_file", file["id"], _MOST_FILE_BYTES)
        try:
            reading = read(content)
        except GamelanError as error:
            raise GamelanError(Message("{name}: {cause}", name=file["name"], cause=error.message)) from error
        self.open_text(reading.text)
        # What was assumed about the bytes, such as a code page, is gone once they are text.
        still_said = (
            {problem.message for problem in self._sheet.reading.problems} if self._sheet.reading else set()
        )
        self._banner += [
            problem.message for problem in reading.problems if problem.message not in still_said
        ][:3]

    async def on_open(self, _: object = None) -> None:
        self._drafts = read_drafts(await self.page.ask("stored", "draft"))

    def on_piece(self, slug: str) -> None:
        self.open_text(library.text(slug))

    def on_new(self, _: object) -> None:
        self.open_text(f"{spoken(Message('New piece'))}: S1-R2\nbalungan: ")
        self.root.dispatch("notation.tab", "editor")

    async def on_draft(self, name: str) -> None:
        await self.on_open()
        for draft in self._drafts or ():
            if draft.id == name:
                self.open_link(Link(draft.text, draft.dialect), draft.id)

    async def on_delete(self, name: str) -> None:
        draft = next(draft for draft in self._drafts or () if draft.id == name)
        if await self.page.confirm(Message("Delete “{name}” for good?", name=_title(draft))):
            self.page.tell("unstore", f"draft/{name}")
            await self.on_open()

    def on_form(self, form: str) -> None:
        self._wanted["form"] = form

    def on_laras(self, laras: str) -> None:
        self._wanted["laras"] = laras

    def on_pathet(self, pathet: str) -> None:
        self._wanted["pathet"] = pathet

    def banner_slot(self) -> Html:
        return region("banner")

    def regions(self) -> dict[str, Html]:
        dismiss = icon_button("close", Message("Dismiss"), "library.dismiss")
        words = [(message, " ") for message in self._banner]
        return {self.name: self.render(), "banner": join(bool(words) and notice(words, dismiss))}

    def render(self) -> Html:
        return dialog(
            "library", Message("Library"), self._drafts is not None and (self._own_pieces(), self._pieces())
        )

    def _own_pieces(self) -> Content:
        drafts = [
            tag(
                "li",
                button((_title(draft), tag("span.quiet", _excerpt(draft))), "library.draft", draft.id),
                icon_button(
                    "delete", Message("Delete “{name}”", name=_title(draft)), "library.delete", draft.id
                ),
            )
            for draft in self._drafts or ()
        ]
        return (
            tag(
                "div.heading", tag("h3", Message("Your drafts")), button(Message("New piece"), "library.new")
            ),
            tag("ul.choices", drafts)
            if drafts
            else quiet(Message("Whatever you change is saved here, in this browser.")),
        )

    def _pieces(self) -> Content:
        entries = library.entries()
        filters = []
        for field, label in _FILTERS.items():
            values = sorted({getattr(entry, field) for entry in entries})
            choices = {"": Message("Any")} | {value: value for value in values}
            filters.append(select(label, f"library.{field}", choices, self._wanted[field]))
        pieces = [
            tag(
                "li",
                button(
                    (entry.title, tag("span.quiet", f"{entry.laras} {entry.pathet}")),
                    "library.piece",
                    entry.slug,
                ),
            )
            for entry in entries
            if all(wanted in ("", getattr(entry, field)) for field, wanted in self._wanted.items())
        ]
        return (
            tag("h3", Message("Traditional pieces")),
            row(filters),
            tag("ul.choices", pieces, id="pieces")
            if pieces
            else quiet(Message("No piece matches all three.")),
        )


def _title(draft: Draft) -> str:
    try:
        title = read(draft.text[:2000], dialect=draft.dialect).piece.title
    except GamelanError:
        title = ""
    return (title or draft.text.strip().partition("\n")[0])[:60]


def _excerpt(draft: Draft) -> str:
    """The end of the text, which tells two drafts of one piece apart."""
    return "… " + " ".join(draft.text[-200:].split())[-28:]
