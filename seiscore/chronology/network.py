"""The least-squares shifts of a network of correlated traces (Wu, Li and Sawasdee, 2022, equation 3).

In the flattened frame every pair joins equal levels, so the system is one graph Laplacian a level, with neighbouring
levels coupled. Levels are the last axis, and fill the vector lanes.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.filters.solvers import conjugate_gradients
from seiscore.runtime.parallel import kernel, parallel_map, parallel_slabs
from seiscore.survey.arrays import Floats, Integers

_SHARES = np.array([9, 3, 3, 1], np.float32) / 16
"""Bilinear interpolation from the centres of the four nearest squares."""


@dataclass(frozen=True, eq=False)
class PairLags:
    """Equations `shift[pairs[e, 1]] - shift[pairs[e, 0]] ≈ lag[e]`, with `(pair, level)` lags and weights."""

    pairs: Integers
    lag: Floats
    weight: Floats


@dataclass(frozen=True, eq=False)
class Thickening:
    """Equations `shift[n, k + 1] - shift[n, k] ≈ stretch[n, k]`, with their weights."""

    stiffness: Floats
    stretch: Floats

    def beside(self, other: Thickening) -> Thickening:
        total = self.stiffness + other.stiffness
        return Thickening(total, (self.stiffness * self.stretch + other.stiffness * other.stretch) / total)


class Network:
    """Nodes at integer grid `places`, joined by `pairs`."""

    def __init__(self, places: Integers, pairs: Integers) -> None:
        self._pairs = pairs
        ends = pairs.ravel()
        order = np.argsort(ends, kind="stable")
        self._first = np.searchsorted(ends[order], np.arange(len(places) + 1))
        self._pair, self._other = order // 2, ends[order ^ 1]
        self._lengths = np.square(places[pairs[:, 0]] - places[pairs[:, 1]]).sum(axis=1).astype(np.float32)
        self._parents: list[Integers] = []
        while len(places) > 1:
            places, parents = _halved(places)
            self._parents.append(parents)

    def operator(self, weight: Floats, coupling: Floats, pinning: Floats) -> _Operator:
        """The normal matrix. `coupling[n, k]` joins levels k and k + 1; `pinning` holds a shift to zero."""
        return _Operator((self._first, self._pair, self._other), weight, coupling, pinning)

    def preconditioner(self, weight: Floats, coupling: Floats, pinning: Floats) -> _Preconditioner:
        return _Preconditioner(self._parents, self._pairs, self._lengths, weight, coupling, pinning)

    def solve(
        self, measured: PairLags, thickening: Thickening, pinning: Floats, *, start: Floats | None, iterations: int
    ) -> Floats:
        """The `(node, level)` shifts that best fit `measured` and `thickening`."""
        coupling = thickening.stiffness.astype(np.float32)
        coupling[:, -1] = 0
        right = -np.diff(coupling * thickening.stretch, axis=1, prepend=np.float32(0))
        _spread_lags(measured.pairs, measured.lag, measured.weight, right)
        return conjugate_gradients(
            self.operator(measured.weight, coupling, pinning),
            right,
            preconditioner=self.preconditioner(measured.weight, coupling, pinning),
            start=start,
            tolerance=0.02,
            iterations=iterations,
        )


def reweighted(measured: PairLags, shifts: Floats, scale: float) -> PairLags:
    """`measured`, each weakened as its misfit passes `scale` (Cauchy weights, squared)."""
    weight = np.empty_like(measured.weight)
    parallel_slabs(
        _reweight, len(weight), measured.pairs, measured.lag, measured.weight, shifts, np.float32(scale), weight
    )
    return PairLags(measured.pairs, measured.lag, weight)


class _Operator:
    def __init__(self, links: tuple[Integers, ...], weight: Floats, coupling: Floats, pinning: Floats) -> None:
        self._terms = *links, weight, coupling, pinning
        self._image = np.empty_like(coupling)

    def __call__(self, shifts: Floats) -> Floats:
        parallel_slabs(_apply, len(shifts), *self._terms, shifts, self._image)
        return self._image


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


class _Preconditioner:
    """Additive multigrid: exact vertical solves on the nodes, on squares of four, on squares of those, and so on."""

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

        def factorised(grid: int) -> tuple[Floats, Floats, Floats]:
            pairs, coupling, pinning = grids[grid]
            # A pair shorter than a square feels only part of a change across it, and none of a change to all.
            felt = np.minimum(lengths / np.float32(4**grid), 1) * (grid < len(parents))
            pivot, factor = pinning.copy(), np.empty_like(pinning)
            _factorise(pairs, felt, weight, coupling, pivot, factor)
            return pivot, factor, np.empty_like(pivot)

        self._parents, self._grids = parents, parallel_map(factorised, range(len(grids)))

    def __call__(self, residual: Floats) -> Floats:
        coarse = [residual]
        for parents in self._parents:
            coarse.append(_restricted(coarse[-1], parents))
        above = np.zeros_like(coarse[-1])
        links = [*self._parents, np.zeros((1, 4), np.int64)]
        for (pivot, factor, result), right, parents in zip(self._grids[::-1], coarse[::-1], links[::-1], strict=True):
            parallel_slabs(_solve_lines, len(right), pivot, factor, right, parents, above, result, slab=2048)
            above = result
        return above


def _restricted(values: Floats, parents: Integers) -> Floats:
    totals = np.zeros((parents[:, 0].max() + 1, values.shape[1]), np.float32)
    _add_rows(values, parents, totals)
    return totals


@kernel
def _add_rows(values: Floats, parents: Integers, totals: Floats) -> None:
    for node in range(len(values)):
        for corner in range(4):
            row, total, share = values[node], totals[parents[node, corner]], _SHARES[corner]
            for k in range(len(row)):
                total[k] += share * row[k]


@kernel
def _spread_lags(pairs: Integers, lag: Floats, weight: Floats, right: Floats) -> None:
    for pair in range(len(pairs)):
        lags, weights, first, second = lag[pair], weight[pair], right[pairs[pair, 0]], right[pairs[pair, 1]]
        for k in range(len(lags)):
            first[k] -= weights[k] * lags[k]
            second[k] += weights[k] * lags[k]


@kernel
def _reweight(
    start: int, stop: int, pairs: Integers, lag: Floats, weight: Floats, shifts: Floats, scale: float, result: Floats
) -> None:
    for pair in range(start, stop):
        first, second = shifts[pairs[pair, 0]], shifts[pairs[pair, 1]]
        lags, weights, out, inverse = lag[pair], weight[pair], result[pair], np.float32(1) / scale
        for k in range(len(lags)):
            misfit = (second[k] - first[k] - lags[k]) * inverse
            spread = np.float32(1) + misfit * misfit
            out[k] = weights[k] / (spread * spread)


@kernel
def _apply(
    start: int,
    stop: int,
    first: Integers,
    measured: Integers,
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
            weights, other = weight[measured[at]], shifts[others[at]]
            for k in range(count):
                out[k] += weights[k] * (own[k] - other[k])


@kernel
def _factorise(pairs: Integers, felt: Floats, weight: Floats, coupling: Floats, pivot: Floats, factor: Floats) -> None:
    for pair in range(len(pairs)):
        for end in range(2):
            weights, diagonal, share = weight[pair], pivot[pairs[pair, end]], felt[pair]
            for k in range(len(weights)):
                diagonal[k] += share * weights[k]
    for node in range(len(pivot)):
        carried = np.float32(0)
        for k in range(pivot.shape[1]):
            # Written as conductances in series, which unlike the textbook form subtracts nothing.
            own, link = pivot[node, k] + carried, coupling[node, k]
            pivot[node, k] = np.float32(1) / (own + link)
            factor[node, k] = link * pivot[node, k]
            carried = own * factor[node, k]


@kernel
def _solve_lines(
    start: int,
    stop: int,
    pivot: Floats,
    factor: Floats,
    right: Floats,
    parents: Integers,
    above: Floats,
    result: Floats,
) -> None:
    count, zero = right.shape[1], np.float32(0)
    for first in range(start, stop, 4):
        # Each step of a recursion waits for the last, so four run side by side. Unsigned indices need no test of sign.
        w, x = np.uint64(first), np.uint64(min(first + 1, stop - 1))
        y, z = np.uint64(min(first + 2, stop - 1)), np.uint64(min(first + 3, stop - 1))
        p, q, r, s = zero, zero, zero, zero
        for k in range(count):
            p, q, r, s = right[w, k] + p, right[x, k] + q, right[y, k] + r, right[z, k] + s
            result[w, k], result[x, k] = p * pivot[w, k], q * pivot[x, k]
            result[y, k], result[z, k] = r * pivot[y, k], s * pivot[z, k]
            p, q, r, s = p * factor[w, k], q * factor[x, k], r * factor[y, k], s * factor[z, k]
        p, q, r, s = zero, zero, zero, zero
        for step in range(count):
            at = np.uint64(count - 1 - step)
            p, q = result[w, at] + factor[w, at] * p, result[x, at] + factor[x, at] * q
            r, s = result[y, at] + factor[y, at] * r, result[z, at] + factor[z, at] * s
            result[w, at], result[x, at], result[y, at], result[z, at] = p, q, r, s
    for node in range(start, stop):
        out = result[node]
        a, b, c, d = above[parents[node, 0]], above[parents[node, 1]], above[parents[node, 2]], above[parents[node, 3]]
        for k in range(count):
            out[k] += _SHARES[0] * a[k] + _SHARES[1] * (b[k] + c[k]) + _SHARES[3] * d[k]
