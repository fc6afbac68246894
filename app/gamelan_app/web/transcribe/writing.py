"""The transcription as notation, the controls that phrase it, and its downloads."""

import json
from collections.abc import Callable
from typing import TYPE_CHECKING

from gamelan_app.web.component import Component, Root
from gamelan_app.web.controls import button, checkbox, notice, row
from gamelan_app.web.html import Html, join, language, tag
from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message
from gamelan_core.notation import Piece, write_gspn
from gamelan_core.notation.engrave import engrave_blocks

if TYPE_CHECKING:
    from gamelan_core.transcription import Transcription

_BEAT_FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)
_WIDEST = 896  # as the style sheet has it
_DOWNLOADS = {"gspn": "GSPN", "json": "JSON", "csv": "CSV", "mid": "MIDI"}


class Writing(Component):
    def __init__(self, root: Root, width: Callable[[], float], edit: Callable[[str], None]) -> None:
        super().__init__(root, "writing")
        self._width = width
        self._edit = edit
        self._transcription: Transcription | None = None
        self.start("")

    def start(self, title: str) -> None:
        self._title = title
        self._shift, self._beat_factor, self._fold = 0, 1.0, False

    def show(self, transcription: "Transcription | None") -> None:
        self._transcription = transcription
        self.refresh()

    def _piece(self) -> Piece:
        from gamelan_core.transcription.notate import notate

        assert self._transcription
        return notate(self._transcription, shift=self._shift, beat_factor=self._beat_factor, fold=self._fold)

    def on_shift(self, beats: str) -> None:
        self._shift += int(beats)

    def on_beat(self, factor: str) -> None:
        if self._beat_factor * float(factor) in _BEAT_FACTORS:
            self._beat_factor *= float(factor)

    def on_fold(self, wanted: bool) -> None:
        self._fold = wanted

    def on_edit(self, _: object) -> None:
        self._edit(write_gspn(self._piece()))

    def on_save(self, suffix: str) -> None:
        from gamelan_core.transcription.export import to_csv, to_midi

        assert self._transcription
        heard, gspn = self._transcription, write_gspn(self._piece())
        writers: dict[str, Callable[[], bytes]] = {
            "gspn": gspn.encode,
            "json": lambda: json.dumps(heard.to_json() | {"gspn": gspn}).encode(),
            "csv": lambda: to_csv(heard).encode(),
            "mid": lambda: to_midi(heard),
        }
        self.page.tell(
            "download", f"{self._title}.{suffix}", "application/octet-stream", content=writers[suffix]()
        )

    def render(self) -> Html:
        heard = self._transcription
        if not heard or not heard.notes:
            return join()
        try:
            blocks = engrave_blocks(self._piece(), width=min(self._width(), _WIDEST), language=language())
            score = tag(
                "div.score", Html("".join(blocks)), tabindex=0, role="group", aria_label=Message("Notation")
            )
        except GamelanError as error:
            score = notice(error.message, error=True)
        phrasing = row(
            button(Message("Gatra earlier"), "writing.shift", -1, picture="previous"),
            button(Message("Gatra later"), "writing.shift", 1, picture="next"),
            button(
                Message("Halve the beat"), "writing.beat", 0.5, disabled=self._beat_factor == _BEAT_FACTORS[0]
            ),
            button(
                Message("Double the beat"), "writing.beat", 2, disabled=self._beat_factor == _BEAT_FACTORS[-1]
            ),
            len(heard.gongs) > 1
            and checkbox(Message("Fold the repeated cycles into one piece"), "writing.fold", self._fold),
        )
        leaving = row(
            button(Message("Open in the editor"), "writing.edit", look="primary"),
            (
                button(label, "writing.save", suffix, picture="download")
                for suffix, label in _DOWNLOADS.items()
            ),
        )
        return tag("div.card.stack", tag("h3", Message("Notation")), phrasing, score, leaving, id="written")
