import json

import numpy as np
import pytest

from gamelan_core.audio import spectra
from gamelan_core.progress import unreported
from gamelan_core.transcription import transcribe
from gamelan_core.transcription.papers import correlation, saron_model, transcribe_acc, transcribe_stft
from gamelan_core.tuning import Tuning
from models.suprapto import table_text
from tests.shared_data import SHARED, needs_shared
from tests.transcription.papers.playing import RATE, SARON, play, recorded

MELODY = "653211235561"
TUNING = Tuning("test", "slendro", SARON, "saron")
either = pytest.mark.parametrize("extract", [transcribe_acc, transcribe_stft])


@either
@pytest.mark.parametrize(("gap", "level"), [(0.25, 1), (0.9, 1e-4)])
@pytest.mark.parametrize("tuning", [None, TUNING], ids=["found", "given"])
def test_strokes_have_their_times_and_pitches(extract, gap, level, tuning):
    pitches = [SARON[key] for key in MELODY]
    strokes = extract(recorded(level * play(pitches, gap)), tuning=tuning).strokes
    assert [stroke.hz for stroke in strokes] == pytest.approx(pitches, abs=2)
    assert [stroke.onset for stroke in strokes] == pytest.approx(0.5 + gap * np.arange(12), abs=0.04)


@either
def test_a_rise_under_a_fifth_of_the_keys_loudest_is_not_a_note(extract):
    strokes = extract(recorded(play([716.0] * 3, gap=1.5, levels=[1, 0.15, 0.3]))).strokes
    assert [round(stroke.onset, 1) for stroke in strokes] == [0.5, 3.5]


@either
def test_of_keys_struck_together_the_stronger_wins(extract):
    for stronger, weaker in [(545.0, 828.0), (828.0, 545.0)]:
        together = recorded(play([stronger]) + 0.6 * play([weaker]))
        assert [stroke.hz for stroke in extract(together, tuning=TUNING).strokes] == [stronger]


@either
@pytest.mark.parametrize("tuning", [None, TUNING])
@pytest.mark.parametrize("sound", [[], np.zeros(RATE), np.random.default_rng(0).normal(size=20 * RATE)])
def test_silence_and_noise_give_no_strokes(extract, tuning, sound):
    assert extract(recorded(sound), tuning=tuning).strokes == ()


@pytest.mark.parametrize("method", ["acc", "stft"])
def test_transcribe_names_the_keys_and_gives_each_an_envelope(method):
    found = transcribe(recorded(play([SARON[key] for key in MELODY])), instrument="saron", method=method)
    assert "".join(note.key for note in found.notes) == MELODY
    assert set(found.envelopes.curves) == set(SARON)
    sounding = found.envelopes.times[found.envelopes.curves["6"] > 0.5]
    assert set(np.floor((sounding + 0.02) * 2) / 2) == {0.5, 5.5}


def test_the_fast_correlation_is_the_papers_sum():
    rate, hz = correlation.RATE, 716.40625  # on the grid of pitches that is scanned
    recording = recorded(play([716.0, 622.0, 716.0, 716.0], gap=2.1))
    envelope = saron_model.shipped_model().tone(0, 0.2, rate) * spectra.hann(800)
    (fast,) = correlation.key_envelopes(recording, np.array([[hz]]), [envelope], unreported)
    weight = np.abs(envelope).cumsum()
    lead = weight.searchsorted(weight[-1] / 2)
    template = envelope * np.exp(2j * np.pi * hz * np.arange(800) / rate)
    sums = np.correlate(np.pad(recording.samples(rate), (lead, 800)), template)[:: correlation.LAG_STEP]
    direct = 2 * np.abs(sums[: len(fast)] / envelope.sum()) / recording.peak
    np.testing.assert_allclose(fast, direct, atol=0.01)


def test_the_model_learns_the_decay_of_strokes_on_any_key():
    times = np.arange(4 * RATE) / RATE
    strokes = [
        (recorded(np.sin(2 * np.pi * hz * times) * np.exp(-0.8 * times) / 9), hz + 9) for hz in (530, 910)
    ]
    model = saron_model.build_model(strokes)
    assert model.offsets[model.alpha.argmax()] == 0
    assert (model.alpha.max(), model.beta[model.alpha.argmax()]) == pytest.approx((1, -0.8), abs=0.01)
    assert np.abs(np.fft.rfft(model.tone(700, 1, RATE).real)).argmax() == 700


@needs_shared
def test_the_shipped_table_is_what_the_strokes_give():
    built = json.loads(table_text(SHARED / "audio" / "strokes"))
    np.testing.assert_allclose(saron_model.shipped_model().rows(), built["rows"], atol=1e-3)
