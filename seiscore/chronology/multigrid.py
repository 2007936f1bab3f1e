"""The preconditioner for a `ShiftSystem`: exact vertical solves on the nodes, on squares of four, and so on."""

from __future__ import annotations

import numpy as np

from seiscore.runtime.parallel import kernel, parallel_map, parallel_slabs
from seiscore.runtime.vectors import LANES, empty_lanes, filled, from_lanes, load, store, to_lanes
from seiscore.survey.arrays import Floats, Integers

_SHARES = np.array([9, 3, 3, 1], np.float32) / 16
"""Bilinear interpolation from the centres of the four nearest squares."""


def coarser_grids(places: Integers) -> list[Integers]:
    """From nodes at integer grid `places` up to a single square: the `(node, 4)` parents of each grid in the next."""
    grids = []
    while len(places) > 1:
        places, parents = _halved(places)
        grids.append(parents)
    return grids


def _halved(places: Integers) -> tuple[Integers, Integers]:
    """The squares of four that hold nodes, and for each node its own square and the three that it lies next to."""
    own, towards = places // 2, 2 * (places % 2) - 1
    index = np.full(own.max(axis=0) + 2, -1)
    index[tuple(own.T)] = 0
    squares = np.argwhere(index == 0)
    index[tuple(squares.T)] = np.arange(len(squares))
    parents = np.column_stack([index[tuple((own + towards * way).T)] for way in ((0, 0), (1, 0), (0, 1), (1, 1))])
    for absent, instead in (1, 0), (2, 0), (3, np.where(parents[:, 1] < 0, 2, 1)):
        parents[:, absent] = np.where(parents[:, absent] < 0, parents[np.arange(len(own)), instead], parents[:, absent])
    return squares, parents


class Multigrid:
    """The grids' corrections are added. `lengths` are those of the `pairs`, squared."""

    def __init__(
        self,
        parents: list[Integers],
        pairs: Integers,
        lengths: Floats,
        weight: Floats,
        coupling: Floats,
        pinning: Floats,
    ) -> None:
        grids = [(pairs, coupling, pinning)]
        for above in parents:
            pairs, coupling, pinning = above[pairs, 0], _restricted(coupling, above), _restricted(pinning, above)
            grids.append((pairs, coupling, pinning))

        def factorised(grid: int) -> tuple[Floats, Floats]:
            pairs, coupling, pinning = grids[grid]
            # A pair shorter than a square feels only part of a change across it, and none of a change to all.
            felt = np.minimum(lengths / np.float32(4**grid), 1) * (grid < len(parents))
            diagonal = pinning.copy()
            _add_rows(weight, pairs, felt[:, None], diagonal)
            factors = np.empty((-(-len(diagonal) // LANES), diagonal.shape[1], 2, LANES), np.float32)
            _factorise(diagonal, coupling, factors)
            return factors, diagonal  # done with, so it holds this grid's results

        self._parents = [*parents, np.zeros((1, 4), np.int64)]
        self._factors, self._results = zip(*parallel_map(factorised, range(len(grids))), strict=True)
        self._residuals = [np.empty_like(result) for result in self._results[1:]]

    def __call__(self, residual: Floats) -> Floats:
        rights = [residual, *self._residuals]
        for parents, finer, coarser in zip(self._parents, rights, self._residuals, strict=False):
            coarser.fill(0)
            _add_rows(finer, parents, _SHARES, coarser)
        above = np.zeros_like(rights[-1])
        for grid in reversed(range(len(rights))):
            factors, result = self._factors[grid], self._results[grid]
            parallel_slabs(_solve_lines, len(factors), factors, rights[grid], self._parents[grid], above, result)
            above = result
        return above


def _restricted(values: Floats, parents: Integers) -> Floats:
    totals = np.zeros((parents[:, 0].max() + 1, values.shape[1]), np.float32)
    _add_rows(values, parents, _SHARES, totals)
    return totals


@kernel
def _add_rows(values: Floats, targets: Integers, shares: Floats, totals: Floats) -> None:
    """Add each row of `values` to its `(row, n)` `targets` in `totals`, by `shares` that broadcast to those."""
    weights = np.broadcast_to(shares, targets.shape)
    for row in range(len(values)):
        for n in range(targets.shape[1]):
            target, share = targets[row, n], filled(weights[row, n])
            for k in range(0, values.shape[1], LANES):
                store(totals, (target, k), load(totals, (target, k)) + share * load(values, (row, k)))


@kernel
def _factorise(diagonal: Floats, coupling: Floats, factors: Floats) -> None:
    """`factors` is `(group, level, 2, lane)`, a node in each lane: the inverse of each pivot, and what it passes on."""
    nodes, count = np.arange(len(diagonal)), diagonal.shape[1]
    held, links = empty_lanes(count), empty_lanes(count)
    for group in range(len(factors)):
        to_lanes(diagonal, nodes[group * LANES : (group + 1) * LANES], held)
        to_lanes(coupling, nodes[group * LANES : (group + 1) * LANES], links)
        carried = filled(0)
        for k in range(count):
            # Written as conductances in series, which unlike the textbook form subtracts nothing.
            own, link = load(held, (k,)) + carried, load(links, (k,))
            pivot = filled(1) / (own + link)
            store(factors, (group, k, 0), pivot)
            store(factors, (group, k, 1), link * pivot)
            carried = own * (link * pivot)


@kernel
def _solve_lines(
    start: int, stop: int, factors: Floats, right: Floats, parents: Integers, above: Floats, result: Floats
) -> None:
    """Solve down each node of some groups, and add the correction from the grid `above`."""
    count, lines = right.shape[1], empty_lanes(right.shape[1])
    near, beside, far = filled(_SHARES[0]), filled(_SHARES[1]), filled(_SHARES[3])
    for group in range(start, stop):
        nodes = np.arange(group * LANES, min((group + 1) * LANES, len(right)))
        to_lanes(right, nodes, lines)
        carried = filled(0)
        for k in range(count):
            carried += load(lines, (k,))
            store(lines, (k,), carried * load(factors, (group, k, 0)))
            carried = carried * load(factors, (group, k, 1))
        carried = filled(0)
        for k in range(count - 1, -1, -1):
            carried = load(lines, (k,)) + load(factors, (group, k, 1)) * carried
            store(lines, (k,), carried)
        from_lanes(lines, nodes, result)
        for node in nodes:
            a, b, c, d = parents[node, 0], parents[node, 1], parents[node, 2], parents[node, 3]
            for k in range(0, count, LANES):
                sides = load(above, (b, k)) + load(above, (c, k))
                coarse = near * load(above, (a, k)) + beside * sides + far * load(above, (d, k))
                store(result, (node, k), load(result, (node, k)) + coarse)
