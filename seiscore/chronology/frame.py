"""The flattened frame of one sequence: levels of equal age, and the depth of each on every node."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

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

    @cached_property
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
    rough = level_depths(age[some], int(np.ptp(ends) + 2 * _MARGIN) + 2, limits[some])
    thickness = np.diff(rough, axis=1)
    # Where few nodes have a level, it keeps the spacing it has.
    mean = (np.nansum(thickness, axis=0) + 0.5) / (np.isfinite(thickness).sum(axis=0) + 0.5)
    scale = np.concatenate([[0], np.cumsum(ndimage.gaussian_filter1d(mean, step))])
    inside = age.clip(0, len(scale) - 1)
    age += resample(scale, inside.reshape(-1), sinc=False).reshape(age.shape) - inside
    return Frame(age, level_depths(age, (int(scale[-1]) // step + 1) * step + 1, limits), step)


def made_rising(age: Floats, limits: Floats | None = None) -> Floats:
    """`(..., sample)` age, rising strictly between the limits if any, and by one a sample beyond them."""
    rows, limits = _traces(age, limits)
    result = np.empty_like(rows)
    parallel_slabs(_make_rising, len(rows), rows, limits, result)
    return result.reshape(age.shape)


def level_depths(age: Floats, count: int, limits: Floats | None = None) -> Floats:
    """The depths of ages 0 to `count - 1` on traces of rising `age`; NaN outside the limits."""
    rows, limits = _traces(age, limits)
    depth = np.full((len(rows), count), np.nan, np.float32)
    parallel_slabs(_invert, len(rows), rows, limits, depth)
    return depth.reshape(*age.shape[:-1], count)


def _traces(age: Floats, limits: Floats | None) -> tuple[Floats, Floats]:
    rows = np.ascontiguousarray(age, np.float32).reshape(-1, age.shape[-1])
    ends = np.broadcast_to((0, rows.shape[1] - 1) if limits is None else limits, (len(rows), 2))
    return rows, np.array(ends, np.float32, order="C")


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
