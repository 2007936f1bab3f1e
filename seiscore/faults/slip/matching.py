"""Matching a fault's two walls by dynamic warping (Hale, 2013; doi 10.1190/geo2012-0327.1).

The fault is divided into cells of a few columns and rows. A lag compares the footwall half the lag above a cell with
the hanging wall half the lag below it, so that a throw belongs to the place midway between a bed's two cut-offs.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from seiscore.filters.smoothing import gaussian
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Integers, Mask

_CELL_COLUMNS, _TALLEST_CELL = 3, 4
_QUIET = 0.03
"""Added to the energy of balanced walls, so that silence matches nothing."""
_SURE = 0.97
"""Correlations are scaled by this before Fisher's transform, which is unbounded at 1."""
_INDEPENDENT_COLUMNS = 30
"""Along strike a wall repeats much the same trace, so only columns this far apart add evidence."""
_STEP_COST, _JUMP_COST = np.float32(0.3), np.float32(3.5)
_SWEEP_GAIN = np.float32(3.0)
"""About how much a sweep magnifies the contrast between lags."""
_DOUBT = 0.2
_REVERSE_DOUBT = 1.5
"""Reverse faults are the rarer, so between two cycles that fit alike the normal one is taken."""
_WEAK_DOUBT = 9.0
"""How much the doubt grows on a fault that matches no better than chance."""
_OTHER_SENSE = 0.15
"""The cost of slipping the opposite way to the rest of the fault."""
_CHANCE = 2.5
"""The significance that warping typically reaches between unrelated walls."""
_POOR, _GOOD = 0.3, 0.7
"""A cell counts for nothing below the first correlation, and in full above the second."""
_WIDTHS = (6.0, 6.0, 1.5, 1.5)
"""In cells, of the passes that smooth the throw."""
_FADE = 0.04
"""The weight of well-matched cells nearby below which the throw fades to zero."""


def match_walls(walls: Floats, present: Mask, *, margin: int, max_lag: int, period: float) -> tuple[Floats, Floats]:
    """The throw and its confidence at each `(column, row)` of a fault, from `Walls.at_fault`."""
    cells = _Cells(walls, present, margin, max_lag, period)
    lags, cover = np.arange(-max_lag, max_lag + 1, dtype=np.float32), cells.cover[..., None]
    mismatch = -cover * _fisher(cells.correlation(along_strike=0.0))
    correlation = cells.correlation(along_strike=1.0)

    # The less a fault has to show, the more readily a skipped cycle fits it, and the less a large throw is believed.
    doubt = _DOUBT / cells.evidence * np.log1p((2 * lags / period) ** 2) * np.where(lags < 0, _REVERSE_DOUBT, 1)
    best = _accumulated(mismatch + cover * doubt).argmin(axis=2)
    doubt *= 1 + _WEAK_DOUBT * np.clip(_CHANCE + 0.5 - cells.significance(correlation, best), 0, 1)
    sense = np.sign(np.sum(cells.cover * lags[best].clip(-2, 2)))
    totals = _accumulated(mismatch + cover * (doubt + _OTHER_SENSE * np.clip(-sense * lags / 2, 0, 1)))
    best = totals.argmin(axis=2)

    peak, height = _climb(correlation, best)
    height, support = height.clip(0, _SURE), cells.support(best)
    precision = np.clip((height - _POOR) / (_GOOD - _POOR), 0, 1) ** 2 * height**2 / (1 - height**2)
    throw = _smoothed(peak - max_lag, support * precision)
    seen = gaussian(support, 0.7) / (gaussian(cells.cover, 0.7) + 1e-3)
    belief = np.clip(cells.significance(correlation, best) / _CHANCE - 0.5, 0, 1)
    confidence = height * seen * belief * _distinctness(totals, best, period)
    return cells.at_nodes(throw), cells.at_nodes(confidence.clip(0, 1))


class _Cells:
    """The walls compared in each `(column, row)` cell at every lag."""

    def __init__(self, walls: Floats, present: Mask, margin: int, max_lag: int, period: float) -> None:
        self._nodes, self._size = present.shape, (_CELL_COLUMNS, int(np.clip(round(period / 2.5), 2, _TALLEST_CELL)))
        shape = [-(-count // size) for count, size in zip(self._nodes, self._size, strict=True)]
        sums, counts = np.zeros((2, *shape, 2 * max_lag + 1), np.float32), np.zeros(shape, np.float32)
        upturned = np.array(walls[0, :, ::-1], order="C")
        _compare(upturned, walls[1], np.array(present, order="C"), margin, *self._size, sums, counts)
        full = min(_CELL_COLUMNS, len(present)) * self._size[1]
        sums /= full
        counts /= full
        self._sums, self.cover = sums, counts
        columns = max(int(self.cover.any(axis=1).sum()), 1)
        periods = max(float(self.cover.sum()) * self._size[1] / period / columns, 0.5)
        self.evidence = (periods * (1 + columns * _CELL_COLUMNS / _INDEPENDENT_COLUMNS)) ** 0.5
        """The square root of the number of independent wavelets that the fault cuts."""

    def correlation(self, *, along_strike: float) -> Floats:
        products, energies = gaussian(self._sums, (0, along_strike, 1.0, 0))
        return products / (energies + _QUIET)

    def support(self, lag: Integers) -> Floats:
        """The share of each cell in which both walls were seen at its `lag`."""
        return np.minimum(_pick(self._sums[1], lag) / (10 * _QUIET), self.cover)

    def significance(self, correlation: Floats, lag: Integers) -> float:
        """How well the whole fault matches at `lag`, in proportion to the scatter expected of unrelated walls."""
        support = self.support(lag)
        return self.evidence * float(np.sum(support * _fisher(_pick(correlation, lag))) / (support.sum() + 1e-6))

    def at_nodes(self, grid: Floats) -> Floats:
        scale = 1 / np.array(self._size)
        return ndimage.affine_transform(grid, scale, (scale - 1) / 2, self._nodes, np.float32, order=1, mode="nearest")


def _fisher(correlation: Floats) -> Floats:
    return np.arctanh(_SURE * correlation.clip(-1, 1))


def _pick(grid: Floats, lag: Integers) -> Floats:
    return np.take_along_axis(grid, lag[..., None], 2)[..., 0]


def _accumulated(errors: Floats) -> Floats:
    """For each cell and lag, the cost of the cheapest smooth lags through it: down dip, along strike, down dip."""
    totals = errors
    for sweep in range(3 if len(errors) > 1 else 1):
        lines = np.ascontiguousarray(totals.swapaxes(0, 1) if sweep else totals, np.float32)
        totals = np.empty_like(lines)
        _accumulate(lines, _STEP_COST, _JUMP_COST, totals)
        totals /= _SWEEP_GAIN
    return totals


def _climb(correlation: Floats, start: Integers) -> tuple[Floats, Floats]:
    """The fractional lag and the height of the peak within a lag or two of `start`."""

    def near(lag: Integers) -> Floats:
        return np.take_along_axis(correlation, (lag[..., None] + (-1, 0, 1)).clip(0, correlation.shape[2] - 1), 2)

    lag = (start + near(start).argmax(axis=2) - 1).clip(0, correlation.shape[2] - 1)
    before, middle, after = np.moveaxis(near(lag), 2, 0)
    offset = np.clip(0.5 * (after - before) / np.maximum(2 * middle - before - after, 1e-3), -0.5, 0.5)
    return lag + offset, middle + 0.25 * (after - before) * offset


def _distinctness(totals: Floats, best: Integers, period: float) -> Floats:
    """From 0 where another cycle fits as well as the best lag, towards 1 where none comes near."""
    other_cycle = np.abs(np.arange(totals.shape[2]) - best[..., None]) > period / 2
    return 1 - np.exp(-2 * np.where(other_cycle, totals, np.inf).min(axis=2))


def _smoothed(throw: Floats, weight: Floats) -> Floats:
    """A smooth throw that follows the well-matched cells, spans the others, and fades to zero far from any."""
    smooth = np.zeros(throw.shape, np.float32)
    trusted = weight
    for width in _WIDTHS:
        total, support = gaussian(np.stack([trusted * (throw - smooth), trusted]), (0, width, width))
        smooth += total / (support + _FADE)
        trusted = weight / (1 + (throw - smooth) ** 2)
    return smooth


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
def _accumulate(errors: Floats, step: np.float32, jump: np.float32, totals: Floats) -> None:
    """Along the middle axis, the cheapest path through each lag less the cheapest of all.

    A path pays `step` to move by one lag, and `jump` to move anywhere, as it must where another fault joins.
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
            behind[0], behind[lags + 1] = behind[1], behind[lags]
            cheapest = middle[0]
            for lag in range(lags):
                cheapest = min(cheapest, middle[lag])
            for lag in range(lags):
                arriving[lag] = min(min(middle[lag], step + min(left[lag], right[lag])) - cheapest, jump)
            for lag in range(lags):
                middle[lag] = arriving[lag] + error[lag]
                total[lag] = arriving[lag] + (error[lag] if visit < count else total[lag])
            if visit >= count:
                cheapest = total[0]
                for lag in range(lags):
                    cheapest = min(cheapest, total[lag])
                for lag in range(lags):
                    total[lag] -= cheapest
