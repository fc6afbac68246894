import io
import json
import sys
from pathlib import Path

import mido
import numpy as np
import pytest

from gamelan_core.audio import resample, wav_bytes
from tests.audio.files import encoded
from tests.transcription.papers.playing import RATE, SARON, play
from tests.transcription.papers.test_hermawan import TUNING, listening_network

MELODY = "65321235"
SOUND = play([SARON[key] for key in MELODY])


@pytest.fixture(autouse=True)
def take(tmp_path):
    (tmp_path / "take.wav").write_bytes(wav_bytes(SOUND, RATE))


def notes(ran):
    return "".join(note["key"] for note in json.loads(ran.out)["notes"])


@pytest.mark.parametrize("method", ["network", "acc", "stft"])
def test_each_method_gives_notes_and_notation_that_passes_check(gamelan, method):
    ran = gamelan("transcribe", "take.wav", "--method", method, "--format", "json")
    heard = json.loads(ran.out)
    assert (notes(ran), heard["laras"], heard["instrument"]) == (MELODY, "slendro", "saron")
    assert heard["tuning"] == pytest.approx(SARON, abs=3)
    assert gamelan("transcribe", "take.wav", "--method", method, "-o", "take.gspn").status == 0
    assert Path("take.gspn").read_text() == heard["gspn"]
    assert gamelan("check", "take.gspn").status == 0


AS_BROUGHT = {
    "8 bits at 8 kHz": lambda: encoded(resample(SOUND, RATE, 8000), 8000, "WAV", "PCM_U8"),
    "RF64 at 192 kHz": lambda: encoded(resample(SOUND, RATE, 192_000), 192_000, "RF64", "PCM_24"),
    "big-endian antiphase": lambda: encoded(np.c_[SOUND, -SOUND], RATE, "WAV", "PCM_32", "BIG"),
    "one channel of six": lambda: encoded(np.outer(SOUND, [0, 0, 0, 1, 0, 0]), RATE, "WAVEX", "FLOAT"),
    "very quiet": lambda: wav_bytes(SOUND / 500, RATE),
    "clipped": lambda: wav_bytes(SOUND * 10, RATE),
    **{
        kind: lambda kind=kind: encoded(SOUND, RATE, "WAV", kind)
        for kind in ("ULAW", "IMA_ADPCM", "MS_ADPCM")
    },
    **{kind: lambda kind=kind: encoded(SOUND, RATE, kind) for kind in ("MP3", "FLAC", "OGG")},
}


@pytest.mark.parametrize("kind", AS_BROUGHT)
def test_the_same_notes_from_audio_as_people_bring_it(gamelan, kind):
    Path("folder").mkdir()
    Path("folder/take.dat").write_bytes(AS_BROUGHT[kind]())
    Path("folder/index.csv").write_text("file\ntake.dat\n")
    ran = gamelan("transcribe", "folder", "--format", "json")
    assert (ran.status, notes(ran)) == (0, MELODY)


def test_csv_and_midi_keep_the_recordings_times(gamelan):
    header, *rows = gamelan("transcribe", "take.wav", "--format", "csv").text.splitlines()
    onsets = [float(row.split(",")[0]) for row in rows]
    assert header == "onset,key,hz,confidence"
    assert onsets == pytest.approx(0.5 + 0.5 * np.arange(8), abs=0.04)
    midi = list(mido.MidiFile(file=io.BytesIO(gamelan("transcribe", "take.wav", "--format", "midi").out)))
    times = np.cumsum([message.time for message in midi])
    assert times[[message.type == "note_on" for message in midi]] == pytest.approx(onsets, abs=0.002)


def test_the_gatra_can_be_moved(gamelan):
    assert gamelan("transcribe", "take.wav").out != gamelan("transcribe", "take.wav", "--shift", "1").out


def test_a_model_file_replaces_the_network(gamelan):
    Path("segments.onnx").write_bytes(listening_network())
    Path("demung.wav").write_bytes(wav_bytes(play([TUNING.keys[key] for key in MELODY]), RATE))
    assert (
        notes(gamelan("transcribe", "demung.wav", "--model", "segments.onnx", "--format", "json")) == MELODY
    )


def test_a_cut_off_stream_on_standard_input(gamelan, monkeypatch):
    data = wav_bytes(SOUND, RATE)[: round(2 * 3.4 * RATE)]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    ran = gamelan("transcribe", "-", "--format", "json")
    assert (ran.status, notes(ran)) == (0, MELODY[:6])
    assert "<stdin>: The file is cut off" in ran.err and "cut off" in json.loads(ran.out)["remarks"][0]


def test_silence_gives_no_notes_and_no_form_with_a_remark(gamelan):
    Path("silent.wav").write_bytes(wav_bytes(np.zeros(2 * RATE), RATE))
    assert gamelan("transcribe", "silent.wav") == (0, b"", "silent.wav: The recording is silent.\n")
    heard = json.loads(gamelan("transcribe", "silent.wav", "--format", "json").out)
    assert (heard["notes"], heard["duration"], heard["remarks"]) == ([], 2, ["The recording is silent."])
    assert json.loads(gamelan("structure", "silent.wav", "--format", "json").out)["form"] == "unknown"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("transcribe take.wav take.wav --model take.wav", "not an ONNX model"),
        ("transcribe take.wav take.wav --tuning missing.json", "missing.json: There is no such file."),
        ("transcribe https://example.org/take.wav", "Download it first"),
        ("structure take.wav --frame 100 --hop 200", "The hop must be"),
    ],
)
def test_a_mistake_gets_one_line(gamelan, arguments, words):
    ran = gamelan(*arguments.split())
    assert (ran.status, ran.out, ran.err.count("\n")) == (1, b"", 1)
    assert words in ran.err


def test_a_calibrated_tuning_is_saved_and_used_again(gamelan):
    assert gamelan("calibrate", "take.wav", "--name", "School", "-o", "school.json").status == 0
    saved = json.loads(Path("school.json").read_text())
    assert saved["name"] == "School" and saved["keys"] == pytest.approx(SARON, abs=3)
    Path("two.wav").write_bytes(wav_bytes(play([SARON["5"], SARON["6"]] * 2), RATE))
    assert notes(gamelan("transcribe", "two.wav", "--tuning", "school.json", "--format", "json")) == "5656"


def test_structure_gives_a_click_tracks_period_in_each_format(gamelan):
    clicks = np.zeros(15 * RATE)
    clicks[:: round(0.6 * RATE)] = 0.9
    Path("clicks.wav").write_bytes(wav_bytes(clicks, RATE))
    text = gamelan("structure", "clicks.wav").text
    assert text.startswith("Form: unknown\n") and "Strongest period: 0.60 s\n" in text
    settings = ("--frame", "512", "--clusters", "10")
    found = json.loads(gamelan("structure", "clicks.wav", "--format", "json", "--matrices", *settings).out)
    assert (found["form"], found["periodicity"]["hop"]) == ("unknown", 128)
    header, *rows = gamelan("structure", "clicks.wav", "--format", "csv", *settings).text.splitlines()
    assert np.shape(found["periodicity"]["cluster_heights"]) == (len(rows), 10)
    assert header.endswith(",confidence_10")
