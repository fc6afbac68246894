"""Trains Hermawan et al.'s demung network and exports it for `gamelan transcribe --model FILE`.

    python -m models.hermawan ../shared/audio/strokes -o hermawan.onnx

The layers, the input and the loss are the paper's. The paper had 454 recorded strokes; here there is one a key,
so segments are cut from them at random pitch, level, age and room, over the key played before.
"""

import argparse
import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from gamelan_core.audio import Samples, resample
from gamelan_core.transcription.papers.hermawan import (
    FEATURES,
    RATE,
    SEGMENT,
    TUNING_METADATA,
    segment_features,
)
from gamelan_core.tuning import Tuning
from gamelan_core.tuning_files import tuning_to_json
from models.suprapto import CREDIT, training_strokes

WIDTHS = (FEATURES, 512, 265, 128, 64, 7)
_BATCH = 64
_HELD_OUT = 1000
_DETUNED_RATES = range(RATE - 750, RATE + 751, 150)  # up to 60 cents each way
_SILENT_SHARE = 0.1
_LEAST_HEARD = 0.06  # seconds of a stroke that must fall within a segment for it to name the segment


class Segments:
    """Random quarter seconds of playing, each labelled with the key struck last."""

    def __init__(self, strokes: Sequence[Samples], seed: int) -> None:
        self._strokes = [[resample(stroke, RATE, rate) for rate in _DETUNED_RATES] for stroke in strokes]
        self._random = np.random.default_rng(seed)

    def batch(self, size: int) -> tuple[Samples, Samples]:
        random, keys = self._random, len(self._strokes)
        sound = random.normal(size=(size, SEGMENT)) * 10 ** random.uniform(-4, -2, (size, 1))
        targets = np.zeros((size, keys), np.float32)
        for segment, target in zip(sound, targets, strict=True):
            if random.random() > _SILENT_SHARE:
                key, age = random.integers(keys), _LEAST_HEARD + random.exponential(0.4)
                segment += self._stroke(key, age, np.inf)
                target[key] = 1
                if random.random() < 0.7:
                    gap = random.uniform(0.25, 1.2)
                    segment += self._stroke(
                        random.integers(keys), age + gap, gap + random.uniform(-0.03, 0.1)
                    )
        return segment_features(sound.astype(np.float32)), targets

    def _stroke(self, key: int | np.integer, age: float, damped_at: float) -> Samples:
        """The segment that ends `age` seconds after a stroke, with one echo to colour its partials."""
        random = self._random
        stroke = self._strokes[key][random.integers(len(_DETUNED_RATES))]
        places = np.arange(round(age * RATE) - SEGMENT, round(age * RATE))
        direct, echo = (
            stroke.take(at, mode="clip") * ((at >= 0) & (at < len(stroke)))
            for at in (places, places - random.integers(20, 400))
        )
        damping = np.exp(-np.maximum(0, places / RATE - damped_at) / 0.04)
        return np.asarray((direct + random.uniform(-0.6, 0.6) * echo) * damping * random.uniform(0.25, 1))


def train(strokes: Sequence[Samples], steps: int) -> list[tuple[Samples, Samples]]:
    """Each layer's weights and biases."""
    import torch

    torch.manual_seed(0)
    layers = [torch.nn.Linear(inputs, outputs) for inputs, outputs in pairwise(WIDTHS)]
    for layer in layers:
        torch.nn.init.kaiming_normal_(layer.weight, nonlinearity="relu")
    # Starting at the keys' share spares squared error the plunge to all zeros, where its gradient dies.
    torch.nn.init.constant_(layers[-1].bias, -math.log(WIDTHS[-1]))
    hidden = [module for layer in layers[:-1] for module in (layer, torch.nn.ReLU())]
    network = torch.nn.Sequential(*hidden, layers[-1], torch.nn.Sigmoid())
    optimiser = torch.optim.Adam(network.parameters(), fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 1e-3, total_steps=steps, pct_start=0.1)
    segments = Segments(strokes, seed=0)
    for step in range(1, steps + 1):
        features, targets = map(torch.from_numpy, segments.batch(_BATCH))
        loss = torch.nn.functional.mse_loss(network(features), targets)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        if step % 100 == 0:
            print(f"step {step} of {steps}: squared error {loss.item():.4f}", flush=True)
    features, targets = map(torch.from_numpy, Segments(strokes, seed=1).batch(_HELD_OUT))
    right = ((network(features) > 0.5) == (targets > 0.5)).all(dim=1).float().mean().item()
    print(f"{right:.1%} of {_HELD_OUT} new segments of the same strokes are right")
    return [(layer.weight.detach().numpy(), layer.bias.detach().numpy()) for layer in layers]


def export(layers: Sequence[tuple[Samples, Samples]], keys: Tuning) -> onnx.ModelProto:
    """Dense layers with ReLU between them and a sigmoid at the end, one output for each of `keys`."""
    weights: list[TensorProto] = []
    nodes, value = [], "segments"
    for index, (weight, bias) in enumerate(layers, 1):
        names = [f"weight{index}", f"bias{index}"]
        weights += map(numpy_helper.from_array, (weight, bias), names)
        nodes.append(helper.make_node("Gemm", [value, *names], [f"sum{index}"], transB=1))
        activation, value = ("Sigmoid", "keys") if index == len(layers) else ("Relu", f"hidden{index}")
        nodes.append(helper.make_node(activation, [f"sum{index}"], [value]))
    inputs = [helper.make_tensor_value_info("segments", TensorProto.FLOAT, ["n", FEATURES])]
    outputs = [helper.make_tensor_value_info("keys", TensorProto.FLOAT, ["n", len(keys.keys)])]
    graph = helper.make_graph(nodes, "hermawan", inputs, outputs, weights)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    helper.set_model_props(model, {TUNING_METADATA: tuning_to_json(keys), "credit": CREDIT})
    onnx.checker.check_model(model, full_check=True)
    return model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("strokes", type=Path, help="a folder of single strokes with an index.csv")
    parser.add_argument("-o", "--output", type=Path, default=Path("build/hermawan.onnx"))
    parser.add_argument("--laras", choices=("slendro", "pelog"), default="slendro")
    parser.add_argument("--steps", type=int, default=700)
    options = parser.parse_args()
    found = sorted(training_strokes(options.strokes, "demung", options.laras), key=lambda stroke: stroke[1])
    if len(found) != WIDTHS[-1]:
        parser.error(f"the index must list one training stroke for each of {WIDTHS[-1]} demung keys")
    options.output.parent.mkdir(parents=True, exist_ok=True)
    keys = Tuning("Casa da Música", options.laras, {key: hz for key, hz, _ in found})
    layers = train([recording.samples(RATE) / recording.peak for _, _, recording in found], options.steps)
    onnx.save(export(layers, keys), options.output)
    print(f"wrote {options.output}")


if __name__ == "__main__":
    main()
