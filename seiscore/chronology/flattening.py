"""The one solve for age: passes that correlate the nodes, solve for shifts, and flatten again.

Wu, Li and Sawasdee (2022), with the unconformity weights of Wu and Hale (2015, equations 12 and 13). Weights are
relative to that of a perfect correlation between neighbouring nodes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore.chronology.boundaries import Boundaries
from seiscore.chronology.coarse_traces import CoarseTraces
from seiscore.chronology.constraints import horizon_ages, impose_horizons
from seiscore.chronology.correlations import (
    blend,
    correlation_lags,
    distant_pairs,
    neighbour_pairs,
    slope_lags,
)
from seiscore.chronology.frame import Frame, make_frame
from seiscore.chronology.regularisation import pins, smooth_thickness, usual_thickness
from seiscore.chronology.shift_system import PairLags, ShiftSystem, reweighted
from seiscore.filters.interpolation import resample
from seiscore.filters.smoothing import gaussian
from seiscore.runtime import progress
from seiscore.runtime.rows import by_rows, for_rows
from seiscore.survey.arrays import Floats, Mask, Volume

_SLOPE_WEIGHT = 0.3  # of a tensor's slope, beside the lag between the same neighbours
_DISTANT_WEIGHT, _FALL_OFF = 1.25, 0.45  # a pair n nodes long weighs 1.25 / n**0.45
_DISTANCES = 2.5, 5, 10, 20, 40, 80  # nodes
_PAIRS_PER_NODE = 0.5  # at each distance
_LINE_COPIES = 3  # a line has few nodes and no way round an obstacle, so each gets more pairs, of less weight
_OUTLIER = 0.25  # periods of misfit at which a pair keeps a quarter of its weight
_ON_A_BOUNDARY = 0.02  # what is left of the weights there
_THINNEST = 0.15  # samples a level: thinner beds have no waveform of their own
_ITERATIONS = 24  # of conjugate gradients in a pass
_THICKENING = 0.3  # the log of the ratio of a bed's thickness at a pair's two ends at which it keeps 1/e of its weight
_REBUILT = 0.7  # periods round a boundary in which each pass starts from ages carried in from beyond
_SMEAR = 0.6  # and over which a pass spreads its hiatus


@dataclass(frozen=True)
class RgtOptions:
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
    """The live nodes, and the lags between them."""

    def __init__(self, coarse: CoarseTraces, boundaries: Boundaries, options: RgtOptions) -> None:
        self.present: Mask = coarse.live
        self._period, self._options, self._spacing = coarse.period, options, max(coarse.grid.spacing)
        self._step = round(np.clip(0.45 * coarse.period, 2, max(4, coarse.period / 3)))
        self._places = np.argwhere(self.present)
        self._index = np.full(self.present.shape, -1)
        self._index[self.present] = np.arange(len(self._places))
        self._neighbours, self._axes = neighbour_pairs(self._index)
        self._boundaries = boundaries.only(self.present)
        # Next to a boundary the wavelet carries both dips, and correlations on it would close the hiatus.
        continuity = 1 - np.float32(1 - _ON_A_BOUNDARY) * boundaries.strength_volume(
            coarse.traces.shape[2], coarse.period
        )
        slopes, self._continuity = coarse.slopes(continuity), continuity[self.present]
        self._traces = coarse.traces[self.present]
        self._slopes = np.stack([slopes.inline[self.present], slopes.crossline[self.present]])
        self._quality = by_rows(_slope_quality, slopes.planarity[self.present], *self._slopes, self._continuity)
        self._slopes *= np.array(coarse.grid.spacing, np.float32)[:, None, None]

    def solve(self, start: Volume, passes: Sequence[Pass], horizons: Floats | None = None) -> tuple[Floats, Floats]:
        """The present nodes' ages and jumps, from the ages in `start`, honouring `(inline, crossline, n)` horizons."""
        age = start[self.present]
        held = np.empty((len(age), 0), np.float32) if horizons is None else horizons[self.present]
        held = np.where((held > 0) & (held < age.shape[1] - 1), held, np.nan)
        for one in progress.counted(passes):
            if held.size:
                impose_horizons(age, held, horizon_ages(age, held), period=self._period)
            self._boundaries.sharpen(age, _REBUILT * self._period)
            self._boundaries.confine(age)
            frame = make_frame(age, self._step)
            age = frame.shifted(self._shifts(frame, one, held))
        age = make_frame(age, self._step).age
        return age, self._boundaries.sharpen(age, _SMEAR * self._period)

    def _shifts(self, frame: Frame, one: Pass, held: Floats) -> Floats:
        measured = self._lags(frame, one)
        continuity = np.nan_to_num(resample(self._continuity, frame.knots, sinc=False), nan=1.0)
        continuity[:, :-1] = np.minimum(continuity[:, :-1], continuity[:, 1:])
        thickening = usual_thickness(frame, self._spacing, continuity)
        if one.finishing:
            thickening = thickening.beside(smooth_thickness(frame, continuity))
        system, pinning = ShiftSystem(self._places, measured.pairs), pins(frame, held)
        shifts = system.solve(measured, thickening, pinning, start=None, iterations=_ITERATIONS)
        if self._options.reweighting and one.reach:
            for _ in range(1 if one.finishing else 2):
                trusted = reweighted(measured, shifts, _OUTLIER * self._period)
                shifts = system.solve(trusted, thickening, pinning, start=shifts, iterations=_ITERATIONS // 2)
        return shifts

    def _lags(self, frame: Frame, one: Pass) -> PairLags:
        slopes = slope_lags(frame, self._neighbours, self._axes, self._slopes, self._quality)
        if not (self._options.correlations and one.reach):
            return slopes
        copies, rng = _LINE_COPIES if min(self._index.shape) == 1 else 1, np.random.default_rng(one.seed)
        pairs = [distant_pairs(self._index, self._places, far, _PAIRS_PER_NODE * copies, rng) for far in _DISTANCES]
        measured = PairLags.empty(np.concatenate([self._neighbours, *pairs]), frame.knots.shape[1])
        near, distant = measured.part(np.s_[: len(self._neighbours)]), measured.part(np.s_[len(self._neighbours) :])
        flat = by_rows(_flattened, frame.depth, self._traces, self._continuity)
        # The lags that are left between flattened neighbours measure their slopes again.
        for lags, reach in (near, 0.5), (distant, one.reach):
            correlation_lags(flat, lags.pairs, step=frame.step, max_lag=max(3, round(reach * self._period)), out=lags)
        blend(near, slopes, _SLOPE_WEIGHT)
        self._weigh_distant(distant, frame, copies)
        return measured

    def _weigh_distant(self, distant: PairLags, frame: Frame, copies: int) -> None:
        apart = np.linalg.norm(np.diff(self._places[distant.pairs], axis=1), axis=2)
        by_length = (_DISTANT_WEIGHT / apart**_FALL_OFF / copies ** (2 / 3)).astype(np.float32)
        # Waveforms match best where beds are made equally thick, so a pair across a wedge would close it.
        thickness = gaussian(np.nan_to_num(np.gradient(frame.knots, axis=1) / frame.step, nan=1), (0, 1.5))
        thickness = np.log(thickness.clip(0.1)) / np.float32(_THICKENING)

        def weigh(rows: slice) -> None:
            first, second = distant.pairs[rows].T
            distant.weight[rows] *= by_length[rows]
            distant.weight[rows] *= np.exp(-np.square(thickness[first] - thickness[second]))

        for_rows(weigh, distant.weight)


def _slope_quality(planarity: Floats, inline: Floats, crossline: Floats, continuity: Floats) -> Floats:
    return np.square(np.square(planarity)) / (1 + (np.square(inline) + np.square(crossline))) * continuity + np.float32(
        1e-3
    )


def _flattened(depth: Floats, traces: Floats, continuity: Floats) -> Floats:
    """`traces` at the `depth` of each level; NaN by a boundary, and where beds are too thin to have a waveform."""
    clear = resample(continuity, depth, sinc=False) > 0.5
    clear[:, :-1] &= np.diff(depth, axis=1) > _THINNEST
    return resample(traces, np.where(clear, depth, np.nan))
