"""Line numbers, the vertical axis and world coordinates. Methods work in indices; only this knows the rest."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from seiscore.survey.arrays import Floats, Points, Shape


@dataclass(frozen=True)
class Axis:
    """Evenly spaced, ascending values: line numbers, times or depths."""

    first: float
    step: float
    count: int

    @property
    def last(self) -> float:
        return self.first + self.step * (self.count - 1)

    @property
    def values(self) -> Floats:
        return self.value(np.arange(self.count))

    def value(self, index: ArrayLike) -> Floats:
        """The value at a fractional index."""
        return self.first + self.step * np.asarray(index, float)

    def index(self, value: ArrayLike) -> Floats:
        """The fractional index of a value."""
        return (np.asarray(value, float) - self.first) / self.step


@dataclass(frozen=True)
class Geometry:
    """A survey's grid. World position is `origin + i * inline_vector + j * crossline_vector` for indices i and j."""

    inlines: Axis
    crosslines: Axis
    z: Axis
    z_unit: Literal["ms", "m", "ft"] = "ms"
    origin: tuple[float, float] = (0.0, 0.0)
    inline_vector: tuple[float, float] = (0.0, 1.0)
    crossline_vector: tuple[float, float] = (1.0, 0.0)
    xy_unit: Literal["m", "ft", ""] = ""
    """Empty where the survey came with no coordinates, so that world positions are only nominal."""
    path: tuple[tuple[float, float], ...] = ()
    """For a crooked 2D line, the position of each trace. It takes the place of the vectors."""
    crs: str = ""
    """The coordinate system of X and Y, as an authority's code such as `EPSG:23031` or as WKT; empty if unknown."""
    datum: float = 0.0
    """The height above mean sea level at which Z is zero, in feet if Z is, and otherwise in metres."""
    xy_angle: Literal["", "degrees", "arc-seconds"] = ""
    """The unit of X and Y where they are longitude and latitude. `xy_unit` is then empty."""

    @property
    def domain(self) -> Literal["time", "depth"]:
        """What Z measures: two-way time or depth."""
        return "time" if self.z_unit == "ms" else "depth"

    @property
    def shape(self) -> Shape:
        return self.inlines.count, self.crosslines.count, self.z.count

    @property
    def is_line(self) -> bool:
        return self.inlines.count == 1

    @property
    def bin_size(self) -> tuple[float, float]:
        """World distance between neighbouring inlines, and between neighbouring crosslines."""
        return float(np.hypot(*self.inline_vector)), float(np.hypot(*self.crossline_vector))

    def to_world(self, i: ArrayLike, j: ArrayLike) -> tuple[Floats, Floats]:
        """X and Y of fractional inline and crossline indices."""
        i, j = np.broadcast_arrays(np.asarray(i, float), np.asarray(j, float))
        if self.path:
            x, y = (np.interp(j, np.arange(len(self.path)), along) for along in np.transpose(self.path))
        else:
            x, y = (self.origin[k] + i * self.inline_vector[k] + j * self.crossline_vector[k] for k in (0, 1))
        return x, y

    def from_world(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Fractional inline and crossline indices of X and Y; on a crooked line, of the nearest trace."""
        world = np.stack(np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float)), axis=-1)
        if self.path:
            from scipy.spatial import KDTree

            distance, nearest = KDTree(self.path).query(world)
            return np.asarray(distance / self.bin_size[1]), np.asarray(nearest, float)
        indices = (world - self.origin) @ np.linalg.inv([self.inline_vector, self.crossline_vector])
        return indices[..., 0], indices[..., 1]

    def points_to_world(self, points: Points) -> Floats:
        """Rows of X, Y and Z (in the vertical unit, positive down)."""
        return np.stack([*self.to_world(points[..., 0], points[..., 1]), self.z.value(points[..., 2])], axis=-1)

    def points_to_lines(self, points: Points) -> Floats:
        """Rows of inline number, crossline number and Z."""
        return np.stack([axis.value(points[..., k]) for k, axis in enumerate(self.axes)], axis=-1)

    def points_from_lines(self, rows: Floats) -> Points:
        """The inverse of `points_to_lines`."""
        return np.stack([axis.index(rows[..., k]) for k, axis in enumerate(self.axes)], axis=-1)

    @property
    def axes(self) -> tuple[Axis, Axis, Axis]:
        return self.inlines, self.crosslines, self.z

    @property
    def corners(self) -> Floats:
        """Four rows of inline number, crossline number, X and Y, in order round the survey."""
        i = np.array([0, 0, 1, 1]) * (self.inlines.count - 1)
        j = np.array([0, 1, 1, 0]) * (self.crosslines.count - 1)
        return np.column_stack([self.inlines.value(i), self.crosslines.value(j), *self.to_world(i, j)])
