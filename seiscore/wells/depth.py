"""Depth against time everywhere in a survey, and surfaces, faults and volumes converted by it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import ndimage

from seiscore.chronology.frame import level_depths
from seiscore.chronology.wheeler import values_at
from seiscore.filters.coarse_grid import CoarseGrid, Upsampled
from seiscore.filters.interpolation import resample
from seiscore.survey.arrays import Box, Floats, Points, Shape, Sliceable, Surface, Volume
from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.lazy import Drawn
from seiscore.survey.surfaces import Fault

_MOST_VALUES = 8_000_000
_FINEST = 2  # traces


def model_grid(shape: Shape) -> CoarseGrid:
    """The nodes on which a velocity model is kept."""
    share = shape[0] * shape[1] * shape[2] / _MOST_VALUES
    spacing = max(int(np.ceil(share if shape[0] == 1 else np.sqrt(share))), _FINEST)
    return CoarseGrid(shape[:2], (min(spacing, shape[0]), min(spacing, shape[1])))


def integrated(velocity: Volume, top: Floats, step: float) -> Volume:
    """Depths from interval `velocity`, on samples `step` milliseconds of two-way time apart, that start at `top`."""
    depth = np.zeros_like(velocity)
    np.cumsum((velocity[..., 1:] + velocity[..., :-1]) * np.float32(step / 4000), axis=2, out=depth[..., 1:])
    return (depth + top[..., None]).astype(np.float32)


@dataclass(frozen=True, eq=False)
class DepthModel:
    geometry: Geometry
    """Of the survey, in time."""
    depth: Volume
    """Metres below sea level, at each sample of the nodes of `model_grid`."""

    @cached_property
    def in_depth(self) -> Geometry:
        """The survey's geometry with depth for time, at a round step that loses no sample."""
        finest = max(float(np.percentile(np.diff(self.depth[::4, ::4]), 5)), 0.1)
        step = max(one for one in (0.1, 0.5, 1, 2, 2.5, 4, 5, 10, 20) if one <= 1.001 * finest)
        first, last = np.floor(self.depth.min() / step + 0.01), np.ceil(self.depth.max() / step - 0.01)
        return replace(self.geometry, z=Axis(float(first * step), step, int(last - first) + 1), z_unit="m", datum=0.0)

    def depth_at(self, points: Points) -> Floats:
        """In metres, at `(..., 3)` indices; NaN stays NaN."""
        places = np.nan_to_num(points) / (*model_grid(self.geometry.shape).spacing, 1)
        found = ndimage.map_coordinates(self.depth, np.moveaxis(places, -1, 0).reshape(3, -1), order=1, mode="nearest")
        return found.reshape(points.shape[:-1]) + 0 * points.sum(axis=-1)

    def surface(self, surface: Surface) -> Surface:
        """In metres."""
        return self.depth_at(np.dstack([*np.indices(surface.shape), surface])).astype(np.float32)

    def fault(self, fault: Fault) -> Fault:
        """On the grid of `in_depth`, with its throws in that grid's samples."""
        nodes, z = fault.nodes, self.in_depth.z
        rows = z.index(self.depth_at(nodes))
        throw = None
        if fault.throw is not None:
            throw = fault.throw * (
                z.index(self.depth_at(nodes + np.array([0, 0, 0.5])))
                - z.index(self.depth_at(nodes - np.array([0, 0, 0.5])))
            )
        wanted = np.arange(int(np.ceil(np.nanmin(rows))), max(int(np.nanmax(rows)), int(np.ceil(np.nanmin(rows)))) + 1)
        source = np.full((len(rows), len(wanted)), np.nan, np.float32)
        for column, present in enumerate(fault.present):
            if present.any():
                source[column] = np.interp(wanted, rows[column, present], np.flatnonzero(present), np.nan, np.nan)

        def carried(values: Floats) -> Floats:
            return resample(values.astype(np.float32), source, sinc=False)

        return Fault(
            int(wanted[0]),
            carried(fault.inline),
            carried(fault.crossline),
            fault.facing,
            carried(fault.likelihood),
            None if throw is None else carried(throw),
            None if fault.confidence is None else carried(fault.confidence),
        )

    def points(self, points: Points) -> Points:
        """On the grid of `in_depth`."""
        return np.column_stack([points[:, :2], self.in_depth.z.index(self.depth_at(points))])

    def volume(self, volume: Sliceable, interpolation: Any) -> Drawn:
        """On the grid of `in_depth`, converted as it is read."""

        def draw(box: Box, samples: slice) -> Floats:
            values = values_at(np.asarray(volume[box], np.float32), self.samples_in(box)[..., samples], interpolation)
            return np.nan_to_num(values) if interpolation == "sinc" else values

        return Drawn(self.in_depth.shape, np.float32, draw)

    def velocity(self) -> Drawn:
        """Interval velocity in m/s, on the survey's grid."""
        depth, rate = Upsampled(self.depth, model_grid(self.geometry.shape)), np.float32(2000 / self.geometry.z.step)
        return Drawn(self.geometry.shape, np.float32, lambda box, at: np.gradient(depth[box], axis=2)[..., at] * rate)

    def samples_in(self, box: Box) -> Volume:
        """The survey's sample at each sample of `in_depth`; NaN above and below it."""
        z = self.in_depth.z
        levels = (Upsampled(self.depth, model_grid(self.geometry.shape))[box] - np.float32(z.first)) / np.float32(
            z.step
        )
        return level_depths(levels, z.count)
