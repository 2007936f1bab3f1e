"""Ridges of discordance linked into surfaces, each continued along its correlative conformity."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from seiscore.chronology._tune import T
from seiscore.filters.interpolation import resample
from seiscore.filters.smoothing import gaussian
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Mask, Surface, Volume
from seiscore.unconformities.likelihood import Discordance

_CANDIDATES = 16
_GROWTH_STEPS = 30


def thin_vertically(values: Volume, *, floor: float = 0.1) -> Volume:
    """Keep each trace's local maxima above `floor`; zero the rest (Wu and Hale, 2015)."""
    inner, thinned = values[..., 1:-1], np.zeros_like(values)
    thinned[..., 1:-1] = inner * ((inner > values[..., :-2]) & (inner >= values[..., 2:]) & (inner > floor))
    return thinned


def link_surfaces(
    discordance: Discordance, age: Volume, live: Mask, *, stride: int, period: float, least_hiatus: float = 1.0
) -> list[Surface]:
    """The unconformities on the probes, strongest first, whose hiatus reaches about `least_hiatus` periods."""
    ridges, depth = thin_vertically(discordance.step, floor=discordance.threshold), np.arange(age.shape[2])
    # Near the top and the bottom one side has too few samples to have a dip.
    ridges[..., (depth < period) | (depth > depth[-1] - period)] = 0
    nodes = np.nonzero(ridges)
    strength, ages = ridges[nodes], age[nodes]
    left, above = (discordance.step[*nodes[:2], nodes[2] + side] for side in (-1, 1))
    depths = nodes[2] + 0.5 * (left - above) / (left + above - 2 * strength)
    trace = np.ravel_multi_index(nodes[:2], live.shape)
    unused, surfaces = np.ones(len(trace), bool), []
    for _ in progress.counted(range(_CANDIDATES)):
        if not unused.any():
            break
        ridge = _Ridges(live.shape, trace[unused], depths[unused], ages[unused], strength[unused])
        surface, weight = _grow(ridge, age, discordance.smoothing, period)
        hiatus = _hiatus(weight, live) * stride
        if T.__dict__.get("v"):
            print(
                "cand",
                surface.mean().round(),
                round(hiatus / period, 2),
                (weight > 0).mean().round(2),
                discordance.threshold,
            )
        accepted = hiatus >= least_hiatus * period
        near = np.abs(depths - surface.flat[trace]) < (1.5 if accepted else 0.75) * period
        unused &= ~near
        if accepted:
            surfaces.append(surface)
    return surfaces


class _Ridges:
    """Ridge points in a map of `shape`: the flat index of each one's trace, its depth, age and strength."""

    def __init__(self, shape: tuple[int, ...], trace: Floats, depth: Floats, age: Floats, strength: Floats) -> None:
        self.shape, self.trace, self.depth, self.age, self.strength = shape, trace, depth, age, strength

    def mapped(self, values: Floats, chosen: Mask) -> Floats:
        result = np.zeros(self.shape)
        result.flat[self.trace[chosen]] = values[chosen]
        return result


def _grow(ridges: _Ridges, age: Volume, smoothing: float, period: float) -> tuple[Surface, Floats]:
    """The surface through the strongest patch of ridge, and the strength of the ridge on it at each trace."""
    counts = ndimage.gaussian_filter1d(np.bincount(ridges.age.clip(0).astype(int), ridges.strength), period / 4)
    chosen = np.abs(ridges.age - counts.argmax()) <= period / 2
    weight = ridges.mapped(ridges.strength, chosen)
    patches, _ = ndimage.label(weight > 0)
    chosen &= patches.flat[ridges.trace] == np.bincount(patches.ravel(), weight.ravel()).argmax()
    for _ in range(_GROWTH_STEPS):
        progress.checkpoint()
        weight = ridges.mapped(ridges.strength, chosen)
        level = _spread(ridges.mapped(ridges.age, chosen), weight**2, T.sm * smoothing)
        surface = _isochron(age, level)
        # Growth is by contact: far from the terminations any ridge that the level happens to meet is noise.
        reached = ndimage.maximum_filter(weight > 0, 2 * round(T.reach * smoothing) + 1).flat[ridges.trace]
        before, chosen = chosen, reached & (np.abs(ridges.depth - surface.flat[ridges.trace]) < T.win * period)
        if not chosen.any() or (chosen != before).mean() < 1e-3:
            break
    return surface, weight


def _spread(values: Floats, weight: Floats, sigma: float) -> Floats:
    """A smooth map through weighted values, which further out takes after the nearest of them."""
    result = np.full(values.shape, np.average(values, weights=weight) if weight.any() else 0.0)
    scales = sigma * 2.0 ** np.arange(max(int(np.log2(max(values.shape) / sigma)), 1))
    for scale in scales[::-1]:
        misfit, share = (gaussian(part.astype(np.float32), scale) for part in (weight * (values - result), weight))
        result += misfit / (share.clip(0) + T.damp * weight.max() + 1e-12)
    return result


def settle(surface: Surface, age: Volume, discordance: Discordance, period: float) -> Surface:
    """`surface` fitted to its ridge as a blend of the beds above and below it. `age` must jump at it.

    A bright reflector drags the ridge by up to half a period, and the correlative conformity has no ridge at all.
    But a truncation runs parallel to the beds above, an onlap surface to those below, and most surfaces lie between:
    one such blend is fitted to the whole ridge, and only relief that noise cannot explain is added to it.
    """
    sides = surface[..., None] + np.float32([-T.cl, T.cl]) * period
    above, below = np.moveaxis(sides - resample(age, sides, sinc=False), 2, 0)
    above, below = (gaussian(part, T.ps) + gaussian(part - gaussian(part, T.ps), T.ps) for part in (above, below))
    wedge, offsets = below - above, np.arange(-round(T.sw * period), round(T.sw * period) + 1, dtype=np.float32)
    for _ in range(2):
        near = thin_vertically(
            resample(discordance.step, surface[..., None] + offsets, sinc=False), floor=discordance.threshold
        )
        picks, strength = surface + offsets[near.argmax(axis=2)], near.max(axis=2)
        if not strength.any():
            break
        weight = strength
        for _ in range(4):
            spread, rise = (part - np.average(part, weights=weight) for part in (wedge, picks - above))
            blend = np.clip((weight * spread * rise).sum() / ((weight * spread**2).sum() + 1e-6), 0, 1)
            misfit = rise - blend * spread
            weight = strength / (1 + (2 * misfit / period) ** 2)
        relief = _spread(misfit, strength, T.rs * discordance.smoothing)
        surface = (picks - misfit + relief**5 / (relief**4 + (T.rt * period) ** 4)).astype(np.float32)
    return surface


def _isochron(age: Volume, level: Floats) -> Surface:
    """Where rising `age` has a different value on each trace, continued past the top and the bottom."""
    rows, columns = np.indices(level.shape, sparse=True)
    low, high = np.zeros(level.shape, int), np.full(level.shape, age.shape[2] - 1)
    for _ in range(age.shape[2].bit_length()):
        middle = (low + high) // 2
        deeper = (age[rows, columns, middle] <= level) | (middle == low)
        low, high = np.where(deeper, middle, low), np.where(deeper, high, middle)
    above, below = age[rows, columns, low], age[rows, columns, high]
    inside = level.clip(above, below)
    return (low + (inside - above) / np.maximum(below - above, 1e-6) + level - inside).astype(np.float32)


def _hiatus(step: Floats, live: Mask) -> float:
    """The age that a map of slope steps cuts out, in samples for probes one trace apart: step times breadth."""
    area = np.count_nonzero(step)
    breadth = max(np.sqrt(area), area / min(live.shape))
    return float(step.sum() / max(area, 1) * breadth)
