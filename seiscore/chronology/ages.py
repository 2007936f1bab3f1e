"""Ages on the nodes: each sequence solved alone, and then stacked so that they meet where they are conformable."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore.chronology.coarse_traces import CoarseTraces
from seiscore.chronology.flattening import Flattening, Ingredients, Pass
from seiscore.filters.coarse_grid import CoarseGrid
from seiscore.filters.filling import fill_from_nearest
from seiscore.filters.interpolation import resample
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Surface, Volume

DRAFT = Pass(), Pass(), Pass(), Pass(), Pass(2.5, 1), Pass(2.5, 2), Pass(2.0, 3), Pass(1.5, 4)
"""From level ages to ones good enough to seek unconformities along."""
SEPARATING = Pass(), Pass(1.5, 5), Pass(1.0, 6)
"""From those to ones that jump at rough boundaries."""
FINAL = Pass(2.0, 7), Pass(1.5, 8), Pass(1.0, 9, finishing=True), Pass(1.0, 10, finishing=True)
CONSTRAINED = Pass(1.5, 11), Pass(1.0, 12, finishing=True)

_CONFORMABLE_PERCENT = 10


@dataclass(frozen=True, eq=False)
class Ages:
    """Age on the nodes, jumping at each boundary."""

    grid: CoarseGrid
    age: Volume
    boundaries: Floats
    """`(inline, crossline, n)` depths on the nodes, in order and with no holes."""
    jumps: Floats
    """How much age jumps at each."""


def stacked_boundaries(surfaces: Sequence[Surface], shape: Sequence[int]) -> Floats:
    """`(inline, crossline, n)`: surfaces with their holes filled, each cut off by those above it."""
    filled = sorted((fill_from_nearest(one) for one in surfaces if np.isfinite(one).any()), key=np.mean)
    stack = np.stack(filled, axis=-1) if filled else np.empty((*shape[:2], 0))
    return np.maximum.accumulate(stack, axis=-1).astype(np.float32)


def draft_ages(coarse: CoarseTraces, ingredients: Ingredients) -> Ages:
    """Ages that know of no boundary: they bunch where they should jump."""
    level = np.broadcast_to(np.arange(coarse.traces.shape[2], dtype=np.float32), coarse.traces.shape)
    return solve_ages(coarse, level, stacked_boundaries([], level.shape), DRAFT, ingredients)


def solve_ages(
    coarse: CoarseTraces,
    start: Volume,
    boundaries: Floats,
    passes: Sequence[Pass],
    ingredients: Ingredients,
    horizons: Floats | None = None,
) -> Ages:
    """Improve the ages in `start`. `boundaries` and `horizons` are `(inline, crossline, n)` depths on the nodes."""
    count = start.shape[2]
    depth = np.arange(count, dtype=np.float32)
    edges = np.pad(boundaries.clip(0, count - 1), ((0, 0), (0, 0), (1, 1)), constant_values=(0, count - 1))
    shares = edges.mean(axis=(0, 1)) / max(count - 1, 1)
    age = np.array(np.broadcast_to(depth, start.shape))
    jumps = np.zeros_like(boundaries)
    for k in range(edges.shape[2] - 1):
        limits = edges[..., k : k + 2]
        with progress.span(shares[k], shares[k + 1]):
            flattening = Flattening(coarse, limits, ingredients)
            if not flattening.present.any():
                continue
            own = np.empty_like(age)
            own[flattening.present] = flattening.solve(_continued(start, limits), passes, horizons)
        own = fill_from_nearest(own, flattening.present)
        exists = (limits[..., 1] - limits[..., 0] >= 1) | (k == 0)
        if k:
            top = limits[..., :1]
            jump = (resample(own, top, sinc=False) - resample(age, top, sinc=False))[..., 0]
            closure = np.percentile(jump[flattening.present], _CONFORMABLE_PERCENT)
            own -= closure
            jumps[..., k - 1] = (jump - closure) * exists
        # Each sequence is continued downwards, so that the next can be measured against it.
        np.copyto(age, own, where=(depth >= limits[..., :1]) & exists[..., None])
    return Ages(coarse.grid, age, boundaries, jumps)


def _continued(age: Volume, limits: Floats) -> Volume:
    """`age` from between the limits only, continued past them by one a sample."""
    depth = np.arange(age.shape[2], dtype=np.float32)
    first = np.ceil(limits[..., :1])
    last = np.where(limits[..., 1:] < depth[-1], np.ceil(limits[..., 1:]) - 1, depth[-1])
    inside = np.minimum(np.maximum(depth, first), np.maximum(last, first))
    return np.take_along_axis(age, inside.astype(np.intp), axis=2) + (depth - inside)
