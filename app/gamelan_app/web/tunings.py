"""The tunings that the user has saved in this browser, as tuning/<laras>/<name> in the tuning file's JSON."""

from collections.abc import Callable, Mapping
from typing import Any

from gamelan_app.web.component import Component, Root
from gamelan_app.web.controls import button, file_button, icon_button, notice, quiet, row, table
from gamelan_app.web.html import Html, join, tag
from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message
from gamelan_core.tuning import Tuning
from gamelan_core.tuning_files import LARGEST_FILE, read_tuning, tuning_to_json, tuning_to_scala


def tuning_id(tuning: Tuning) -> str:
    return f"{tuning.laras}/{tuning.name}"


def tuning_table(tuning: Tuning) -> Html:
    cents = tuning.cents()
    rows = ((key, f"{hz:.1f}", f"{cents[key]:.0f}") for key, hz in tuning.keys.items())
    return table(rows, (Message("Key"), "Hz", Message("Cents")))


def export_buttons(action: str, prefix: str = "") -> Html:
    return join(
        button(label, action, f"{kind} {prefix}", picture="download")
        for kind, label in (("json", "JSON"), ("scl", "Scala"))
    )


class Tunings(Component):
    def __init__(self, root: Root, stored: Mapping[str, str]) -> None:
        super().__init__(root, "tunings")
        self.saved: dict[str, Tuning] = {}
        self.observers: list[Callable[[], None]] = []
        self._unreadable: list[str] = []
        self._load(stored)

    def _load(self, stored: Mapping[str, str]) -> None:
        self._unreadable = []
        for name, record in sorted(stored.items()):
            try:
                self.saved[name] = read_tuning(record)
            except GamelanError:
                self._unreadable.append(name)

    def _changed(self) -> None:
        self.refresh()
        for observer in self.observers:
            observer()

    async def save(self, tuning: Tuning) -> Tuning:
        """Keep `tuning`, under a numbered name if another already has its own, perhaps from another tab."""
        self._load(await self.page.ask("stored", "tuning"))
        name, number = tuning.name, 1
        while (taken := self.saved.get(tuning_id(tuning))) and tuning_to_json(taken) != tuning_to_json(
            tuning
        ):
            number += 1
            tuning = Tuning(f"{name} ({number})", tuning.laras, tuning.keys, tuning.instrument)
        self.saved[tuning_id(tuning)] = tuning
        self._changed()
        if not await self.page.ask("store", f"tuning/{tuning_id(tuning)}", tuning_to_json(tuning)):
            raise GamelanError(
                Message("This browser's storage is full or switched off. Export the tuning to keep it.")
            )
        return tuning

    def download(self, tuning: Tuning, kind: str) -> None:
        text = tuning_to_json(tuning) if kind == "json" else tuning_to_scala(tuning)
        self.page.download(f"{tuning.name}.{kind}", text.encode())

    def on_export(self, choice: str) -> None:
        kind, _, name = choice.partition(" ")
        self.download(self.saved[name], kind)

    async def on_delete(self, name: str) -> None:
        if await self.page.confirm(Message("Delete “{name}” for good?", name=self.saved[name].name)):
            del self.saved[name]
            self.page.tell("unstore", f"tuning/{name}")
            self._changed()

    async def on_import(self, file: dict[str, Any]) -> None:
        await self.save(read_tuning(await self.page.ask("read_file", file["id"], LARGEST_FILE + 1)))

    def render(self) -> Html:
        entries = (
            tag(
                "div.row.centred",
                tag("strong", f"{tuning.name} ({tuning.laras})"),
                export_buttons("tunings.export", name),
                icon_button("delete", Message("Delete “{name}”", name=tuning.name), "tunings.delete", name),
            )
            for name, tuning in self.saved.items()
        )
        return join(
            quiet(
                Message(
                    "To calibrate, record each key once from low to high, then save the tuning that is measured."
                )
            ),
            entries,
            (
                notice(Message("The saved tuning “{name}” could not be read.", name=name))
                for name in self._unreadable
            ),
            row(file_button(Message("Import a tuning"), "tunings.import")),
        )
