"""Suprapto et al.'s time-frequency model of the saron, and the tones simulated from it (Eqs. 2 to 14).

`python -m models.suprapto` writes the shipped table.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gamelan_core.audio import Recording

TABLE = Path(__file__).with_name("saron_model.json")

_RATE = 11025
_FRAME_STARTS = np.arange(0, 2.01, 0.1)  # seconds after the stroke; a frame is 1 s long, so a bin is 1 Hz
_FUNDAMENTAL_WITHIN = 0.05
# Hz from the fundamental. Overtones lie elsewhere on every key, so they do not survive the averaging.
_OFFSETS = np.arange(-100, 101)
_WEAKEST_KEPT = 0.02


@dataclass(frozen=True, eq=False)
class SaronModel:
    """The paper's Table II: `offsets` Hz from the fundamental, amplitude is `alpha * exp(beta * seconds)`."""

    offsets: NDArray[np.float64]
    alpha: NDArray[np.float64]
    beta: NDArray[np.float64]

    def tone(self, hz: float, seconds: float, rate: int) -> NDArray[np.complex128]:
        """A simulated stroke on a key of `hz` (Eq. 14). The real part is the sound."""
        times = np.arange(round(seconds * rate))[:, None] / rate
        partials = self.alpha * np.exp((self.beta + 2j * np.pi * (hz + self.offsets)) * times)
        return np.asarray(partials.sum(axis=1))

    def rows(self) -> list[list[float]]:
        rows: list[list[float]] = np.stack([self.offsets, self.alpha, self.beta], axis=1).round(4).tolist()
        return rows


def build_model(strokes: Iterable[tuple[Recording, float]]) -> SaronModel:
    """The model of single strokes, each given with its key's rough pitch."""
    average = np.mean([_aligned_spectra(recording, hz) for recording, hz in strokes], axis=0)  # Eq. 7
    beta, log_alpha = np.polyfit(_FRAME_STARTS, np.log(average + 1e-9), 1)  # Eqs. 10 and 11
    alpha = np.exp(log_alpha)
    kept = alpha >= _WEAKEST_KEPT * alpha.max()
    return SaronModel(_OFFSETS[kept].astype(np.float64), alpha[kept], beta[kept])


def _aligned_spectra(recording: Recording, hz: float) -> NDArray[np.float64]:
    """(frames, offsets): a stroke's spectra over its fundamental's peak, with that at offset 0 (Eqs. 2 to 6).

    The paper shifts every stroke to key 6. The shift is linear, so counting from the fundamental is the same.
    """
    sound = recording.samples(_RATE)
    starts = np.argmax(np.abs(sound) > 0.1 * np.abs(sound).max()) + (_FRAME_STARTS * _RATE).astype(int)
    frames = np.pad(sound, (0, 3 * _RATE))[starts[:, None] + np.arange(_RATE)]
    spectra = np.abs(np.fft.rfft(frames)).astype(np.float64)
    low, high = round(hz * (1 - _FUNDAMENTAL_WITHIN)), round(hz * (1 + _FUNDAMENTAL_WITHIN))
    fundamental = low + int(spectra[0, low:high].argmax())
    return np.asarray(spectra.take(fundamental + _OFFSETS, axis=1, mode="clip") / spectra[0, fundamental])


@cache
def shipped_model() -> SaronModel:
    """Built from the saron of Casa da Música's gamelan (© 2014 Digitópia, Casa da Música)."""
    return SaronModel(*np.array(json.loads(TABLE.read_text(encoding="utf-8"))["rows"]).T)
