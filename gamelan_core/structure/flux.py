"""The onset detection function of Wulandari et al.: spectral flux (Eqs. 1-2), one value every 10 ms."""

import numpy as np

from gamelan_core import simd
from gamelan_core.audio import Recording, Samples, spectra
from gamelan_core.progress import Progress, unreported

RATE = 44_100
WINDOW = 8192
HOP = 441
FLUX_RATE = RATE // HOP
"""Detection samples (the paper's DS) a second."""


def spectral_flux(recording: Recording, *, progress: Progress = unreported) -> Samples:
    """The rise in magnitude since the last spectrum, summed over all bins. Value n is at n / 100 s.

    It is proportional to the recording's level.
    """
    flux = np.zeros(spectra.frame_count(recording.length(RATE), HOP), np.float32)
    done = 0
    previous = None
    for magnitudes in spectra.magnitude_blocks(recording.blocks(RATE), WINDOW, HOP):
        rise = np.empty_like(magnitudes)
        rise[0] = 0 if previous is None else magnitudes[0] - previous
        np.subtract(magnitudes[1:], magnitudes[:-1], out=rise[1:])
        # Eq. 1 runs over negative frequencies too, which mirror the positive ones.
        flux[done : done + len(rise)] = 2 * np.einsum("tk->t", simd.maximum(rise))
        previous = magnitudes[-1]
        done += len(rise)
        progress(done / len(flux))
    return flux
