"""Sound files for tests: libsndfile writes the encodings, and `riff` assembles odd layouts by hand."""

import io
import struct

import numpy as np
import soundfile


def bars(rate, pitches=(301.0, 452.0, 344.0), gap=0.4):
    """Plain decaying tones, the first at 0.2 s."""
    times = np.arange(round((0.4 + gap * len(pitches)) * rate)) / rate
    sound = np.zeros(len(times))
    for index, hz in enumerate(pitches):
        age = np.maximum(0, times - 0.2 - gap * index)
        sound += 0.4 * np.sin(2 * np.pi * hz * age) * np.exp(-6 * age)
    return sound.astype(np.float32)


def encoded(sound, rate, format="WAV", subtype=None, endian=None):
    file = io.BytesIO()
    soundfile.write(file, sound, rate, subtype, endian, format)
    return file.getvalue()


def chunk(name, body, size=None, pad=True):
    return name + struct.pack("<I", len(body) if size is None else size) + body + bytes(len(body) % 2 * pad)


def format_chunk(rate=8000, channels=1, bits=16, code=1, block=None):
    block = channels * bits // 8 if block is None else block
    return chunk(b"fmt ", struct.pack("<HHIIHH", code, channels, rate, 0, block, bits))


def riff(*chunks, size=None):
    return chunk(b"RIFF", b"WAVE" + b"".join(chunks), size, pad=False)


def id3_tag(size):
    return b"ID3\x03\0\0" + bytes(size >> shift & 127 for shift in (21, 14, 7, 0)) + bytes(size)
