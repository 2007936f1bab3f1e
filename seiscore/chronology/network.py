"""The least-squares shifts of a network of tied traces (Wu, Li and Sawasdee, 2022, equation 3).

In the flattened frame every tie joins equal levels, so the system is one graph Laplacian a level, with neighbouring
levels coupled. Levels are the last axis, and fill the vector lanes.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.filters.solvers import conjugate_gradients
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class Ties:
    """Equations `shift[pairs[e, 1]] - shift[pairs[e, 0]] ≈ lag[e]`, with `(tie, level)` lags and weights."""

    pairs: Integers
    lag: Floats
    weight: Floats


@dataclass(frozen=True, eq=False)
class Springs:
    """Equations `shift[n, k + 1] - shift[n, k] ≈ stretch[n, k]`, with their weights."""

    stiffness: Floats
    stretch: Floats

    def beside(self, other: Springs) -> Springs:
        total = self.stiffness + other.stiffness
        return Springs(total, (self.stiffness * self.stretch + other.stiffness * other.stretch) / total)


class Network:
    """Nodes at integer grid `places`, joined by `pairs`."""

    def __init__(self, places: Integers, pairs: Integers) -> None:
        self._pairs = pairs
        ends = pairs.ravel()
        order = np.argsort(ends, kind="stable")
        self._first = np.searchsorted(ends[order], np.arange(len(places) + 1))
        self._tie, self._other = order // 2, ends[order ^ 1]
        self._groups: list[Integers] = [np.arange(len(places))]
        while len(places) > 1:
            keys, group = np.unique(places[:, 0] // 2 << 32 | places[:, 1] // 2, return_inverse=True)
            places = np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
            self._groups.append(group)

    def operator(self, weight: Floats, coupling: Floats, pinning: Floats) -> _Operator:
        """The normal matrix. `coupling[n, k]` joins levels k and k + 1; `pinning` holds a shift to zero."""
        return _Operator((self._first, self._tie, self._other), weight, coupling, pinning)

    def preconditioner(self, weight: Floats, coupling: Floats, pinning: Floats) -> _Preconditioner:
        return _Preconditioner(self._groups, self._pairs, weight, coupling, pinning)

    def solve(self, ties: Ties, springs: Springs, pinning: Floats, *, start: Floats | None, iterations: int) -> Floats:
        """The `(node, level)` shifts that best fit `ties` and `springs`."""
        coupling = springs.stiffness.astype(np.float32)
        coupling[:, -1] = 0
        right = -np.diff(coupling * springs.stretch, axis=1, prepend=np.float32(0))
        _spread_lags(ties.pairs, ties.lag, ties.weight, right)
        return conjugate_gradients(
            self.operator(ties.weight, coupling, pinning),
            right,
            preconditioner=self.preconditioner(ties.weight, coupling, pinning),
            start=start,
            tolerance=0.02,
            iterations=iterations,
        )


def reweighted(ties: Ties, shifts: Floats, scale: float) -> Ties:
    """`ties`, each weakened as its misfit passes `scale` (Cauchy weights, squared)."""
    weight = np.empty_like(ties.weight)
    parallel_slabs(_reweight, len(weight), ties.pairs, ties.lag, ties.weight, shifts, np.float32(scale), weight)
    return Ties(ties.pairs, ties.lag, weight)


class _Operator:
    def __init__(self, links: tuple[Integers, ...], weight: Floats, coupling: Floats, pinning: Floats) -> None:
        self._terms = *links, weight, coupling, pinning
        self._image = np.empty_like(coupling)

    def __call__(self, shifts: Floats) -> Floats:
        parallel_slabs(_apply, len(shifts), *self._terms, shifts, self._image)
        return self._image


class _Preconditioner:
    """Additive multigrid: exact vertical solves on the nodes, on squares of four, on squares of those, and so on."""

    def __init__(
        self, groups: list[Integers], pairs: Integers, weight: Floats, coupling: Floats, pinning: Floats
    ) -> None:
        self._grids = []
        for group in groups:
            count, pairs = int(group.max()) + 1, group[pairs]
            coupling, pinning = _summed(coupling, group, count), _summed(pinning, group, count)
            pivot, factor = pinning.copy(), np.empty_like(pinning)
            _factorise(pairs, weight, coupling, pivot, factor)
            self._grids.append((group, pivot, factor, np.empty_like(pivot)))

    def __call__(self, residual: Floats) -> Floats:
        coarse = [residual]
        for group, pivot, _, _ in self._grids[1:]:
            coarse.append(_summed(coarse[-1], group, len(pivot)))
        above = np.zeros_like(coarse[-1])
        parent: Integers = np.zeros(1, np.int64)
        for (group, pivot, factor, result), right in zip(self._grids[::-1], coarse[::-1], strict=True):
            parallel_slabs(_solve_lines, len(right), pivot, factor, right, parent, above, result, slab=2048)
            above, parent = result, group
        return above


def _summed(values: Floats, group: Integers, count: int) -> Floats:
    totals = np.zeros((count, values.shape[1]), np.float32)
    _add_rows(values, group, totals)
    return totals


@kernel
def _add_rows(values: Floats, group: Integers, totals: Floats) -> None:
    for node in range(len(values)):
        row, total = values[node], totals[group[node]]
        for k in range(len(row)):
            total[k] += row[k]


@kernel
def _spread_lags(pairs: Integers, lag: Floats, weight: Floats, right: Floats) -> None:
    for tie in range(len(pairs)):
        lags, weights, first, second = lag[tie], weight[tie], right[pairs[tie, 0]], right[pairs[tie, 1]]
        for k in range(len(lags)):
            first[k] -= weights[k] * lags[k]
            second[k] += weights[k] * lags[k]


@kernel
def _reweight(
    start: int, stop: int, pairs: Integers, lag: Floats, weight: Floats, shifts: Floats, scale: float, result: Floats
) -> None:
    for tie in range(start, stop):
        first, second = shifts[pairs[tie, 0]], shifts[pairs[tie, 1]]
        lags, weights, out, inverse = lag[tie], weight[tie], result[tie], np.float32(1) / scale
        for k in range(len(lags)):
            misfit = (second[k] - first[k] - lags[k]) * inverse
            spread = np.float32(1) + misfit * misfit
            out[k] = weights[k] / (spread * spread)


@kernel
def _apply(
    start: int,
    stop: int,
    first: Integers,
    ties: Integers,
    others: Integers,
    weight: Floats,
    coupling: Floats,
    pinning: Floats,
    shifts: Floats,
    image: Floats,
) -> None:
    count = shifts.shape[1]
    for node in range(start, stop):
        own, out, pin, link = shifts[node], image[node], pinning[node], coupling[node]
        below, out_below = own[1:], out[1:]
        for k in range(count):
            out[k] = pin[k] * own[k]
        for k in range(count - 1):
            out[k] += link[k] * (own[k] - below[k])
        for k in range(count - 1):
            out_below[k] += link[k] * (below[k] - own[k])
        for at in range(first[node], first[node + 1]):
            weights, other = weight[ties[at]], shifts[others[at]]
            for k in range(count):
                out[k] += weights[k] * (own[k] - other[k])


@kernel
def _factorise(pairs: Integers, weight: Floats, coupling: Floats, pivot: Floats, factor: Floats) -> None:
    for tie in range(len(pairs)):
        if pairs[tie, 0] != pairs[tie, 1]:
            weights, first, second = weight[tie], pivot[pairs[tie, 0]], pivot[pairs[tie, 1]]
            for k in range(len(weights)):
                first[k] += weights[k]
                second[k] += weights[k]
    for node in range(len(pivot)):
        carried = np.float32(0)
        for k in range(pivot.shape[1]):
            # Written as springs in series, which unlike the textbook form subtracts nothing.
            own, link = pivot[node, k] + carried, coupling[node, k]
            pivot[node, k] = np.float32(1) / (own + link)
            factor[node, k] = link * pivot[node, k]
            carried = own * factor[node, k]


@kernel
def _solve_lines(
    start: int, stop: int, pivot: Floats, factor: Floats, right: Floats, parent: Integers, above: Floats, result: Floats
) -> None:
    count = right.shape[1]
    for node in range(start, stop):
        given, out, inverse, ratio, coarse = right[node], result[node], pivot[node], factor[node], above[parent[node]]
        carried = np.float32(0)
        for k in range(count):
            value = given[k] + carried
            out[k], carried = value * inverse[k], value * ratio[k]
        carried = np.float32(0)
        for step in range(count):
            at = np.uint64(count - 1 - step)  # unsigned, which spares the test for a negative index
            carried = out[at] + ratio[at] * carried
            out[at] = carried + coarse[at]
