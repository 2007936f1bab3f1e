"""The grid on which the methods work: the survey, resampled to the rate that its signal needs.

On it the dominant period is about the same at every depth and in every survey, and so is the lateral resolution. The
same rocks recorded at 2 ms or at 4 ms therefore reach the methods as the same samples.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from seiscore.survey.arrays import Floats, Points, Shape
from seiscore.survey.signal import Signal

SHORTEST_PERIOD = 5.6
"""Working samples in a dominant period, at least. There are fewer than twice as many."""

_FINEST, _COARSEST = 0.5, 64.0  # survey samples to a working sample
_WIDEST = 4  # survey traces to a working trace
_FEWEST_TRACES = 16  # working traces along an axis, below which it is not thinned out


@dataclass(frozen=True)
class WorkingGrid:
    survey: Shape
    traces: tuple[int, int] = (1, 1)
    """Working trace `(a, b)` lies on trace `(a, b) * traces` of the survey."""
    samples: tuple[float, float, float] = (1.0, 1.0, 1.0)
    """Survey samples to a working sample at the top, the middle and the base; it changes smoothly between them."""

    def __post_init__(self) -> None:
        if not all(_FINEST <= step <= _COARSEST for step in self.samples) or min(*self.traces, *self.survey) < 1:
            raise ValueError("the working grid's steps are out of range")

    @classmethod
    def of(cls, survey: Shape, signal: Signal) -> WorkingGrid:
        """Steps are whole numbers of traces and powers of two of samples, so that a crop gets its survey's grid."""
        rows, columns = (
            max(min(int(scale), _WIDEST, count // _FEWEST_TRACES), 1)
            for scale, count in zip(signal.lateral_scale, survey, strict=False)
        )
        top, middle, base = (
            min(max(2.0 ** math.floor(math.log2(period / SHORTEST_PERIOD)), _FINEST), _COARSEST)
            for period in signal.periods
        )
        return cls(survey, (rows, columns), (top, middle, base))

    @property
    def depths(self) -> Floats:
        """The survey's fractional sample at each working sample."""
        return _depths(self.survey[2], self.samples)

    @property
    def shape(self) -> Shape:
        return -(-self.survey[0] // self.traces[0]), -(-self.survey[1] // self.traces[1]), len(self.depths)

    @property
    def is_survey(self) -> bool:
        return self.traces == (1, 1) and self.samples == (1, 1, 1)

    def step_at(self, depth: ArrayLike) -> Floats:
        """Survey samples to a working sample, at depths in the survey's samples."""
        return _step_at(np.asarray(depth, float), self.survey[2], self.samples)

    def period(self, signal: Signal) -> float:
        """The mean dominant period in working samples, to a half."""
        return round(2 * float(np.exp(np.log(np.divide(signal.periods, self.samples)) @ (0.25, 0.5, 0.25)))) / 2

    def to_survey(self, depth: ArrayLike) -> Floats:
        """Depths in working samples as the survey's. Past the ends the steps go on unchanged."""
        return _continued(depth, np.arange(len(self.depths)), self.depths, self.samples[0], self.samples[2])

    def to_working(self, depth: ArrayLike) -> Floats:
        """The inverse of `to_survey`."""
        return _continued(depth, self.depths, np.arange(len(self.depths)), 1 / self.samples[0], 1 / self.samples[2])

    def points_to_working(self, points: Points) -> Points:
        return np.column_stack([points[:, :2] / self.traces, self.to_working(points[:, 2])])


def _step_at(depth: Floats, count: int, steps: tuple[float, ...]) -> Floats:
    return np.exp2(np.interp(depth, (0, count / 2, count), np.log2(steps)))


@lru_cache(maxsize=16)
def _depths(count: int, steps: tuple[float, ...]) -> Floats:
    depths = [0.0]
    while (following := depths[-1] + float(_step_at(np.array(depths[-1]), count, steps))) <= count - 1:
        depths.append(following)
    result = np.array(depths)
    result.flags.writeable = False
    return result


def _continued(values: ArrayLike, given: ArrayLike, wanted: ArrayLike, above: float, below: float) -> Floats:
    values, given = np.asarray(values, float), np.asarray(given)
    beyond = above * np.minimum(values - given[0], 0) + below * np.maximum(values - given[-1], 0)
    return np.interp(values, given, np.asarray(wanted)) + beyond
