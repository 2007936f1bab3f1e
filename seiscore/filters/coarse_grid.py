"""The one coarse grid of traces, on which whatever depends on the whole survey is solved: RGT and horizons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Box, Floats, Integers, Shape, Volume

IN_A_VOLUME, ON_A_LINE = 4, 2
"""The usual spacing, in working traces. A line has no way round an obstacle, and costs little."""

FEWEST_NODES = 48  # along an axis that has the traces for them: a small survey can afford a finer grid


@dataclass(frozen=True)
class CoarseGrid:
    """Node `(a, b)` stands on trace `(a, b) * spacing` of so many inlines and crosslines of `traces`."""

    traces: tuple[int, int]
    spacing: tuple[int, int]

    @classmethod
    def of(cls, shape: Sequence[int], spacing: int | None = None, scale: tuple[int, int] = (1, 1)) -> CoarseGrid:
        """Nodes `spacing` working traces apart, each of which is `scale` traces of `shape`."""
        spacing = spacing or (ON_A_LINE if min(shape[:2]) == 1 else IN_A_VOLUME)
        rows, columns = (
            max(min(spacing * step, count // FEWEST_NODES), 1) for step, count in zip(scale, shape, strict=False)
        )
        return cls((shape[0], shape[1]), (rows, columns))

    @property
    def shape(self) -> tuple[int, int]:
        return -(-self.traces[0] // self.spacing[0]), -(-self.traces[1] // self.spacing[1])

    def nodes_in(self, box: Box) -> Box:
        """The nodes that stand in a box of traces."""
        rows, columns = (slice(-(-s.start // n), -(-s.stop // n)) for s, n in zip(box, self.spacing, strict=True))
        return rows, columns

    def at_nodes(self, values: NDArray[Any]) -> NDArray[Any]:
        """`(inline, crossline, ...)` values on the traces that the nodes stand on."""
        return values[:: self.spacing[0], :: self.spacing[1]]


@dataclass(frozen=True, eq=False)
class Upsampled:
    """`(row, column, n)` values at the nodes, read by the box as a volume with every trace."""

    coarse: Floats
    grid: CoarseGrid

    @property
    def shape(self) -> Shape:
        return *self.grid.traces, self.coarse.shape[2]

    def __getitem__(self, box: Box) -> Volume:
        result = np.empty((box[0].stop - box[0].start, box[1].stop - box[1].start, self.shape[2]), np.float32)
        coarse = np.ascontiguousarray(self.coarse, np.float32)
        parallel_slabs(_blend, len(result), coarse, *_cells(box, self.grid), result)
        return result


def _cells(box: Box, grid: CoarseGrid) -> list[Integers | Floats]:
    """Along each axis: the nodes before and after each trace, and its share of the way, above 1 past the last."""
    cells: list[Integers | Floats] = []
    for side, spacing, count in zip(box, grid.spacing, grid.shape, strict=True):
        place = np.arange(side.start, side.stop) / spacing
        before = place.astype(np.int64).clip(0, max(count - 2, 0))
        cells += [before, np.minimum(before + 1, count - 1), (place - before).astype(np.float32)]
    return cells


@kernel
def _blend(
    start: int,
    stop: int,
    coarse: Floats,
    north: Integers,
    south: Integers,
    down: Floats,
    west: Integers,
    east: Integers,
    right: Floats,
    result: Volume,
) -> None:
    one = np.float32(1)
    for i in range(start, stop):
        for j in range(len(west)):
            a, b = coarse[north[i], west[j]], coarse[north[i], east[j]]
            c, d = coarse[south[i], west[j]], coarse[south[i], east[j]]
            u, v, out = down[i], right[j], result[i, j]
            for t in range(len(out)):
                out[t] = (one - u) * ((one - v) * a[t] + v * b[t]) + u * ((one - v) * c[t] + v * d[t])
