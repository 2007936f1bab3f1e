"""Dynamic warping of a fault's two walls (Hale, 2013; doi 10.1190/geo2012-0327.1).

The fault is divided into cells of a few columns and rows. A lag compares the footwall half the lag above a cell with
the hanging wall half the lag below it, so that a throw belongs to the place midway between a bed's two cut-offs.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from seiscore.filters.smoothing import gaussian
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Integers, Mask

SURE = 0.97
"""Correlations are scaled by this before Fisher's transform, which is unbounded at 1."""

_QUIET = 0.03
"""Added to the energy of balanced walls, so that silence matches nothing."""
_INDEPENDENT_COLUMNS = 30
"""Along strike a wall repeats much the same trace, so only columns this far apart add evidence."""
_SWEEP_GAIN = np.float32(3.0)
"""About how much a sweep magnifies the contrast between lags."""


class Comparison:
    """Two walls at half-sample rows, with `margin` more samples at each end, compared in cells of `size`."""

    def __init__(
        self, walls: Floats, present: Mask, size: tuple[int, int], *, margin: int, max_lag: int, period: float
    ) -> None:
        self._nodes, self._size = present.shape, size
        shape = [-(-count // side) for count, side in zip(self._nodes, size, strict=True)]
        sums, counts = np.zeros((2, *shape, 2 * max_lag + 1), np.float32), np.zeros(shape, np.float32)
        upturned, hanging = (np.array(wall, np.float32, order="C") for wall in (walls[0, :, ::-1], walls[1]))
        _compare(upturned, hanging, np.array(present, order="C"), margin, *size, sums, counts)
        full = min(size[0], len(present)) * size[1]
        sums /= full
        counts /= full
        self._sums, self.cover = sums, counts
        self.lags = np.arange(-max_lag, max_lag + 1, dtype=np.float32)
        columns = max(int(self.cover.any(axis=1).sum()), 1)
        periods = max(float(self.cover.sum()) * size[1] / period / columns, 0.5)
        self.evidence = (periods * (1 + columns * size[0] / _INDEPENDENT_COLUMNS)) ** 0.5
        """The square root of the number of independent wavelets that the fault cuts."""

    def correlation(self, along_strike: float, down_dip: float = 1.0) -> Floats:
        """`(column, row, lag)`, in a window of so many cells."""
        products, energies = gaussian(self._sums, (0, along_strike, down_dip, 0))
        return products / (energies + _QUIET)

    def support(self, lag: Integers) -> Floats:
        """The share of each cell in which both walls were seen at its `lag`."""
        return np.minimum(pick(self._sums[1], lag) / (10 * _QUIET), self.cover)

    def significance(self, correlation: Floats, lag: Integers) -> float:
        """How well the whole fault matches at `lag`, in proportion to the scatter expected of unrelated walls."""
        support = self.support(lag)
        return self.evidence * float(np.sum(support * fisher(pick(correlation, lag))) / (support.sum() + 1e-6))

    def at_nodes(self, grid: Floats) -> Floats:
        scale = 1 / np.array(self._size)
        return ndimage.affine_transform(grid, scale, (scale - 1) / 2, self._nodes, np.float32, order=1, mode="nearest")

    def at_cells(self, grid: Floats) -> Floats:
        """The node at the middle of each cell."""
        columns, rows = (
            np.minimum(np.arange(0, count, side) + side // 2, count - 1)
            for count, side in zip(self._nodes, self._size, strict=True)
        )
        return grid[columns[:, None], rows]


def fisher(correlation: Floats) -> Floats:
    return np.arctanh(SURE * correlation.clip(-1, 1))


def pick(grid: Floats, lag: Integers) -> Floats:
    return np.take_along_axis(grid, lag[..., None], 2)[..., 0]


def accumulated(errors: Floats, *, step: Floats | float, jump: float, reach: int = 1) -> Floats:
    """For each cell and lag, the cost of the cheapest smooth lags through it: down dip, along strike, down dip.

    `step` is the cost of moving one lag, or that at each lag.
    """
    totals, steps = errors, np.full(errors.shape[2], step, np.float32)
    for sweep in range(3 if len(errors) > 1 else 1):
        lines = np.ascontiguousarray(totals.swapaxes(0, 1) if sweep else totals, np.float32)
        totals = np.empty_like(lines)
        _accumulate(lines, steps, np.float32(jump), reach, totals)
        totals /= _SWEEP_GAIN
    return totals


def distinctness(totals: Floats, best: Integers, apart: float) -> Floats:
    """From 0 where a lag more than `apart` from the best fits as well, towards 1 where none comes near."""
    others = np.abs(np.arange(totals.shape[2]) - best[..., None]) > apart
    return 1 - np.exp(-2 * np.where(others, totals, np.inf).min(axis=2))


@kernel
def _compare(
    upturned: Floats, hanging: Floats, present: Mask, margin: int, columns: int, rows: int, sums: Floats, counts: Floats
) -> None:
    """Sum over each cell, for each lag, the walls' product and mean square. The footwall is given upside down."""
    lags = sums.shape[3]
    for column in range(present.shape[0]):
        for row in range(present.shape[1]):
            if present[column, row]:
                centre = 2 * (row + margin)
                foot = upturned[column, upturned.shape[1] - 1 - centre - lags // 2 :]
                hang = hanging[column, centre - lags // 2 :]
                product, energy = sums[0, column // columns, row // rows], sums[1, column // columns, row // rows]
                counts[column // columns, row // rows] += 1
                for lag in range(lags):
                    both = foot[lag] * hang[lag]
                    square = np.float32(0.5) * (foot[lag] * foot[lag] + hang[lag] * hang[lag])
                    product[lag] += both
                    energy[lag] += square if both != 0 else np.float32(0)


@kernel
def _accumulate(errors: Floats, step: Floats, jump: np.float32, reach: int, totals: Floats) -> None:
    """Along the middle axis, the cheapest path through each lag less the cheapest of all.

    A path pays `step` for each of up to `reach` lags that it moves, and `jump` to move anywhere.
    """
    count, lags = errors.shape[1:]
    behind, arriving = np.empty(lags + 2, np.float32), np.empty(lags, np.float32)
    left, middle, right = behind, behind[1:], behind[2:]
    for line in range(len(errors)):
        for visit in range(2 * count):
            at = visit if visit < count else 2 * count - 1 - visit
            error, total = errors[line, at], totals[line, at]
            if visit % count == 0:
                for lag in range(lags + 2):
                    behind[lag] = 0
            cheapest = middle[0]
            for lag in range(lags):
                cheapest = min(cheapest, middle[lag])
            for _ in range(reach):
                behind[0], behind[lags + 1] = behind[1], behind[lags]
                for lag in range(lags):
                    arriving[lag] = min(middle[lag], step[lag] + min(left[lag], right[lag]))
                for lag in range(lags):
                    middle[lag] = arriving[lag]
            for lag in range(lags):
                arriving[lag] = min(arriving[lag] - cheapest, jump)
            for lag in range(lags):
                middle[lag] = arriving[lag] + error[lag]
                total[lag] = arriving[lag] + (error[lag] if visit < count else total[lag])
            if visit >= count:
                cheapest = total[0]
                for lag in range(lags):
                    cheapest = min(cheapest, total[lag])
                for lag in range(lags):
                    total[lag] -= cheapest
