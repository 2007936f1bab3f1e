"""Throws, from the reflectors on the two sides of each fault (Wu and Hale, 2016; doi 10.1190/INT-2015-0160.1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from seiscore.faults.raster import rasterise
from seiscore.faults.slip.matching import match_walls
from seiscore.faults.slip.walls import SLOPE_STANDOFF, STANDOFF, Walls
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Box, Mask, Sliceable, as_live, grown, tiles
from seiscore.survey.surfaces import Fault

_BOX_SAMPLES = 4_500_000


def estimate_throws(
    faults: Sequence[Fault],
    smoothed: Sliceable,
    inline_slope: Sliceable,
    crossline_slope: Sliceable,
    *,
    period: float,
    live: Mask | None = None,
    max_throw: float = 30.0,
    boxes: Sequence[Box] | None = None,
) -> list[Fault]:
    """`faults`, in order, each with its throw of at most `max_throw` samples either way, and a confidence.

    `smoothed` is the seismic smoothed between the faults, and `period` its dominant period in samples. The volumes
    are read once, in `boxes` that cover them, and the result does not depend on those.
    """
    shape = smoothed.shape
    if len(shape) != 3 or not shape == inline_slope.shape == crossline_slope.shape:
        raise SeiscoreError("The seismic and its slopes must be volumes of one shape: (inline, crossline, sample).")
    live = as_live(live, shape)
    side = int(np.sqrt(_BOX_SAMPLES / shape[2])) + 1
    parts = list(boxes or tiles(shape, (side, side * side // min(side, shape[0]))))
    lags = [max(1, int(min(max_throw + 1, fault.inline.shape[1] + period, shape[2]))) for fault in faults]
    margins = [lag // 2 + int(period) + 1 for lag in lags]
    touched = _touched(faults, margins, parts)
    results = [_with_throw(fault, 0, 0) for fault in faults]
    walls: dict[int, Walls] = {}

    def visit(number: int) -> None:
        """Read one box into the walls of its faults, and match those that it completes."""
        region, _ = grown(parts[number], int(STANDOFF) + 1, shape)
        corner = np.array([region[0].start, region[1].start], np.float32)
        seismic = np.array(smoothed[region], np.float32, order="C")
        seismic[~live[region]] = np.nan
        slopes = [np.asarray(slope[region]) for slope in (inline_slope, crossline_slope)]
        here = np.flatnonzero(touched[:, number]).tolist()
        labels, _ = rasterise([faults[index] for index in here], region, shape[2])

        def one_fault(place: int) -> None:
            index = here[place]
            fault = faults[index]
            if index not in walls:
                walls[index] = Walls(fault, margins[index])
            walls[index].read(parts[number], corner, seismic, slopes, labels, place + 1)
            if not touched[index, number + 1 :].any():
                both = walls.pop(index).at_fault(period)
                throw, confidence = match_walls(
                    both, fault.present, margin=margins[index], max_lag=lags[index], period=period
                )
                results[index] = _with_throw(fault, throw.clip(-max_throw, max_throw), confidence)

        parallel_map(one_fault, range(len(here)))

    for number in progress.counted(np.flatnonzero(touched.any(axis=0)).tolist()):
        visit(number)
    return results


def _touched(faults: Sequence[Fault], margins: list[int], boxes: list[Box]) -> Mask:
    """`(fault, box)`: whether the fault's walls may reach into the box."""
    starts, stops = (np.array([[getattr(part, end) for part in box] for box in boxes]) for end in ("start", "stop"))
    touched = np.zeros((len(faults), len(boxes)), bool)
    for row, fault, margin in zip(touched, faults, margins, strict=True):
        plan = np.stack([fault.inline[fault.present], fault.crossline[fault.present]])
        if plan.size:
            reach = 2 * margin + SLOPE_STANDOFF + 1
            row[:] = ((plan.min(axis=1) - reach < stops) & (plan.max(axis=1) + reach >= starts)).all(axis=1)
    return touched


def _with_throw(fault: Fault, throw: ArrayLike, confidence: ArrayLike) -> Fault:
    throws, confidences = (np.where(fault.present, grid, np.nan).astype(np.float32) for grid in (throw, confidence))
    return replace(fault, throw=throws, confidence=confidences)
