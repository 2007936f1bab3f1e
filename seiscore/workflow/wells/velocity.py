"""Building a project's velocity model, and converting its horizons with it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from seiscore.filters.filling import fill_from_nearest
from seiscore.io.layout import Layout
from seiscore.mapping.sampling import values_along
from seiscore.project.store import Store
from seiscore.project.work import Velocity, Work
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Floats, Sliceable, Surface, Volume
from seiscore.survey.geometry import Geometry
from seiscore.survey.units import FOOT
from seiscore.wells.depth import DepthModel, integrated, model_grid
from seiscore.wells.log_interpolation import WellSamples, between_wells
from seiscore.wells.paths import continued
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.derived import Drawn
from seiscore.workflow.wells.ages import Table, spread_of, top_points
from seiscore.workflow.wells.placed import PlacedWell

_SLOWEST, _FASTEST = 300.0, 9000.0  # m/s


def with_model(store: Store, work: Work, depth: Volume, source: str) -> Work:
    return replace(work, velocity=Velocity(store.keep_arrays({"depth": depth}), source))


def ages_between(horizons: Sequence[Surface], geometry: Geometry) -> Sliceable:
    """Ages that are constant on each horizon and change evenly between them. With none, they are the times."""
    filled = sorted((fill_from_nearest(one) for one in horizons if np.isfinite(one).any()), key=np.mean)
    levels, stack = [float(one.mean()) for one in filled], list(accumulate(filled, np.maximum))

    def draw(box: Box, at: slice) -> Volume:
        samples = np.arange(at.start, at.stop, dtype=np.float32)
        age = np.zeros([side.stop - side.start for side in (*box, at)], np.float32) + samples
        for k, level in enumerate(levels):
            here = stack[k][box][..., None]
            if k:
                above = stack[k - 1][box][..., None]
                age += (level - here - levels[k - 1] + above) * np.clip((samples - above) / (here - above + 1e-3), 0, 1)
            else:
                age += level - here
        return age

    return Drawn(geometry.shape, np.float32, draw)


def along_rgt(catalogue: Catalogue) -> tuple[Volume, str]:
    """The model, and what it was built from."""
    return from_wells(catalogue.wells(), catalogue.volume("rgt"), catalogue.store.geometry), "the wells, along RGT"


def along_horizons(catalogue: Catalogue, horizons: Mapping[str, Surface]) -> tuple[Volume, str]:
    """Likewise; with no horizons, along constant time."""
    geometry = catalogue.store.geometry
    depth = from_wells(catalogue.wells(), ages_between(list(horizons.values()), geometry), geometry)
    return depth, f"the wells, along {', '.join(horizons) or 'constant time'}"


def from_wells(wells: Sequence[PlacedWell], ages: Sliceable, geometry: Geometry) -> Volume:
    """The wells' interval velocities, spread along `ages` and summed down from their depth at the survey's top."""
    _require_time(geometry)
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
    spread, (rows, columns) = spread_of(samples, geometry, "checkshots or a sonic log"), _node_traces(geometry)
    velocity = np.empty((len(rows), len(columns), z.count), np.float32)
    for row, i in enumerate(progress.counted(rows.tolist())):
        age = np.asarray(ages[i, :: model_grid(geometry.shape).spacing[1]])[None]
        velocity[row] = spread.at(rows[row : row + 1], columns, age, everywhere=True)[0] + 0 * age[0, :, :1]
    known = np.array(tops or [(0, 0, z.first)])
    top = between_wells(known[:, :2], known[:, 2], rows, columns, geometry.bin_size[0] / geometry.bin_size[1])
    return integrated(fill_from_nearest(velocity, np.isfinite(velocity[..., 0])), top, z.step)


def from_function(pairs: ArrayLike, geometry: Geometry) -> Volume:
    """From rows of two-way time and interval velocity in m/s, the same everywhere; one row is a constant."""
    _require_time(geometry)
    rows = np.asarray(pairs, float)
    if (
        rows.ndim != 2
        or rows.shape[1] != 2
        or not len(rows)
        or not np.isfinite(rows).all()
        or (np.diff(rows[:, 0]) <= 0).any()
    ):
        raise SeiscoreError("A velocity function is rows of a time in ms, rising, and an interval velocity in m/s.")
    _require_plausible(rows[:, 1], "The function")
    times = np.linspace(min(geometry.z.first, 0), max(geometry.z.last, 1), 4000)
    depth = integrated(np.interp(times, *rows.T)[None, None], np.zeros((1, 1)), times[1] - times[0])[0, 0]
    column = np.interp(geometry.z.values, times, depth) - np.interp(0, times, depth) - geometry.datum
    return np.tile(column.astype(np.float32), (*model_grid(geometry.shape).shape, 1))


def from_cube(path: Path, geometry: Geometry, layout: Layout) -> tuple[Volume, str]:
    """From a SEG-Y file of interval velocities in m/s, on any grid, in time or in depth. Also how it was taken."""
    from seiscore.io.surveys import inspect_survey  # loads segyio

    _require_time(geometry)
    cube, (rows, columns) = inspect_survey(path, layout), _node_traces(geometry)
    theirs = cube.geometry
    places = np.stack(theirs.from_world(*geometry.to_world(rows[:, None], columns)), axis=-1)
    nearest = np.rint(places).clip(0, np.subtract(theirs.shape[:2], 1)).astype(int)
    covered = (np.abs(places - nearest) <= 1).all(axis=-1).mean()
    if not covered:
        raise SeiscoreError(f"{path.name} lies off the survey. Check its coordinates with `seiscore info`.")
    index = fill_from_nearest(cube.trace_index.astype(float), cube.live)[nearest[..., 0], nearest[..., 1]].astype(int)
    wanted, which = np.unique(index, return_inverse=True)
    axis = theirs.z.values * (FOOT if theirs.z_unit == "ft" else 1)
    depth = np.empty((len(wanted), geometry.z.count), np.float32)
    for k, number in enumerate(progress.counted(wanted.tolist())):
        velocity = cube.read_traces(np.array([number]))[0].astype(float)
        known = velocity > 0
        _require_plausible(velocity[known], path.name)
        along = np.r_[0, axis[axis > 0]]
        velocity = np.interp(along, axis[known], velocity[known])
        if theirs.z_unit == "ms":
            depth[k] = continued(
                geometry.z.values, along, np.cumsum(np.r_[0, np.diff(along) * (velocity[1:] + velocity[:-1]) / 4000])
            )
        else:
            depth[k] = continued(
                geometry.z.values, np.cumsum(np.r_[0, np.diff(along) * 4000 / (velocity[1:] + velocity[:-1])]), along
            )
    source = (
        f"{path.name}, as interval velocity in {theirs.domain} (--z-unit), which covers {covered:.0%} of the survey"
    )
    return depth[which.reshape(index.shape)] - np.float32(geometry.datum), source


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


def _node_traces(geometry: Geometry) -> tuple[Floats, Floats]:
    rows, columns = model_grid(geometry.shape).spacing
    return np.arange(0, geometry.shape[0], rows), np.arange(0, geometry.shape[1], columns)  # type: ignore[return-value]


def _require_time(geometry: Geometry) -> None:
    if geometry.z_unit != "ms":
        raise SeiscoreError("The survey is in depth already, so it needs no velocity model.")


def _require_plausible(velocity: Floats, what: str) -> None:
    if not len(velocity) or velocity.min() < _SLOWEST or velocity.max() > _FASTEST:
        raise SeiscoreError(
            f"{what} has velocities outside {_SLOWEST:.0f} to {_FASTEST:.0f}. Give interval velocity in m/s."
        )
