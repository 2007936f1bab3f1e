"""A fault as a smooth sheet: its distance from a vertical plane, as a function of strike and depth."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from seiscore.survey.arrays import Floats, Integers, Mask, Points
from seiscore.survey.surfaces import Fault

_WIDE = 3.0
"""How many times wider the first pass of smoothing is, which carries a sheet across its holes."""
_CLOSING, _ROUNDING = 9, 3
_NOTCH = 8
"""Notches are closed out to the side of a square of the same area over this, and to at most `_CLOSING` nodes."""
_CRUMB = 0.1
"""The share of its largest part that a separate part of a sheet must exceed."""
_STIFFNESS = 1e-3
_SUPPORT = 0.02
"""The share of nodes with data below which a pass of smoothing fades out."""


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
        along = self.first + np.arange(self.offset.shape[0])
        return along[:, None, None] * self.strike + self.offset[..., None] * across(self.strike)

    @property
    def points(self) -> Points:
        """Of the present nodes."""
        return np.column_stack([self.plan[self.present], self.top + np.nonzero(self.present)[1]])

    @property
    def lean(self) -> float:
        """Its mean change of offset from row to row, where present."""
        steps = np.diff(self.offset, axis=1)[self.present[:, 1:]]
        return float(steps.mean()) if steps.size else 0.0

    def filled(self) -> Sheet:
        """With its holes and notches closed, its outline rounded, and no crumbs. On a 2D line it has no gaps."""
        reach = min(max(int(np.sqrt(self.present.sum()) / _NOTCH), 1), _CLOSING)
        size, inner = 2 * reach + 1, np.s_[reach:-reach, reach:-reach]
        grown = ndimage.maximum_filter(np.pad(self.present, reach), size, mode="constant")
        outside = ndimage.label(~np.pad(ndimage.minimum_filter(grown, size, mode="constant")[inner], 1))[0]
        solid = (outside != outside[0, 0])[1:-1, 1:-1].astype(np.float32)
        parts = ndimage.label(ndimage.uniform_filter(solid, _ROUNDING, mode="nearest") > 0.5)[0]
        sizes = np.bincount(parts.ravel())
        sizes[0] = 0
        present = (sizes > _CRUMB * sizes.max())[parts]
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


def cropped(fault: Fault, keep: Mask) -> Fault:
    """The nodes of `fault` that `keep` marks, on the smallest grid that holds them."""
    columns, rows = ndimage.find_objects((keep & fault.present).view(np.uint8))[0]

    def cut(grid: Floats) -> Floats:
        return np.where(keep[columns, rows], grid[columns, rows], np.float32(np.nan))

    throw, confidence = (None if grid is None else cut(grid) for grid in (fault.throw, fault.confidence))
    inline, crossline, likelihood = cut(fault.inline), cut(fault.crossline), cut(fault.likelihood)
    return Fault(fault.top + int(rows.start), inline, crossline, fault.facing[columns], likelihood, throw, confidence)


def fit_sheet(
    points: Points,
    likelihood: Floats,
    strike: Floats,
    *,
    smoothing: tuple[float, float],
    margin: tuple[int, int] = (0, 0),
) -> Sheet:
    """The sheet through `points`, present at the nodes nearest them, on a grid with a `margin` of columns and rows.

    It is a quadratic, plus what that leaves, smoothed over `smoothing` traces along strike and samples down dip.
    Smoothing only the remainder keeps the edges from curling, and carries the sheet evenly across holes.
    """
    columns, rows = _nearest_node(points, strike)
    first, top = int(columns.min()) - margin[0], int(rows.min()) - margin[1]
    shape = int(columns.max()) + margin[0] - first + 1, int(rows.max()) + margin[1] - top + 1
    node = (columns - first) * shape[1] + rows - top

    def gridded(values: Floats | None) -> Floats:
        return np.bincount(node, values, shape[0] * shape[1]).reshape(shape).astype(float)

    distance = points[:, :2] @ across(strike)
    count = gridded(None)
    offset = _quadratic(points[:, :2] @ strike - first, points[:, 2] - top, distance, shape)
    total = gridded(distance)
    strength, total_strength = np.full(shape, likelihood.mean(), float), gridded(likelihood)
    for widening in (_WIDE, 1.0):
        fields = np.stack([count, total - count * offset, total_strength - count * strength])
        weight, shift, change = blurred(fields, (widening * smoothing[0], widening * smoothing[1]))
        offset += shift / (weight + _SUPPORT)
        strength += change / (weight + _SUPPORT)
    return Sheet(strike, first, top, offset, strength.clip(0, 1), count > 0)


def _nearest_node(points: Points, strike: Floats) -> tuple[Integers, Integers]:
    return np.rint(points[:, :2] @ strike).astype(np.intp), np.rint(points[:, 2]).astype(np.intp)


def _quadratic(columns: Floats, rows: Floats, values: Floats, shape: tuple[int, int]) -> Floats:
    """The least-squares quadratic through scattered `values`, on a grid of `shape`."""

    middle = columns.mean(), rows.mean()
    u, v = (columns - middle[0]) / shape[0], (rows - middle[1]) / shape[1]
    known = np.array([np.ones(len(u)), u, v, u * u, u * v, v * v])
    damping = np.diag([0, 1e-9, 1e-9, _STIFFNESS, _STIFFNESS, _STIFFNESS])
    level, du, dv, uu, uv, vv = np.linalg.solve(known @ known.T + damping, known @ values)
    u, v = (np.arange(shape[0])[:, None] - middle[0]) / shape[0], (np.arange(shape[1]) - middle[1]) / shape[1]
    return level + u * (du + uu * u) + v * (dv + vv * v + uv * u)


def blurred(fields: Floats, sigma: tuple[float, float]) -> Floats:
    """Each of a stack of grids, smoothed by two passes of a box, whose cost does not grow with its width."""
    for axis, width in enumerate(sigma, 1):
        if width and fields.shape[axis] > 1:
            for _ in range(2):
                fields = ndimage.uniform_filter1d(fields, 2 * round(1.2 * width) + 1, axis, mode="constant")
    return fields
