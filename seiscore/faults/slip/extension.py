"""A fault carried on past its edges and across its holes, so that its grid has a position at every node."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.filters.smoothing import gaussian_taps
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Integers, Points
from seiscore.survey.surfaces import Fault

_NEIGHBOURS, _WHOLE = gaussian_taps(3.0), 0.01
"""The weights in a mean step of the lines near it, and of the whole fault."""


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
    shape = fault.inline.shape[0] + 2 * columns, fault.inline.shape[1] + 2 * rows
    nodes, distance = np.empty((*shape, 3), np.float32), np.empty(shape, np.float32)
    nearest, facing = np.empty((2, *shape), np.intp), np.empty((shape[0], 2), np.float32)
    plan = np.array([fault.inline, fault.crossline], np.float32)
    _find_nearest(plan[0], columns, rows, nearest, distance)
    _extend(plan, np.array(fault.facing, np.float32, order="C"), int(fault.top), nearest, nodes, facing)
    return Extension(nodes, facing, (nearest[0], nearest[1]), distance)


@kernel
def _find_nearest(given: Floats, columns: int, rows: int, nearest: Integers, distance: Floats) -> None:
    """The nearest finite node of `given`: first within each column, then among the columns, outwards."""
    count, height = given.shape[0], distance.shape[1]
    own = np.full((height, count), 10**7, np.int64)
    for column in range(count):
        for step in range(2 * height):
            row = step if step < height else 2 * height - 1 - step
            if 0 <= row - rows < given.shape[1] and given[column, row - rows] == given[column, row - rows]:
                own[row, column] = row
            elif step % height:
                offered = own[row - 1 if step < height else row + 1, column]
                own[row, column] = offered if abs(offered - row) < abs(own[row, column] - row) else own[row, column]
    for row in range(height):
        for column in range(-columns, count + columns):
            start, least, best = min(max(column, 0), count - 1), 10**15, 0
            for way in (-1, 1):
                other = start
                while 0 <= other < count and (other - column) ** 2 < least:
                    squared = (other - column) ** 2 + (own[row, other] - row) ** 2
                    if squared < least:
                        least, best = squared, other
                    other += way
            nearest[0, column + columns, row], nearest[1, column + columns, row] = best, own[row, best] - rows
            distance[column + columns, row] = np.sqrt(least)


@kernel
def _extend(plan: Floats, given: Floats, top: int, nearest: Integers, nodes: Floats, facing: Floats) -> None:
    """`plan` is the fault's inline and crossline grids, and `given` its facing."""
    columns, rows = (nodes.shape[0] - plan.shape[1]) // 2, (nodes.shape[1] - plan.shape[2]) // 2
    outward = np.empty((plan.shape[2], plan.shape[1]), np.float32)
    for column in range(plan.shape[1]):
        for row in range(plan.shape[2]):
            outward[row, column] = plan[0, column, row] * given[column, 0] + plan[1, column, row] * given[column, 1]
    down = _mean_steps(outward, rows, np.float32(0))
    for axis in range(2):
        along = _mean_steps(plan[axis], columns, -given[0, 0] if axis else given[0, 1])
        for column in range(nodes.shape[0]):
            facing[column, axis] = given[min(max(column - columns, 0), len(given) - 1), axis]
            for row in range(nodes.shape[1]):
                a, b = nearest[0, column, row], nearest[1, column, row]
                moved = along[column] - along[a + columns] + (down[row] - down[b + rows]) * facing[column, axis]
                nodes[column, row, axis], nodes[column, row, 2] = plan[axis, a, b] + moved, top - rows + row


@kernel
def _mean_steps(grid: Floats, margin: int, fallback: np.float32) -> Floats:
    """The running sum of the mean step along the first axis of `grid`, continued for `margin` steps at each end."""
    totals, counts, all_steps, known = np.zeros(len(grid)), np.zeros(len(grid)), 0.0, 0.0
    for line in range(1, len(grid)):
        for k in range(grid.shape[1]):
            step = grid[line, k] - grid[line - 1, k]
            if step == step:
                totals[line], counts[line] = totals[line] + step, counts[line] + 1
        all_steps, known = all_steps + totals[line], known + counts[line]
    sums, running, reach = np.empty(len(grid) + 2 * margin), 0.0, len(_NEIGHBOURS) // 2
    for line in range(-margin, len(grid) + margin):
        # The few nodes at a fault's rim are its least certain, so each step leans on its neighbours and on the whole.
        total, count = _WHOLE * (all_steps / known if known else float(fallback)), _WHOLE
        for other in range(max(line - reach, 0), min(line + reach + 1, len(grid))):
            weight = _NEIGHBOURS[other - line + reach]
            total, count = total + weight * totals[other], count + weight * counts[other]
        running += total / count
        sums[line + margin] = running
    return sums
