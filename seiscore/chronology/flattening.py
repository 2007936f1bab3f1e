"""The ages within one sequence: passes that tie the probes, solve for shifts, and flatten again.

Wu, Li and Sawasdee (2022; doi 10.1190/geo2021-0654.1), with the weights of Wu and Hale (2015).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore.chronology._tune import T
from seiscore.chronology.constraints import honour, horizon_ages
from seiscore.chronology.frame import Frame, make_frame
from seiscore.chronology.network import Network, Ties, reweighted
from seiscore.chronology.probes import Probes
from seiscore.chronology.ties import blended, correlation_ties, distant_pairs, joined, neighbour_pairs, slope_ties
from seiscore.filters.interpolation import resample
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Mask, Volume

_LOOSE, _PINNED = 1e-6, 50.0


@dataclass(frozen=True)
class Ingredients:
    """What the solve uses besides slopes."""

    correlations: bool = True
    reweighting: bool = True


@dataclass(frozen=True)
class Pass:
    reach: float = 0.0
    """The largest lag that correlations seek, in periods; 0 for a pass of slopes alone."""
    seed: int = 0


class Flattening:
    """The probes between two `(inline, crossline, 2)` limiting depths, and how they are tied."""

    def __init__(self, probes: Probes, limits: Floats, ingredients: Ingredients) -> None:
        self.present: Mask = probes.live & (limits[..., 1] - limits[..., 0] >= 1)
        self._period, self._stride, self._ingredients = probes.period, probes.stride, ingredients
        self._step = max(2, round(T.stepp * probes.period))
        self._places = np.argwhere(self.present)
        self._index = np.full(self.present.shape, -1)
        self._index[self.present] = np.arange(len(self._places))
        self._neighbours, self._axes = neighbour_pairs(self._index)
        self._limits = limits[self.present].astype(np.float32)
        self._traces = probes.traces[self.present]
        slopes = probes.slopes(limits)
        self._slopes = np.stack([slopes.inline[self.present], slopes.crossline[self.present]])
        self._quality = slopes.planarity[self.present] ** 4 / (1 + (self._slopes**2).sum(axis=0)) + np.float32(1e-3)
        self._slopes *= probes.stride

    def solve(self, start: Volume, passes: Sequence[Pass], horizons: Floats | None = None) -> Floats:
        """`(present probe, sample)` ages, from the ages in `start`, honouring `(inline, crossline, n)` horizons."""
        age = start[self.present]
        held = np.empty((len(age), 0), np.float32) if horizons is None else horizons[self.present]
        held = np.where((held > self._limits[:, :1]) & (held < self._limits[:, 1:]), held, np.nan)
        for one in progress.counted(passes):
            if held.size:
                honour(age, held, horizon_ages(age, held), period=self._period)
            frame = make_frame(age, self._limits, self._step)
            age = frame.shifted(self._shifts(frame, one, held))
        return make_frame(age, self._limits, self._step).age

    def _shifts(self, frame: Frame, one: Pass, held: Floats) -> Floats:
        ties = slope_ties(frame, self._neighbours, self._axes, self._slopes, self._quality)
        correlated = self._ingredients.correlations and one.reach > 0
        if correlated:
            ties = self._with_correlations(frame, ties, one)
        knots = frame.knots
        coupling = np.full(knots.shape, T.eps if correlated else T.epss, np.float32)
        coupling[:, -1] = 0
        # Where the ties say little, beds drift back towards their mean thickness.
        excess = np.nan_to_num(np.diff(knots, axis=1, append=np.float32(np.nan)) - frame.step)
        stretch = excess.clip(None, 2 * frame.step) * np.float32(T.beta)
        network, terms = Network(self._places, ties.pairs), (coupling, stretch, _pins(frame, held))
        shifts = network.solve(ties, *terms, start=None, iterations=T.its)
        for _ in range(T.irls if self._ingredients.reweighting and one.reach > 0 else 0):
            trusted = reweighted(ties, shifts, T.s1 * self._period / 8)
            shifts = network.solve(trusted, *terms, start=shifts, iterations=T.its // 2)
        return shifts

    def _with_correlations(self, frame: Frame, slopes: Ties, one: Pass) -> Ties:
        flat = resample(self._traces, frame.depth)
        near = correlation_ties(flat, self._neighbours, step=frame.step, max_lag=max(3, round(self._period / 2)))
        # A line has few probes and no way round an obstacle, so each gets more ties, of less weight.
        copies = T.lineshare if min(self._index.shape) == 1 else 1
        rng, farthest = np.random.default_rng(one.seed), min(T.far, max(self._index.shape))
        distances = [distance for distance in 2.5 * 2.0 ** np.arange(10) if distance < farthest]
        pairs = np.concatenate(
            [self._neighbours[:0]]
            + [distant_pairs(self._index, self._places, distance, T.share * copies, rng) for distance in distances]
        )
        far = correlation_ties(flat, pairs, step=frame.step, max_lag=max(3, round(one.reach * self._period)))
        apart = np.linalg.norm(np.diff(self._places[pairs], axis=1), axis=2)
        far.weight[:] *= (T.wl / apart**T.wp / copies**T.cw).astype(np.float32)
        return joined(blended(near, slopes, T.ws), far)


def _pins(frame: Frame, held: Floats) -> Floats:
    """Weights that hold still the knots on either side of each horizon."""
    pinning = np.full(frame.knots.shape, _LOOSE, np.float32)
    nodes, horizons = np.nonzero(np.isfinite(held))
    if len(nodes):
        above = (resample(frame.age, held, sinc=False)[nodes, horizons] / frame.step).astype(int)
        for knot in above, above + 1:
            pinning[nodes, knot.clip(0, pinning.shape[1] - 1)] = _PINNED
    return pinning
