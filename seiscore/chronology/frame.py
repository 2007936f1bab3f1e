"""The flattened frame of one sequence: levels of equal age, and the depth of each on every probe."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seiscore.filters.interpolation import resample
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Floats

_SLOWEST = np.float32(0.12)  # age rises at least this much a sample
_MARGIN = 2.0


@dataclass(frozen=True, eq=False)
class Frame:
    """Level k has age k. Ages are scaled so that levels lie one sample apart on average."""

    age: Floats
    """`(node, sample)`, rising strictly."""
    depth: Floats
    """`(node, level)`; NaN outside the sequence."""
    step: int
    """Shifts are solved at knots, on every `step`-th level."""

    @property
    def knots(self) -> Floats:
        """`(node, knot)` depths."""
        return np.ascontiguousarray(self.depth[:, :: self.step])

    def shifted(self, shifts: Floats) -> Floats:
        """The ages after adding `(node, knot)` shifts."""
        return self.age + resample(shifts, self.age / np.float32(self.step), sinc=False)


def make_frame(age: Floats, limits: Floats, step: int) -> Frame:
    """The frame of `(node, sample)` ages between each node's `(top, base)` depths."""
    age = made_rising(age, limits)
    ends = resample(age, limits, sinc=False)
    age -= ends.min() - _MARGIN
    some = slice(None, None, max(1, len(age) // 500))
    rough = level_depths(age[some], limits[some], int(np.ptp(ends) + 2 * _MARGIN) + 2)
    thickness = np.diff(rough, axis=1)
    # Where few probes have a level, it keeps the spacing it has.
    mean = (np.nansum(thickness, axis=0) + 0.5) / (np.isfinite(thickness).sum(axis=0) + 0.5)
    scale = np.concatenate([[0], np.cumsum(ndimage.gaussian_filter1d(mean, step))])
    inside = age.clip(0, len(scale) - 1)
    age += resample(scale, inside.reshape(-1), sinc=False).reshape(age.shape) - inside
    return Frame(age, level_depths(age, limits, (int(scale[-1]) // step + 1) * step + 1), step)


def made_rising(age: Floats, limits: Floats) -> Floats:
    """`age`, rising strictly between the limits, and by one a sample beyond them."""
    result = np.empty_like(age)
    parallel_slabs(_make_rising, len(age), age, limits, result)
    return result


def level_depths(age: Floats, limits: Floats, count: int) -> Floats:
    """The depths of ages 0 to `count - 1` on traces of rising `age`; NaN outside the limits."""
    depth = np.full((len(age), count), np.nan, np.float32)
    parallel_slabs(_invert, len(age), np.ascontiguousarray(age), np.ascontiguousarray(limits), depth)
    return depth


@kernel
def _make_rising(start: int, stop: int, age: Floats, limits: Floats, result: Floats) -> None:
    count = age.shape[1]
    for node in range(start, stop):
        given, out = age[node], result[node]
        top = min(max(int(limits[node, 0]), 0), count - 1)
        base = min(max(int(np.ceil(limits[node, 1])), top), count - 1)
        bound = given[top] - _SLOWEST
        for t in range(top, base + 1):
            bound = max(given[t], bound + _SLOWEST)
            out[t] = bound
        bound = given[base] + _SLOWEST
        for t in range(base, top - 1, -1):
            bound = min(given[t], bound - _SLOWEST)
            out[t] = np.float32(0.5) * (out[t] + bound)
        for t in range(top):
            out[t] = out[top] - (top - t)
        for t in range(base + 1, count):
            out[t] = out[base] + (t - base)


@kernel
def _invert(start: int, stop: int, age: Floats, limits: Floats, depth: Floats) -> None:
    for node in range(start, stop):
        ages, out, top, base = age[node], depth[node], limits[node, 0], limits[node, 1]
        first = max(int(top), 0)
        level = max(int(np.ceil(ages[first])), 0)
        for t in range(first, min(int(base) + 1, len(ages) - 1)):
            while level < len(out) and level < ages[t + 1]:
                at = np.float32(t) + (np.float32(level) - ages[t]) / (ages[t + 1] - ages[t])
                if top <= at <= base:
                    out[level] = at
                level += 1
