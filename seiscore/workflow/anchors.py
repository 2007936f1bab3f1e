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


def find_fault(anchor: PointList, faults: Sequence[Fault]) -> int | None:
    """The index of the fault through most of `anchor`, if any passes through enough of it."""
    points = np.reshape(anchor, (-1, 3))
    return _best([_distances(points, fault) for fault in faults])


def find_surface(anchor: PointList, depths: Sequence[Surface]) -> int | None:
    points = np.reshape(anchor, (-1, 3))
    i, j = np.rint(points[:, :2]).astype(int).T
    return _best([abs(d[i.clip(0, d.shape[0] - 1), j.clip(0, d.shape[1] - 1)] - points[:, 2]) for d in depths])


def _spread(points: Points) -> PointList:
    rows = ((np.arange(_POINTS) + 0.5) * len(points) / _POINTS).astype(int)
    return point_list(points[np.unique(rows)].astype(float).round(2)) if len(points) else ()


def _distances(points: Points, fault: Fault) -> Floats:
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
