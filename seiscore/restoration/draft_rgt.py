"""A quick RGT, on every second trace with the faults undone, from which their throws are read back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seiscore.chronology.ages import draft_ages
from seiscore.chronology.coarse_traces import coarsen
from seiscore.chronology.flattening import RgtOptions
from seiscore.faults.regridding import fault_to_working
from seiscore.faults.slip.unfaulting import Unfaulting, solve_unfaulting
from seiscore.filters.coarse_grid import CoarseGrid
from seiscore.runtime import progress
from seiscore.survey.arrays import Box, Floats, Mask, Points, Sliceable, Volume
from seiscore.survey.surfaces import Fault
from seiscore.survey.working_grid import WorkingGrid


@dataclass(frozen=True, eq=False)
class DraftRgt:
    stride: int
    unfaulting: Unfaulting
    spacing: tuple[int, int]
    age: Volume

    @classmethod
    def solve(
        cls,
        seismic: Sliceable,
        boxes: Sequence[Box],
        live: Mask,
        faults: Sequence[Fault],
        *,
        spacing: int | None,
        period: float,
    ) -> DraftRgt:
        """`seismic` is read in `boxes`. The nodes are twice as far apart as those of a coarse grid of `spacing`."""
        stride = max(max(CoarseGrid.of(live.shape, spacing).spacing) // 2, 1)
        grid = WorkingGrid((live.shape[0], live.shape[1], seismic.shape[2]), (stride, stride))
        sparse = np.empty(grid.shape, np.float32)
        for box in boxes:
            rows, columns = (slice(-(-side.start // stride), -(-side.stop // stride)) for side in box)
            sparse[rows, columns] = seismic[box][-box[0].start % stride :: stride, -box[1].start % stride :: stride]
        live = live[::stride, ::stride].copy()
        with progress.span(0, 0.3):
            unfaulting = solve_unfaulting([fault_to_working(fault, grid) for fault in faults], grid.shape, live)
        with progress.span(0.3, 0.6):
            sparse = unfaulting.unfault(sparse)
            coarse = coarsen(sparse, live=live, period=period, spacing=4)
        del sparse
        with progress.span(0.6, 1):
            return cls(stride, unfaulting, coarse.grid.spacing, draft_ages(coarse, RgtOptions()).age)

    def age_at(self, points: Points) -> Floats:
        """At `(..., 3)` points of the working grid; NaN outside it."""
        points = points / (self.stride, self.stride, 1)
        inside = ((points > -0.5) & (points < np.array(self.unfaulting.shape) - 0.5)).all(axis=-1)
        nodes = self.unfaulting.unfault_points(points[inside]) / (*self.spacing, 1)
        ages = np.full(inside.shape, np.nan, np.float32)
        ages[inside] = ndimage.map_coordinates(self.age, nodes.T, order=1, mode="nearest")
        return ages
