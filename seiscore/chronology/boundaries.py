"""Unconformities as the solve for age sees them: where it is free to jump, and by how much it then does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore.filters.coarse_grid import CoarseGrid
from seiscore.filters.filling import fill_from_nearest
from seiscore.filters.interpolation import linear_at, resample
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.runtime.rows import for_rows
from seiscore.survey.arrays import Floats, Mask, Surface, Volume

_MARGIN = 0.35  # periods on each side of a boundary in which the wavelet mixes the beds of both
_SLOWEST_BESIDE = 0.3  # ages a sample


@dataclass(frozen=True, eq=False)
class Boundary:
    """An unconformity as RGT takes it, in the unfaulted space. Both maps are `(inline, crossline)`."""

    depth: Surface
    """In samples. It runs on through dead traces, and past the top and the bottom of the volume."""
    strength: Floats | None
    """From 0 on its correlative conformity, where age does not jump, to 1; None for 1 everywhere."""


@dataclass(frozen=True, eq=False)
class Boundaries:
    """`(..., n)` arrays, shallow to deep and with no holes. Boundaries may touch, and do not cross."""

    depth: Floats
    strength: Floats
    """From 0 on a correlative conformity, where the solve takes no notice of it, to 1."""

    @classmethod
    def of(
        cls, surfaces: Sequence[Surface], shape: Sequence[int], strengths: Sequence[Floats | None] = ()
    ) -> Boundaries:
        """Each surface is cut off by those above it. One with no strength given is a boundary wherever it exists."""
        depths, weights = [], []
        for surface, strength in zip(surfaces, strengths or [None] * len(surfaces), strict=True):
            if np.isfinite(surface).any():
                depths.append(fill_from_nearest(surface))
                weights.append(np.ones(surface.shape) if strength is None else np.nan_to_num(strength))
        order = np.argsort([depth.mean() for depth in depths], kind="stable")
        depth, strength = (
            np.moveaxis(np.array(part, np.float32).reshape(-1, *shape[:2])[order], 0, -1) for part in (depths, weights)
        )
        return cls(np.maximum.accumulate(depth, axis=-1), np.ascontiguousarray(strength))

    def at_nodes(self, grid: CoarseGrid) -> Boundaries:
        return Boundaries(grid.at_nodes(self.depth), grid.at_nodes(self.strength))

    def only(self, chosen: Mask) -> Boundaries:
        return Boundaries(self.depth[chosen], self.strength[chosen])

    def strength_volume(self, count: int, period: float) -> Volume:
        """`(..., sample)`: each one's strength, over the samples that its wavelet covers."""
        result, samples = np.zeros((*self.depth.shape[:-1], count), np.float32), np.arange(count, dtype=np.float32)

        def fill(rows: slice) -> None:
            for k in range(self.depth.shape[-1]):
                within = np.float32(_MARGIN * period + 0.5) - np.abs(samples - self.depth[rows, ..., k, None])
                np.maximum(result[rows], within.clip(0, 1) * self.strength[rows, ..., k, None], out=result[rows])

        for_rows(fill, result)
        return result

    def confine(self, age: Floats) -> None:
        """Make all that lies above each boundary younger than all that lies below it, in `(node, sample)` ages."""
        for depth, strength in zip(self.depth.T, self.strength.T, strict=True):
            if (inside := (depth > 0) & (depth < age.shape[1] - 1)).any():
                level = np.median(resample(age, depth[:, None], sinc=False)[inside])
                parallel_slabs(_confine, len(age), age, depth.copy(), strength * inside, level)

    def sharpen(self, age: Floats, reach: float) -> Floats:
        """Gather the ages that crowd within `reach` samples of each boundary into a jump, in place, and return it."""
        jumps = np.zeros(self.depth.shape, np.float32)
        if jumps.size:
            terms = (np.ascontiguousarray(part) for part in (self.depth, self.strength))
            parallel_slabs(_sharpen, len(age), age, *terms, reach, jumps)
        return jumps


@kernel
def _confine(start: int, stop: int, age: Floats, depth: Floats, strength: Floats, level: np.float32) -> None:
    for node in range(start, stop):
        trace, boundary, share = age[node], depth[node], strength[node]
        for t in range(len(trace)):
            below = np.float32(t) - boundary
            bound = level + np.float32(_SLOWEST_BESIDE) * below
            trace[t] += share * ((min(trace[t], bound) if below < 0 else max(trace[t], bound)) - trace[t])


@kernel
def _sharpen(start: int, stop: int, age: Floats, depth: Floats, strength: Floats, reach: float, jumps: Floats) -> None:
    count, last = depth.shape[1], age.shape[1] - 1
    for node in range(start, stop):
        trace, given, places = age[node], age[node].copy(), depth[node]
        for k in range(count):
            here = places[k]
            if not 0 < here < last:
                continue
            # Boundaries that are close share the beds between them.
            top = max(here - reach, (here + places[k - 1]) / 2 if k else 0.0, 0.0)
            base = min(here + reach, (here + places[k + 1]) / 2 if k + 1 < count else last, last)
            young, old = linear_at(given, top), linear_at(given, base)
            over = min(float(young - linear_at(given, top - reach)) / reach, 1.5) if top > reach else 1.0
            under = min(float(linear_at(given, base + reach) - old) / reach, 1.5) if base < last - reach else 1.0
            jump = old - young - over * (here - top) - under * (base - here)
            if jump <= 0:
                continue
            share = strength[node, k]
            jumps[node, k] = share * jump
            for t in range(int(np.ceil(top)), int(np.ceil(base))):
                sharp = young + over * (t - top) if t < here else old - under * (base - t)
                trace[t] += share * (sharp - given[t])
