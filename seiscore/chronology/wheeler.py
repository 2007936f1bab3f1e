"""The Wheeler volume: any volume resampled from depth to age, with gaps where ages are missing (Wu and Hale, 2015)."""

from __future__ import annotations

from typing import Literal, TypeAlias

import numpy as np

from seiscore.chronology.isosurfaces import TILE, depths_of_ages
from seiscore.filters.interpolation import resample
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Mask, Sliceable, Volume, as_volume, tiles
from seiscore.survey.geometry import Axis
from seiscore.survey.working_grid import WorkingGrid

Interpolation: TypeAlias = Literal["sinc", "linear", "nearest"]
"""Sinc for amplitudes, linear for smooth attributes, nearest for labels and angles."""

HALO = 14
"""The widest fault cut-out that is closed, in traces: the heave of a 25-sample throw on a 60° fault."""

_EXPANDED_PERCENTILE = 2  # of the rates of age, which sets the step
_MOST_AGES_PER_SAMPLE = 2  # of the survey
_SAMPLED_TRACES = 4000


def age_axis(rgt: Sliceable) -> Axis:
    """Ages that span `rgt`, as finely as its most expanded sections are sampled, up to twice the survey's samples.

    Parameters
    ----------
    rgt : ndarray, (inline, crossline, sample)
        Age, rising downwards.

    Returns
    -------
    Axis
        In the units of `rgt`.
    """
    return age_axis_on(rgt, WorkingGrid((rgt.shape[0], rgt.shape[1], rgt.shape[2])))


def age_axis_on(rgt: Sliceable, grid: WorkingGrid) -> Axis:
    """`age_axis` of a survey, from its `rgt` on a working grid."""
    youngest, oldest, rates = np.inf, -np.inf, []
    stride = int(np.sqrt(rgt.shape[0] * rgt.shape[1] / _SAMPLED_TRACES)) + 1
    for box in progress.counted(tiles(rgt.shape, TILE)):
        ages = np.asarray(rgt[*box, :])
        youngest = np.fmin(youngest, np.fmin.reduce(ages, axis=None))
        oldest = np.fmax(oldest, np.fmax.reduce(ages, axis=None))
        rises = np.diff(ages[::stride, ::stride]) / np.diff(grid.depths)
        rates.append(rises[rises > 0])
    rate = np.concatenate(rates)
    if not rate.size:
        return Axis(float(youngest) if np.isfinite(youngest) else 0.0, 1.0, 1)
    span = float(oldest - youngest)
    steps = np.ceil(span / np.percentile(rate, _EXPANDED_PERCENTILE) - 1e-3)
    steps = int(np.clip(steps, 1, _MOST_AGES_PER_SAMPLE * grid.survey[2] - 1))
    return Axis(float(youngest), span / steps, steps + 1)


def wheeler_volume(
    volume: Floats, rgt: Floats, ages: Axis, *, interpolation: Interpolation = "sinc", close_faults: bool = True
) -> Volume:
    """`volume` as `(inline, crossline, age)`, NaN where an age is absent. It may be a block, or a single section.

    Beds that a normal fault has pulled apart were deposited all the same, so with `close_faults` the cut-out is
    filled from its walls, and a gap always means a hiatus. A block then needs a halo of `HALO` traces.

    Parameters
    ----------
    volume : ndarray, (inline, crossline, sample)
        What is to be shown by age.
    rgt : ndarray, (inline, crossline, sample)
        Age, rising downwards.
    ages : Axis
        From `age_axis`.
    interpolation : {"sinc", "linear", "nearest"}, optional
        For amplitudes, smooth attributes and labels, in that order.
    close_faults : bool, optional
        Fill the cut-outs of normal faults.

    Returns
    -------
    ndarray, (inline, crossline, age)
        NaN in a hiatus.
    """
    volume, rgt = as_volume(volume), as_volume(rgt)
    if volume.shape != rgt.shape:
        raise SeiscoreError(f"The volume has shape {volume.shape} and the RGT {rgt.shape}. Give both on one grid.")
    depths = depths_of_ages(rgt, ages)
    values = values_at(volume, depths, interpolation)
    if close_faults:
        close_cut_outs(values, depths, np.isfinite(rgt[..., 0]))
    return values


def values_at(traces: Floats, depths: Floats, interpolation: Interpolation) -> Volume:
    """Each of `(..., sample)` traces at its own `(..., n)` depths."""
    values = resample(traces, np.rint(depths) if interpolation == "nearest" else depths, sinc=interpolation == "sinc")
    if interpolation == "sinc" and np.isnan(traces).any():
        # A sinc reaches four samples, and would widen every mask by as much.
        values = np.where(np.isnan(values), resample(traces, depths, sinc=False), values)
    return values


def close_cut_outs(values: Volume, depths: Volume, live: Mask) -> None:
    """Fill `values` in place across narrow gaps whose two sides lie at depths as different as a fault's walls.

    `depths` is `(inline, crossline, age)`, and `values` has its shape.
    """
    live = np.require(live, bool, ["C", "W"])
    for along_inlines in (False, True):
        progress.checkpoint()
        _close_along(values, depths, live, along_inlines)


@kernel
def _close_along(values: Volume, depths: Volume, live: Mask, along_inlines: bool) -> None:
    inlines, crosslines, ages = depths.shape
    flat_values, flat_depths = values.reshape(inlines * crosslines, ages), depths.reshape(inlines * crosslines, ages)
    lines, length, stride = (crosslines, inlines, crosslines) if along_inlines else (inlines, crosslines, 1)
    absent = np.empty(ages, np.int32)
    for line in range(lines):
        for place in range(length):
            i, j = (place, line) if along_inlines else (line, place)
            trace = i * crosslines + j
            here = flat_depths[trace]
            if place == 0 or not live[i, j]:
                for age in range(ages):
                    absent[age] = HALO + 1
            for age in range(ages):
                width = absent[age]
                if np.isnan(here[age]):
                    absent[age] = width + 1
                    continue
                absent[age] = 0
                if 0 < width <= HALO:
                    other = trace - (width + 1) * stride
                    if abs(here[age] - flat_depths[other, age]) >= 0.7 * width:
                        for k in range(1, width + 1):
                            wall = other if 2 * k <= width else trace
                            flat_values[other + k * stride, age] = flat_values[wall, age]


def depth_of_age(trace: Floats, age: float) -> float:
    """Where one trace of RGT has `age`; NaN in a hiatus."""
    return float(depths_of_ages(trace, Axis(age, 1.0, 1))[0])


def age_at_depth(trace: Floats, depth: float) -> float:
    """The age at a fractional `depth` in one trace of RGT, never one that is missing there; NaN outside the trace."""
    if not 0 <= depth <= trace.size - 1:
        return np.nan
    age = float(np.interp(depth, np.arange(trace.size), trace))
    return age if abs(depth_of_age(trace, age) - depth) < 0.01 else float(trace[round(depth)])
