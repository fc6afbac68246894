"""Javanese gamelan notation, sound and analysis, in Python and NumPy.

The names in `__all__` are the public API, described in docs/api.md. Everything else may change. They are
imported on first use, so that working with notation never loads NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gamelan_core.audio import Recording, open_recording
    from gamelan_core.errors import GamelanError
    from gamelan_core.notation import Note, Piece, Problem, Reading, Section, read
    from gamelan_core.notation.export import export
    from gamelan_core.notation.link import decode_link, encode_link
    from gamelan_core.structure import analyse_structure, periodicity
    from gamelan_core.transcription import transcribe
    from gamelan_core.transcription.notate import notate
    from gamelan_core.tuning import Tuning

__all__ = [
    "GamelanError",
    "Note",
    "Piece",
    "Problem",
    "Reading",
    "Recording",
    "Section",
    "Tuning",
    "analyse_structure",
    "decode_link",
    "encode_link",
    "export",
    "notate",
    "open_recording",
    "periodicity",
    "read",
    "transcribe",
]

_HOMES = {
    "audio": ("Recording", "open_recording"),
    "errors": ("GamelanError",),
    "notation": ("Note", "Piece", "Problem", "Reading", "Section", "read"),
    "notation.export": ("export",),
    "notation.link": ("decode_link", "encode_link"),
    "structure": ("analyse_structure", "periodicity"),
    "transcription": ("transcribe",),
    "transcription.notate": ("notate",),
    "tuning": ("Tuning",),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
