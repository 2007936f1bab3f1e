"""The survey reduced to a coarse grid of clean traces and structure tensors, on which the global solves run."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seiscore.filters.balance import balance
from seiscore.filters.coarse_grid import CoarseGrid
from seiscore.filters.interpolation import sinc_at
from seiscore.filters.orientation import GRADIENT_HALO, Slopes, gradients, tensor_slopes
from seiscore.filters.smoothing import gaussian
from seiscore.filters.spectrum import dominant_period
from seiscore.runtime.parallel import kernel, parallel_map, parallel_slabs
from seiscore.survey.arrays import (
    Box,
    Floats,
    Integers,
    Mask,
    Sliceable,
    Volume,
    as_live,
    as_volume,
    divided,
    full_box,
    grown,
)

GAIN_WINDOW = 4.0
"""Periods over which gain is balanced: long, as a bright reflector is the best guide across a fault."""
BYTES_PER_SAMPLE = 170
"""For each sample of a node: the solves peak at 140, and the allocator keeps some more."""

_TILE_SAMPLES = 4_000_000


@dataclass(frozen=True, eq=False)
class CoarseTraces:
    """Each node sums up the traces round it."""

    grid: CoarseGrid
    period: float
    traces: Volume
    """Balanced, and stacked along the reflectors; NaN where there is no data."""
    tensors: Floats
    """`(6, inline, crossline, sample)`: structure tensors, not yet smoothed vertically."""

    @cached_property
    def live(self) -> Mask:
        return np.asarray(np.isfinite(self.traces).any(axis=2))

    def thinned(self) -> tuple[CoarseTraces, CoarseGrid]:
        """Every second node, and where those stand among these."""
        rows, columns = (min(count, 2) for count in self.grid.shape)
        among = CoarseGrid(self.grid.shape, (rows, columns))
        grid = CoarseGrid(self.grid.traces, (rows * self.grid.spacing[0], columns * self.grid.spacing[1]))
        return CoarseTraces(grid, self.period, among.at_nodes(self.traces), self.tensors[:, ::rows, ::columns]), among

    def slopes(self, weight: Volume) -> Slopes:
        """Slopes from the tensors, smoothed with a `weight` that is low at boundaries (Wu and Hale, 2015, eq. 10)."""
        tensors = np.multiply(self.tensors, weight, dtype=np.float32)
        return tensor_slopes(gaussian(tensors, (0, 0.5, 0.5, 0.5 * self.period), out=tensors))


def gather(
    parts: Iterable[tuple[Box, tuple[Volume, Floats]]], *, grid: CoarseGrid, samples: int, period: float
) -> CoarseTraces:
    """The nodes of a survey, from what `coarsen_box` gave for boxes that cover it."""
    traces = np.empty((*grid.shape, samples), np.float32)
    tensors = np.empty((6, *traces.shape), np.float32)
    for box, part in parts:
        rows, columns = grid.nodes_in(box)
        traces[rows, columns], tensors[:, rows, columns] = part
    return CoarseTraces(grid, period, traces, tensors)


def coarsen(
    seismic: Volume, *, live: Mask | None = None, period: float | None = None, spacing: int | None = None
) -> CoarseTraces:
    """The nodes of a volume in memory."""
    seismic = as_volume(seismic)
    shape = seismic.shape
    live, period, grid = as_live(live, shape), period or dominant_period(seismic), CoarseGrid.of(shape, spacing)
    boxes = divided(full_box(shape), shape[2], _TILE_SAMPLES)
    parts = parallel_map(lambda box: coarsen_box(seismic, live, box, grid=grid, period=period), boxes)
    return gather(zip(boxes, parts, strict=True), grid=grid, samples=shape[2], period=period)


def coarsen_box(seismic: Sliceable, live: Mask, box: Box, *, grid: CoarseGrid, period: float) -> tuple[Volume, Floats]:
    """Traces and tensors of the nodes that stand in `box`. NaN in `seismic` is missing data."""
    reach = max(*grid.spacing, 2) // 2
    outer, _ = grown(box, reach + GRADIENT_HALO, seismic.shape)
    block = np.asarray(seismic[outer], np.float32)
    balanced = balance(block, period=period, window=GAIN_WINDOW)
    present = live[outer] & balanced.any(axis=2)
    gradient, weight = gradients(balanced, present, period=period, masked=np.isnan(block))
    rows, columns = (
        np.arange(side.start, side.stop) * spacing - around.start
        for side, spacing, around in zip(grid.nodes_in(box), grid.spacing, outer, strict=True)
    )
    traces = np.empty((len(rows), len(columns), block.shape[2]), np.float32)
    tensors = np.zeros((6, *traces.shape), np.float32)
    if traces.size:
        cells = rows, columns, reach
        parallel_slabs(_sum_tensors, len(rows), *cells, *gradient, weight, block, tensors)
        slopes = tensor_slopes(gaussian(tensors, (0, 0, 0, 0.6 * period)))
        parallel_slabs(_stack, len(rows), *cells, balanced, present, block, slopes.inline, slopes.crossline, traces)
    return traces, tensors


@kernel
def _sum_tensors(
    start: int,
    stop: int,
    rows: Integers,
    columns: Integers,
    reach: int,
    across: Volume,
    along: Volume,
    down: Volume,
    weight: Floats,
    block: Volume,
    tensors: Floats,
) -> None:
    count, share = block.shape[2], np.float32(1 / (2 * reach + 1) ** (2 if block.shape[0] > 1 else 1))
    known = np.empty(count, np.float32)
    for a in range(start, stop):
        for b in range(len(columns)):
            for i in range(max(rows[a] - reach, 0), min(rows[a] + reach + 1, block.shape[0])):
                for j in range(max(columns[b] - reach, 0), min(columns[b] + reach + 1, block.shape[1])):
                    trace, scale = block[i, j], share * weight[i, j]
                    for t in range(count):
                        known[t] = scale if trace[t] == trace[t] else np.float32(0)
                    parts, element = (across[i, j], along[i, j], down[i, j]), 0
                    for first in range(3):
                        for second in range(first, 3):
                            x, y, total = parts[first], parts[second], tensors[element, a, b]
                            for t in range(count):
                                total[t] += known[t] * x[t] * y[t]
                            element += 1


@kernel
def _stack(
    start: int,
    stop: int,
    rows: Integers,
    columns: Integers,
    reach: int,
    balanced: Volume,
    present: Mask,
    block: Volume,
    inline_slope: Volume,
    crossline_slope: Volume,
    traces: Volume,
) -> None:
    count = block.shape[2]
    fold = np.empty(count, np.float32)
    for a in range(start, stop):
        for b in range(len(columns)):
            total, p, q = traces[a, b], inline_slope[a, b], crossline_slope[a, b]
            for t in range(count):
                total[t], fold[t] = 0, 0
            near = 1 if present[rows[a], columns[b]] else reach
            for i in range(max(rows[a] - near, 0), min(rows[a] + near + 1, block.shape[0])):
                for j in range(max(columns[b] - near, 0), min(columns[b] + near + 1, block.shape[1])):
                    if not present[i, j]:
                        continue
                    trace, raw = balanced[i, j], block[i, j]
                    di, dj = np.float32(i - rows[a]), np.float32(j - columns[b])
                    for t in range(count):
                        if raw[t] == raw[t]:
                            total[t] += sinc_at(trace, np.float32(t) + di * p[t] + dj * q[t])
                            fold[t] += 1
            for t in range(count):
                total[t] /= fold[t]
