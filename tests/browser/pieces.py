"""Texts and sounds that several browser tests use."""

import io

import numpy as np
import soundfile

from gamelan_core.audio import wav_bytes

RICIK = "Lancaran Ricik-Ricik: S1-R1\nbalungan: 0305 0605 0605 01b06\nbalungan: 0302 0302 0302 01b06\n"
RICIK_DIGITS = "3565651632323216"


def upload(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def as_wav(path):
    return wav_bytes(*soundfile.read(path, dtype="float32"))


def encoded(samples, rate, kind):
    buffer = io.BytesIO()
    with soundfile.SoundFile(buffer, "w", rate, 1, format=kind) as file:
        for block in np.array_split(
            samples, len(samples) // rate + 1
        ):  # libsndfile's Vorbis needs small blocks
            file.write(block)
    return buffer.getvalue()
