"""The flattened frame: levels of equal age, and the depth of each on every node."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from seiscore.filters.interpolation import resample
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Floats

_SLOWEST = np.float32(0.08)  # age rises at least this much a sample
_MARGIN = 2.0  # levels above the youngest age and below the oldest
_FEW = 8  # nodes
_THICKEST = 3.0  # samples a level, beyond which a bed counts no more


@dataclass(frozen=True, eq=False)
class Frame:
    """Level k has age k. Ages are scaled so that levels lie one sample apart where their beds are well developed."""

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


def make_frame(age: Floats, step: int) -> Frame:
    """The frame of `(node, sample)` ages."""
    age = made_rising(age)
    age -= age[:, 0].min() - _MARGIN
    rough = level_depths(age[:: max(1, len(age) // 500)], int(age[:, -1].max() + _MARGIN) + 2)
    thickness = np.minimum(np.diff(rough, axis=1), _THICKEST)
    # A bed counts by its thickness, so that where it is missing it does not count. Where few nodes have a level, it
    # keeps the spacing it has.
    weight = thickness * np.minimum(thickness, 1)
    prior = _FEW / (1 + (np.isfinite(thickness).sum(axis=0) / _FEW) ** 4)
    usual = (np.nansum(weight * thickness, axis=0) + prior) / (np.nansum(weight, axis=0) + prior)
    scale = np.concatenate([[0], np.cumsum(ndimage.gaussian_filter1d(usual, step))])
    inside = age.clip(0, len(scale) - 1)
    age += resample(scale, inside.reshape(-1), sinc=False).reshape(age.shape) - inside
    return Frame(age, level_depths(age, (int(scale[-1]) // step + 1) * step + 1), step)


def made_rising(age: Floats) -> Floats:
    """`(..., sample)` age, rising strictly."""
    rows = np.ascontiguousarray(age, np.float32).reshape(-1, age.shape[-1])
    result = np.empty_like(rows)
    parallel_slabs(_make_rising, len(rows), rows, result)
    return result.reshape(age.shape)


def level_depths(age: Floats, count: int) -> Floats:
    """The depths of ages 0 to `count - 1` on traces of rising `age`; NaN beyond their ends."""
    rows = np.ascontiguousarray(age, np.float32).reshape(-1, age.shape[-1])
    depth = np.full((len(rows), count), np.nan, np.float32)
    parallel_slabs(_invert, len(rows), rows, depth)
    return depth.reshape(*age.shape[:-1], count)


@kernel
def _make_rising(start: int, stop: int, age: Floats, result: Floats) -> None:
    count = age.shape[1]
    for node in range(start, stop):
        given, out = age[node], result[node]
        bound = given[0] - _SLOWEST
        for t in range(count):
            bound = max(given[t], bound + _SLOWEST)
            out[t] = bound
        bound = given[count - 1] + _SLOWEST
        for t in range(count - 1, -1, -1):
            bound = min(given[t], bound - _SLOWEST)
            out[t] = np.float32(0.5) * (out[t] + bound)


@kernel
def _invert(start: int, stop: int, age: Floats, depth: Floats) -> None:
    for node in range(start, stop):
        ages, out = age[node], depth[node]
        level = max(int(np.ceil(ages[0])), 0)
        for t in range(len(ages) - 1):
            while level < len(out) and level < ages[t + 1]:
                out[level] = np.float32(t) + (np.float32(level) - ages[t]) / (ages[t + 1] - ages[t])
                level += 1
