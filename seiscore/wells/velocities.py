"""The depths of a velocity model, on the nodes of `model_grid`, from a function or from traces of velocity."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore.filters.extrapolation import continued
from seiscore.filters.filling import fill_from_nearest
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Floats, Sliceable, Surface, Volume
from seiscore.survey.geometry import Geometry
from seiscore.survey.lazy import Drawn
from seiscore.survey.units import FOOT
from seiscore.wells.depth import integrated, model_grid

_SLOWEST, _FASTEST = 300.0, 9000.0  # m/s


def node_traces(geometry: Geometry) -> tuple[Any, Any]:
    rows, columns = model_grid(geometry.shape).spacing
    return np.arange(0, geometry.shape[0], rows), np.arange(0, geometry.shape[1], columns)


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


def from_function(pairs: ArrayLike, geometry: Geometry) -> Volume:
    """From rows of two-way time and interval velocity in m/s, the same everywhere; one row is a constant."""
    rows = np.asarray(pairs, float)
    if (
        rows.ndim != 2
        or rows.shape[1] != 2
        or not len(rows)
        or not np.isfinite(rows).all()
        or (np.diff(rows[:, 0]) <= 0).any()
    ):
        raise SeiscoreError("A velocity function is rows of a time in ms, rising, and an interval velocity in m/s.")
    require_plausible(rows[:, 1], "The function")
    times = np.linspace(min(geometry.z.first, 0), max(geometry.z.last, 1), 4000)
    depth = integrated(np.interp(times, *rows.T)[None, None], np.zeros((1, 1)), times[1] - times[0])[0, 0]
    column = np.interp(geometry.z.values, times, depth) - np.interp(0, times, depth) - geometry.datum
    return np.tile(column.astype(np.float32), (*model_grid(geometry.shape).shape, 1))


def from_trace(velocity: Floats, theirs: Geometry, geometry: Geometry, name: str) -> Floats:
    """Metres below sea level at the survey's times, from a trace of interval velocity on the grid `theirs`."""
    axis, known = theirs.z.values * (FOOT if theirs.z_unit == "ft" else 1), velocity > 0
    require_plausible(velocity[known], name)
    along = np.r_[0, axis[axis > 0]]
    sampled = np.asarray(np.interp(along, axis[known], velocity[known]))
    twice_mean = sampled[1:] + sampled[:-1]
    if theirs.z_unit == "ms":
        times, depths = along, np.cumsum(np.r_[0, np.diff(along) * twice_mean / 4000])
    else:
        times, depths = np.cumsum(np.r_[0, np.diff(along) * 4000 / twice_mean]), along
    return continued(geometry.z.values, times, depths) - geometry.datum


def require_plausible(velocity: Floats, what: str) -> None:
    if not len(velocity) or velocity.min() < _SLOWEST or velocity.max() > _FASTEST:
        raise SeiscoreError(
            f"{what} has velocities outside {_SLOWEST:.0f} to {_FASTEST:.0f}. Give interval velocity in m/s."
        )
