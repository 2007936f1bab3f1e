"""Lines that the user draws on a section, as a point on every trace."""

from __future__ import annotations

import numpy as np

from seiscore.filters.balance import balance
from seiscore.filters.interpolation import resample
from seiscore.horizons.waveforms import correlations, taper, windows
from seiscore.survey.arrays import Floats, Points, Sliceable

_PER_SAMPLE = 4  # depths that are tried
_STEEPEST = 2.0  # samples a trace, off the straight line
_WIDEST = 6.0  # periods that a guided line may leave the straight one
_TURNING = 0.5  # the cost of a slope of one sample a trace off it, where the worst match costs 2


def straight_line(start: Points, end: Points) -> Points:
    count = int(np.abs(np.rint(end[:2]) - np.rint(start[:2])).max()) + 1
    line = np.linspace([*np.rint(start[:2]), start[2]], [*np.rint(end[:2]), end[2]], count)
    line[:, :2] = np.rint(line[:, :2])
    return line


def guided_line(seismic: Sliceable, start: Points, end: Points, *, period: float) -> Points:
    """The path from `start` to `end` whose waveform is most like theirs, by dynamic programming."""
    line = straight_line(start, end)
    if len(line) < 3:
        return line
    traces = balance(np.asarray(seismic[line[:, 0].astype(int), line[:, 1].astype(int)])[None], period=period)[0]
    half, reach = round(period), round(_WIDEST * period)
    wide = windows(traces, line[:, 2], reach + half)
    ends, along = wide[[0, -1], reach:-reach], np.linspace(0, 1, len(line), dtype=np.float32)[:, None]
    match = correlations(wide, (1 - along) * ends[0] + along * ends[1], taper(period / 2, half))
    lags = np.arange(2 * reach * _PER_SAMPLE + 1) / _PER_SAMPLE
    line[:, 2] += _cheapest_path(1 - resample(match, np.tile(lags, (len(line), 1)))) / _PER_SAMPLE
    line[:, 2] = line[:, 2].clip(0, seismic.shape[2] - 1)
    return line


def _cheapest_path(cost: Floats) -> Floats:
    """Its offset from the middle column in each row. It starts and ends there."""
    count = cost.shape[1]
    moves = np.arange(-_STEEPEST * _PER_SAMPLE, _STEEPEST * _PER_SAMPLE + 1).astype(int)
    sources, price = (np.arange(count) + moves[:, None]).clip(0, count - 1), _TURNING * (moves / _PER_SAMPLE) ** 2
    total, came_from = np.where(np.arange(count) == count // 2, 0.0, np.inf), []
    for row in cost[1:]:
        options = total[sources] + price[:, None]
        came_from.append(sources[options.argmin(axis=0), np.arange(count)])
        total = options.min(axis=0) + row
    path = [count // 2]
    for source in reversed(came_from):
        path.append(source[path[-1]])
    return np.array(path[::-1], float) - count // 2
