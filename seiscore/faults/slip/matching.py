"""A fault's throw, from matching its two walls reflector by reflector."""

from __future__ import annotations

import numpy as np

from seiscore.faults.slip.guiding import Guide
from seiscore.faults.slip.warping import SURE, Comparison, accumulated, distinctness, fisher
from seiscore.filters.interpolation import resample
from seiscore.filters.peaks import parabolic_shift
from seiscore.filters.smoothing import gaussian
from seiscore.survey.arrays import Floats, Integers, Mask

_CELL_COLUMNS, _TALLEST_CELL = 3, 4  # nodes
_STEP_COST, _JUMP_COST = 0.3, 3.5
"""A throw must be able to jump where another fault joins."""
_DOUBT = 0.2  # the cost of a large lag, on a fault that cuts one wavelet
_REVERSE_DOUBT = 1.5
"""Reverse faults are the rarer, so between two cycles that fit alike the normal one is taken."""
_WEAK_DOUBT = 9.0
"""How much the doubt grows on a fault that matches no better than chance."""
_OTHER_SENSE = 0.15
"""The cost of slipping the opposite way to the rest of the fault."""
_OFF_GUIDE = 0.6
"""The cost of lying a cycle or more from a guide that is fully trusted."""
_CHANCE = 2.5
"""The significance that warping typically reaches between unrelated walls."""
_CHANCE_TRUST = 0.15
"""The same for the trust in a guide."""
_POOR, _GOOD = 0.3, 0.7
"""A cell counts for nothing below the first correlation, and in full above the second."""
_WIDTHS = (6.0, 6.0, 1.5, 1.5)
"""In cells, of the passes that smooth the throw."""
_FADE = 0.04
"""The weight of well-matched cells nearby below which the throw fades to the guide's."""


def match_walls(
    walls: Floats, present: Mask, guide: Guide, *, margin: int, max_lag: int, period: float
) -> tuple[Floats, Floats]:
    """The throw, within `max_lag` of the guide's, and its confidence at each `(column, row)`, from `Walls.at_fault`."""
    size = _CELL_COLUMNS, int(np.clip(round(period / 2.5), 2, _TALLEST_CELL))
    cells = Comparison(
        _with_throw_undone(walls, guide.throw, margin), present, size, margin=margin, max_lag=max_lag, period=period
    )
    lags, cover, trust = cells.lags, cells.cover[..., None], cells.at_cells(guide.trust)
    throws = cells.at_cells(guide.throw)[..., None] + lags
    off_guide = _OFF_GUIDE * trust[..., None] * np.minimum(np.square(lags / (0.6 * period)), 1)
    mismatch = cover * (off_guide - fisher(cells.correlation(0.0)))
    correlation = cells.correlation(1.0)

    # The less a fault has to show, the more readily a skipped cycle fits it, and the less a large throw is believed.
    doubt = _DOUBT / cells.evidence * np.log1p((2 * lags / period) ** 2) * np.where(throws < 0, _REVERSE_DOUBT, 1)
    best = accumulated(mismatch + cover * doubt, step=_STEP_COST, jump=_JUMP_COST).argmin(axis=2)
    doubt *= 1 + _WEAK_DOUBT * np.clip(_CHANCE + 0.5 - cells.significance(correlation, best), 0, 1)
    sense = np.sign(np.sum(cells.cover * (throws[..., max_lag] + lags[best]).clip(-2, 2)))
    totals = accumulated(
        mismatch + cover * (doubt + _OTHER_SENSE * np.clip(-sense * throws / 2, 0, 1)), step=_STEP_COST, jump=_JUMP_COST
    )
    best = totals.argmin(axis=2)

    peak, height = _nearest_peak(correlation, best)
    height, support = height.clip(0, SURE), cells.support(best)
    precision = np.clip((height - _POOR) / (_GOOD - _POOR), 0, 1) ** 2 * height**2 / (1 - height**2)
    throw = _smoothed(peak - max_lag, support * precision)
    seen = gaussian(support, 0.7) / (gaussian(cells.cover, 0.7) + 1e-3)
    belief = np.clip(cells.significance(correlation, best) / _CHANCE - 0.5, 0, 1)
    confidence = height * seen * belief * distinctness(totals, best, period / 2)
    guided = np.clip((trust - _CHANCE_TRUST) / (1 - _CHANCE_TRUST), 0, 1) * np.where(trust > 1, 1, seen)
    confidence = np.maximum(confidence, guided * (np.abs(throw) < period / 2))
    return guide.throw + cells.at_nodes(throw), cells.at_nodes(confidence.clip(0, 1))


def _with_throw_undone(walls: Floats, throw: Floats, margin: int) -> Floats:
    """The walls with `throw` undone, half by each."""
    if not throw.any():
        return walls
    halves = np.repeat(np.pad(throw, ((0, 0), (margin, margin)), "edge"), 2, axis=1)
    rows = np.arange(walls.shape[2], dtype=np.float32)
    return resample(walls, np.stack([rows - halves, rows + halves]), sinc=False)


def _nearest_peak(correlation: Floats, start: Integers) -> tuple[Floats, Floats]:
    """The fractional lag and the height of the peak within a lag or two of `start`."""

    def near(lag: Integers) -> Floats:
        return np.take_along_axis(correlation, (lag[..., None] + (-1, 0, 1)).clip(0, correlation.shape[2] - 1), 2)

    lag = (start + near(start).argmax(axis=2) - 1).clip(0, correlation.shape[2] - 1)
    before, middle, after = np.moveaxis(near(lag), 2, 0)
    offset = parabolic_shift(before, middle, after)
    return lag + offset, middle + 0.25 * (after - before) * offset


def _smoothed(throw: Floats, weight: Floats) -> Floats:
    """A smooth throw that follows the well-matched cells, spans the others, and fades to nothing far from any."""
    smooth = np.zeros(throw.shape, np.float32)
    trusted = weight
    for width in _WIDTHS:
        total, support = gaussian(np.stack([trusted * (throw - smooth), trusted]), (0, width, width))
        smooth += total / (support + _FADE)
        trusted = weight / (1 + (throw - smooth) ** 2)
    return smooth
