"""A fault as a smooth sheet: its distance from a vertical plane, as a function of strike and depth."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from seiscore.filters.box import box_means, take_box_means
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Integers, Mask, Points
from seiscore.survey.surfaces import Fault, cropped

_WIDE = 3.0
"""How many times wider the first pass of smoothing is, which carries a sheet across its holes."""
_CLOSING, _ROUNDING = 9, 3
_NOTCH = 8
"""Notches are closed out to the side of a square of the same area over this, and to at most `_CLOSING` nodes."""
_SMALLEST_PART = 0.1
"""The share of its largest part that a separate part of a sheet must exceed."""
_STIFFNESS = 1e-3  # damps the quadratic's curvature where the points do not settle it
_SUPPORT = 0.02
"""The share of nodes with data below which a pass of smoothing fades out."""


class Extent(NamedTuple):
    """Lengths on a fault."""

    strike: float
    dip: float


@dataclass(frozen=True, eq=False)
class Sheet:
    """Grids of `(column, row)`. Column c lies `first + c` traces along `strike`, and row k at sample `top + k`."""

    strike: Floats
    """A horizontal unit vector, in (inline, crossline)."""
    first: int
    top: int
    offset: Floats
    """Distance along `across(strike)`, everywhere on the grid."""
    likelihood: Floats
    present: Mask

    def node_of(self, points: Points) -> tuple[Integers, Integers]:
        """The column and row nearest each point. They may lie outside the grid."""
        columns, rows = _nearest_node(points, self.strike)
        return columns - self.first, rows - self.top

    def misfit(self, points: Points) -> Floats:
        """How far each point within the grid lies from the sheet."""
        return np.abs(points[:, :2] @ across(self.strike) - self.offset[self.node_of(points)])

    @property
    def plan(self) -> Floats:
        """`(column, row, 2)`: the inline and crossline index of each node."""
        return np.stack(self._in_plan(np.arange(len(self.offset))[:, None], self.offset), axis=-1)

    def _in_plan(self, columns: Integers, offset: Floats) -> tuple[Floats, Floats]:
        along, (i, j) = self.first + columns, self.strike
        return along * i - offset * j, along * j + offset * i

    @property
    def points(self) -> Points:
        """Of the present nodes."""
        columns, rows = np.nonzero(self.present)
        return np.column_stack([*self._in_plan(columns, self.offset[columns, rows]), self.top + rows])

    @property
    def lean(self) -> float:
        """Its mean change of offset from row to row, where present."""
        steps = np.diff(self.offset, axis=1)[self.present[:, 1:]]
        return float(steps.mean()) if steps.size else 0.0

    def filled(self) -> Sheet:
        """With its holes and notches closed, its outline rounded, and no small islands. On a line it has no gaps."""
        reach = min(max(int(np.sqrt(self.present.sum()) / _NOTCH), 1), _CLOSING)
        size, inner = 2 * reach + 1, np.s_[reach:-reach, reach:-reach]
        grown = ndimage.maximum_filter(np.pad(self.present, reach), size, mode="constant")
        outside = ndimage.label(~np.pad(ndimage.minimum_filter(grown, size, mode="constant")[inner], 1))[0]
        solid = (outside != outside[0, 0])[1:-1, 1:-1].astype(np.float32)
        parts = ndimage.label(ndimage.uniform_filter(solid, _ROUNDING, mode="nearest") > 0.5)[0]
        sizes = np.bincount(parts.ravel())
        sizes[0] = 0
        present = (sizes > _SMALLEST_PART * sizes.max())[parts]
        return replace(self, present=between(present, 1) if len(present) == 1 else present)

    def within(self, live: Mask) -> Sheet:
        """Without the nodes that lie outside the `live` traces."""
        i, j = np.moveaxis(np.rint(self.plan).astype(np.intp), -1, 0)
        inside = (i >= 0) & (i < live.shape[0]) & (j >= 0) & (j < live.shape[1])
        return replace(self, present=self.present & inside & live[i * inside, j * inside])

    def as_fault(self) -> Fault:
        """The fault on the present nodes, of which there must be some."""
        bend = np.gradient(self.offset, axis=0) if len(self.offset) > 1 else np.zeros(self.offset.shape)
        weight = self.present + 1e-6
        bend = (bend * weight).sum(axis=1) / weight.sum(axis=1)
        facing = (across(self.strike) - bend[:, None] * self.strike) / np.hypot(1, bend)[:, None]
        inline, crossline = np.moveaxis(self.plan, -1, 0)
        inline, crossline, likelihood = (
            np.where(self.present, grid, np.nan).astype(np.float32) for grid in (inline, crossline, self.likelihood)
        )
        facing = (facing if self.lean >= 0 else -facing).astype(np.float32)
        return cropped(Fault(self.top, inline, crossline, facing, likelihood), self.present)


def across(strike: Floats) -> Floats:
    """The horizontal unit vector a quarter turn from `strike`."""
    return np.array([-strike[1], strike[0]])


def mean_strike(normals: Floats) -> Floats:
    """The strike of vectors whose first two parts point across a fault, to either side."""
    i, j = normals[:, 0].astype(float), normals[:, 1].astype(float)
    angle = 0.5 * np.arctan2(-2 * i @ j, j @ j - i @ i)
    return np.array([np.cos(angle), np.sin(angle)])


def between(present: Mask, axis: int) -> Mask:
    """The nodes with a present one on both sides along `axis`."""
    from_end = np.flip(np.logical_or.accumulate(np.flip(present, axis), axis), axis)
    return np.logical_or.accumulate(present, axis) & from_end


def fit_sheet(
    points: Points,
    likelihood: Floats,
    strike: Floats,
    *,
    smoothing: Extent,
    margin: tuple[int, int] = (0, 0),
) -> Sheet:
    """The sheet through `points`, present at the nodes nearest them, on a grid with a `margin` of columns and rows.

    It is a quadratic, plus what that leaves, smoothed over `smoothing` traces along strike and samples down dip.
    Smoothing only the remainder keeps the edges from curling, and carries the sheet evenly across holes.
    """
    points, likelihood = np.array(points, float, order="C"), np.array(likelihood, float)
    strike, places = np.array(strike, float), np.empty((len(points), 5))
    first, top, columns, rows = _along_and_across(points, strike, *margin, places)
    sums, maps = np.zeros((3, columns, rows)), np.empty((2, columns, rows))
    _quadratic(np.linalg.solve(*_gridded(places, likelihood, sums)), maps[0])
    maps[1] = likelihood.mean()
    for widening in (_WIDE, 1.0):
        _smooth_remainder(
            sums, *_box_sizes((widening * smoothing.strike, widening * smoothing.dip), (columns, rows)), maps
        )
    return Sheet(strike, first, top, maps[0], maps[1].clip(0, 1), sums[0] > 0)


def _nearest_node(points: Points, strike: Floats) -> tuple[Integers, Integers]:
    along = points[:, 0] * strike[0] + points[:, 1] * strike[1]  # rounded exactly as in the kernel
    return np.rint(along).astype(np.intp), np.rint(points[:, 2]).astype(np.intp)


@kernel
def _along_and_across(points: Points, strike: Floats, columns: int, rows: int, places: Floats) -> tuple[int, ...]:
    """Fill `places` with each point's column, row, offset and node. Returns the grid's corner and its size."""
    first, top, last, base = 2**40, 2**40, -(2**40), -(2**40)
    for n in range(len(points)):
        i, j = points[n, 0], points[n, 1]
        places[n, 0], places[n, 2] = i * strike[0] + j * strike[1], j * strike[0] - i * strike[1]
        column, row = int(np.rint(places[n, 0])), int(np.rint(points[n, 2]))
        first, top, last, base = min(first, column), min(top, row), max(last, column), max(base, row)
    for n in range(len(points)):
        places[n, 3], places[n, 4] = np.rint(places[n, 0]) - (first - columns), np.rint(points[n, 2]) - (top - rows)
        places[n, 0], places[n, 1] = places[n, 0] - (first - columns), points[n, 2] - (top - rows)
    return first - columns, top - rows, last - first + 2 * columns + 1, base - top + 2 * rows + 1


@kernel
def _terms(column: float, row: float, shape: tuple[int, int]) -> tuple[float, ...]:
    u, v = column / shape[0] - 0.5, row / shape[1] - 0.5
    return 1.0, u, v, u * u, u * v, v * v


@kernel
def _gridded(places: Floats, likelihood: Floats, sums: Floats) -> tuple[Floats, Floats]:
    """Add the count, offset and likelihood of each place to its node. Returns the normal equations of a quadratic."""
    matrix, right = np.zeros((6, 6)), np.zeros(6)
    for k in range(1, 6):
        matrix[k, k] = _STIFFNESS if k > 2 else 1e-9
    for n in range(len(places)):
        column, row = int(places[n, 3]), int(places[n, 4])
        sums[0, column, row] += 1
        sums[1, column, row] += places[n, 2]
        sums[2, column, row] += likelihood[n]
        terms = _terms(places[n, 0], places[n, 1], sums.shape[1:])
        for k in range(6):
            right[k] += terms[k] * places[n, 2]
            for other in range(6):
                matrix[k, other] += terms[k] * terms[other]
    return matrix, right


@kernel
def _quadratic(factors: Floats, grid: Floats) -> None:
    for column in range(grid.shape[0]):
        for row in range(grid.shape[1]):
            terms, grid[column, row] = _terms(float(column), float(row), grid.shape), 0.0
            for k in range(6):
                grid[column, row] += factors[k] * terms[k]


@kernel
def _smooth_remainder(sums: Floats, columns: int, rows: int, maps: Floats) -> None:
    """Add to the offset and the likelihood in `maps` what they leave of `sums`, smoothed."""
    fields = sums.copy()
    for k, column, row in np.ndindex(maps.shape):
        fields[k + 1, column, row] -= sums[0, column, row] * maps[k, column, row]
    take_box_means(fields, columns, rows, np.int64(2), np.bool_(False))
    for k, column, row in np.ndindex(maps.shape):
        maps[k, column, row] += fields[k + 1, column, row] / (fields[0, column, row] + _SUPPORT)


def blurred(fields: Floats, sigma: tuple[float, float]) -> Floats:
    """Each of a stack of grids, smoothed by two passes of a box."""
    return box_means(fields, _box_sizes(sigma, fields.shape[1:]), passes=2)


def _box_sizes(sigma: tuple[float, float], shape: tuple[int, ...]) -> tuple[int, int]:
    columns, rows = (2 * round(1.2 * width * (count > 1)) + 1 for width, count in zip(sigma, shape, strict=True))
    return columns, rows
