"""The one exception that bad input raises."""

from gamelan_core.messages import Message


class GamelanError(Exception):
    """Input that cannot be used. `message` names the cause in words fit to show to the user."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message
