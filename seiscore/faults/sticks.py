"""A fault as a few sticks on inlines or crosslines, which the user can edit."""

from __future__ import annotations

import numpy as np

from seiscore.survey.arrays import Floats, Points
from seiscore.survey.surfaces import Fault

_SPACING, _FEWEST = 8, 4  # lines between sticks, and sticks on a small fault
_TOLERANCE = 0.5  # traces by which a stick may miss the fault
_SHORTEST = 3  # samples


def section_sticks(fault: Fault, through: tuple[float, float] | None = None) -> list[Points]:
    """Sticks on whichever of inlines and crosslines cross the fault more squarely, from one end to the other.

    One lies on the section of the trace `through`, if that cuts the fault.
    """
    nodes = fault.nodes
    if len(nodes) == 1:
        return [_simplified(nodes[0, fault.present[0]])]
    axis = int(np.abs(fault.facing[:, 0]).sum() > np.abs(fault.facing[:, 1]).sum())
    lines = np.arange(np.ceil(np.nanmin(nodes[..., axis])), np.nanmax(nodes[..., axis]) + 1e-3)
    crossings = {line: stick for line in lines.tolist() if len(stick := _crossing(nodes, axis, line)) >= _SHORTEST}
    if not crossings:
        return []
    first, last = min(crossings), max(crossings)
    spacing, own = np.clip((last - first) // _FEWEST, 1, _SPACING), round(through[axis]) if through else first
    return [
        _simplified(stick) for line, stick in crossings.items() if line in (first, last) or (line - own) % spacing == 0
    ]


def _crossing(nodes: Floats, axis: int, line: float) -> Points:
    """Where each row of nodes first passes a line."""
    aside = nodes[..., axis] - line
    passes = (aside[:-1] * aside[1:] <= 0) & (aside[:-1] != aside[1:])
    row = np.flatnonzero(passes.any(axis=0))
    column = passes[:, row].argmax(axis=0)
    share = aside[column, row] / (aside[column, row] - aside[column + 1, row])
    stick = nodes[column, row] + share[:, None] * (nodes[column + 1, row] - nodes[column, row])
    stick[:, axis] = line
    return stick


def _simplified(stick: Points) -> Points:
    """As few of its points as keep to it (Douglas and Peucker)."""
    kept = [0, len(stick) - 1]
    while True:
        straight = np.column_stack([np.interp(stick[:, 2], stick[kept, 2], stick[kept, k]) for k in (0, 1)])
        misfit = np.hypot(*(stick[:, :2] - straight).T)
        if misfit.max() <= _TOLERANCE:
            return stick[kept].astype(float)
        kept = sorted([*kept, int(misfit.argmax())])
