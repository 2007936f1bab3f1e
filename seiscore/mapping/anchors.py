"""Find a fault or an unconformity again by where it is, after a new run has renumbered and reshaped them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from seiscore.survey.arrays import Floats, Points, Surface
from seiscore.survey.surfaces import Fault

_POINTS = 15
_REACH = 3.0
"""Traces or samples by which a surface may have moved."""
_LEAST_SHARE, _MOST_OF_IT = 0.4, 0.8


def fault_anchor(fault: Fault) -> Points:
    return _thinned(fault.nodes[fault.present])


def surface_anchor(depth: Surface) -> Points:
    i, j = np.nonzero(np.isfinite(depth))
    return _thinned(np.column_stack([i, j, depth[i, j]]))


def find_faults(anchors: Sequence[ArrayLike], faults: Sequence[Fault]) -> list[int | None]:
    """For each anchor, the index of the fault that passes through most of it, if any passes through enough."""
    low_i, high_i, low_j, high_j = _reaches(faults).T[..., None]
    found = []
    for points in (np.reshape(anchor, (-1, 3)) for anchor in anchors):
        i, j = points[:, 0], points[:, 1]
        within = (i > low_i) & (i < high_i) & (j > low_j) & (j < high_j)
        near = np.flatnonzero(within.sum(axis=1) >= _LEAST_SHARE * len(points)).tolist()
        best = _best([distances_to(points, faults[index]) for index in near])
        found.append(None if best is None else near[best])
    return found


def lying_on(fault: Fault, others: Sequence[Fault]) -> list[int]:
    """The indices of those of `others` that are, for the most part, the same surface as a part of `fault`."""
    (low_i, high_i, low_j, high_j), theirs = _reaches([fault])[0], _reaches(others).T
    near = np.flatnonzero((theirs[1] > low_i) & (theirs[0] < high_i) & (theirs[3] > low_j) & (theirs[2] < high_j))
    return [k for k in near.tolist() if (distances_to(fault_anchor(others[k]), fault) <= _REACH).mean() >= _MOST_OF_IT]


def _reaches(faults: Sequence[Fault]) -> Floats:
    """Rows of the least and greatest inline index, and the same of the crossline, within reach of each."""
    from seiscore.faults.raster import footprint  # loads numba

    return np.reshape([footprint(fault) for fault in faults], (-1, 4)) + _REACH * np.array([-1, 1, -1, 1])


def find_surface(anchor: ArrayLike, depths: Sequence[Surface]) -> int | None:
    points = np.reshape(anchor, (-1, 3))
    if not depths:
        return None
    i, j = np.rint(points[:, :2]).clip(0, np.subtract(depths[0].shape, 1)).astype(int).T
    return _best([abs(depth[i, j] - points[:, 2]) for depth in depths])


def _thinned(points: Points) -> Points:
    rows = ((np.arange(_POINTS) + 0.5) * len(points) / _POINTS).astype(int)
    return points[np.unique(rows)].astype(float).round(2) if len(points) else np.empty((0, 3))


def distances_to(points: Points, fault: Fault) -> Floats:
    """From each point to the fault, along its time slice."""
    rows = np.rint(points[:, 2]).astype(int) - fault.top
    met = (rows >= 0) & (rows < fault.inline.shape[1])
    distances = np.full(len(points), np.nan)
    if met.any():
        apart = np.hypot(fault.inline[:, rows[met]] - points[met, 0], fault.crossline[:, rows[met]] - points[met, 1])
        distances[met] = np.fmin.reduce(apart, axis=0)
    return distances


def _best(distances: Sequence[Floats]) -> int | None:
    near = [apart[apart <= _REACH] for apart in distances]
    enough = [n for n, apart in enumerate(distances) if near[n].size >= max(_LEAST_SHARE * apart.size, 1)]
    return max(enough, key=lambda n: (1 - near[n] / (2 * _REACH)).sum(), default=None)
