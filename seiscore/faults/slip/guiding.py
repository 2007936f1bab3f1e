"""A first, smooth throw of any size: from whole packages of reflectors, from RGT, and from the user's ties."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore.faults.sheets import Extent
from seiscore.faults.slip.ties import Tie
from seiscore.faults.slip.warping import Comparison, accumulated, distinctness, fisher, pick
from seiscore.filters.smoothing import gaussian
from seiscore.survey.arrays import Floats, Mask

_COLUMNS = 6  # in a cell
_ENVELOPE_WEIGHT = 0.8  # beside the waveform's
_ENVELOPE_WINDOW = 2.0  # periods
_STEP_COST, _REACH = 0.1, 4  # for a sample of change from cell to cell, and the most samples
_HALF_COST = 4.0  # periods of throw at which a change costs half as much: a large throw varies in proportion
_DOUBT = 0.04  # the cost of each unit of log(1 + throw in periods)
_REVERSE_DOUBT = 2.0  # times that, for a reverse throw
_OFF_READ_BACK = 0.2  # the cost of lying a period or more from the throw that RGT shows
_SMOOTHING = 1.5  # cells
_FIRM, _BEYOND = 12.0, 0.5  # the guide's trust at a tie, and far from any
_TIE_REACH = Extent(strike=60.0, dip=6.0)  # columns and periods over which it falls from the one to the other


@dataclass(frozen=True, eq=False)
class Guide:
    """What is known of a fault's throw before its reflectors are matched one by one, as `(column, row)` grids."""

    throw: Floats
    trust: Floats
    """From 0 to 1; more at a tie of the user's."""

    @classmethod
    def blank(cls, shape: tuple[int, ...]) -> Guide:
        return cls(np.zeros(shape, np.float32), np.zeros(shape, np.float32))


def guide_from_walls(
    waveform: Floats,
    envelope: Floats,
    read_back: Floats | None,
    present: Mask,
    *,
    margin: int,
    max_lag: int,
    period: float,
) -> Guide:
    """From `Walls.at_fault`, and the throws of `Walls.read_back` if RGT has been solved.

    Growth changes the thickness of beds, and so their waveform, from one wall to the other. Which packages are bright
    and which are dim it does not change.
    """
    fine, broad = (
        Comparison(walls, present, (_COLUMNS, round(period)), margin=margin, max_lag=max_lag, period=period)
        for walls in (waveform, envelope)
    )
    match = fisher(fine.correlation(0.7, 0.7)) + _ENVELOPE_WEIGHT * broad.correlation(1.0, _ENVELOPE_WINDOW)
    doubt = _DOUBT * np.log1p(np.abs(fine.lags) / period) * np.where(fine.lags < 0, _REVERSE_DOUBT, 1)
    if read_back is not None:
        missed = np.square((fine.lags - fine.at_cells(read_back)[..., None]) / period)
        doubt = doubt + _OFF_READ_BACK * np.nan_to_num(np.minimum(missed, 1))
    step = _STEP_COST / (1 + np.abs(fine.lags) / (_HALF_COST * period))
    totals = accumulated(fine.cover[..., None] * (doubt - match), step=step, jump=np.inf, reach=_REACH)
    best = totals.argmin(axis=2)
    trust = distinctness(totals, best, period) * pick(match, best).clip(0, 1) * fine.cover
    weight = trust + np.float32(0.02) * fine.cover + np.float32(1e-4)
    throw = gaussian(weight * fine.lags[best], _SMOOTHING) / gaussian(weight, _SMOOTHING)
    trust = gaussian(trust, _SMOOTHING) / (gaussian(fine.cover, _SMOOTHING) + 1e-3)
    return Guide(fine.at_nodes(throw), fine.at_nodes(trust.clip(0, 1)))


def guide_through(throw: Floats, ties: Sequence[Tie], period: float) -> Guide:
    """`throw` moved so as to pass through the `ties`: firm beside them, and elsewhere unless the walls differ."""
    apart = _distances(throw.shape, ties, period)
    return Guide(through(throw, ties, period, 0.0), (_BEYOND + _FIRM * np.exp(-apart.min(axis=0))).astype(np.float32))


def through(throw: Floats, ties: Sequence[Tie], period: float, fading: float) -> Floats:
    """`throw` plus its misses at the `ties`, spread by inverse distance and, if `fading`, dying away from them."""
    nearness = 1 / (_distances(throw.shape, ties, period) + 1e-6)
    misses = [tie.throw - throw[tie.column, np.clip(round(tie.row), 0, throw.shape[1] - 1)] for tie in ties]
    return (throw + np.tensordot(misses, nearness, 1) / (nearness.sum(axis=0) + fading)).astype(np.float32)


def _distances(shape: tuple[int, ...], ties: Sequence[Tie], period: float) -> Floats:
    """`(tie, column, row)`: squared, in units of the reach."""
    columns, rows = np.indices(shape)
    return np.array(
        [
            ((columns - tie.column) / _TIE_REACH.strike) ** 2
            + ((rows - np.clip(round(tie.row), 0, shape[1] - 1)) / (_TIE_REACH.dip * period)) ** 2
            for tie in ties
        ]
    )
