"""The pitches of one gamelan in one laras."""

from collections.abc import Mapping
from dataclasses import dataclass

from gamelan_core.keys import Laras, parse_key


@dataclass(frozen=True)
class Tuning:
    """Hz by key name, as measured on `instrument` ("demung" or "saron"). Keys may be missing."""

    name: str
    laras: Laras
    keys: Mapping[str, float]
    instrument: str = "demung"

    def hz(self, degree: int, octave: int = 0) -> float:
        """The pitch of a key in the demung's register, where middle 6 is near 460 Hz."""
        measured = {parse_key(name): hz for name, hz in self.keys.items()}
        nearest = min((known for d, known in measured if d == degree), key=lambda known: abs(known - octave))
        return measured[degree, nearest] * 2.0 ** (octave - nearest - (self.instrument == "saron"))


_PRESETS: dict[Laras, dict[str, float]] = {
    "slendro": {"6a": 225.5, "1": 260.2, "2": 301.4, "3": 344.3, "5": 398.2, "6": 452.4, "1b": 522.7},
    "pelog": {"1": 287.2, "2": 310.5, "3": 341.4, "4": 400.9, "5": 427.4, "6": 458.9, "7": 499.1},
}


def default_tuning(laras: Laras) -> Tuning:
    """Measured on the demung of Casa da Música's gamelan (© 2014 Digitópia, Casa da Música)."""
    return Tuning("Casa da Música", laras, _PRESETS[laras])
