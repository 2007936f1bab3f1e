"""Where a cube's samples lie in the 3D scene."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from seiscore.survey.arrays import Floats, Points
from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.units import APPARENT_METRES

# A time axis is drawn at 2,000 m/s, where a millisecond of two-way time is a metre.
_PLEASING_HEIGHT = 0.55


@dataclass(frozen=True)
class Space:
    """A right-handed scene with Z up, whose X and Y follow the grid.

    Meshes are kept in `grid` coordinates and stretched by `scale` as they are drawn, so that the vertical
    exaggeration changes without rebuilding them.
    """

    geometry: Geometry
    exaggeration: float = 1.0

    @property
    def _order(self) -> list[int]:
        mirrored = np.linalg.det([self.geometry.inline_vector, self.geometry.crossline_vector]) < 0
        return [1, 0, 2] if mirrored else [0, 1, 2]

    @property
    def cell(self) -> Floats:
        """The scene's length of one step along each array axis."""
        geometry = self.geometry
        sample = (
            geometry.z.step * APPARENT_METRES[geometry.z_unit] / APPARENT_METRES[geometry.xy_unit]
            if geometry.xy_unit
            else 1.0
        )
        return np.array([*geometry.bin_size, sample * self.exaggeration])

    @property
    def scale(self) -> Floats:
        return self.cell[self._order]

    def grid(self, points: ArrayLike) -> Floats:
        """Indices, in the scene's order of axes and with Z up."""
        return np.asarray(points, np.float32)[..., self._order] * np.array([1, 1, -1], np.float32)

    def to_scene(self, points: ArrayLike) -> Floats:
        return self.grid(points) * self.scale

    def from_scene(self, positions: ArrayLike) -> Points:
        return (np.asarray(positions) / self.scale * (1, 1, -1))[..., self._order]

    @property
    def corners(self) -> Points:
        """The cube's eight corners as indices, half a sample beyond its outermost samples."""
        return np.array(list(itertools.product(*((-0.5, count - 0.5) for count in self.geometry.shape))))

    @property
    def height(self) -> float:
        return float(self.cell[2] * self.geometry.z.count)

    @property
    def diagonal(self) -> float:
        return float(np.linalg.norm(self.cell * self.geometry.shape))

    def by_age(self, ages: Axis) -> Space:
        """The space of the Wheeler cube, as high as this one."""
        plain = Space(replace(self.geometry, z=ages))
        return replace(plain, exaggeration=self.height / plain.height)

    @property
    def north(self) -> Floats:
        """The unit vector that points north in the scene."""
        steps = np.linalg.inv([self.geometry.inline_vector, self.geometry.crossline_vector])[1]
        direction = self.to_scene([*steps, 0.0])
        return direction / np.linalg.norm(direction)


def pleasing_exaggeration(geometry: Geometry) -> float:
    """The exaggeration, to two figures, that makes the cube about half as high as it is wide."""
    extent = Space(geometry).cell * geometry.shape
    width = extent[1] if geometry.is_line else extent[:2].mean()
    return float(f"{_PLEASING_HEIGHT * width / extent[2]:.2g}")
