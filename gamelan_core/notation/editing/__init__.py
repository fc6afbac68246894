"""Changes that an editor makes: to the title line, to the keys, and one keypad press at a time."""

from gamelan_core.notation.editing.keypad import KEYS, press
from gamelan_core.notation.editing.retitling import with_header
from gamelan_core.notation.editing.transposing import change_laras, transpose

__all__ = ["KEYS", "change_laras", "press", "transpose", "with_header"]
