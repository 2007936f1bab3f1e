"""Faults and triangle meshes, in indices and samples."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from seiscore.survey.arrays import Floats, Integers, Mask, Points, Shape

_STICK_MARGIN = 1000  # traces or samples


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles, with named values at their vertices."""

    vertices: Points
    triangles: Integers
    """Rows of three vertex indices."""
    values: dict[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Fault:
    """A fault surface as a grid of nodes, `(column, row)`, NaN where the fault is absent.

    A column runs down dip, and row k lies at sample `top + k`. Columns follow one another along strike, one to
    two traces apart. On a 2D line a fault has one column.
    """

    top: int
    inline: NDArray[np.float32]
    """Fractional inline index of each node."""
    crossline: NDArray[np.float32]
    """Fractional crossline index of each node."""
    facing: NDArray[np.float32]
    """`(column, 2)`: the horizontal unit vector, in (inline, crossline), from the fault into its hanging wall."""
    likelihood: NDArray[np.float32]
    throw: NDArray[np.float32] | None = None
    """How many samples deeper a bed lies in the hanging wall than in the footwall; negative for a reverse fault."""
    confidence: NDArray[np.float32] | None = None
    """Of the throw, from 0 to 1."""

    @property
    def present(self) -> Mask:
        return np.isfinite(self.inline)

    @property
    def nodes(self) -> Points:
        """`(column, row, 3)`: the position of each node."""
        samples = self.top + np.arange(self.inline.shape[1], dtype=np.float32)
        return np.stack([self.inline, self.crossline, np.where(self.present, samples, np.nan)], axis=-1)


def cropped(fault: Fault, keep: Mask) -> Fault:
    """The nodes of `fault` that `keep` marks, on the smallest grid that holds them."""
    used = (np.flatnonzero((keep & fault.present).any(axis=axis)) for axis in (1, 0))
    columns, rows = (slice(along[0], along[-1] + 1) for along in used)

    def cut(grid: Floats) -> Floats:
        return np.where(keep[columns, rows], grid[columns, rows], np.float32(np.nan))

    throw, confidence = (None if grid is None else cut(grid) for grid in (fault.throw, fault.confidence))
    inline, crossline, likelihood = cut(fault.inline), cut(fault.crossline), cut(fault.likelihood)
    return Fault(fault.top + int(rows.start), inline, crossline, fault.facing[columns], likelihood, throw, confidence)


def far_outside(nodes: Points, shape: Shape) -> Mask:
    """Which nodes of sticks are strays. A fault is as large as its sticks, so one would ask for any memory."""
    return np.asarray(((nodes < -_STICK_MARGIN) | (nodes > np.add(shape, _STICK_MARGIN))).any(axis=1))


def wild_nodes(nodes: Points, shape: Shape) -> Mask:
    """Which nodes are mistakes: no position, or far from both the survey and the nodes listed before and after.

    The nodes of a regional fault may be as far from the survey, but keep together.
    """
    with np.errstate(invalid="ignore"):
        joined = np.abs(np.diff(nodes, axis=0)).max(axis=1, initial=0) <= _STICK_MARGIN
    alone = ~np.r_[False, joined] & ~np.r_[joined, False]
    return np.asarray(~np.isfinite(nodes).all(axis=1) | (far_outside(nodes, shape) & alone))
