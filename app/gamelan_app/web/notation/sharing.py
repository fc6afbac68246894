"""The piece as a link: in the address bar, on the clipboard and as a QR code."""

from gamelan_app.web.component import Component, Root
from gamelan_app.web.controls import button, checkbox, dialog, notice, quiet, row
from gamelan_app.web.html import Content, Html, spoken, tag
from gamelan_app.web.notation.sheet import Sheet
from gamelan_app.web.notation.sound import Sound
from gamelan_app.web.page import PageError
from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message
from gamelan_core.notation.link import encode_link

_COPIED = {True: Message("The link is copied."), False: Message("Copy the link from the box above.")}


class Sharing(Component):
    def __init__(self, root: Root, sheet: Sheet, sound: Sound) -> None:
        super().__init__(root, "sharing")
        self._sheet = sheet
        self._sound = sound
        self._with_playback = True
        self._link = ""
        self._code: Content = None
        self._status: Message | None = None
        self._error: Message | None = None

    def show_error(self, message: Message) -> None:
        self._link, self._error = "", message

    def _fragment(self, with_playback: bool) -> str:
        text, dialect, _ = self._sheet.version
        return encode_link(text, dialect=dialect, settings=self._sound.playback() if with_playback else None)

    def update_address(self) -> None:
        try:
            fragment = self._fragment(with_playback=True) if self._sheet.version.text.strip() else ""
        except GamelanError:  # too long; the editor says so already
            fragment = ""
        title = self._sheet.reading.piece.title if self._sheet.reading else ""
        self.page.tell(
            "set_address", fragment, f"{title} · Gamelan Workbench" if title else "Gamelan Workbench"
        )

    async def on_open(self, _: object = None) -> None:
        self._error = self._status = self._code = None
        self._sheet.require_piece()
        self._link = await self.page.ask("site_address") + self._fragment(self._with_playback)
        try:
            await self.page.ask("copy", self._link)
            self.on_copied(True)
        except PageError:
            self.on_copied(False)
        self.refresh()
        self.root.flush()  # a long link's code takes a moment
        self._code = _qr_code(self._link)

    async def on_playback(self, wanted: bool) -> None:
        self._with_playback = wanted
        await self.on_open()

    def on_copied(self, done: bool) -> None:
        self._status = _COPIED[done]

    def render(self) -> Html:
        field = tag(
            "input",
            id="share-link",
            readonly=True,
            value=self._link,
            aria_label=Message("Link to this piece"),
        )
        link = (
            row(tag("div.field", field), button(Message("Copy"), data_local="copy-link", look="primary")),
            tag("div", quiet(self._status), role="status"),
            checkbox(
                Message("Include tempo, tuning and muted parts"), "sharing.playback", self._with_playback
            ),
            self._code,
        )
        return dialog(
            "sharing",
            Message("Share this piece"),
            self._error and notice(self._error, error=True),
            bool(self._link) and link,
        )


def _qr_code(link: str) -> Html:
    import segno

    try:
        # Choosing among the eight masks takes seconds here, and any will do for compressed data.
        code = segno.make_qr(link, error="l", mask=2)
    except segno.DataOverflowError:
        return notice(
            Message(
                "This piece is too long for a QR code: its link has {length} characters and a code holds 2,953. "
                "Send the link, or share one section at a time.",
                length=len(link),
            )
        )
    drawing = code.svg_inline(omitsize=True, light="#fff", svgclass=None, lineclass=None)
    return tag(
        "div.qr", Html(drawing), role="img", aria_label=spoken(Message("QR code of the link")), id="qr-code"
    )
