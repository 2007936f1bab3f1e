"""Smooth random functions of position."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from seiscore.filters.smoothing import gaussian
from seiscore.survey.arrays import Floats, Volume


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def random_map(random: np.random.Generator, shape: Sequence[int], length: float) -> Floats:
    """An `(inline, crossline)` map of zero mean and about unit variance, whose highs lie about `length` traces wide."""
    nodes = random.standard_normal([int(count / length) + 4 for count in shape[:2]])
    for axis, count in enumerate(shape[:2]):
        places = 1 + random.random() + np.arange(count) / length
        distance = np.abs(places[:, None] - np.arange(nodes.shape[axis]))
        spline = (np.maximum(2 - distance, 0) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6
        nodes = np.moveaxis(np.tensordot(spline, nodes, (1, axis)), 0, axis)
    return (2 * nodes).astype(np.float32)


def random_log(random: np.random.Generator, count: int, length: float) -> Floats:
    """`count` values of unit variance that change over about `length` of them."""
    values = ndimage.gaussian_filter1d(random.standard_normal(count + 8 * int(length) + 8), length, mode="wrap")
    return (values / values.std())[:count].astype(np.float32)


def random_volume(random: np.random.Generator, shape: Sequence[int], sigma: Sequence[float]) -> Volume:
    """White noise smoothed over `sigma` along each axis, of unit variance."""
    values = gaussian(random.random(tuple(shape), np.float32) - np.float32(0.5), sigma)
    return values / np.float32(values[::2, ::2].std() + 1e-12)


def along(shape: Sequence[int], azimuth: float) -> Floats:
    """Traces from the survey's centre towards `azimuth`, in radians from the inline axis."""
    inline, crossline = (np.arange(count, dtype=np.float32) - (count - 1) / 2 for count in shape[:2])
    return (np.cos(azimuth) * inline[:, None] + np.sin(azimuth) * crossline).astype(np.float32)


def draw_azimuth(random: np.random.Generator, shape: Sequence[int]) -> float:
    """Any direction in a volume; on a line, one that is no more than 55° off it."""
    if shape[0] > 1:
        return random.uniform(0, 2 * np.pi)
    return random.choice([0.5, 1.5]) * np.pi + np.radians(random.uniform(-55, 55))


def smooth_step(values: Floats) -> Floats:
    """0 below 0, 1 above 1, and level at both ends."""
    held = np.clip(values, 0, 1)
    return held * held * (3 - 2 * held)
