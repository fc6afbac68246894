import io

import numpy as np
import pytest
import soundfile

from gamelan_core.audio import UnsupportedAudioError, open_recording, wav, wav_bytes
from gamelan_core.audio.wav import WavSource
from gamelan_core.errors import GamelanError
from tests.audio.files import bars, chunk, encoded, format_chunk, id3_tag, riff

PLAIN = ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW")
ENCODINGS = [
    *((format, subtype, "FILE") for format in ("WAV", "WAVEX", "RF64") for subtype in PLAIN),
    *(("WAV", subtype, "BIG") for subtype in PLAIN),
    ("WAV", "IMA_ADPCM", "FILE"),
    ("WAV", "MS_ADPCM", "FILE"),
]
SOUND = bars(8000)
DATA = wav_bytes(SOUND, 8000)[44:]


def decoded(data):
    return np.concatenate(list(WavSource(lambda: io.BytesIO(data), 0, len(data)).decode()), axis=1).T


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize(("format", "subtype", "endian"), ENCODINGS)
def test_decodes_as_libsndfile_does(format, subtype, endian, channels, monkeypatch):
    monkeypatch.setattr(wav, "_BLOCK_BYTES", 3001)
    sound = np.random.default_rng(0).uniform(-1, 1, (3000, channels)) * np.geomspace(1e-4, 1, 3000)[:, None]
    data = encoded(sound, 8000, format, subtype, endian)
    ours, theirs = decoded(data), soundfile.read(io.BytesIO(data), always_2d=True)[0]
    assert len(sound) <= len(ours) <= len(theirs)
    np.testing.assert_allclose(ours, theirs[: len(ours)], atol=1e-7)


LIST = chunk(b"LIST", b"INFOISFT\x05\0\0\0tape\0")
LAYOUTS = {
    "extra chunks": riff(chunk(b"bext", b"data" * 150), format_chunk(), LIST, chunk(b"data", DATA), LIST),
    "unknown chunk last": riff(format_chunk(), chunk(b"data", DATA), chunk(b"ZOOM", b"\x7f" * 9000)),
    "no pad byte": riff(chunk(b"JUNK", b"odd", pad=False), format_chunk(), chunk(b"data", DATA)),
    "wrong chunk size": riff(format_chunk(), chunk(b"LIST", b"INFO", size=2**30), chunk(b"data", DATA)),
    "format last": riff(chunk(b"data", DATA), format_chunk()),
    "wrong block size": riff(format_chunk(block=0), chunk(b"data", DATA)),
    "tagged": id3_tag(5000) + riff(format_chunk(), chunk(b"data", DATA)) + id3_tag(9000),
    "size never mended": riff(format_chunk(), chunk(b"data", DATA, size=4096), size=4132),
    "size counts the header": riff(format_chunk(), chunk(b"data", DATA, size=len(DATA) + 44)),
    "streamed, then tagged": riff(format_chunk(), chunk(b"data", DATA, size=2**32 - 1), LIST),
    **{
        f"streamed with {size:x}": riff(format_chunk(), chunk(b"data", DATA, size), size=size)
        for size in (0, 2**32 - 1, 2**31 - 1, 2**31, 0x7FFFF000)
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_odd_layout_reads_like_the_clean_file(layout):
    recording = open_recording(LAYOUTS[layout])
    assert recording.warnings == ()
    np.testing.assert_array_equal(
        recording.samples(8000), open_recording(wav_bytes(SOUND, 8000)).samples(8000)
    )


def test_24_bits_stored_in_32():
    data = (np.frombuffer(DATA, "<i2").astype("<i4") << 16).tobytes()
    file = riff(format_chunk(bits=24, block=4), chunk(b"data", data))
    np.testing.assert_allclose(decoded(file)[:, 0], SOUND, atol=2e-5)


def test_other_encodings_go_to_libsndfile_or_are_named():
    assert open_recording(encoded(SOUND, 8000, "WAV", "GSM610")).duration == pytest.approx(1.6, abs=0.1)
    with pytest.raises(UnsupportedAudioError, match="code 353"):
        open_recording(riff(format_chunk(code=353), chunk(b"data", DATA)))


@pytest.mark.parametrize("length", [12, 20, 30, 40])
def test_a_file_cut_off_in_its_header_says_so(length):
    with pytest.raises(GamelanError, match="damaged or cut off"):
        open_recording(wav_bytes(SOUND, 8000)[:length])


def test_written_wav_is_read_back_by_libsndfile_and_clips():
    stereo = np.stack([SOUND, 4 * SOUND], axis=1)
    sound, rate = soundfile.read(io.BytesIO(wav_bytes(stereo, 22050)))
    assert rate == 22050
    np.testing.assert_allclose(sound, stereo.clip(-1, 1), atol=4e-5)
