"""Where a horizon meets each wall of a fault: its throw along strike, and the polygon of its heave."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seiscore.survey.arrays import Floats, Points, Surface
from seiscore.survey.surfaces import Fault

_NEAR, _FAR = 3.0, 6.0  # traces from the fault at which a wall's beds are read, and carried on to it
_STEEPEST = 0.7  # samples a trace at which they are carried on
_LEAST_THROW = 0.5  # samples
_SHORTEST = 4  # columns of a polygon
_EVENING = 7  # columns
_MARK_EVERY = 14  # columns


@dataclass(frozen=True, eq=False)
class Cutoffs:
    """A point for each of a fault's columns; NaN where the horizon is absent, or does not reach the fault."""

    footwall: Points
    hanging_wall: Points
    facing: Floats

    @property
    def throw(self) -> Floats:
        """In samples; negative for a reverse fault."""
        return self.hanging_wall[:, 2] - self.footwall[:, 2]


@dataclass(frozen=True, eq=False)
class FaultPolygon:
    ring: Floats
    """Closed; rows of inline and crossline index."""
    largest_throw: float
    marks: Floats
    """`(mark, 2, 2)`: a place on the downthrown edge, and a unit vector from there into the downthrown side."""


def cutoffs(depth: Surface, fault: Fault) -> Cutoffs:
    nodes = fault.nodes
    if nodes.shape[1] < 2:
        nowhere = np.full((len(nodes), 3), np.nan)
        return Cutoffs(nowhere, nowhere, fault.facing)
    walls = []
    for side in (-1, 1):
        near, far = (_read(depth, nodes[..., :2] + side * reach * fault.facing[:, None]) for reach in (_NEAR, _FAR))
        dip = np.nan_to_num((near - far) / (_FAR - _NEAR)).clip(-_STEEPEST, _STEEPEST)
        walls.append(_smoothed(_crossing(nodes, nodes[..., 2] - near - _NEAR * dip)))
    return Cutoffs(walls[0], walls[1], fault.facing)


def fault_polygons(found: Cutoffs) -> list[FaultPolygon]:
    """One for each stretch along which the horizon is on both walls, and is offset."""
    known = np.flatnonzero(np.isfinite(found.throw))
    if len(known) < _SHORTEST:
        return []
    columns = np.arange(len(found.throw))
    present = np.isfinite(found.throw) | ndimage.binary_closing(np.isfinite(found.throw), np.ones(3))
    foot, hanging = (
        np.column_stack([np.interp(columns, known, part[known]) for part in wall.T])
        for wall in (found.footwall, found.hanging_wall)
    )
    throw, polygons = hanging[:, 2] - foot[:, 2], []
    for (run,) in ndimage.find_objects(ndimage.label(present & (np.abs(throw) >= _LEAST_THROW))[0]):
        if run.stop - run.start >= _SHORTEST:
            sense = 1 if throw[run].sum() > 0 else -1
            # A vertical fault has no heave, and would have no polygon.
            least = 0.1 * found.facing[run]
            edges = foot[run, :2] - least, hanging[run, :2] + least
            marked = np.arange(min(_MARK_EVERY, len(least)) // 2, len(least), _MARK_EVERY)
            marks = np.stack([edges[sense > 0][marked], sense * found.facing[run][marked]], axis=1)
            ring = np.concatenate([edges[0], edges[1][::-1], edges[0][:1]])
            polygons.append(FaultPolygon(ring, float(sense * np.abs(throw[run]).max()), marks))
    return polygons


def _read(depth: Surface, places: Floats) -> Floats:
    i, j = np.moveaxis(np.rint(np.nan_to_num(places, nan=-1)).astype(int), -1, 0)
    inside = (i >= 0) & (i < depth.shape[0]) & (j >= 0) & (j < depth.shape[1])
    return np.where(inside, depth[i * inside, j * inside], np.nan)


def _crossing(nodes: Points, below: Floats) -> Points:
    """In each column, where the fault first passes from above the horizon to `below` it."""
    passes = (below[:, :-1] < 0) & (below[:, 1:] >= 0)
    column, row = np.arange(len(nodes)), passes.argmax(axis=1)
    over, under = below[column, row], below[column, row + 1]
    share = over / np.where(passes.any(axis=1), over - under, np.nan)
    return nodes[column, row] + share[:, None] * (nodes[column, row + 1] - nodes[column, row])


def _smoothed(points: Points) -> Points:
    """Along strike, against the roughness of the horizon and of the fault."""
    known = np.isfinite(points[:, 2])
    if known.any():
        steady = ndimage.median_filter(points[known], (_EVENING, 1), mode="nearest")
        points[known] = ndimage.gaussian_filter1d(steady, 1.0, axis=0, mode="nearest")
    return points
