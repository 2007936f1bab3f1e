"""Where the dips above a sample differ from those below it (Wu and Hale, 2015; doi 10.1190/geo2014-0323.1)."""

from __future__ import annotations

import numpy as np

from seiscore.chronology.coarse_traces import CoarseTraces
from seiscore.chronology.frame import level_depths
from seiscore.filters.interpolation import resample
from seiscore.filters.orientation import tensor_slopes
from seiscore.filters.smoothing import gaussian
from seiscore.runtime import progress
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.runtime.rows import by_rows, for_rows
from seiscore.survey.arrays import Floats, Volume

_LEAST_DISCORDANCE = 0.035  # samples a trace: 2° on a section drawn with square pixels; less over a longer reach
_TIMES_NOISE = 4.0  # times the median step in slope, at which the likelihood is a half
_TREND_PERIODS = 3.0  # over which steady thickening is measured
_LENGTHS = 16, 64, 256
"""Traces. The last is for lines and swaths: over a square so wide, the least difference in thickening stands out."""


def unconformity_likelihood(coarse: CoarseTraces, age: Volume) -> Volume:
    """From 0 to 1 on the nodes: the step in slope across each sample, smoothed along the levels of a draft `age`.

    It is a half where the step is as large as noise seldom makes it, at any of several lengths of smoothing.
    """
    with progress.span(0, 0.4):
        difference = _slope_difference(coarse)
    depths = level_depths(age, int(age.max()) + 2)
    flat = [by_rows(_on_levels, depths, part) for part in difference]
    del difference, depths
    valid, inside = np.isfinite(coarse.traces), clear_of_ends(coarse)
    significance, spacing = np.zeros(age.shape, np.float32), max(coarse.grid.spacing)
    broad = min(coarse.grid.traces) > _LENGTHS[1]
    lengths = [one for one in _LENGTHS[1 : 2 if broad else None] if 3 * one < max(coarse.grid.traces)]
    for length in progress.counted([_LENGTHS[0], *lengths]):
        sigma = length / spacing
        inline, crossline, weight = (resample(gaussian(part, (sigma, sigma, 0)), age, sinc=False) for part in flat)
        weight += np.float32(0.1)
        for part in inline, crossline:
            part /= weight
            # Beds that thicken steadily are no unconformity.
            part -= gaussian(part, (0, 0, _TREND_PERIODS * coarse.period))
        step = by_rows(lambda x, y, kept: np.hypot(x, y) * kept, inline, crossline, inside)
        noise = np.median(step[valid]) if valid.any() else 0.0
        np.maximum(
            significance,
            step / np.float32(max(_TIMES_NOISE * noise, _LEAST_DISCORDANCE * (_LENGTHS[0] / length) ** 0.5)),
            out=significance,
        )
    return by_rows(lambda values: 1 - 1 / (1 + values**4), significance)


def clear_of_ends(coarse: CoarseTraces) -> Volume:
    """From 1 to 0 towards the top and the base of the data, where one side has too few samples to have a dip."""
    depth = np.arange(coarse.traces.shape[2], dtype=np.float32)

    def clear(traces: Volume) -> Volume:
        valid = np.isfinite(traces)
        above = depth - np.maximum.accumulate(np.where(valid, np.float32(0), depth), axis=2)
        below = np.minimum.accumulate(np.where(valid, depth[-1], depth)[..., ::-1], axis=2)[..., ::-1] - depth
        return (np.minimum(above, below) / np.float32(coarse.period) - np.float32(0.75)).clip(0, 1)

    return by_rows(clear, coarse.traces)


def _on_levels(depths: Floats, values: Volume) -> Floats:
    return np.nan_to_num(resample(values, depths, sinc=False), copy=False)


def _slope_difference(coarse: CoarseTraces) -> list[Volume]:
    """Slopes below less slopes above, along each axis, times their weight; and that weight."""
    tensors = gaussian(coarse.tensors, (0, *(max(0.6, 1.8 / spacing) for spacing in coarse.grid.spacing), 0))
    # Without this a bright reflector would lend its dip to the faint ones beside it, and move the step.
    energy = gaussian(tensors[0] + tensors[3] + tensors[5], (0, 0, coarse.period / 3))
    tensors /= energy + 0.1 * energy.mean(axis=2, keepdims=True) + 1e-12
    rows, smoothed, sides = tensors.reshape(-1, tensors.shape[3]), np.empty_like(tensors), []
    for downwards in progress.counted([True, False]):
        kept = np.float32(np.exp(-1 / coarse.period))
        parallel_slabs(_smooth_one_way, len(rows), rows, kept, downwards, smoothed.reshape(rows.shape))
        sides.append(tensor_slopes(smoothed))
    above, below = sides
    differences = [np.empty(coarse.traces.shape, np.float32) for _ in range(3)]

    def compare(rows: slice) -> None:
        x0, y0, x1, y1 = (slope[rows] for side in sides for slope in (side.inline, side.crossline))
        steepness, planarity = 1 + x0**2 + y0**2 + x1**2 + y1**2, above.planarity[rows] * below.planarity[rows]
        weight = np.square(np.square(planarity) / steepness) * np.isfinite(coarse.traces[rows])
        for result, values in zip(differences, (weight * (x1 - x0), weight * (y1 - y0), weight), strict=True):
            result[rows] = values

    for_rows(compare, coarse.traces)
    return differences


@kernel
def _smooth_one_way(start: int, stop: int, rows: Floats, kept: float, downwards: bool, result: Floats) -> None:
    count = rows.shape[1]
    for row in range(start, stop):
        given, out, total = rows[row], result[row], np.float32(0)
        for step in range(count):
            t = np.uint64(step if downwards else count - 1 - step)
            total = kept * total + given[t]
            out[t] = total
