"""Throws, from the reflectors on the two sides of each fault (Wu and Hale, 2016; doi 10.1190/INT-2015-0160.1)."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seiscore.faults.raster import rasterise
from seiscore.faults.sheets import between
from seiscore.faults.slip.confidence import is_large
from seiscore.faults.slip.guiding import Guide, guide_from_walls, guide_through, through
from seiscore.faults.slip.matching import match_walls
from seiscore.faults.slip.ties import crosses, tie_on
from seiscore.faults.slip.walls import FAR, Walls
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import one_ahead, parallel_map
from seiscore.runtime.processes import process_map
from seiscore.survey.arrays import Box, Floats, Mask, Points, Sliceable, as_live, grown, tiles
from seiscore.survey.surfaces import Fault

_BOX_SAMPLES = 4_500_000
_SEARCH = 3.5
"""Periods by which a throw may differ from its guide, or from zero on a small fault."""
_LOCAL = 10.0
"""How closely the last correction to a tie stays by it."""


class _Task(NamedTuple):
    """A fault whose walls have been read."""

    fault: Fault
    walls: Walls
    max_lag: int
    clicks: Sequence[Points]


def estimate_throws(
    faults: Sequence[Fault],
    smoothed: Sliceable,
    inline_slope: Sliceable,
    crossline_slope: Sliceable,
    *,
    period: float,
    live: Mask | None = None,
    max_throw: float | None = None,
    boxes: Sequence[Box] | None = None,
    ties: Mapping[int, Sequence[Points]] | None = None,
    age_at: Callable[[Points], Floats] | None = None,
) -> list[Fault]:
    """`faults`, in order, each with its throw and a confidence. `max_throw` limits it to so many samples either way.

    `smoothed` is the seismic smoothed between the faults, and `period` its dominant period in samples. The volumes
    are read once, in `boxes` that cover them, and the result does not depend on those.
    `ties` are pairs of points on one reflector, by the index of the fault between them. `age_at` gives the RGT at
    `(..., 3)` points, if it has been solved: large faults are then measured again, with the throws
    that it shows as further evidence, and small ones keep theirs.

    Parameters
    ----------
    faults : sequence of Fault
        In indices and samples.
    smoothed : ndarray, (inline, crossline, sample)
        From `smooth_between_faults`.
    inline_slope : ndarray, (inline, crossline, sample)
        In samples per trace.
    crossline_slope : ndarray, (inline, crossline, sample)
        In samples per trace.
    period : float
        The dominant period, in samples.
    live : bool ndarray, (inline, crossline), optional
        The traces that exist; by default, all.
    max_throw : float, optional
        In samples.
    boxes : sequence of (slice, slice), optional
        Ranges of inlines and crosslines.
    ties : mapping of int to sequence of (2, 3) ndarray, optional
        In indices and samples.
    age_at : callable, optional
        From (..., 3) points to their ages.

    Returns
    -------
    list of Fault
        Throws are in samples, and negative for a reverse fault.
    """
    shape = smoothed.shape
    if len(shape) != 3 or not shape == inline_slope.shape == crossline_slope.shape:
        raise SeiscoreError("The seismic and its slopes must be volumes of one shape: (inline, crossline, sample).")
    live = as_live(live, shape)
    parts = list(boxes or reading_boxes(shape))
    ties, most = ties or {}, min(max_throw or np.inf, shape[2])
    lags = [_largest_lag(fault, period, most) for fault in faults]
    tied = [max((np.ptp(pair[:, 2]) for pair in ties.get(index, ())), default=0) for index in range(len(faults))]
    margins = [int(max(pair) // 2 + period) + 1 for pair in zip(lags, tied, strict=True)]
    touched = _touched(faults, margins, parts)
    kept = [bool(age_at) and fault.throw is not None and not is_large(fault, period) for fault in faults]
    results = [fault if keep else _with_throw(fault, 0, 0) for fault, keep in zip(faults, kept, strict=True)]
    walls: dict[int, Walls] = {}

    def read_box(number: int) -> list[int]:
        """Read one box into the walls of its faults. Returns those that it completes."""
        region, _ = grown(parts[number], int(FAR) + 1, shape)
        corner = np.array([region[0].start, region[1].start], np.float32)
        seismic, *slopes = parallel_map(
            lambda volume: np.array(volume[region], np.float32, order="C"), [smoothed, inline_slope, crossline_slope]
        )
        seismic[~live[region]] = np.nan
        here = np.flatnonzero(touched[:, number]).tolist()
        labels, _ = rasterise([faults[index] for index in here], region, shape[2])

        def read(place: int) -> None:
            index = here[place]
            if index not in walls:
                walls[index] = Walls(faults[index], margins[index], outer=is_large(faults[index], period))
            walls[index].read(parts[number], corner, seismic, slopes, labels, place + 1)

        parallel_map(read, [place for place, index in enumerate(here) if not kept[index]])
        return [index for index in here if not kept[index] and not touched[index, number + 1 :].any()]

    measure = partial(_measured, period=period, most=most, age_at=age_at)
    needed = np.flatnonzero(touched[~np.array(kept, bool)].any(axis=0)).tolist()
    with closing(one_ahead(read_box, needed)) as completed:
        for complete in completed:
            tasks = [_Task(faults[index], walls.pop(index), lags[index], ties.get(index, ())) for index in complete]
            # The ages are too large to send to a worker.
            for index, fault in zip(complete, (parallel_map if age_at else process_map)(measure, tasks), strict=True):
                results[index] = fault
    return results


def reading_boxes(shape: tuple[int, ...]) -> list[Box]:
    """Boxes that cover a volume of `shape`, each small enough to copy."""
    side = int(np.sqrt(_BOX_SAMPLES / shape[2])) + 1
    return tiles(shape, (side, side * side // min(side, shape[0])))


def _largest_lag(fault: Fault, period: float, most: float) -> int:
    height = fault.inline.shape[1]
    return max(1, int(min(most + 1, height / 2 if is_large(fault, period) else min(height + period, _SEARCH * period))))


def _measured(task: _Task, *, period: float, most: float, age_at: Callable[[Points], Floats] | None) -> Fault:
    throw, confidence = _matched(task, period, age_at)
    return _with_throw(task.fault, throw if task.clicks else throw.clip(-most, most), confidence)


def _matched(task: _Task, period: float, age_at: Callable[[Points], Floats] | None) -> tuple[Floats, Floats]:
    fault, walls, max_lag, clicks = task
    (waveform, envelope), present, margin = walls.at_fault(period), fault.present, walls.margin
    guide = Guide.blank(present.shape)
    if envelope is not None:
        read_back = walls.read_back(age_at, period) if age_at else None
        # The beds are offset all the same where the evidence left a gap down dip.
        unbroken = between(present, 1)
        guide = guide_from_walls(waveform, envelope, read_back, unbroken, margin=margin, max_lag=max_lag, period=period)
    search = max(min(max_lag, int(_SEARCH * period)), 1)
    throw, confidence = match_walls(waveform, present, guide, margin=margin, max_lag=search, period=period)
    ties = [tie_on(fault, pair, walls.slopes(period)) for pair in clicks if crosses(fault, pair)]
    if not ties:
        return throw, confidence
    guide = guide_through(throw, ties, period)
    throw, confidence = match_walls(waveform, present, guide, margin=margin, max_lag=search, period=period)
    return through(throw, ties, period, _LOCAL), confidence


def _touched(faults: Sequence[Fault], margins: list[int], boxes: list[Box]) -> Mask:
    """`(fault, box)`: whether the fault's walls may reach into the box."""
    starts, stops = (np.array([[getattr(part, end) for part in box] for box in boxes]) for end in ("start", "stop"))
    touched = np.zeros((len(faults), len(boxes)), bool)
    for row, fault, margin in zip(touched, faults, margins, strict=True):
        plan = np.stack([fault.inline[fault.present], fault.crossline[fault.present]])
        if plan.size:
            reach = 2 * margin + FAR + 1
            row[:] = ((plan.min(axis=1) - reach < stops) & (plan.max(axis=1) + reach >= starts)).all(axis=1)
    return touched


def _with_throw(fault: Fault, throw: ArrayLike, confidence: ArrayLike) -> Fault:
    throws, confidences = (np.where(fault.present, grid, np.nan).astype(np.float32) for grid in (throw, confidence))
    return replace(fault, throw=throws, confidence=confidences)
