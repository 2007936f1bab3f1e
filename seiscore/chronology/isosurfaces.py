"""Depth from age: horizons as isosurfaces of relative geologic time (Wu, Li and Sawasdee, 2022).

Where RGT jumps between two samples, at a hiatus or a normal fault, the ages it skips have no depth. Where a reverse
fault repeats an age, the shallowest place is taken.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import kernel, parallel_map, parallel_slabs
from seiscore.survey.arrays import Box, Floats, Sliceable, Surface, Volume, tiles
from seiscore.survey.geometry import Axis

TILE = (64, 64)
"""The boxes in which whole maps are read from a volume on disk."""

_REACH = 3
"""Steps on each side from which a step's ordinary rate is judged. A jump may be spread over this many."""
_LEAST_GAP = 1.0  # ages skipped in one step
_LEAST_SMEARED_GAP = 3.0  # and over several
_MOST_CONDENSED = 2.5
"""Ages a sample. At over twice this rate beds are too thin to be imaged, and count as a hiatus however gradual."""


@kernel
def _skipped(trace: Floats, sample: int) -> float:
    """The age that is skipped between `sample` and the next: zero unless the step stands out from those around."""
    if sample < 0 or sample >= trace.size - 1:
        return 0.0
    rise = trace[sample + 1] - trace[sample]
    if not rise > _LEAST_GAP + 0.5:
        return 0.0
    first, last = max(sample - _REACH, 0), min(sample + _REACH + 1, trace.size - 1)
    rate = _MOST_CONDENSED
    for one in range(first, last):
        candidate = trace[one + 1] - trace[one]
        rank = 0
        for other in range(first, last):
            rank += trace[other + 1] - trace[other] <= candidate
        if 2 * rank >= last - first and candidate < rate:
            rate = candidate
    rate = max(rate, 0.5)
    # Rough RGT speeds up over several samples, so a small excess counts only if it is all in this one step.
    beside = max(trace[sample] - trace[max(sample - 1, 0)], trace[min(sample + 2, last)] - trace[sample + 1])
    sharp = beside - rate < (rise - rate) / 4
    return rise - rate if rise - rate > (max(_LEAST_GAP, rate) if sharp else _LEAST_SMEARED_GAP) else 0.0


@kernel
def _fill(depths: Floats, start: float, stop: float, top: float, thickness: float) -> None:
    """Give the ages from index `start` to `stop` that have no depth yet one from `top` down through `thickness`."""
    for level in range(max(int(np.ceil(start)), 0), min(int(np.floor(stop)) + 1, depths.size)):
        if np.isnan(depths[level]):
            depths[level] = top + thickness * (level - start) / (stop - start)


@kernel
def _invert(start: int, stop: int, rgt: Floats, first: float, step: float, depths: Floats) -> None:
    last = first + step * (depths.shape[1] - 1)
    for index in range(start, stop):
        trace, found = rgt[index], depths[index]
        for sample in range(trace.size - 1):
            young, old = trace[sample], trace[sample + 1]
            if not (old >= first and young <= last and old > young):
                continue
            upper, lower = (young - first) / step, (old - first) / step
            gap = _skipped(trace, sample)
            if gap == 0:
                _fill(found, upper, lower, float(sample), 1.0)
                continue
            # Each side keeps its half of the step, unless it is a lone sample inside a jump that is spread out.
            half = (old - young - gap) / (2 * step)
            if _skipped(trace, sample - 1) == 0:
                _fill(found, upper, upper + half, float(sample), 0.5)
            if _skipped(trace, sample + 1) == 0:
                _fill(found, lower - half, lower, sample + 0.5, 0.5)


def depths_of_ages(rgt: Floats, ages: Axis) -> Volume:
    """The depth of each of `ages` in each trace, NaN where it is absent. The last axis of `rgt` is depth."""
    if not 0 < ages.step < np.inf:
        raise SeiscoreError(f"Ages cannot be {ages.step} apart. Give a positive step.")
    traces = np.require(rgt, np.float32, ["C", "W"]).reshape(-1, rgt.shape[-1])
    depths = np.full((len(traces), ages.count), np.nan, np.float32)
    parallel_slabs(_invert, len(traces), traces, float(ages.first), float(ages.step), depths, slab=4096)
    return depths.reshape(*rgt.shape[:-1], ages.count)


def isosurface(rgt: Sliceable, age: float) -> Surface:
    """The horizon of one age. It ends at unconformities and is open at faults.

    Parameters
    ----------
    rgt : ndarray, (inline, crossline, sample)
        Age, rising downwards.
    age : float
        In the units of `rgt`.

    Returns
    -------
    ndarray, (inline, crossline)
        Depth in samples; NaN where that age is absent.
    """
    return Isosurfaces(rgt).at(age)


def evenly_spaced_ages(ages: Axis, count: int) -> Sequence[float]:
    """`count` ages, evenly spread within the range of `ages`, for a stack of horizons."""
    return np.linspace(ages.first, ages.last, count + 2)[1:-1].tolist()


class Isosurfaces:
    """Any number of horizons from one RGT volume, which may be on disk.

    The first reads the whole volume and notes which ages each tile holds at each depth. Later ones read only the
    depths at which their age can lie, so keep the object while a slider is in use. It may be shared by threads.
    """

    def __init__(self, rgt: Sliceable) -> None:
        self._rgt = rgt
        self._extremes: dict[tuple[int, int], tuple[Floats, Floats]] = {}

    def at(self, age: float) -> Surface:
        """The horizon of one age, NaN where it is absent."""
        surface = np.full(self._rgt.shape[:2], np.nan, np.float32)

        def fill(box: Box) -> None:
            top, traces = self._around(box, age)
            if traces is not None:
                surface[box] = top + depths_of_ages(traces, Axis(age, 1.0, 1))[..., 0]

        parallel_map(fill, tiles(self._rgt.shape, TILE))
        return surface

    def _around(self, box: Box, age: float) -> tuple[int, Floats | None]:
        key, traces = (box[0].start, box[1].start), None
        if key not in self._extremes:
            traces = np.asarray(self._rgt[*box, :])
            self._extremes[key] = np.fmin.reduce(traces, axis=(0, 1)), np.fmax.reduce(traces, axis=(0, 1))
        youngest, oldest = self._extremes[key]
        possible = np.flatnonzero((youngest[:-1] <= age) & (oldest[1:] >= age))
        if not possible.size:
            return 0, None
        depths = slice(max(int(possible[0]) - _REACH - 1, 0), min(int(possible[-1]) + _REACH + 3, youngest.size))
        return depths.start, np.asarray(self._rgt[*box, depths]) if traces is None else traces[..., depths]
