"""Train the stroke network on music that is synthesised as it goes, and export it."""

import argparse
import time
from collections import deque
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from gamelan_core.strokes.features import (
    BANDS_PER_OCTAVE,
    FRAME_SECONDS,
    LOWEST_PITCH_HZ,
    PITCHES,
    features,
)
from models.training.clips import FRAMES, Clip, random_clip
from models.training.network import StrokeNetwork, export
from models.training.timbres import RealStrokes

_BATCH = 3
_POOL = 2000
_FIRST_CLIPS = 60
_STROKE_WEIGHT = 2.0


def _example(clip: Clip) -> tuple[Tensor, ...]:
    """Features and targets. A stroke is a small hill, so its peak can be placed between frames and bands."""
    solo, balungan = np.zeros((FRAMES, PITCHES)), np.zeros((FRAMES // 2, BANDS_PER_OCTAVE))
    for onset, hz in clip.strokes:
        frame, band = onset / FRAME_SECONDS, np.log2(hz / LOWEST_PITCH_HZ) * BANDS_PER_OCTAVE
        distances = np.arange(PITCHES) - band
        around = (distances[:BANDS_PER_OCTAVE] + 12) % BANDS_PER_OCTAVE - 12
        solo += np.outer(np.exp(-(((np.arange(FRAMES) - frame) / 1.3) ** 2)), np.exp(-(distances**2)))
        pairs = np.arange(FRAMES // 2) * 2 + 0.5
        balungan += np.outer(np.exp(-(((pairs - frame) / 2.2) ** 2)), np.exp(-(around**2)))
    targets = [np.minimum(1, 1.25 * target[None]) for target in (solo, balungan)]
    arrays = [features(clip.samples), *targets, np.array(clip.is_ensemble)]
    return tuple(torch.from_numpy(array.astype(np.float16)) for array in arrays)


def _losses(
    network: StrokeNetwork, heard: Tensor, solo: Tensor, balungan: Tensor, is_ensemble: Tensor
) -> Tensor:
    found_solo, found_balungan, found_ensemble = network(heard)

    def error(logits: Tensor, target: Tensor) -> Tensor:
        weight = 1 + (_STROKE_WEIGHT - 1) * target
        each = functional.binary_cross_entropy_with_logits(logits, target, weight, reduction="none")
        floor = -(torch.xlogy(target, target) + torch.xlogy(1 - target, 1 - target)) * weight
        return (each - floor).sum((1, 2, 3)) / FRAMES

    kind = is_ensemble[:, None, None, None].expand_as(found_ensemble)
    return torch.stack(
        [
            (error(found_solo, solo) * (1 - is_ensemble)).mean(),
            (error(found_balungan, balungan) * (0.25 + 1.25 * is_ensemble)).mean(),
            0.03 * functional.binary_cross_entropy_with_logits(found_ensemble, kind),
        ]
    )


def _orthogonal(gradient: Tensor) -> Tensor:
    """The Muon update: all singular values made equal, which trains a small network in far fewer steps."""
    left, _, right = torch.linalg.svd(gradient.flatten(1), full_matrices=False)
    return (left @ right).reshape(gradient.shape)


def train(network: StrokeNetwork, options: argparse.Namespace) -> None:
    random, real = np.random.default_rng(options.seed), RealStrokes(options.strokes)
    pool = deque((_example(random_clip(random, real)) for _ in range(_FIRST_CLIPS)), _POOL)
    momenta = {p: torch.zeros_like(p) for p in network.parameters() if p.ndim == 4 and len(p) > 1}
    adam = torch.optim.Adam([p for p in network.parameters() if p not in momenta], betas=(0.9, 0.98))
    recent = torch.zeros(3)
    for step in range(1, options.steps + 1):
        rate = options.rate * min(1, step / 30, 0.02 + (1 - step / options.steps) / 0.7)
        pool.append(_example(random_clip(random, real)))
        network.zero_grad()
        for index in [-1, *random.integers(len(pool), size=_BATCH - 1)]:  # One at a time fits the cache.
            losses = _losses(network, *(tensor[None].float() for tensor in pool[index])) / _BATCH
            losses.sum().backward()
            recent += losses.detach()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        adam.param_groups[0]["lr"] = rate / 4
        adam.step()
        with torch.no_grad():
            for weights, momentum in momenta.items():
                momentum.lerp_(weights.grad, 0.07)
                weights.mul_(1 - 0.02 * rate).sub_(_orthogonal(weights.grad.lerp(momentum, 0.93)), alpha=rate)
        if step % 100 == 0 or step == options.steps:
            solo, balungan, kind = (recent / (step % 100 or 100)).tolist()
            print(
                f"{step} {time.process_time():.0f} s: solo {solo:.4f} balungan {balungan:.4f} kind {kind:.4f}",
                flush=True,
            )
            recent.zero_()
            torch.save(network.state_dict(), options.out.with_suffix(".pt"))
            export(network, options.out)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m models.training", description=__doc__)
    parser.add_argument("strokes", type=Path, help="folder with index.csv and casa-da-musica/")
    parser.add_argument("--out", type=Path, required=True, help="ONNX file; a .pt checkpoint goes beside it")
    parser.add_argument("--resume", type=Path, help="checkpoint to start from")
    parser.add_argument("--steps", type=int, default=10_000)
    parser.add_argument("--rate", type=float, default=0.012, help="highest learning rate")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(options.seed)
    network = StrokeNetwork().to(memory_format=torch.channels_last)
    if options.resume:
        network.load_state_dict(torch.load(options.resume), strict=False)
    train(network, options)


if __name__ == "__main__":
    main()
