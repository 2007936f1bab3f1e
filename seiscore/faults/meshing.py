"""Faults as triangle meshes and as sticks."""

from __future__ import annotations

import numpy as np

from seiscore.survey.arrays import Integers, Points
from seiscore.survey.surfaces import Fault, Mesh

_FEWEST_INTERVALS = 3


def fault_mesh(fault: Fault, *, step: int = 1) -> Mesh:
    """Triangles on every `step`-th node, with the likelihood, throw and confidence that the fault has.

    A small fault keeps more of its nodes, so that it does not vanish. On a 2D line the mesh is a ribbon one trace wide.
    """
    columns, rows = (_every(count, step) for count in fault.inline.shape)
    ribbon = columns.size == 1
    kept = np.ix_(np.repeat(columns, 2) if ribbon else columns, rows)
    nodes = fault.nodes[kept]
    if ribbon:
        nodes[..., :2] += np.outer([-0.5, 0.5], [fault.facing[0, 1], -fault.facing[0, 0]])[:, None]
    triangles = _triangles(np.where(fault.present[kept], np.arange(nodes[..., 0].size).reshape(nodes.shape[:2]), -1))
    if not len(triangles) and step > 1:
        return fault_mesh(fault, step=step // 2)
    used, triangles = np.unique(triangles, return_inverse=True)
    grids = {"likelihood": fault.likelihood, "throw": fault.throw, "confidence": fault.confidence}
    values = {name: grid[kept].ravel()[used] for name, grid in grids.items() if grid is not None}
    return Mesh(nodes.reshape(-1, 3)[used], triangles.reshape(-1, 3), values)


def fault_sticks(fault: Fault, *, spacing: int = 8) -> list[Points]:
    """Lines down dip, in order along strike, about `spacing` nodes apart and with points as far apart on them."""
    nodes, present = fault.nodes, fault.present
    usable = np.flatnonzero(present.sum(axis=1) > 1)
    sticks = [nodes[column, present[column]] for column in usable[_every(usable.size, spacing)]]
    return [stick[_every(len(stick), spacing)] for stick in sticks]


def _every(count: int, step: int) -> Integers:
    """Evenly spread indices at most `step` apart, with both ends."""
    intervals = max(-(-(count - 1) // max(step, 1)), _FEWEST_INTERVALS)
    return np.rint(np.linspace(0, count - 1, min(intervals + 1, count))).astype(np.intp)


def _triangles(index: Integers) -> Integers:
    """Two triangles for each whole cell of a grid of vertex numbers, and one where a single corner is -1."""
    ring = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1).reshape(-1, 4)
    corners = (ring >= 0).sum(axis=1)
    whole, cut = ring[corners == 4], ring[corners == 3]
    return np.concatenate([whole[:, [0, 1, 2]], whole[:, [0, 2, 3]], cut[cut >= 0].reshape(-1, 3)])
