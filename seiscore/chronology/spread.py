"""How far other solves, from another start and with other pairs of traces, put each isochron."""

from __future__ import annotations

import numpy as np

from seiscore.chronology.ages import solve_ages
from seiscore.chronology.boundaries import Boundaries
from seiscore.chronology.coarse_traces import CoarseTraces
from seiscore.chronology.flattening import Pass, RgtOptions
from seiscore.chronology.frame import level_depths, made_rising
from seiscore.filters.coarse_grid import Upsampled
from seiscore.filters.interpolation import resample
from seiscore.filters.smoothing import gaussian
from seiscore.survey.arrays import Floats, Volume, full_box

_OTHERS = (
    (Pass(), Pass(2.5, 21), Pass(2.0, 22), Pass(1.5, 23)),
    (Pass(), Pass(), Pass(), Pass(2.5, 24), Pass(1.5, 25)),
)
_FURTHEST = 3.0  # periods
_NODES, _PERIODS = 1.5, 0.5  # over which the spread is smoothed


def other_solves(coarse: CoarseTraces, options: RgtOptions) -> list[Volume]:
    """Ages on every second node."""
    fewer = coarse.thinned()[0]
    level = np.broadcast_to(np.arange(fewer.traces.shape[2], dtype=np.float32), fewer.traces.shape)
    return [solve_ages(fewer, level, Boundaries.of([], level.shape), passes, options).age for passes in _OTHERS]


def isochron_spread(coarse: CoarseTraces, age: Volume, others: list[Volume]) -> Volume:
    """On the nodes, in periods: the mean distance of `other_solves` from the isochrons of `age`."""
    fewer, sparse = coarse.thinned()
    own, live = made_rising(sparse.at_nodes(age)), fewer.live
    total = np.zeros(own.shape, np.float32)
    for other in others if live.any() else ():
        total[live] += np.fmin(_distance(own[live], other[live]) / np.float32(coarse.period), _FURTHEST) / len(others)
    total = gaussian(total, (_NODES, _NODES, _PERIODS * coarse.period))
    return Upsampled(total, sparse)[full_box(age.shape)].clip(0)


def _distance(own: Floats, other: Floats) -> Floats:
    """Between each isochron of `(node, sample)` ages and the one of `other` that lies on it at the median node."""
    own, other = own - own.min(), made_rising(other - other.min())
    some = slice(None, None, max(len(own) // 2000, 1))
    along = np.sort(resample(other[some], level_depths(own[some], int(own.max()) + 2), sinc=False), axis=0)
    counts = np.isfinite(along).sum(axis=0)
    known = np.flatnonzero(counts)
    if not len(known):
        return np.zeros_like(own)
    wanted = np.interp(own, known, along[counts[known] // 2, known]).astype(np.float32)
    depths = resample(level_depths(other, int(other.max()) + 2), wanted, sinc=False)
    # Past the top or the base of the other solve, ages are taken to be a sample apart.
    return np.where(
        np.isnan(depths), np.abs(wanted - other), np.abs(depths - np.arange(own.shape[1], dtype=np.float32))
    )
