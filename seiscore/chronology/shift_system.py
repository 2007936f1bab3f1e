"""The least-squares shifts that align pairs of correlated traces (Wu, Li and Sawasdee, 2022, equation 3).

In the flattened frame every pair joins equal levels, so the system is one graph Laplacian a level, with neighbouring
levels coupled. Levels are the last axis, and fill the vector lanes.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.chronology.multigrid import Multigrid, coarser_grids
from seiscore.filters.solvers import conjugate_gradients
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.runtime.vectors import LANES, filled, load, moved_on, prefetch, store
from seiscore.survey.arrays import Floats, Integers

_AHEAD = 16  # pairs: their rows lie all over memory, so they are asked for this long before they are needed


@dataclass(frozen=True, eq=False)
class PairLags:
    """Equations `shift[pairs[e, 1]] - shift[pairs[e, 0]] ≈ lag[e]`, with `(pair, level)` lags and weights."""

    pairs: Integers
    lag: Floats
    weight: Floats

    @classmethod
    def empty(cls, pairs: Integers, levels: int) -> PairLags:
        return cls(pairs, *(np.empty((len(pairs), levels), np.float32) for _ in range(2)))

    def part(self, rows: slice) -> PairLags:
        """A view."""
        return PairLags(self.pairs[rows], self.lag[rows], self.weight[rows])


@dataclass(frozen=True, eq=False)
class Thickening:
    """Equations `shift[n, k + 1] - shift[n, k] ≈ stretch[n, k]`, with their weights."""

    stiffness: Floats
    stretch: Floats

    def beside(self, other: Thickening) -> Thickening:
        total = self.stiffness + other.stiffness
        return Thickening(total, (self.stiffness * self.stretch + other.stiffness * other.stretch) / total)


class ShiftSystem:
    """The least-squares system for nodes at integer grid `places`, joined by `pairs`."""

    def __init__(self, places: Integers, pairs: Integers) -> None:
        self._pairs = pairs
        ends = pairs.ravel()
        order = np.argsort(ends, kind="stable")
        self._first = np.searchsorted(ends[order], np.arange(len(places) + 1))
        self._pair, self._other = order // 2, ends[order ^ 1]
        self._lengths = np.square(places[pairs[:, 0]] - places[pairs[:, 1]]).sum(axis=1).astype(np.float32)
        self._parents = coarser_grids(places)

    def operator(self, weight: Floats, coupling: Floats, pinning: Floats) -> _Operator:
        """The normal matrix. `coupling[n, k]` joins levels k and k + 1, and ends in 0; `pinning` holds a shift to 0."""
        return _Operator((self._first, self._pair, self._other), weight, coupling, pinning)

    def preconditioner(self, weight: Floats, coupling: Floats, pinning: Floats) -> Multigrid:
        return Multigrid(self._parents, self._pairs, self._lengths, weight, coupling, pinning)

    def solve(
        self, measured: PairLags, thickening: Thickening, pinning: Floats, *, start: Floats | None, iterations: int
    ) -> Floats:
        """The `(node, level)` shifts that best fit `measured` and `thickening`."""
        coupling = thickening.stiffness.astype(np.float32)
        coupling[:, -1] = 0
        right = -np.diff(coupling * thickening.stretch, axis=1, prepend=np.float32(0))
        _add_lags(measured.pairs, measured.lag, measured.weight, right)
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


@kernel
def _add_lags(pairs: Integers, lag: Floats, weight: Floats, right: Floats) -> None:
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
            cauchy = np.float32(1) + misfit * misfit
            out[k] = weights[k] / (cauchy * cauchy)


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
    for node in range(start, stop):
        flow = filled(0)
        for k in range(0, shifts.shape[1], LANES):
            own = load(shifts, (node, k))
            above, flow = flow, load(coupling, (node, k)) * (own - load(shifts, (node, k + 1)))
            total = load(pinning, (node, k)) * own + flow - moved_on(above, flow)
            for at in range(first[node], first[node + 1]):
                ahead = min(at + _AHEAD, len(others) - 1)
                prefetch(weight, (measured[ahead], k))
                prefetch(shifts, (others[ahead], k))
                total += load(weight, (measured[at], k)) * (own - load(shifts, (others[at], k)))
            store(image, (node, k), total)
