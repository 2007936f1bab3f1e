"""Velocity models from wells, and horizons that honour the wells' tops."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from seiscore.filters.filling import fill_from_nearest
from seiscore.mapping.sampling import values_along
from seiscore.runtime import progress
from seiscore.survey.arrays import Sliceable, Surface, Volume
from seiscore.survey.geometry import Geometry
from seiscore.survey.wells import Table
from seiscore.wells.depth import DepthModel, integrated, model_grid
from seiscore.wells.log_interpolation import WellSamples, between_wells
from seiscore.wells.placed import PlacedWell
from seiscore.wells.tops import interpolator_of, top_points
from seiscore.wells.velocities import node_traces


def from_wells(wells: Sequence[PlacedWell], ages: Sliceable, geometry: Geometry) -> Volume:
    """The wells' interval velocities, carried along `ages` and summed down from their depth at the survey's top."""
    z, samples, tops = geometry.z, [], []
    for well in wells:
        if well.time_depth is not None:
            edges = well.time_depth.depth_at(z.value(np.arange(z.count + 1) - 0.5))
            md = np.interp(
                (edges[1:] + edges[:-1]) / 2, np.maximum.accumulate(well.borehole.at(well.md)[:, 2]), well.md
            )
            points = np.column_stack([well.points(md)[:, :2], np.arange(z.count)])
            velocity = np.where(z.values <= well.time_depth.time[-1], 2000 * np.diff(edges) / z.step, np.nan)
            samples.append(WellSamples(points[:, :2], values_along(ages, points), velocity))
            if np.isfinite(points[0]).all():
                tops.append((*points[0, :2], well.time_depth.depth_at(z.first)))
    velocities, (rows, columns) = interpolator_of(samples, geometry, "checkshots or a sonic log"), node_traces(geometry)
    velocity = np.empty((len(rows), len(columns), z.count), np.float32)
    for row, i in enumerate(progress.counted(rows.tolist())):
        age = np.asarray(ages[i, :: model_grid(geometry.shape).spacing[1]])[None]
        velocity[row] = velocities.at(rows[row : row + 1], columns, age, everywhere=True)[0] + 0 * age[0, :, :1]
    known = np.array(tops or [(0, 0, z.first)])
    top = between_wells(known[:, :2], known[:, 2], rows, columns, geometry.bin_size[0] / geometry.bin_size[1])
    return integrated(fill_from_nearest(velocity, np.isfinite(velocity[..., 0])), top, z.step)


def residuals(model: DepthModel, surface: Surface, wells: Sequence[PlacedWell], top: str) -> Table:
    """How much deeper each well has `top` than the converted `surface` lies there, in metres."""
    converted, rows = model.surface(surface), []
    for well in wells:
        if (point := top_points([well], top).get(well.name)) is not None:
            trace, true = (round(point[0]), round(point[1])), float(well.borehole.at(well.top(top) or 0)[2])
            if np.isfinite(found := float(converted[trace])):
                lines = {
                    "inline": model.geometry.inlines.value(trace[0]),
                    "crossline": model.geometry.crosslines.value(trace[1]),
                }
                rows.append({"well": well.name, **lines, "tvdss": true, "converted": found, "residual": true - found})
    return rows


def honouring(model: DepthModel, surface: Surface, wells: Sequence[PlacedWell], top: str) -> Surface:
    """`surface` in metres below sea level, moved by its `residuals` so as to pass through `top` in each well."""
    rows, geometry = residuals(model, surface, wells, top), model.geometry
    if not rows:
        return model.surface(surface)
    places = np.array(
        [(geometry.inlines.index(row["inline"]), geometry.crosslines.index(row["crossline"])) for row in rows]
    )
    inlines, crosslines = (np.arange(count, dtype=float) for count in surface.shape)
    aspect = geometry.bin_size[0] / geometry.bin_size[1]
    by = between_wells(places, np.array([row["residual"] for row in rows]), inlines, crosslines, aspect)
    return (model.surface(surface) + by).astype(np.float32)
