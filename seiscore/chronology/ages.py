"""Ages on the nodes: a draft that knows of no boundary, and from it ages that jump at them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore.chronology.boundaries import Boundaries
from seiscore.chronology.coarse_traces import CoarseTraces
from seiscore.chronology.flattening import Flattening, Pass, RgtOptions
from seiscore.filters.coarse_grid import FEWEST_NODES, CoarseGrid, Upsampled
from seiscore.filters.filling import fill_from_nearest
from seiscore.filters.smoothing import gaussian
from seiscore.runtime import progress
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Floats, Volume, full_box

DRAFT = Pass(), Pass(), Pass(), Pass(), Pass(2.5, 1), Pass(2.5, 2), Pass(2.0, 3), Pass(1.5, 4)
"""From level ages to ones good enough to seek unconformities along."""
FINAL = Pass(2.0, 7), Pass(1.5, 8), Pass(1.0, 9, finishing=True), Pass(1.0, 10, finishing=True)
CONSTRAINED = Pass(1.5, 11), Pass(1.0, 12, finishing=True)

_UNRESOLVED = 0.25  # periods: the data say nothing of how age varies within this


@dataclass(frozen=True, eq=False)
class Ages:
    """Age on the nodes, jumping at each boundary."""

    grid: CoarseGrid
    age: Volume
    boundaries: Floats
    """`(inline, crossline, n)` depths on the nodes, in order and with no holes."""
    jumps: Floats
    """How much age jumps at each."""


def draft_ages(coarse: CoarseTraces, options: RgtOptions) -> Ages:
    """Ages that know of no boundary: they crowd where they should jump.

    In a volume of many nodes, all passes but the last use every second one.
    """
    shape = coarse.traces.shape
    if min(shape[:2]) < 2 * FEWEST_NODES:
        level = np.broadcast_to(np.arange(shape[2], dtype=np.float32), shape)
        return solve_ages(coarse, level, Boundaries.of([], shape), DRAFT, options)
    fewer, among = coarse.thinned()
    with progress.span(0, 0.5):
        level = np.broadcast_to(np.arange(shape[2], dtype=np.float32), fewer.traces.shape)
        start = solve_ages(fewer, level, Boundaries.of([], level.shape), DRAFT[:-1], options).age
    with progress.span(0.5, 1):
        return solve_ages(
            coarse, Upsampled(start, among)[full_box(shape)], Boundaries.of([], shape), DRAFT[-1:], options
        )


def solve_ages(
    coarse: CoarseTraces,
    start: Volume,
    boundaries: Boundaries,
    passes: Sequence[Pass],
    options: RgtOptions,
    horizons: Floats | None = None,
) -> Ages:
    """Improve the ages in `start`. `boundaries`, and the `(inline, crossline, n)` `horizons`, are on the nodes."""
    age, jumps, live = np.array(start, np.float32), np.zeros_like(boundaries.depth), coarse.live
    if live.any() and start.shape[2] > 1:
        age[live], jumps[live] = Flattening(coarse, boundaries, options).solve(start, passes, horizons)
        age, jumps = fill_from_nearest(age, live), fill_from_nearest(jumps, live)
        if passes[-1].finishing:
            age = _smoothed(age, boundaries.depth, jumps, _UNRESOLVED * coarse.period)
    return Ages(coarse.grid, age, boundaries.depth, jumps)


def summed_jumps(boundaries: Floats, jumps: Floats, samples: int) -> Volume:
    """At each sample, the jumps of all the boundaries above it."""
    total = np.zeros((*jumps.shape[:2], samples), np.float32)
    parallel_slabs(
        _add_jumps, len(total), *(np.array(one, np.float32, order="C") for one in (boundaries, jumps)), total
    )
    return total


@kernel
def _add_jumps(start: int, stop: int, boundaries: Floats, jumps: Floats, total: Volume) -> None:
    for i in range(start, stop):
        for j, k in np.ndindex(jumps.shape[1:]):
            trace, depth, jump = total[i, j], boundaries[i, j, k], jumps[i, j, k]
            for t in range(len(trace)):
                trace[t] += jump if np.float32(t) >= depth else np.float32(0)


def _smoothed(age: Volume, boundaries: Floats, jumps: Floats, sigma: float) -> Volume:
    """Correlations act on reflectors, so between two of them ages may crowd anywhere, and would pass for a hiatus."""
    steps = np.arange(age.shape[2], dtype=np.float32) + summed_jumps(boundaries, jumps, age.shape[2])
    return steps + gaussian(age - steps, (0, 0, sigma))
