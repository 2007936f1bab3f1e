"""A thin plate on a grid, cut along faults: the one linear system behind every surface in this package.

Its energy is a sum of three terms: springs that hold nodes to targets, tension that holds the steps between
neighbours to given ones, and the bending energy of equations 4, 6 and 12 of Wu and Hale (2013).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement
from typing import Literal

import numpy as np
from scipy import linalg, ndimage, sparse

from seiscore.filters.solvers import conjugate_gradients
from seiscore.survey.arrays import Floats, Integers, Mask

_Stencil = Sequence[tuple[int, int, float]]
_STEPS: tuple[_Stencil, ...] = ((0, 0, -1), (1, 0, 1)), ((0, 0, -1), (0, 1, 1))
_BENDS: tuple[_Stencil, ...] = (
    ((0, 0, 1), (1, 0, -2), (2, 0, 1)),
    ((0, 0, 1), (0, 1, -2), (0, 2, 1)),
    ((0, 0, 1), (0, 1, -1), (1, 0, -1), (1, 1, 1)),
)


def steps_of(depth: Floats) -> Floats:
    """`(2, row, column)`: from each node to the next along each axis; 0 where there is no next.

    Everything that belongs to the edges between nodes is laid out in this way.
    """
    return np.stack([ahead(depth, axis) - depth for axis in (0, 1)])


def ahead(values: Floats, axis: int) -> Floats:
    """The value at the next node along `axis`; the last node keeps its own."""
    return np.take(values, np.arange(1, values.shape[axis] + 1), axis, mode="clip")


def edges_within(nodes: Mask) -> Mask:
    """The edges that have both ends among `nodes`."""
    edges = np.zeros((2, *nodes.shape), bool)
    edges[0, :-1], edges[1, :, :-1] = nodes[:-1] & nodes[1:], nodes[:, :-1] & nodes[:, 1:]
    return edges


def pieces_of(joined: Mask) -> Integers:
    """A label for each node, the same for those that joined edges connect."""
    rows, columns = joined.shape[1:]
    woven = np.zeros((2 * rows, 2 * columns), bool)
    woven[::2, ::2], woven[1::2, ::2], woven[::2, 1::2] = True, *joined
    return ndimage.label(woven)[0][::2, ::2]


def gradient(depth: Floats, joined: Mask, otherwise: Floats | float = 0.0) -> Floats:
    """`(2, row, column)`: each node's mean step over its joined edges along each axis, if it has any."""
    total, count = np.where(joined, steps_of(depth), 0), joined.astype(np.float32)
    for sums in (total, count):
        sums[0, 1:] += sums[0, :-1].copy()
        sums[1, :, 1:] += sums[1, :, :-1].copy()
    return np.where(count > 0, total / np.maximum(count, 1), otherwise).astype(np.float32)


def smooth_within(values: Floats, joined: Mask, passes: int) -> Floats:
    """Diffuse `(row, column, ...)` values along the joined edges. Each pass adds 0.4 to the variance on each axis."""
    flow = ThinPlate(joined, tension=0.2).matrix
    flat = np.asarray(values, np.float32).reshape(joined[0].size, -1)
    flow = flow.tocsr() if flat.shape[1] > 1 else flow
    for _ in range(passes):
        flat = flat - flow @ flat
    return flat.reshape(values.shape)


class ThinPlate:
    """The tension and bending terms, which act only along the `joined` edges."""

    def __init__(self, joined: Mask, *, tension: Floats | float = 0.0, bending: float = 0.0) -> None:
        self.shape = joined.shape[1:]
        self._tension = (tension * (joined & edges_within(np.ones(self.shape, bool)))).astype(np.float32)
        down, across = joined[0, :-1], joined[1, :, :-1]
        twist = down[:, :-1] & down[:, 1:] & across[:-1] & across[1:]
        self._terms = list(zip(_STEPS, (self._tension[0, :-1], self._tension[1, :, :-1]), strict=True))
        if bending:
            bent = down[:-1] & down[1:], across[:, :-1] & across[:, 1:], 2 * twist
            self._terms += [
                (stencil, np.multiply(where, bending, dtype=np.float32))
                for stencil, where in zip(_BENDS, bent, strict=True)
            ]
        bands = self._bands(np.float32, transposed=False)
        below = {-offset: band for offset, band in bands.items()}
        diagonals = below | {offset: np.roll(band, offset) for offset, band in bands.items()}
        self.matrix = sparse.dia_array((list(diagonals.values()), list(diagonals)), shape=(joined[0].size,) * 2)
        self._diagonal = bands[0]

    def pull(self, steps: Floats) -> Floats:
        """The force on each node of a level plate whose tension asks for `steps`."""
        flux = self._tension * steps
        force = -flux.sum(axis=0)
        force[1:] += flux[0, :-1]
        force[:, 1:] += flux[1, :, :-1]
        return force

    def relax(
        self,
        start: Floats,
        springs: Floats,
        targets: Floats,
        *,
        steps: Floats | None = None,
        held: Mask | None = None,
        iterations: int = 30,
    ) -> Floats:
        """Iterate from `start` towards the least energy, leaving `held` nodes where they are.

        Quick where there are springs nearly everywhere.
        """
        force = springs * (targets - start) - self._resistance(start) + (0 if steps is None else self.pull(steps))
        stiff = springs.astype(np.float32).ravel()
        scale = 1 / (self._diagonal + stiff + np.float32(1e-6))
        if held is not None:
            scale[held.ravel()] = 0
        change = conjugate_gradients(
            lambda x: self.matrix @ x + stiff * x,
            force.ravel(),
            preconditioner=lambda x: scale * x,
            tolerance=1e-2,
            iterations=iterations,
        )
        return (start + change.reshape(self.shape)).astype(np.float32)

    def factorised(self, springs: Floats) -> Callable[[Floats], Floats]:
        """The function from forces to the exact shape of the plate. Every piece of it needs a spring."""
        transposed = self.shape[1] > self.shape[0]  # the band is as wide as two rows
        bands = self._bands(np.float64, transposed=transposed)
        packed = np.zeros((max(bands) + 1, springs.size), order="F")
        for offset, band in bands.items():
            packed[offset] = band
        order: Literal["C", "F"] = "F" if transposed else "C"
        packed[0] += springs.ravel(order)
        factor = linalg.cholesky_banded(packed, overwrite_ab=True, lower=True, check_finite=False)
        return lambda force: linalg.cho_solve_banded((factor, True), force.ravel(order), check_finite=False).reshape(
            self.shape, order=order
        )

    def _resistance(self, depth: Floats) -> Floats:
        # Depths are large beside their differences, so this is not left to the single-precision matrix.
        force = np.zeros(self.shape, np.float32)
        for stencil, weight in self._terms:
            strain = weight * sum(factor * _part(depth, i, j, weight) for i, j, factor in stencil)
            for i, j, factor in stencil:
                _part(force, i, j, weight)[...] += factor * strain
        return force

    def _bands(self, dtype: type, *, transposed: bool) -> dict[int, Floats]:
        """The diagonal and the bands below it, by offset."""
        bands: dict[int, Floats] = {0: np.zeros(self.shape, dtype)}
        for stencil, weight in self._terms:
            if weight.size:
                placed = sorted((i + j * self.shape[0] if transposed else i * self.shape[1] + j, i, j, factor)
                                for i, j, factor in stencil)  # fmt: skip
                for (first, i, j, one), (second, _, _, other) in combinations_with_replacement(placed, 2):
                    if second - first not in bands:
                        bands[second - first] = np.zeros(self.shape, dtype)
                    _part(bands[second - first], i, j, weight)[...] += one * other * weight
        return {offset: band.ravel("F" if transposed else "C") for offset, band in bands.items()}


def _part(array: Floats, i: int, j: int, like: Floats) -> Floats:
    return array[i : i + like.shape[0], j : j + like.shape[1]]
