"""The ages within one sequence: passes that tie the nodes, solve for shifts, and flatten again.

Wu, Li and Sawasdee (2022), with the weights of Wu and Hale (2015). Weights are relative to that of a perfect
correlation between neighbouring nodes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore.chronology.coarse_traces import CoarseTraces, clear_of_boundaries
from seiscore.chronology.constraints import honour, horizon_ages
from seiscore.chronology.frame import Frame, make_frame
from seiscore.chronology.network import Network, Ties, reweighted
from seiscore.chronology.regularity import gentle_springs, pins, smoothing_springs
from seiscore.chronology.ties import blended, correlation_ties, distant_pairs, joined, neighbour_pairs, slope_ties
from seiscore.filters.interpolation import resample
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Mask, Volume

_SLOPE_WEIGHT = 0.3
_DISTANT_WEIGHT, _FALL_OFF = 1.25, 0.45  # a tie n nodes long weighs 1.25 / n**0.45
_DISTANCES = 2.5, 5, 10, 20, 40, 80  # nodes
_PAIRS_PER_NODE = 0.5  # at each distance
_LINE_COPIES = 8  # a line has few nodes and no way round an obstacle, so each gets more ties, of less weight
_OUTLIER = 0.25  # periods of misfit at which a tie keeps a quarter of its weight
_BOUNDARY_MARGIN = 0.35  # periods
_ITERATIONS = 24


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
    """Of the random choice of distant pairs."""
    finishing: bool = False
    """The ages are nearly right: smooth away their noise."""


class Flattening:
    """The nodes between two `(inline, crossline, 2)` limiting depths, and how they are tied."""

    def __init__(self, coarse: CoarseTraces, limits: Floats, ingredients: Ingredients) -> None:
        self.present: Mask = coarse.live & (limits[..., 1] - limits[..., 0] >= 1)
        self._period, self._ingredients = coarse.period, ingredients
        self._step = round(np.clip(0.45 * coarse.period, 2, max(4, coarse.period / 3)))
        self._places = np.argwhere(self.present)
        self._index = np.full(self.present.shape, -1)
        self._index[self.present] = np.arange(len(self._places))
        self._neighbours, self._axes = neighbour_pairs(self._index)
        self._limits = limits[self.present].astype(np.float32)
        self._traces = coarse.traces[self.present]
        # A boundary is often a reflector itself, of no one age: ties on it would close the hiatus.
        count = coarse.traces.shape[2]
        self._clear = clear_of_boundaries(self._limits, count, _BOUNDARY_MARGIN * coarse.period)
        slopes, depth = coarse.slopes(limits), np.arange(count)
        self._slopes = np.stack([slopes.inline[self.present], slopes.crossline[self.present]])
        self._quality = np.square(np.square(slopes.planarity[self.present])) / (1 + np.square(self._slopes).sum(axis=0))
        self._quality[(depth < self._clear[:, :1]) | (depth > self._clear[:, 1:])] *= 0.05
        self._quality += 1e-3
        self._slopes *= np.array(coarse.grid.spacing, np.float32)[:, None, None]

    def solve(self, start: Volume, passes: Sequence[Pass], horizons: Floats | None = None) -> Floats:
        """`(present node, sample)` ages, from the ages in `start`, honouring `(inline, crossline, n)` horizons."""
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
        if self._ingredients.correlations and one.reach:
            ties = self._with_correlations(frame, ties, one)
        springs = gentle_springs(frame)
        if one.finishing:
            springs = springs.beside(smoothing_springs(frame))
        network, pinning = Network(self._places, ties.pairs), pins(frame, held)
        shifts = network.solve(ties, springs, pinning, start=None, iterations=_ITERATIONS)
        if self._ingredients.reweighting and one.reach:
            for _ in range(1 if one.finishing else 2):
                trusted = reweighted(ties, shifts, _OUTLIER * self._period)
                shifts = network.solve(trusted, springs, pinning, start=shifts, iterations=_ITERATIONS // 2)
        return shifts

    def _with_correlations(self, frame: Frame, slopes: Ties, one: Pass) -> Ties:
        clear = (frame.depth >= self._clear[:, :1]) & (frame.depth <= self._clear[:, 1:])
        flat = resample(self._traces, np.where(clear, frame.depth, np.nan))
        near = correlation_ties(flat, self._neighbours, step=frame.step, max_lag=max(3, round(self._period / 2)))
        copies, rng = _LINE_COPIES if min(self._index.shape) == 1 else 1, np.random.default_rng(one.seed)
        pairs = np.concatenate(
            [distant_pairs(self._index, self._places, far, _PAIRS_PER_NODE * copies, rng) for far in _DISTANCES]
        )
        distant = correlation_ties(flat, pairs, step=frame.step, max_lag=max(3, round(one.reach * self._period)))
        apart = np.linalg.norm(np.diff(self._places[pairs], axis=1), axis=2)
        distant.weight[:] *= (_DISTANT_WEIGHT / apart**_FALL_OFF / copies ** (2 / 3)).astype(np.float32)
        return joined(blended(near, slopes, _SLOPE_WEIGHT), distant)
