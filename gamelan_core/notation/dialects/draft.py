"""What a dialect's reader hands on, before the checks that all dialects share."""

from dataclasses import dataclass, field

from gamelan_core.messages import Message
from gamelan_core.notation.header import Header
from gamelan_core.notation.model import Note, Part, Place
from gamelan_core.notation.problems import MOST_PROBLEMS, Problem, Severity


@dataclass
class DraftSection:
    name: str = ""
    balungan: list[Note] = field(default_factory=list)
    melody: list[Note] = field(default_factory=list)

    def notes(self, part: Part) -> list[Note]:
        return self.balungan if part == "balungan" else self.melody


@dataclass
class Draft:
    header: Header = field(default_factory=Header)
    sections: list[DraftSection] = field(default_factory=lambda: [DraftSection()])
    remarks: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # The last notes of gatra whose unevenness the reader has already reported.
    reported: set[Place | None] = field(default_factory=set)

    def report(self, severity: Severity, message: Message, hint: Message, place: Place | None) -> None:
        if len(self.problems) <= MOST_PROBLEMS or severity == "error" != self.problems[-1].severity:
            self.problems.append(Problem(severity, message, hint, place or Place(1, 1)))

    def begin(self, name: str) -> None:
        """Starts a section. Labels with no notes between them make one name: `Ompak, Irama lancar`."""
        last = self.sections[-1]
        if last.balungan or last.melody:
            self.sections.append(DraftSection(name))
        elif name:
            last.name = f"{last.name}, {name}" if 0 < len(last.name) < 200 else name
