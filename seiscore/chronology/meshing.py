"""A horizon as triangles, open where it is absent and where it steps across a fault."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from seiscore.survey.arrays import Floats, Integers, Mask, Surface
from seiscore.survey.surfaces import Mesh


def tears(surface: Surface, axis: int, *, least_throw: float = 1.5) -> Mask:
    """Between each trace and the next along `axis`: whether the surface is absent, or steps out of its own dip."""
    rise = np.moveaxis(np.diff(surface, axis=axis), axis, 0)
    around = np.pad(rise, ((2, 2), (0, 0)), constant_values=np.nan)
    # Two traces away on each side, so that a step spread over two traces is still seen and a steep flank is not.
    before, after = around[:-4], around[4:]
    stepped = (rise > np.fmax(before, after) + least_throw) | (rise < np.fmin(before, after) - least_throw)
    return np.moveaxis(stepped | np.isnan(rise), 0, axis)


def surface_mesh(surface: Surface, *, step: int = 1, values: Mapping[str, Floats] | None = None) -> Mesh:
    """Triangles through every `step`-th trace, with `values` (maps of the surface's shape) at their vertices.

    No triangle bridges a hole or a fault, however narrow. A 2D line gives vertices and no triangles.
    """
    rows, columns = (np.unique(np.r_[0:count:step, count - 1]) for count in surface.shape)
    depth = surface[np.ix_(rows, columns)]
    triangles: Integers
    if min(depth.shape) == 1:
        used, triangles = np.isfinite(depth).ravel(), np.empty((0, 3), np.int32)
    else:
        down = np.logical_or.reduceat(tears(surface[:, columns], 0), rows[:-1], axis=0)
        across = np.logical_or.reduceat(tears(surface[rows], 1), columns[:-1], axis=1)
        triangles = _triangles(down, across)
        used = np.zeros(depth.size, bool)
        used[triangles] = True
        triangles = (np.cumsum(used, dtype=np.int32) - 1)[triangles]
    row, column = np.divmod(np.flatnonzero(used), depth.shape[1])
    at = rows[row], columns[column]
    vertices = np.column_stack([*at, surface[at]]).astype(np.float32)
    return Mesh(vertices, triangles, {name: np.asarray(grid)[at] for name, grid in (values or {}).items()})


def _triangles(down: Mask, across: Mask) -> Integers:
    """Two triangles a cell; where one corner is torn away, the one triangle that is left."""
    width = down.shape[1]
    first = np.arange(across.shape[0] * width, dtype=np.int32).reshape(-1, width)[:-1, :-1]
    left, right, top, bottom = ~down[:, :-1], ~down[:, 1:], ~across[:-1], ~across[1:]
    usual = (left & top) | (right & bottom)
    choices = [
        (left & top, (0, width, 1)),
        (right & bottom, (width + 1, 1, width)),
        (right & top & ~usual, (1, 0, width + 1)),
        (left & bottom & ~usual, (width, width + 1, 0)),
    ]
    return np.concatenate([first[whole][:, None] + np.array(corners, np.int32) for whole, corners in choices])
