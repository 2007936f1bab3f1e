"""The user's ties: one reflector, clicked on each side of a fault, which decides how its walls correlate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seiscore.faults.slip.extension import extend
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Points
from seiscore.survey.surfaces import Fault

_FURTHEST = 40.0
"""Traces from the fault at which a click can still be carried to it along its reflector."""
_BEYOND_RIM = 4.0  # nodes


@dataclass(frozen=True)
class Tie:
    column: int
    row: float
    """Midway between the reflector's two cut-offs."""
    throw: float


def tie_on(fault: Fault, clicks: ArrayLike, slopes: Floats | None = None) -> Tie:
    """The tie that two `clicks` make. `slopes` are those of `Walls.slopes`; without them the beds are level."""
    points: Points = np.asarray(clicks, float).reshape(2, 3)
    margin = int(np.ptp(points[:, 2])) + 1
    extension, ends = extend(fault, rows=margin), []
    for point in points:
        row = int(np.clip(round(point[2] - fault.top) + margin, 0, extension.nodes.shape[1] - 1))
        apart = point - extension.nodes[:, row]
        column = int(np.argmin(np.square(apart).sum(axis=1)))
        outward = float(apart[column, :2] @ extension.facing[column])
        if np.linalg.norm(apart[column]) > _FURTHEST:
            raise SeiscoreError("A click is too far from this fault. Click the reflector within a few traces of it.")
        ends.append((outward, column, point[2] - fault.top))
    if ends[0][0] * ends[1][0] >= 0:
        raise SeiscoreError("Both clicks are on one side of the fault. Click the same reflector once on each side.")
    cut_offs = []
    for side, (outward, column, row) in enumerate(sorted(ends)):
        spare = 0 if slopes is None else (slopes.shape[2] - fault.inline.shape[1]) // 2
        slope = 0.0 if slopes is None else slopes[side, column, np.clip(round(row) + spare, 0, slopes.shape[2] - 1)]
        cut_offs.append(float(row - slope * outward))
    return Tie((ends[0][1] + ends[1][1]) // 2, sum(cut_offs) / 2, cut_offs[1] - cut_offs[0])


def fault_between(faults: Sequence[Fault], clicks: ArrayLike) -> int:
    """The index of the one fault that passes between two `clicks`."""
    points = np.asarray(clicks, float).reshape(2, 3)
    reach = np.abs(points[1] - points[0]) / 2 + _BEYOND_RIM
    near = [n for n, one in enumerate(faults) if (np.abs(one.nodes - points.mean(axis=0)) <= reach).all(axis=-1).any()]
    crossed = [index for index in near if crosses(faults[index], points)]
    if len(crossed) > 1:
        raise SeiscoreError(f"{len(crossed)} faults lie between the two clicks. Click closer to the one that you mean.")
    if not crossed:
        raise SeiscoreError(
            f"No fault lies between the two clicks. Click a reflector on each side of one, within {_FURTHEST:g} traces."
        )
    return crossed[0]


def crosses(fault: Fault, clicks: ArrayLike) -> bool:
    try:
        tie = tie_on(fault, clicks)
    except SeiscoreError:
        return False
    columns, rows = np.nonzero(fault.present)
    return bool(np.hypot(columns - tie.column, rows - tie.row).min() <= _BEYOND_RIM)
