"""Synthesise performances, train on them and write `colotomy.onnx`."""

import argparse
import time
from pathlib import Path

import numpy as np
import onnx
import torch
from numpy.typing import NDArray
from torch.nn import functional

from gamelan_core.audio import Recording
from gamelan_core.structure import instruments
from gamelan_core.structure.listening import BANDS, RATE, listen
from gamelan_core.structure.pulse import find_pulse
from models.colotomy.gamelan import RealStrokes, read_strokes, spread
from models.colotomy.network import ColotomyNetwork
from models.colotomy.pieces import perform

Example = tuple[NDArray[np.int8], NDArray[np.int64]]

_SHARES = {
    "lancaran": 0.30,
    "ketawang": 0.27,
    "ladrang": 0.25,
    "srepeg": 0.06,
    "sampak": 0.03,
    "gendhing": 0.03,
    "solo": 0.06,
}
_PIECES, _STEPS = 4000, 30_000
_LATE_PIECES, _LATE_STEPS = 600, 6000
_SECONDS = 38
_STEPS_A_UNIT = 24  # features are kept as bytes
_BATCH, _PULSES = 4, 112
_CREDIT = "Trained partly on strokes © 2014 Digitópia, Casa da Música (Artistic License 2.0)"


def example(seed: int, real: RealStrokes, cache: Path, *, late_gongs: bool = False) -> Example:
    """Features (pulses, BANDS, FEATURES) and classes (pulses,): twice the mark, plus 1 for balungan."""
    path = cache / f"{seed}.npz"
    if not path.exists():
        random = np.random.default_rng(seed)
        form = str(random.choice(list(_SHARES), p=list(_SHARES.values())))
        beat, delay = None, 0.0
        if late_gongs:
            form, beat = str(random.choice(["ketawang", "ketawang", "ladrang"])), spread(random, 0.55, 1.6)
            delay = random.uniform(0.1, 0.42) * min(1, beat)
        performance = perform(random, form, seconds=_SECONDS, beat_seconds=beat, gong_delay=delay, real=real)
        listening = listen(Recording.from_samples(performance.sound, RATE))
        pulse = find_pulse(listening.onsets)
        nearest = {
            name: abs(pulse.times[:, None] - times).argmin(axis=0)
            for name, times in performance.strokes.items()
        }
        struck = np.zeros(len(pulse.times), np.int64)
        for mark, name in enumerate(instruments.MARKS):
            struck[nearest.get(name, [])] = 2 * mark
        struck[nearest.get("balungan", [])] += 1
        features = instruments.pulse_features(listening, pulse) * _STEPS_A_UNIT
        np.savez(path, features=features.round().clip(-127, 127).astype(np.int8, order="C"), struck=struck)
    with np.load(path) as saved:
        return saved["features"], saved["struck"]


def train(network: ColotomyNetwork, examples: list[Example], steps: int, rate: float) -> None:
    random = np.random.default_rng(0)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.08, betas=(0.9, 0.98), fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, rate, steps, pct_start=0.08, cycle_momentum=False
    )
    examples = [pair for pair in examples if len(pair[1]) >= _PULSES]
    running = 0.0
    for step in range(1, steps + 1):
        inputs, targets = [], []
        for index in random.integers(len(examples), size=_BATCH):
            features, struck = examples[index]
            start = random.integers(len(struck) - _PULSES + 1)
            inputs.append(np.roll(features[start : start + _PULSES], random.integers(-2, 3), axis=1))
            targets.append(struck[start : start + _PULSES])
        scale = torch.from_numpy(random.uniform(0.85, 1.15, (_BATCH, 1, 1, 1)) / _STEPS_A_UNIT).float()
        odds = network(torch.from_numpy(np.stack(inputs)) * scale)
        wanted = torch.from_numpy(np.stack(targets))
        loss = functional.cross_entropy(odds.flatten(0, 1), wanted.flatten())
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        optimiser.step()
        schedule.step()
        running += loss.item()
        if step % 500 == 0:
            print(f"step {step}, {time.process_time():.0f} s, loss {running / 500:.3f}", flush=True)
            running = 0.0


def export(network: ColotomyNetwork, path: Path) -> None:
    torch.onnx.export(
        network.eval(),
        (torch.zeros(1, _PULSES, BANDS, instruments.FEATURES),),
        path,
        input_names=["spectra"],
        output_names=["odds"],
        dynamic_axes={"spectra": {1: "pulses"}, "odds": {1: "pulses"}},
        opset_version=17,
        dynamo=False,
    )
    model = onnx.load(path)
    onnx.helper.set_model_props(model, {"credit": _CREDIT})
    onnx.checker.check_model(model, full_check=True)
    onnx.save(model, path)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m models.colotomy", description=__doc__)
    parser.add_argument("strokes", type=Path, help="the folder of strokes, with its index.csv")
    parser.add_argument("cache", type=Path, help="a folder in which to keep the synthesised examples")
    parser.add_argument("--out", type=Path, default=Path(instruments.__file__).with_name("colotomy.onnx"))
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    arguments.cache.mkdir(parents=True, exist_ok=True)
    real = read_strokes(arguments.strokes)
    examples = [example(seed, real, arguments.cache) for seed in range(_PIECES)]
    print(f"{len(examples)} performances, {time.process_time():.0f} s", flush=True)
    shares = np.bincount(np.concatenate([struck for _, struck in examples])) / sum(
        len(e[1]) for e in examples
    )
    print("shares of the classes, for the decoder's priors:", shares.round(4))
    torch.manual_seed(0)
    network = ColotomyNetwork()
    train(network, examples, _STEPS, 6e-3)
    # Gongs on the beat are learned first, and then those that lag behind it, as they do in a slow irama.
    late = [example(_PIECES + nth, real, arguments.cache, late_gongs=True) for nth in range(_LATE_PIECES)]
    train(network, examples + 3 * late, _LATE_STEPS, 1.5e-3)
    export(network, arguments.out)


if __name__ == "__main__":
    main()
