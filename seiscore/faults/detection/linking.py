"""Cells linked into patches, each of which is a single sheet.

A patch grows from its strongest cell over a grid of strike and depth, best cell first. It carries its own position and
attitude with it, and so runs straight on through a weak band or a crossing fault instead of turning on to the other.
"""

from __future__ import annotations

import heapq
import math

import numpy as np

from seiscore.faults.detection.ridges import Cells
from seiscore.runtime import progress
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Integers

_LONGEST_GAP = 4
"""Nodes that a patch may cross without finding a cell."""
_ASIDE = 1.5
"""Traces that a cell may lie off the patch."""
_AGREEMENT = math.cos(math.radians(30))  # of a cell's normal with the patch's
_FOLLOW = 0.7
_BEND = 0.3
"""The shares of a cell's position and of its attitude that the patch takes up."""
_WIDEST_TURN, _WIDEST_LEAN = 0.3, 0.16
"""How far a patch's slopes along strike and down dip may stray from their means. What bends more is stitched."""
_SMALL = 300
"""Cells. A patch of far fewer may stray twice as far: small faults are tightly curved."""
_SEEDS_AT_ONCE = 2000  # between looks at Cancel


def link_cells(cells: Cells, traces: tuple[int, ...], *, seed: float, step: int) -> list[Integers]:
    """The cell numbers of each patch that holds a cell of evidence `seed`, best seed first.

    `cells` are in the order of `Cells.joined`, in a survey of so many inlines and crosslines of `traces`.
    """
    strong = np.flatnonzero(cells.evidence >= seed)
    seeds = strong[np.argsort(-cells.evidence[strong], kind="stable")]
    if not len(seeds):
        return []
    owner = np.full(len(cells.evidence), -1)
    trace = np.rint(cells.points[:, :2]).astype(np.int64) @ (traces[1], 1)
    first_cell = np.searchsorted(trace, np.arange(traces[0] * traces[1] + 1))
    reach = math.ceil(math.hypot(*traces[:2])) if min(traces[:2]) > 1 else 0
    visited = np.full((2 * reach + 1, int(cells.points[:, 2].max()) // step + 1), -1)
    for first in progress.counted(range(0, len(seeds), _SEEDS_AT_ONCE)):
        batch = seeds[first : first + _SEEDS_AT_ONCE]
        _grow(batch, cells.points, cells.normals, cells.evidence, first_cell, traces[1], step, visited, owner)
    order = np.argsort(owner, kind="stable")
    starts, stops = (np.searchsorted(owner[order], seeds, side) for side in ("left", "right"))
    return [order[start:stop] for start, stop in zip(starts, stops, strict=True) if stop > start]


@kernel
def _grow(
    seeds: Integers,
    points: Floats,
    normals: Floats,
    evidence: Floats,
    first_cell: Integers,
    crosslines: int,
    step: int,
    visited: Integers,
    owner: Integers,
) -> None:
    """Grow a patch from each seed that none has reached, and write the seed as the `owner` of its cells."""
    middle = len(visited) // 2
    front = [(0.0, 0)]
    # Column, row, cell or -1, nodes of gap not yet made good; then offset, and its slopes along strike and down.
    places, states = [(0, 0, 0, 0)], [(0.0, 0.0, 0.0)]
    for seed in seeds:
        if owner[seed] >= 0:
            continue
        level = math.hypot(normals[seed, 0], normals[seed, 1])
        across_i, across_j = normals[seed, 0] / level, normals[seed, 1] / level
        front.clear()
        places.clear()
        states.clear()
        front.append((0.0, 0))
        places.append((middle, int(points[seed, 2]) // step, seed, 0))
        states.append((0.0, 0.0, -normals[seed, 2] / level))
        mean_turn, mean_lean, count = 0.0, states[0][2], 1
        while front:
            number = heapq.heappop(front)[1]
            column, row, cell, gap = places[number]
            if visited[column, row] == seed:
                continue
            visited[column, row] = seed
            offset, turn, lean = states[number]
            if cell >= 0 and gap == 0:
                owner[cell] = seed
                count += 1
                mean_turn += (turn - mean_turn) / count
                mean_lean += (lean - mean_lean) / count
            for sideways, down in ((1, 0), (-1, 0), (0, 1), (0, -1)):
                c, r = column + sideways, row + down
                if not (0 <= c < visited.shape[0] and 0 <= r < visited.shape[1]) or visited[c, r] == seed:
                    continue
                expected = offset + sideways * turn + down * step * lean
                i = points[seed, 0] + (c - middle) * across_j + expected * across_i
                j = points[seed, 1] - (c - middle) * across_i + expected * across_j
                normal_i, normal_j = across_i - turn * across_j, across_j + turn * across_i
                found, miss = _cell_near(
                    i, j, r * step, (normal_i, normal_j, -lean), points, normals, first_cell, crosslines
                )
                if found >= 0 and owner[found] in (-1, seed):
                    facing = normals[found, 0] * across_i + normals[found, 1] * across_j
                    its_turn = (normals[found, 1] * across_i - normals[found, 0] * across_j) / facing
                    state = (
                        expected + _FOLLOW * miss,
                        turn + _BEND * (its_turn - turn),
                        lean + _BEND * (-normals[found, 2] / facing - lean),
                    )
                    owed, urgency = max(gap - 1, 0), evidence[found]
                else:
                    found, state, owed, urgency = -1, (expected, turn, lean), gap + 1, 0.0
                strayed = max(abs(state[1] - mean_turn) / _WIDEST_TURN, abs(state[2] - mean_lean) / _WIDEST_LEAN)
                straight = strayed <= 1 + _SMALL / (_SMALL + count)
                if owed <= _LONGEST_GAP and straight:
                    heapq.heappush(front, (owed - urgency, len(places)))
                    places.append((c, r, found, owed))
                    states.append(state)


@kernel
def _cell_near(
    i: float,
    j: float,
    depth: int,
    normal: tuple[float, float, float],
    points: Floats,
    normals: Floats,
    first_cell: Integers,
    crosslines: int,
) -> tuple[int, float]:
    """The nearest cell that agrees with the plane through (i, j), or -1; and how far along `normal` it lies."""
    x, y, z = normal
    least = _AGREEMENT * math.sqrt(x * x + y * y + z * z)
    nearest, miss = -1, _ASIDE * math.hypot(x, y)
    for k in range(-1, 2):
        a, b = (round(i) + k, round(j)) if abs(x) > abs(y) else (round(i), round(j) + k)
        trace = a * crosslines + b
        if not (0 <= b < crosslines and 0 <= trace < len(first_cell) - 1):
            continue
        cell, last = first_cell[trace], first_cell[trace + 1]
        while cell < last and points[cell, 2] < depth:
            cell += 1
        if cell == last or points[cell, 2] != depth:
            continue
        if abs(x * normals[cell, 0] + y * normals[cell, 1] + z * normals[cell, 2]) >= least:
            distance = x * (points[cell, 0] - i) + y * (points[cell, 1] - j)
            if abs(distance) < abs(miss):
                nearest, miss = cell, distance
    return nearest, miss
