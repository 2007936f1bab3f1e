"""Between a view's (x, y) and places in the survey."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from contourpy import FillType, LineType, SerialContourGenerator, ZInterp
from scipy import ndimage

from seiscore.chronology.isosurfaces import depths_of_ages
from seiscore.chronology.meshing import tears
from seiscore.filters.filling import fill_from_nearest
from seiscore.survey.arrays import Floats, Points, Shape, Surface
from seiscore.survey.geometry import Axis
from seiscore.survey.surfaces import Fault
from seiscore_app.window.state.planes import Plane

NOTHING: Floats = np.empty((0, 2))
_MOST_CONTOURED = 60_000
"""Traces. Far more than this are closer together than the pixels of a whole view."""
_CLEAR = 2.0  # samples from a boundary at which age is read, clear of its jump
_EVENING = 9  # traces
_GAP = np.full((1, 2), np.nan)


def joined(lines: list[Floats]) -> Floats:
    """`lines` as one, with the pen lifted between them."""
    return np.concatenate([NOTHING, *(part for line in lines for part in (line, _GAP))])


@dataclass(frozen=True, eq=False)
class TimeSlice:
    """x is the crossline index and y the inline index."""

    plane: Plane

    def point_at(self, xy: Floats) -> Points:
        return np.array([xy[1], xy[0], self.plane.index])

    def place(self, points: Points) -> tuple[Floats, Floats]:
        """Where `points` lie in the view, and how far each is from its plane."""
        return points[:, 1::-1], np.abs(points[:, 2] - self.plane.index)

    def surface_line(self, depth: Surface) -> Floats:
        above, below = depth < self.plane.index, depth >= self.plane.index
        if min(depth.shape) < 2 or not (above.any() and below.any()):
            return NOTHING
        every = max(int(np.sqrt(depth.size / _MOST_CONTOURED)), 1) if min(depth.shape) > 64 else 1
        i, j = np.mgrid[: depth.shape[0] : every, : depth.shape[1] : every].astype(float)
        return _contour(j, i, depth[::every, ::every], self.plane.index)

    def fault_line(self, fault: Fault) -> Floats:
        row = self.plane.index - fault.top
        if not 0 <= row < fault.inline.shape[1]:
            return NOTHING
        return np.column_stack([fault.crossline[:, row], fault.inline[:, row]])


@dataclass(frozen=True, eq=False)
class OnSurface(TimeSlice):
    depth: Surface

    def point_at(self, xy: Floats) -> Points:
        i, j = np.rint(xy[::-1]).astype(int)
        return np.array([i, j, self.depth[i, j]], float)

    def place(self, points: Points) -> tuple[Floats, Floats]:
        i, j = np.clip(np.rint(points[:, :2]), 0, np.subtract(self.depth.shape, 1)).astype(int).T
        return points[:, 1::-1], np.abs(points[:, 2] - self.depth[i, j])


class Section:
    """x counts traces along a vertical plane, and y samples, less each trace's `lift` if it is flattened."""

    def __init__(self, plane: Plane, shape: Shape, flat_on: Surface | None = None) -> None:
        self.plane, self.shape = plane, shape
        self.path, self.traces = plane.path(shape), plane.traces(shape)
        self._along = np.arange(len(self.path))
        self._corners = np.array(plane.line) if plane.line else self.path[[0, -1]]
        self.lift: Floats | None = None
        if flat_on is not None and (known := np.isfinite(flat_on[self.traces])).any():
            depths = np.interp(self._along, self._along[known], flat_on[self.traces][known])
            self.lift = (depths - np.nanmean(flat_on)).astype(np.float32)

    def point_at(self, xy: Floats) -> Points:
        """On the nearest trace. Its sample is NaN where the view shows nothing of the survey."""
        trace = int(np.clip(round(xy[0]), 0, len(self.path) - 1))
        return np.array([self.traces[0][trace], self.traces[1][trace], self._sample(trace, xy[1])])

    def place(self, points: Points) -> tuple[Floats, Floats]:
        """Where `points` lie in the view, and how many traces each is from its plane."""
        x, away, reach = np.zeros(len(points)), np.full(len(points), np.inf), 0.0
        for start, length, heading in self._legs:
            along = np.clip((points[:, :2] - start) @ heading, 0, length)
            distance = np.hypot(*(points[:, :2] - start - along[:, None] * heading).T)
            x, away = np.where(distance < away, reach + along, x), np.fmin(distance, away)
            reach += length
        return self._shown(np.column_stack([x, points[:, 2]])), away

    def surface_line(self, depth: Surface) -> Floats:
        line = self._shown(np.column_stack([self._along, depth[self.traces]]))
        return np.insert(line, np.flatnonzero(tears(line[None, :, 1], 1)[0]) + 1, np.nan, axis=0)

    def fault_line(self, fault: Fault) -> Floats:
        samples = fault.top + np.arange(fault.inline.shape[1], dtype=float)
        if self.shape[0] == 1:
            nodes = np.column_stack([np.zeros_like(samples), fault.crossline[0], samples])
            xy, away = self.place(nodes)
            return np.where((away < 1)[:, None], xy, np.nan)
        lines, reach = [], 0.0
        for start, length, (di, dj) in self._legs:
            aside = (fault.inline - np.float32(start[0])) * np.float32(dj)
            aside -= (fault.crossline - np.float32(start[1])) * np.float32(di)
            near = np.flatnonzero((np.abs(aside) < 3).any(axis=1))
            if near.size > 1 and samples.size > 1:
                part = slice(near[0], near[-1] + 1)
                along = (fault.inline[part] - start[0]) * di + (fault.crossline[part] - start[1]) * dj
                depth = np.broadcast_to(samples, along.shape)
                # A fault that ends at the survey's edge touches the outermost section without crossing it.
                level = min(max(0, np.fmin.reduce(aside, None) + 0.01), np.fmax.reduce(aside, None) - 0.01)
                line = _contour(along, depth, aside[part], level) if abs(level) <= 1 else NOTHING
                line[(line[:, 0] < -0.5) | (line[:, 0] > length + 0.5)] = np.nan
                lines.append(line + np.array([reach, 0]))
            reach += length
        return self._shown(joined(lines))

    @cached_property
    def _legs(self) -> list[tuple[Floats, float, Floats]]:
        """The start, length and heading of each straight part."""
        legs = [(start, float(np.hypot(*(end - start))), end - start) for start, end in pairwise(self._corners)]
        return [(start, length, step / length if length else np.array([0.0, 1.0])) for start, length, step in legs]

    def _sample(self, trace: int, y: float) -> float:
        return y if self.lift is None else y + float(self.lift[trace])

    def _shown(self, xy: Floats) -> Floats:
        """From (x, sample) to the view."""
        if self.lift is None:
            return xy
        return np.column_stack([xy[:, 0], xy[:, 1] - np.interp(xy[:, 0], self._along, self.lift)])


class WheelerSection(Section):
    """y is the index along `ages`. `rgt` is the section's own, `(trace, sample)`."""

    def __init__(self, plane: Plane, shape: Shape, rgt: Floats, ages: Axis) -> None:
        super().__init__(plane, shape)
        self.ages, self._rgt = ages, rgt
        self._depths = depths_of_ages(rgt, ages)

    def fault_line(self, fault: Fault) -> Floats:
        """Age jumps across a fault, so a fault has no one place in a Wheeler section."""
        return NOTHING

    def gap_line(self, depth: Surface) -> Floats:
        """A boundary: along both edges of its hiatus, which meet where it has none."""
        over, under = (
            self._shown(np.column_stack([self._along, depth[self.traces] + side * _CLEAR]))[:, 1]
            - side * _CLEAR / self.ages.step
            for side in (-1, 1)
        )
        middle = (over + under) / 2
        edges = self._out_of_gap(np.minimum(over, middle), -1), self._out_of_gap(np.maximum(under, middle), 1)
        even = (ndimage.median_filter(fill_from_nearest(edge), _EVENING, mode="nearest") + 0 * edge for edge in edges)
        return joined([np.column_stack([self._along, edge]) for edge in even])

    def _out_of_gap(self, y: Floats, side: int) -> Floats:
        """A hiatus may be spread over several samples. What falls inside it goes to its upper (-1) or lower edge."""
        levels, missing = np.arange(self.ages.count), np.isnan(self._depths)
        nearest = np.rint(np.nan_to_num(y)).astype(int).clip(0, levels[-1])
        beyond = ~missing & (side * (levels - nearest[:, None]) >= 0)
        edge = np.where(beyond, np.abs(levels - nearest[:, None]), len(levels)).argmin(axis=1)
        return np.where(missing[self._along, nearest] & beyond.any(axis=1), edge + 0 * y, y)

    def _sample(self, trace: int, y: float) -> float:
        return float(np.interp(y, np.arange(self.ages.count), self._depths[trace], np.nan, np.nan))

    def _shown(self, xy: Floats) -> Floats:
        last = self._rgt.shape[1] - 1
        trace = np.clip(np.rint(np.nan_to_num(xy[:, 0])), 0, len(self.path) - 1).astype(int)
        sample = np.clip(xy[:, 1], 0, last)
        upper = np.nan_to_num(sample).astype(int)
        above, below = self._rgt[trace, upper], self._rgt[trace, np.minimum(upper + 1, last)]
        return np.column_stack([xy[:, 0], self.ages.index(above + (below - above) * (sample - upper))])


Projection = TimeSlice | Section


def _contour(x: Floats, y: Floats, values: Floats, level: float) -> Floats:
    """`contourpy.contour_generator` would spend longer on masked arrays than on the contour of a small fault."""
    forms = {"line_type": LineType.ChunkCombinedNan, "fill_type": FillType.OuterCode, "z_interp": ZInterp.Linear}
    tracer = SerialContourGenerator(x, y, values, np.isnan(values), corner_mask=True, quad_as_tri=False, **forms)
    (line,) = tracer.lines(level)[0]
    return NOTHING if line is None else np.asarray(line)
