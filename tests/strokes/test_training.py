import numpy as np
import pytest

from gamelan_core.audio import Recording
from gamelan_core.inference import load_model
from gamelan_core.strokes import find_strokes
from gamelan_core.strokes.features import BANDS, RATE
from tests.shared_data import SHARED, needs_shared


def test_the_exported_graph_is_the_network_that_was_trained(tmp_path):
    torch = pytest.importorskip("torch")
    from models.training.network import StrokeNetwork, export

    torch.manual_seed(0)
    network, heard = StrokeNetwork(), torch.rand(1, 3, 40, BANDS)
    for layer in (network.trunk_surroundings, network.solo, network.balungan):
        torch.nn.init.normal_(layer.weight, std=0.2)
        torch.nn.init.zeros_(layer.bias)
    export(network, tmp_path / "strokes.onnx")
    exported = load_model(tmp_path / "strokes.onnx").run({"features": heard.numpy()})
    for name, logits in zip(("solo", "balungan", "ensemble"), network(heard), strict=True):
        np.testing.assert_allclose(exported[name], logits.sigmoid().detach(), atol=1e-4)


@needs_shared
def test_training_clips_are_labelled_with_what_sounds():
    from models.training.clips import random_clip
    from models.training.timbres import RealStrokes

    random, real = np.random.default_rng(0), RealStrokes(SHARED / "audio" / "strokes")
    matched = []
    for clip in (random_clip(random, real) for _ in range(8)):
        if not clip.is_ensemble:
            found = find_strokes(Recording.from_samples(clip.samples, RATE))
            matched += [
                any(abs(stroke.onset - onset) < 0.05 and abs(stroke.hz / hz - 1) < 0.02 for stroke in found)
                for onset, hz in clip.strokes
            ]
    assert len(matched) > 20
    assert np.mean(matched) > 0.6  # Many clips are very hard; wrong labels would match almost none.
