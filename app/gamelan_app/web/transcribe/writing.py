"""The transcription as notation, the controls that phrase it, and its downloads."""

import json
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from gamelan_app.web.component import Component, Root
from gamelan_app.web.controls import button, checkbox, notice, row
from gamelan_app.web.html import Content, Html, join, language, spoken, tag
from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message
from gamelan_core.notation import write_gspn
from gamelan_core.notation.engrave import engrave_blocks

if TYPE_CHECKING:
    from gamelan_core.transcription import Transcription
    from gamelan_core.transcription.notate import Layout

_WIDEST = 896  # as the style sheet has it
_CARD_PADDING = 16
_DOWNLOADS = {"gspn": "GSPN", "json": "JSON", "csv": "CSV", "mid": "MIDI"}


class Writing(Component):
    def __init__(
        self,
        root: Root,
        width: Callable[[], float],
        edit: Callable[[str], None],
        show_gatra: Callable[[Sequence[float]], None],
    ) -> None:
        super().__init__(root, "writing")
        self._width = width
        self._edit = edit
        self._show_gatra = show_gatra
        self._transcription: Transcription | None = None
        self._layout: Layout | None = None
        self._fault: Message | None = None
        self.start("")

    def start(self, file_stem: str) -> None:
        self._file_stem = file_stem
        self._shift, self._beat_factor, self._fold = 0, 1.0, False

    def show(self, transcription: "Transcription | None") -> None:
        self._transcription = transcription
        self._phrase()

    def _phrase(self) -> None:
        self._layout = self._fault = None
        if self._transcription and self._transcription.notes:
            from gamelan_core.transcription.notate import lay_out

            try:
                self._layout = lay_out(
                    self._transcription,
                    shift=self._shift,
                    beat_factor=self._beat_factor,
                    fold=self._fold,
                    title=spoken(Message("Transcription")),
                )
            except GamelanError as error:
                self._fault = error.message
        self._show_gatra(self._layout.gatra if self._layout else ())
        self.refresh()

    def on_shift(self, beats: str) -> None:
        self._shift += int(beats)
        self._phrase()

    def on_beat(self, factor: str) -> None:
        from gamelan_core.transcription.notate import BEAT_FACTORS

        if self._beat_factor * float(factor) in BEAT_FACTORS:
            self._beat_factor *= float(factor)
            self._phrase()

    def on_fold(self, wanted: bool) -> None:
        self._fold = wanted
        self._phrase()

    def on_edit(self, _: object) -> None:
        if self._layout:
            self._edit(write_gspn(self._layout.piece))

    def on_save(self, suffix: str) -> None:
        from gamelan_core.transcription.export import to_csv, to_midi

        assert self._transcription and self._layout
        heard, gspn = self._transcription, write_gspn(self._layout.piece)
        writers: dict[str, Callable[[], bytes]] = {
            "gspn": gspn.encode,
            "json": lambda: json.dumps(heard.to_json() | {"gspn": gspn}).encode(),
            "csv": lambda: to_csv(heard).encode(),
            "mid": lambda: to_midi(heard),
        }
        self.page.download(f"{self._file_stem}.{suffix}", writers[suffix]())

    def render(self) -> Html:
        heard = self._transcription
        if not heard or not heard.notes:
            return join()
        phrasing = row(
            button(Message("Gatra earlier"), "writing.shift", -1, picture="previous"),
            button(Message("Gatra later"), "writing.shift", 1, picture="next"),
            button(Message("Halve the beat"), "writing.beat", 0.5),
            button(Message("Double the beat"), "writing.beat", 2),
            len(heard.gongs) > 1
            and checkbox(Message("Fold the repeated cycles into one piece"), "writing.fold", self._fold),
        )
        outcome = self._written(self._layout) if self._layout else notice(self._fault, error=True)
        return tag("div.card.stack", tag("h3", Message("Notation")), phrasing, outcome, id="written")

    def _written(self, layout: "Layout") -> Content:
        width = min(self._width() - _CARD_PADDING, _WIDEST)
        blocks = Html("".join(engrave_blocks(layout.piece, width=width, language=language())))
        return (
            (notice(remark) for remark in layout.remarks),
            tag("div.score", blocks, tabindex=0, role="group", aria_label=Message("Notation")),
            row(
                button(Message("Open in the editor"), "writing.edit", look="primary"),
                (
                    button(label, "writing.save", suffix, picture="download")
                    for suffix, label in _DOWNLOADS.items()
                ),
            ),
        )
