"""Messages that concern the whole app. They stay until dismissed."""

from gamelan_app.web.component import Component, Root
from gamelan_app.web.controls import button, icon_button, notice
from gamelan_app.web.html import Html, tag
from gamelan_core.messages import Message

_NOT_SAVED = Message(
    "This browser's storage is full or switched off, so your changes are not being saved. "
    "Export or share the piece before you leave."
)
_FORKED = Message("Another tab changed this draft too. Both versions are kept, under Library.")
_UPDATED = Message("A new version is ready. Your drafts are kept.")
_MOST_SHOWN = 3


class Notices(Component):
    def __init__(self, root: Root) -> None:
        super().__init__(root, "notices")
        self._shown: dict[Message, bool] = {}

    def add(self, message: Message, *, error: bool = False) -> None:
        self._shown = dict([*self._shown.items(), (message, error)][-_MOST_SHOWN:])
        self.refresh()

    def clear_errors(self) -> None:
        """The user has moved on. Only the warning about storage still holds."""
        self._shown = {
            message: error for message, error in self._shown.items() if not error or message == _NOT_SAVED
        }
        self.refresh()

    def on_dismiss(self, english: str) -> None:
        self._shown = {message: error for message, error in self._shown.items() if message != english}

    def on_draft_saved(self, outcome: str) -> None:
        self._shown.pop(_NOT_SAVED, None)
        if outcome != "saved":
            self.add(_NOT_SAVED if outcome == "failed" else _FORKED, error=outcome == "failed")

    def on_updated(self, _: object) -> None:
        self.add(_UPDATED)

    def on_restarted(self, _: object) -> None:
        self.add(Message("The app stopped and has started again. Your piece is as you left it."))

    def render(self) -> Html:
        notices = (
            notice(
                message,
                message == _UPDATED and button(Message("Reload"), data_local="reload"),
                icon_button("close", Message("Dismiss"), "notices.dismiss", str(message)),
                error=error,
            )
            for message, error in self._shown.items()
        )
        return tag("div.notices", notices, role="alert")
