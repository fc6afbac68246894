"""One recording's study, or two side by side, and the paper's settings that they share."""

from gamelan_app.web.component import Component, Root
from gamelan_app.web.controls import button, fold, quiet, row, select, text_field
from gamelan_app.web.html import Html, tag
from gamelan_app.web.structure.study import Settings, Study
from gamelan_core.messages import Message

_FRAMES = {"1024": Message("1024/256: for gamelan"), "512": Message("512/128: general")}


class StructureView(Component):
    def __init__(self, root: Root) -> None:
        super().__init__(root, "structure")
        self.settings = Settings()
        self.first = Study(root, "first", lambda: self.settings)
        self.second = Study(root, "second", lambda: self.settings)
        self.comparing = False

    def silence(self) -> None:
        self.first.silence()
        self.second.silence()

    def on_compare(self, _: object) -> None:
        self.comparing = not self.comparing
        if not self.comparing:
            self.second.replace_file(None)
            self.second.refresh()

    def on_frame(self, frame: str) -> None:
        self._change(int(frame), self.settings.clusters)

    def on_clusters(self, count: str) -> None:
        self._change(self.settings.frame, int(count) if count.isdecimal() else self.settings.clusters)

    def _change(self, frame: int, clusters: int) -> None:
        self.settings = Settings(frame, max(1, min(clusters, Settings(frame).hop)))
        for study in (self.first, self.second):
            self.root.run(study, study.apply_settings)

    def render(self) -> Html:
        compare = Message("Stop comparing") if self.comparing else Message("Compare with another recording")
        settings = row(
            select(Message("Frame and hop, in 10 ms"), "structure.frame", _FRAMES, str(self.settings.frame)),
            text_field(
                Message("Clusters (the paper tries 10 and 30)"),
                "structure.clusters",
                self.settings.clusters,
                kind="number",
                min=1,
                max=self.settings.hop,
            ),
        )
        return tag(
            "div.study.stack",
            tag("h2", Message("Find a recording's form")),
            quiet(
                Message(
                    "Give it a recording of a whole ensemble. It is analysed here and never leaves this device."
                )
            ),
            tag(
                "div.pair" if self.comparing else "div",
                self.first.slot(),
                self.comparing and self.second.slot(),
            ),
            row(button(compare, "structure.compare")),
            fold(Message("Settings of the periodicity analysis"), settings),
        )
