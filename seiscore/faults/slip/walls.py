"""What the seismic looks like on the two sides of a fault, gathered box by box."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from seiscore.faults.detection.extension import extend
from seiscore.faults.slip.resampling import gather_linear
from seiscore.filters.balance import balance
from seiscore.filters.interpolation import resample
from seiscore.survey.arrays import Box, Floats, Integers, Volume
from seiscore.survey.surfaces import Fault

STANDOFF = 2.0
"""Traces from the fault to each wall: nearer than this, migration has blended the two."""
SLOPE_STANDOFF = 5.0
"""Traces from the fault to where slopes are read: nearer than this, they lean towards the throw."""

_SIDES = np.array([-1, 1], np.float32)[:, None, None]
_SLOPE_SCATTER = 0.1


class Walls:
    """`(2, column, row)` grids for the footwall and the hanging wall, with `margin` more rows at each end."""

    def __init__(self, fault: Fault, margin: int) -> None:
        extension = extend(fault, rows=margin)
        self._plan = np.array(np.moveaxis(extension.nodes[..., :2], 2, 0), order="C")
        self._depth, self._facing = extension.nodes[0, :, 2].copy(), extension.facing
        self._bounds = self._plan.min(axis=2).T, self._plan.max(axis=2).T
        self._wanted = extension.distance <= margin
        self._amplitude, self._slope = np.full((2, 2, *self._wanted.shape), np.nan, np.float32)

    def read(
        self, box: Box, corner: Floats, seismic: Volume, slopes: list[Volume], labels: Integers, label: int
    ) -> None:
        """Take the samples that lie in `box`, from arrays that start at `corner` and reach `STANDOFF` beyond it.

        `seismic` is NaN in dead traces. `labels` marks the faults, among which this one is `label`.
        """
        chosen, places = self._places(box, STANDOFF, seismic.shape[2])
        values = np.empty(len(places), np.float32)
        gather_linear(seismic, corner, places, np.float32(np.inf), values)
        outward = _SIDES[chosen[0], 0] * self._facing[chosen[1]]
        for back in np.arange(-1, STANDOFF, dtype=np.float32):
            met = labels[_nearest(places[:, :2] - back * outward - corner, places[:, 2], labels.shape)]
            values[(met > 0) & (met != label)] = np.nan
        self._amplitude[chosen] = values

        chosen, places = self._places(box, SLOPE_STANDOFF, seismic.shape[2])
        at = _nearest(places[:, :2] - corner, places[:, 2], seismic.shape)
        facing = self._facing[chosen[1]]
        slope = slopes[0][at] * facing[:, 0] + slopes[1][at] * facing[:, 1]
        self._slope[chosen] = np.where(np.isfinite(seismic[at]), slope, np.nan)

    def at_fault(self, period: float) -> Floats:
        """Both walls balanced and carried along their slopes to the fault, at half-sample rows; zero where unknown."""
        slope = self._steady_slopes(period)
        # A wall leans with the fault, so a bed meets it further along than it would meet a vertical trace.
        lean = np.gradient(np.sum(self._plan * self._facing.T[..., None], axis=0), axis=1)
        rise = STANDOFF * _SIDES * slope / np.maximum(1 - slope * lean, 0.5)
        rows = np.arange(0, rise.shape[2], 0.5, dtype=np.float32)
        return resample(balance(self._amplitude, period=period), rows + np.repeat(rise, 2, axis=2))

    def _places(self, box: Box, standoff: float, samples: int) -> tuple[tuple[Integers, ...], Floats]:
        """The `(side, column, row)` and the position of each place in `box` that is `standoff` from a wanted node."""
        starts, stops = np.array([[part.start - 0.5, part.stop - 0.5] for part in box], np.float32).T
        near = ((self._bounds[1] + standoff >= starts) & (self._bounds[0] - standoff < stops)).all(axis=1)
        column, row = np.nonzero(self._wanted & near[:, None] & (self._depth >= 0) & (self._depth < samples))
        i, j = (
            self._plan[axis][column, row] + np.float32(standoff) * _SIDES[:, 0] * self._facing[column, axis]
            for axis in range(2)
        )
        inside = (i >= starts[0]) & (i < stops[0]) & (j >= starts[1]) & (j < stops[1])
        side, node = np.nonzero(inside)
        return (side, column[node], row[node]), np.column_stack([i[inside], j[inside], self._depth[row[node]]])

    def _steady_slopes(self, period: float) -> Floats:
        """The slopes smoothed over each wall, leaving out those that another fault has bent."""
        known, slope = np.isfinite(self._slope), np.nan_to_num(self._slope)
        weight, steady = known.astype(np.float32), np.zeros_like(slope)
        for _ in range(3):
            total, support = ndimage.uniform_filter(np.stack([weight * slope, weight]), (1, 1, 15, int(3 * period)))
            steady = total / (support + 1e-4)
            weight = known / (1 + ((slope - steady) / _SLOPE_SCATTER) ** 2)
        return steady


def _nearest(lateral: Floats, depth: Floats, shape: tuple[int, ...]) -> tuple[Integers, Integers, Integers]:
    i, j = (np.rint(lateral[:, axis]).astype(np.intp).clip(0, shape[axis] - 1) for axis in range(2))
    return i, j, depth.astype(np.intp)
