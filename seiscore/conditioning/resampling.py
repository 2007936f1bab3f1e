"""Volumes and surfaces carried between the survey's grid and the working grid."""

from __future__ import annotations

from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from seiscore.filters.interpolation import resample
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Box, Floats, Integers, Mask, Sliceable, Surface, Volume
from seiscore.survey.working_grid import WorkingGrid

Interpolation: TypeAlias = Literal["sinc", "linear", "nearest", "jumps"]
"""`jumps` is linear, but keeps a step that stands out from its neighbours sharp, as age needs."""

_SINC_REACH = 4  # samples
_NEAREST, _LINEAR, _JUMPS = range(3)
_JUMP = np.float32(2.5)  # times the larger neighbouring step
_LEAST_JUMP = np.float32(1.0)  # ages or samples


def survey_box(grid: WorkingGrid, box: Box) -> Box:
    """The traces of the survey that the working traces of `box` are made from."""
    rows, columns = (
        slice(max((side.start - 1) * step + 1, 0), min(side.stop * step, count))
        for side, step, count in zip(box, grid.traces, grid.survey, strict=False)
    )
    return rows, columns


def to_working_grid(values: Volume, live: Mask, grid: WorkingGrid, box: Box) -> Volume:
    """`box` of the working grid, from the `values` and `live` traces in its `survey_box`.

    A working sample is NaN if a NaN in a live trace lies nearer to it than the next working sample. So whatever is
    zero there is exactly zero on every masked sample of the survey, once it has been interpolated back.
    """
    if grid.samples != (1, 1, 1):
        rows = values.reshape(-1, values.shape[2])
        values = np.empty((*values.shape[:2], grid.shape[2]), np.float32)
        parallel_slabs(_filter_down, len(rows), rows, *_vertical_filter(grid), values.reshape(len(rows), -1), slab=1024)
    if grid.traces == (1, 1):
        return values
    result = np.empty((box[0].stop - box[0].start, box[1].stop - box[1].start, values.shape[2]), np.float32)
    first = [
        side.start * step - outer.start
        for side, step, outer in zip(box, grid.traces, survey_box(grid, box), strict=True)
    ]
    parallel_slabs(_stack, len(result), values, np.array(live, order="C"), *first, *grid.traces, result)
    return result


def to_survey_grid(
    volume: Sliceable, grid: WorkingGrid, box: Box, samples: slice, interpolation: Interpolation
) -> Volume:
    """A `box` and a range of `samples` of the survey, from a `volume` on the working grid."""
    places: list[Floats] = [
        np.arange(side.start, side.stop) / step for side, step in zip(box, grid.traces, strict=True)
    ]
    places.append(grid.to_working(np.arange(samples.start, samples.stop)))
    changed = [*(step != 1 for step in grid.traces), grid.samples != (1, 1, 1)]
    margins = np.multiply(changed, (1, 1, _SINC_REACH) if interpolation == "sinc" else 1 + (interpolation == "jumps"))
    window = tuple(
        slice(max(min(int(along[0]), count - 1) - max(margin - 1, 0), 0), min(int(along[-1]) + margin + 1, count))
        for along, margin, count in zip(places, margins.tolist(), grid.shape, strict=True)
    )
    values = np.asarray(volume[window], np.float32)
    for axis in (axis for axis in (2, 0, 1) if changed[axis]):
        along = places[axis] - window[axis].start
        if axis == 2 and interpolation == "sinc":
            smooth = resample(np.nan_to_num(values), np.broadcast_to(along, (*values.shape[:2], len(along))))
            values = smooth + 0 * _interpolated(values, along, axis, "nearest")
        else:
            values = _interpolated(values, along, axis, interpolation)
    return values


def surface_to_working(surface: Surface, grid: WorkingGrid) -> Surface:
    return grid.to_working(surface[:: grid.traces[0], :: grid.traces[1]]).astype(np.float32)


def surface_to_survey(surface: Surface, grid: WorkingGrid) -> Surface:
    """Steps at faults stay sharp."""
    values = grid.to_survey(surface).astype(np.float32)[..., None]
    for axis in (axis for axis in (0, 1) if grid.traces[axis] != 1):
        values = _interpolated(values, np.arange(grid.survey[axis]) / grid.traces[axis], axis, "jumps")
    return values[..., 0]


def _interpolated(values: Volume, places: Floats, axis: int, interpolation: Interpolation) -> Volume:
    folded = np.ascontiguousarray(values).reshape(int(np.prod(values.shape[:axis])), values.shape[axis], -1)
    result = np.empty((len(folded), len(places), folded.shape[2]), np.float32)
    mode = {"nearest": _NEAREST, "jumps": _JUMPS}.get(interpolation, _LINEAR)
    parallel_slabs(_interpolate, len(folded), folded, places.astype(np.float32), mode, result)
    return result.reshape(*values.shape[:axis], len(places), *values.shape[axis + 1 :])


@lru_cache(maxsize=4)
def _vertical_filter(grid: WorkingGrid) -> tuple[Integers, Floats, Floats]:
    """For each working sample: the survey's samples to take, their weights, and the range that must be valid."""
    depths = grid.depths
    steps = np.maximum(grid.step_at(depths), 1)[:, None]
    reach = int(np.ceil(_SINC_REACH * steps.max()))
    taken = np.floor(depths)[:, None] + np.arange(1 - reach, reach + 1)
    apart = (taken - depths[:, None]) / steps
    weights = np.sinc(apart) * np.i0(5 * np.sqrt(np.maximum(1 - (apart / _SINC_REACH) ** 2, 0)))
    weights *= np.abs(apart) < _SINC_REACH
    weights /= weights.sum(axis=1, keepdims=True)
    above, below = (grid.to_survey(np.arange(len(depths)) + side) for side in (-1, 1))
    near = np.column_stack([np.minimum(np.floor(above) + 1, depths), np.maximum(np.ceil(below) - 1, np.ceil(depths))])
    last = grid.survey[2] - 1
    return taken.clip(0, last).astype(np.uint32), weights.astype(np.float32), near.clip(0, last).astype(np.uint32)


@kernel
def _filter_down(
    start: int, stop: int, traces: Floats, taken: Integers, weights: Floats, near: Integers, result: Floats
) -> None:
    """Sixteen traces at a time, side by side in the vector lanes. A NaN counts as the last valid value before it."""
    count, lanes = traces.shape[1], 16
    turned, gaps = np.zeros((count, lanes), np.float32), np.zeros((count + 1, lanes), np.int32)
    total = np.empty(lanes, np.float32)
    for first in range(start, stop, lanes):
        used = min(lanes, stop - first)
        for lane in range(used):
            trace, held = traces[first + lane], np.float32(0)
            for t in range(count):
                if trace[t] == trace[t]:
                    held = trace[t]
                    break
            for t in range(count):
                held = trace[t] if trace[t] == trace[t] else held
                turned[t, lane], gaps[t + 1, lane] = held, gaps[t, lane] + (trace[t] != trace[t])
        for sample in range(len(taken)):
            total[:] = 0
            for tap in range(taken.shape[1]):
                weight, row = weights[sample, tap], turned[taken[sample, tap]]
                for lane in range(lanes):
                    total[lane] += weight * row[lane]
            before, after = gaps[near[sample, 0]], gaps[near[sample, 1] + 1]
            for lane in range(used):
                result[first + lane, sample] = total[lane] if after[lane] == before[lane] else np.nan


@kernel
def _stack(
    start: int, stop: int, values: Volume, live: Mask, first_i: int, first_j: int, rows: int, columns: int, out: Volume
) -> None:
    """The mean of the live traces round each working trace, with weights that fall to zero at the next."""
    for a in range(start, stop):
        for b in range(out.shape[1]):
            total, fold, own_i, own_j = out[a, b], np.float32(0), first_i + a * rows, first_j + b * columns
            total[:] = 0
            for i in range(max(own_i - rows + 1, 0), min(own_i + rows, values.shape[0])):
                for j in range(max(own_j - columns + 1, 0), min(own_j + columns, values.shape[1])):
                    if live[i, j]:
                        weight, trace = np.float32((rows - abs(i - own_i)) * (columns - abs(j - own_j))), values[i, j]
                        fold += weight
                        for t in range(len(total)):
                            total[t] += weight * trace[t]
            for t in range(len(total)):
                total[t] /= fold


@kernel
def _interpolate(start: int, stop: int, values: Floats, places: Floats, mode: int, result: Floats) -> None:
    """Along the middle axis. Beside a NaN the nearest value is taken; past the end, only `_JUMPS` goes on changing."""
    last = values.shape[1] - 1
    for outer in range(start, stop):
        line = values[outer]
        for index in range(len(places)):
            low = min(max(int(places[index]), 0), max(last - 1, 0))
            share = places[index] - np.float32(low)
            share = share if mode == _JUMPS else min(share, np.float32(1))
            high, before, after = min(low + 1, last), max(low - 1, 0), min(low + 2, last)
            for k in range(values.shape[2]):
                one, other = line[low, k], line[high, k]
                rise, value = other - one, one if share <= 0.5 else other
                if mode != _NEAREST and rise == rise:
                    value = one + share * rise
                    if mode == _JUMPS and abs(rise) > _LEAST_JUMP:
                        above, below = one - line[before, k], line[after, k] - other
                        if abs(rise) > _JUMP * max(abs(above), abs(below)):
                            value = one + share * above if share <= 0.5 else other + (share - 1) * below
                result[outer, index, k] = value
