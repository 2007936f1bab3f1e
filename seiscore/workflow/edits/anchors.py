"""Find a fault or an unconformity again by where it is, after a new run has renumbered and reshaped them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from seiscore.project.work import PointList, point_list
from seiscore.survey.arrays import Floats, Points, Surface
from seiscore.survey.surfaces import Fault

_POINTS = 15
_REACH = 3.0
"""Traces or samples by which a surface may have moved."""
_LEAST_SHARE = 0.4


def fault_anchor(fault: Fault) -> PointList:
    return _spread(fault.nodes[fault.present])


def surface_anchor(depth: Surface) -> PointList:
    i, j = np.nonzero(np.isfinite(depth))
    return _spread(np.column_stack([i, j, depth[i, j]]))


def find_faults(anchors: Sequence[PointList], faults: Sequence[Fault]) -> list[int]:
    """The indices, in order, of the faults that pass through most of an anchor, where any passes through enough."""
    from seiscore.faults.raster import footprint  # loads numba

    low_i, high_i, low_j, high_j = np.reshape([footprint(fault) for fault in faults], (-1, 4)).T[..., None]
    found = set()
    for points in (np.reshape(anchor, (-1, 3)) for anchor in anchors):
        i, j = points[:, 0], points[:, 1]
        within = (i > low_i - _REACH) & (i < high_i + _REACH) & (j > low_j - _REACH) & (j < high_j + _REACH)
        near = np.flatnonzero(within.sum(axis=1) >= _LEAST_SHARE * len(points)).tolist()
        if (best := _best([distances_to(points, faults[index]) for index in near])) is not None:
            found.add(near[best])
    return sorted(found)


def find_surface(anchor: PointList, depths: Sequence[Surface]) -> int | None:
    points = np.reshape(anchor, (-1, 3))
    if not depths:
        return None
    i, j = np.rint(points[:, :2]).clip(0, np.subtract(depths[0].shape, 1)).astype(int).T
    return _best([abs(depth[i, j] - points[:, 2]) for depth in depths])


def _spread(points: Points) -> PointList:
    rows = ((np.arange(_POINTS) + 0.5) * len(points) / _POINTS).astype(int)
    return point_list(points[np.unique(rows)].astype(float).round(2)) if len(points) else ()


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
