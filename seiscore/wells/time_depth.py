"""Two-way time against depth in one well."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seiscore.filters.extrapolation import continued
from seiscore.survey.arrays import Floats

UNLOGGED = 2000.0
"""m/s: the velocity above a sonic log, in a well with no checkshots."""
SLOWEST, FASTEST = 1400.0, 7500.0
"""m/s, of rock."""


@dataclass(frozen=True, eq=False)
class TimeDepth:
    """Both rise: metres below sea level, and milliseconds."""

    depth: Floats
    time: Floats

    def time_at(self, depth: ArrayLike) -> Floats:
        return continued(depth, self.depth, self.time)

    def depth_at(self, time: ArrayLike) -> Floats:
        return continued(time, self.time, self.depth)

    def shifted(self, shifts: Sequence[tuple[float, float]]) -> TimeDepth:
        """With each of `(time, shift)` pairs moved later by its shift, and the times between stretched to fit."""
        if not shifts:
            return self
        knots, by = np.transpose(shifts)
        time = np.union1d(self.time, knots)
        return TimeDepth(self.depth_at(time), time + np.interp(time, knots, by))


def time_depth(
    checkshots: tuple[Floats, Floats] | None, sonic: tuple[Floats, Floats] | None, surface: float
) -> TimeDepth | None:
    """From checkshots, as depths and times, and a sonic log, as depths and µs/m. Time is zero at the depth `surface`.

    The sonic is integrated, and its drift from the checkshots is spread linearly between them, so they stay exact.
    """
    depth, time = checkshots if checkshots is not None else (np.empty(0), np.empty(0))
    if not len(depth) or (depth[0] > surface and time[0] > 0):
        depth, time = np.r_[surface, depth], np.r_[0.0, time]
    logged, slowness = _downwards(*sonic) if sonic else (np.empty(0), np.empty(0))
    if len(logged) < 2:
        return TimeDepth(*_downwards(depth, time)) if len(depth) > 1 else None
    slowness = slowness.clip(1e6 / FASTEST, 1e6 / SLOWEST)
    integral = np.cumsum(np.r_[0, np.diff(logged) * (slowness[1:] + slowness[:-1]) / 1000])
    top = continued(logged[0], depth, time) if len(depth) > 1 else 2000 * (logged[0] - surface) / UNLOGGED
    inside = (depth > logged[0]) & (depth <= logged[-1])
    knots, times = np.r_[logged[0], depth[inside]], np.r_[top, time[inside]]
    if depth[-1] > logged[-1]:
        knots, times = np.r_[knots, logged[-1]], np.r_[times, np.interp(logged[-1], depth, time)]
    # Between checkshots the sonic's times are scaled, which unlike adding a drift cannot make them fall.
    at_knots, every = np.interp(knots, logged, integral), np.union1d(logged, knots)
    own = np.interp(every, logged, integral)
    calibrated = np.interp(own, at_knots, times) + np.maximum(own - at_knots[-1], 0)
    above, below = depth < logged[0], depth > logged[-1]
    return TimeDepth(*_downwards(np.r_[depth[above], every, depth[below]], np.r_[time[above], calibrated, time[below]]))


def _downwards(depth: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The known samples that are deeper than all before them: a deviated well may climb again."""
    depth, values = depth[np.isfinite(depth + values)], values[np.isfinite(depth + values)]
    deeper = depth > np.maximum.accumulate(np.r_[-np.inf, depth[:-1]]) + 1e-6
    return depth[deeper[: len(depth)]], values[deeper[: len(depth)]]
