"""Ridges of discordance linked into surfaces, each continued along its correlative conformity."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seiscore.filters.smoothing import gaussian
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Integers, Mask, Surface, Volume
from seiscore.unconformities.likelihood import Discordance

_CANDIDATES = 12
_GROWTH_STEPS = 30
_HIATUS_SEEN = 0.3  # smoothing and the threshold leave about this share of a surface's true hiatus
_NOISE_HIATUS = 0.1  # patches of noise add up to this share of the threshold, all across a survey


@dataclass(frozen=True, eq=False)
class _Ridges:
    """Ridge points in a map of `shape`."""

    shape: tuple[int, ...]
    trace: Integers
    """The flat index in the map of each."""
    depth: Floats
    age: Floats
    strength: Floats

    def only(self, chosen: Mask) -> _Ridges:
        return _Ridges(self.shape, self.trace[chosen], self.depth[chosen], self.age[chosen], self.strength[chosen])

    def mapped(self, values: Floats, chosen: Mask) -> Floats:
        result = np.zeros(self.shape)
        result.flat[self.trace[chosen]] = values[chosen]
        return result

    def distance(self, surface: Surface) -> Floats:
        return np.abs(self.depth - surface.flat[self.trace])


def thin_vertically(values: Volume, *, floor: float = 0.1) -> Volume:
    """Keep each trace's local maxima above `floor`; zero the rest (Wu and Hale, 2015)."""
    inner, thinned = values[..., 1:-1], np.zeros_like(values)
    thinned[..., 1:-1] = inner * ((inner > values[..., :-2]) & (inner >= values[..., 2:]) & (inner > floor))
    return thinned


def link_surfaces(
    discordance: Discordance, age: Volume, *, stride: int, period: float, least_hiatus: float = 1.0
) -> list[Surface]:
    """The unconformities on the nodes, strongest first, whose hiatus reaches about `least_hiatus` periods."""
    ridges, surfaces = _find_ridges(discordance, age), []
    width = max(age.shape[:2]) * stride
    least = max(_HIATUS_SEEN * least_hiatus * period, _NOISE_HIATUS * discordance.threshold * width)
    for _ in progress.counted(range(_CANDIDATES)):
        if not len(ridges.trace):
            break
        surface, strength = _grow(ridges, age, discordance.smoothing, period)
        accepted = _hiatus((strength - discordance.threshold).clip(0)) * stride >= least
        ridges = ridges.only(ridges.distance(surface) >= (1.5 if accepted else 0.75) * period)
        if accepted:
            surfaces.append(surface)
    return surfaces


def spread(values: Floats, weight: Floats, sigma: float) -> Floats:
    """A smooth map through weighted values, which further out takes after the nearest of them."""
    result = np.full(values.shape, np.average(values, weights=weight))
    scales = sigma * 2.0 ** np.arange(max(int(np.log2(max(values.shape) / sigma)), 1))
    for scale in scales[::-1]:
        misfit, share = (gaussian(part.astype(np.float32), scale) for part in (weight * (values - result), weight))
        result += misfit / (share.clip(0) + 0.02 * weight.max())
    return result


def _find_ridges(discordance: Discordance, age: Volume) -> _Ridges:
    i, j, t = np.nonzero(thin_vertically(discordance.step, floor=discordance.threshold))
    above, strength, below = (discordance.step[i, j, t + side] for side in (-1, 0, 1))
    peak = t + 0.5 * (above - below) / (above + below - 2 * strength)
    return _Ridges(age.shape[:2], i * age.shape[1] + j, peak, age[i, j, t], strength)


def _grow(ridges: _Ridges, age: Volume, smoothing: float, period: float) -> tuple[Surface, Floats]:
    """The surface through the strongest patch of ridge, and the strength of the ridge on it at each node."""
    levels = ridges.age.clip(0).astype(int)
    totals = np.bincount(levels, ridges.strength)
    best = np.where(totals > 0, ndimage.gaussian_filter1d(totals, period / 4), -1).argmax()
    chosen = np.abs(levels - best) <= period / 2
    strength = ridges.mapped(ridges.strength, chosen)
    patches, _ = ndimage.label(strength > 0)
    chosen &= patches.flat[ridges.trace] == np.bincount(patches.ravel(), strength.ravel()).argmax()
    for _ in range(_GROWTH_STEPS):
        progress.checkpoint()
        strength = ridges.mapped(ridges.strength, chosen)
        surface = _isochron(age, spread(ridges.mapped(ridges.age, chosen), strength**2, smoothing / 2))
        # Growth is by contact: far from the terminations, any ridge that the level happens to meet is noise.
        reached = ndimage.maximum_filter(strength > 0, 2 * round(smoothing) + 1).flat[ridges.trace]
        before, chosen = chosen, reached & (ridges.distance(surface) < period / 2)
        if (chosen != before).sum() <= 0.005 * chosen.sum() or not chosen.any():
            break
    return surface, strength


def _isochron(age: Volume, level: Floats) -> Surface:
    """Where rising `age` has a different value on each trace, continued past the top and the bottom."""
    rows, columns = np.ogrid[: level.shape[0], : level.shape[1]]
    low, high = np.zeros(level.shape, int), np.full(level.shape, age.shape[2] - 1)
    for _ in range(age.shape[2].bit_length()):
        middle = (low + high) // 2
        deeper = (age[rows, columns, middle] <= level) | (middle == low)
        low, high = np.where(deeper, middle, low), np.where(deeper, high, middle)
    above, below = age[rows, columns, low], age[rows, columns, high]
    inside = level.clip(above, below)
    return (low + (inside - above) / np.maximum(below - above, 1e-6) + level - inside).astype(np.float32)


def _hiatus(step: Floats) -> float:
    """The age that a map of slope steps cuts out, were the nodes one trace apart: mean step times breadth."""
    area = max(int(np.count_nonzero(step)), 1)
    return float(step.sum() / area * max(np.sqrt(area), area / min(step.shape)))
