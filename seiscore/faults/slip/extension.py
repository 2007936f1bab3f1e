"""A fault carried on past its edges and across its holes, so that its grid has a position at every node."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seiscore.survey.arrays import Floats, Integers, Points
from seiscore.survey.surfaces import Fault


@dataclass(frozen=True)
class Extension:
    """A full `(column, row)` grid round a fault."""

    nodes: Points
    """`(column, row, 3)`. Rows lie one sample apart."""
    facing: Floats
    """`(column, 2)`, as in `Fault`."""
    nearest: tuple[Integers, Integers]
    """For each node, the column and row in the fault's own grid of the nearest node that the fault has."""
    distance: Floats
    """To that node, in nodes."""


def extend(fault: Fault, *, rows: int, columns: int = 0) -> Extension:
    """`fault` with its holes closed and `rows` and `columns` more on each side, following its mean dip and strike.

    The fault must have at least one node.
    """
    margins = ((columns, columns), (rows, rows))
    distance, (column, row) = ndimage.distance_transform_edt(~np.pad(fault.present, margins), return_indices=True)
    lateral = np.stack([fault.inline, fault.crossline], axis=-1)
    facing = np.pad(fault.facing, (margins[0], (0, 0)), "edge")

    along = _mean_steps(lateral, columns, fallback=np.array([facing[0, 1], -facing[0, 0]]))
    into_hanging_wall = np.sum(lateral * fault.facing[:, None], axis=-1, keepdims=True)
    down = _mean_steps(into_hanging_wall.swapaxes(0, 1), rows, fallback=np.zeros(1))[:, 0]

    nodes = np.empty((*distance.shape, 3), np.float32)
    nearest, drop = (column - columns, row - rows), down - down[row]
    for axis, known in enumerate((fault.inline, fault.crossline)):
        nodes[..., axis] = known[nearest] + along[:, axis, None] - along[:, axis][column] + drop * facing[:, axis, None]
    nodes[..., 2] = fault.top - rows + np.arange(distance.shape[1])
    return Extension(nodes, facing, nearest, distance.astype(np.float32))


def _mean_steps(grid: Floats, margin: int, *, fallback: Floats) -> Floats:
    """The running sum of the mean step along the first axis of `grid`, continued for `margin` steps at each end."""
    steps = np.diff(grid, axis=0)
    known = np.isfinite(steps[..., :1])
    if not known.any():
        return np.arange(len(grid) + 2 * margin)[:, None] * fallback
    total, count = np.where(known, steps, 0).sum(axis=1), known.sum(axis=1, dtype=float)
    # The few nodes at a fault's rim are its least certain, so each step leans on its neighbours and on the whole.
    tallies = np.pad(np.hstack([total, count]), ((margin + 1, margin), (0, 0)))
    tallies = ndimage.gaussian_filter1d(tallies, 3.0, axis=0) + 0.01 * tallies.sum(axis=0) / count.sum()
    return np.cumsum(tallies[:, :-1] / tallies[:, -1:], axis=0)
