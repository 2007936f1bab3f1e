"""Train a detector on modelled basins: `python training/train.py (volume | line | unconformity)`.

It needs the `training` extra, and writes the weights that Seiscore ships. Everything is drawn from fixed seeds.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import onnx
import torch
from examples import fault_example, unconformity_example
from networks import UNet, export
from quantising import quantised
from torch import Tensor
from torch.nn import functional

from seiscore.filters.networks import INPUT_STEPS, network_input
from seiscore.survey.arrays import Floats, Shape, Volume

PACKAGE = Path(__file__).resolve().parents[1] / "seiscore"
CALIBRATION_BASINS = 16
FIRST_TEST_SEED = 1_000_000


@dataclass(frozen=True)
class Recipe:
    example: Callable[[Shape, int], tuple[Volume, Floats]]
    shape: Shape
    basins: int
    crop: tuple[int, ...]
    batch: int
    steps: int
    widths: tuple[int, ...]
    path: Path


RECIPES = {
    "volume": Recipe(
        fault_example,
        (64, 64, 96),
        basins=2000,
        crop=(56, 56, 72),
        batch=3,
        steps=16000,
        widths=(32, 48, 64),
        path=PACKAGE / "faults/evidence/volume.onnx",
    ),
    "line": Recipe(
        fault_example,
        (1, 384, 224),
        basins=7000,
        crop=(160, 192),
        batch=6,
        steps=26000,
        widths=(16, 32, 56, 72, 72),
        path=PACKAGE / "faults/evidence/line.onnx",
    ),
    "unconformity": Recipe(
        unconformity_example,
        (1, 160, 128),
        basins=4000,
        crop=(112, 80),
        batch=8,
        steps=14000,
        widths=(16, 32, 48, 64),
        path=PACKAGE / "unconformities/section.onnx",
    ),
}


def examples(recipe: Recipe, seeds: range) -> tuple[np.ndarray, np.ndarray]:
    """The inputs and labels of the basins of `seeds`, as bytes."""
    shape = recipe.shape
    inputs, labels = np.empty((len(seeds), *shape), np.int8), np.empty((len(seeds), *shape), np.uint8)
    for index, seed in enumerate(seeds):
        seismic, label = recipe.example(shape, seed)
        inputs[index], labels[index] = np.rint(INPUT_STEPS * network_input(seismic)), np.rint(255 * label)
    return (inputs[:, 0], labels[:, 0]) if shape[0] == 1 else (inputs, labels)


def draw_batch(random: np.random.Generator, inputs: np.ndarray, labels: np.ndarray, recipe: Recipe) -> list[Tensor]:
    """Random crops, mirrored and turned at random, of either polarity."""
    pairs = []
    for index in random.integers(len(inputs), size=recipe.batch):
        starts = random.integers(np.subtract(inputs.shape[1:], recipe.crop) + 1)
        window = tuple(slice(start, start + size) for start, size in zip(starts, recipe.crop, strict=True))
        pair = np.stack([inputs[index][window] * (random.choice([-1, 1]) / INPUT_STEPS), labels[index][window] / 255])
        pair = np.flip(pair, [axis for axis in range(1, pair.ndim - 1) if random.random() < 0.5])
        pairs.append(pair.swapaxes(1, 2) if pair.ndim == 4 and random.random() < 0.5 else pair)
    return list(torch.from_numpy(np.stack(pairs, axis=1).astype(np.float32)[:, :, None]))


def overlap(probability: Tensor, label: Tensor) -> Tensor:
    """Dice's coefficient, which is 1 only where the two are equal."""
    return (2 * (probability * label).sum() + 50) / (probability.square().sum() + label.square().sum() + 50)


def train(recipe: Recipe, path: Path) -> None:
    torch.manual_seed(0)
    random, start = np.random.default_rng(0), time.perf_counter()
    inputs, labels = examples(recipe, range(recipe.basins))
    tests = examples(recipe, range(FIRST_TEST_SEED, FIRST_TEST_SEED + recipe.basins // 50))
    layout = torch.channels_last_3d if len(recipe.crop) == 3 else torch.channels_last
    network = UNet(len(recipe.crop), recipe.widths).to(memory_format=layout)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.02, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, total_steps=recipe.steps, pct_start=0.05)
    for step in range(1, recipe.steps + 1):
        seismic, label = draw_batch(random, inputs, labels, recipe)
        with torch.autocast("cpu", torch.bfloat16):
            logits = network.train()(seismic.contiguous(memory_format=layout)).float()
        loss = 6 * functional.binary_cross_entropy_with_logits(logits, label) - 0.5 * overlap(logits.sigmoid(), label)
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        if step % 1000 == 0 or step == recipe.steps:
            with torch.no_grad():
                found = [network.eval()(torch.from_numpy(one)[None, None] / INPUT_STEPS) for one in tests[0]]
            score = overlap(torch.cat(found)[:, 0].sigmoid(), torch.from_numpy(tests[1]) / 255)
            print(f"step {step}, {time.perf_counter() - start:.0f} s: overlap {score:.3f} on unseen basins", flush=True)
            export(network, path)
    if len(recipe.crop) == 3:
        onnx.save(quantised(onnx.load(path), tests[0][:CALIBRATION_BASINS] / np.float32(INPUT_STEPS)), path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=RECIPES)
    parser.add_argument("--output", type=Path, help="default: the weights in the package")
    options = parser.parse_args()
    torch.set_num_threads(1)
    train(RECIPES[options.kind], options.output or RECIPES[options.kind].path)
