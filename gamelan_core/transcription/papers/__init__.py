"""The published systems that the network is measured against.

Suprapto et al., "Traditional Music Sound Extraction Based on Spectral Density Model using Adaptive
Cross-correlation for Automatic Transcription", and Hermawan et al., "Gamelan Demung Music Transcription Based
on STFT Using Deep Learning".
"""

from gamelan_core.transcription.papers.extraction import Extraction
from gamelan_core.transcription.papers.hermawan import is_segment_model, transcribe_segments
from gamelan_core.transcription.papers.suprapto import transcribe_acc, transcribe_stft

__all__ = ["Extraction", "is_segment_model", "transcribe_acc", "transcribe_segments", "transcribe_stft"]
