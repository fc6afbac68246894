"""Recordings: decoding, mixing to mono, resampling and spectra, a block at a time.

Samples are float32 with full scale at 1. Rates are in Hz and times in seconds.
"""

from gamelan_core.audio import spectra
from gamelan_core.audio.containers import sniff
from gamelan_core.audio.opening import open_recording
from gamelan_core.audio.recording import Recording, waveform_outline
from gamelan_core.audio.resampling import resample
from gamelan_core.audio.source import MAX_SECONDS, Samples, SilentRecordingError, UnsupportedAudioError
from gamelan_core.audio.wav import wav_bytes

__all__ = [
    "MAX_SECONDS",
    "Recording",
    "Samples",
    "SilentRecordingError",
    "UnsupportedAudioError",
    "open_recording",
    "resample",
    "sniff",
    "spectra",
    "wav_bytes",
    "waveform_outline",
]
