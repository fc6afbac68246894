import numpy as np
import pytest

from gamelan_core.errors import GamelanError
from gamelan_core.inference import load_model
from gamelan_core.transcription import transcribe
from gamelan_core.transcription.papers import hermawan, transcribe_segments
from gamelan_core.tuning import default_tuning
from models.hermawan import WIDTHS, Segments, export
from tests.inference.models import noise, reference, single
from tests.transcription.papers.playing import play, recorded

TUNING = default_tuning("slendro")


def listening_network():
    """The paper's shape in small, with weights set by hand: each output listens to its key's bin."""
    first = np.zeros((7, 1025, 27), np.float32)
    for key, hz in enumerate(TUNING.keys.values()):
        first[key, round(hz * hermawan.WINDOW / hermawan.RATE), 14:] = 1 / 13
    last = 40 * np.eye(7, dtype=np.float32), np.full(7, -10, np.float32)
    return export([(first.reshape(7, -1), np.zeros(7, np.float32)), last], TUNING).SerializeToString()


def test_the_input_and_the_layers_are_the_papers():
    assert WIDTHS == (27_675, 512, 265, 128, 64, 7)
    tone = np.sin(2 * np.pi * 100 * np.arange(5502) / 2048).astype(np.float32)
    assert (hermawan.segment_features(tone[None]).reshape(1025, 27).argmax(axis=0) == 100).all()


def test_the_export_runs_as_onnxruntime_runs_it():
    data, feeds = listening_network(), {"segments": np.abs(noise(9, hermawan.FEATURES)) / 3}
    np.testing.assert_allclose(load_model(data).run(feeds)["keys"], reference(data, feeds)["keys"], atol=1e-4)


def test_segments_give_the_roll_and_named_notes():
    keys = ["6a", "3", "3", "1b", "5"] * 6
    recording = recorded(play([TUNING.keys[key] for key in keys], gap=0.5))
    found = transcribe(recording, model=load_model(listening_network()))
    assert [note.key for note in found.notes] == keys
    assert [note.onset for note in found.notes] == pytest.approx(0.5 + 0.5 * np.arange(30), abs=0.01)
    assert len(found.envelopes.times) == np.ceil(recording.duration * 22_010 / 5502)
    assert (found.envelopes.curves["6a"][:6] > 0.5).tolist() == [False, False, True, True, False, False]


def test_a_model_with_other_outputs_is_refused():
    model, _ = single("Relu", noise(1, hermawan.FEATURES))
    with pytest.raises(GamelanError, match="one for each of 7 keys"):
        transcribe_segments(recorded(play([300.0])), load_model(model.SerializeToString()))


def test_training_segments_hold_the_key_that_labels_them():
    times = np.arange(2 * hermawan.RATE) / hermawan.RATE
    features, targets = Segments([np.sin(2 * np.pi * hz * times) for hz in (300, 900)], seed=0).batch(40)
    last_frames = features.reshape(40, 1025, 27)[:, :, -1]
    levels = np.c_[last_frames[:, 24:32].max(axis=1), last_frames[:, 78:90].max(axis=1)]
    silent = ~targets.any(axis=1)
    assert silent.any() and levels[silent].max() < 0.01
    assert np.mean(levels[targets == 1] > 0.02) > 0.9
