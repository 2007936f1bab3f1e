"""Throws, the rejection of surfaces that offset nothing, and the read-back of large throws from a draft RGT."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from seiscore.faults.detection.surfaces import Thresholds
from seiscore.faults.slip.confidence import is_large, rejections
from seiscore.faults.slip.smoothing import smooth_between_faults
from seiscore.faults.slip.throws import estimate_throws, reading_boxes
from seiscore.filters.orientation import Slopes
from seiscore.restoration.draft_rgt import DraftRgt
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Floats, Mask, Points, Sliceable, Volume, as_live, as_volume
from seiscore.survey.surfaces import Fault


def measure_faults(
    faults: Sequence[Fault],
    seismic: Volume,
    slopes: Slopes,
    *,
    period: float,
    live: Mask | None = None,
    smoothing: float = 2.0,
    max_throw: float | None = None,
    sensitivity: float = 1.0,
    reject: bool = True,
    read_back: bool = True,
) -> list[Fault]:
    """The faults that offset the reflectors, with their throws: all that a project's stage `throws` does.

    It smooths the seismic between the faults, estimates their throws (Wu and Hale, 2016; doi
    10.1190/INT-2015-0160.1), rejects the surfaces that offset too little for their evidence, and measures the large
    faults again with the throws that a draft RGT shows.

    Parameters
    ----------
    faults : sequence of Fault
        From `fault_surfaces`.
    seismic : ndarray, (inline, crossline, sample)
        Amplitudes in any unit. NaN marks a masked sample.
    slopes : Slopes
        From `reflector_slopes`.
    period : float
        The dominant period, in samples.
    live : bool ndarray, (inline, crossline), optional
        The traces that exist; by default, all.
    smoothing : float, optional
        How far the seismic is averaged along its reflectors, in traces.
    max_throw : float, optional
        The largest throw looked for, in samples. By default, half of a fault's height.
    sensitivity : float, optional
        The one that `fault_surfaces` was given. Above 1, fainter faults escape rejection.
    reject : bool, optional
        False keeps every fault.
    read_back : bool, optional
        False solves no draft RGT.

    Returns
    -------
    list of Fault
        Those that are kept, in their order. Throws are in samples, and negative for a reverse fault.
    """
    seismic = as_volume(seismic)
    live = as_live(live, seismic.shape)
    if not seismic.shape == slopes.inline.shape == slopes.crossline.shape:
        raise SeiscoreError(f"The slopes do not fit the volume. Give slopes of shape {seismic.shape}.")
    with progress.span(0, 0.3):
        smoothed = smooth_between_faults(seismic, slopes.inline, slopes.crossline, faults, sigma=smoothing, live=live)
        smoothed[np.isnan(seismic)] = np.nan
    with progress.span(0.3, 1):
        measured, rejected = measure_and_reject(
            faults,
            smoothed,
            (slopes.inline, slopes.crossline),
            period=period,
            live=live,
            boxes=reading_boxes(seismic.shape),
            max_throw=max_throw,
            ties=[()] * len(faults),
            rejectable=[reject] * len(faults),
            sensitivity=sensitivity,
            read_back=read_back,
        )
    return [fault for fault, verdict in zip(measured, rejected, strict=True) if not verdict]


def measure_and_reject(
    faults: Sequence[Fault],
    smoothed: Sliceable,
    slopes: tuple[Sliceable, Sliceable],
    *,
    period: float,
    live: Mask,
    boxes: Sequence[Box],
    max_throw: float | None,
    ties: Sequence[Sequence[Points]],
    rejectable: Sequence[bool],
    sensitivity: float,
    read_back: bool,
    spacing: int | None = None,
) -> tuple[list[Fault], list[bool]]:
    """Every fault with its throw, and which are rejected. Those have a throw of zero, so nothing is undone at them.

    The volumes are read in `boxes`. `ties` and `rejectable` have an entry for each fault, and `spacing` is that of
    the coarse grid.
    """

    def estimate(
        some: Sequence[Fault], indices: Sequence[int], age_at: Callable[[Points], Floats] | None = None
    ) -> list[Fault]:
        tied = {place: ties[index] for place, index in enumerate(indices)}
        return estimate_throws(
            some,
            smoothed,
            *slopes,
            period=period,
            live=live,
            max_throw=max_throw,
            boxes=boxes,
            ties=tied,
            age_at=age_at,
        )

    least_evidence = Thresholds.of(line=False, sensitivity=sensitivity).sustained
    with progress.span(0, 0.35):
        faults = estimate(faults, range(len(faults)))
    rejected = rejections(faults, rejectable, period, least_evidence=least_evidence)
    indices = [index for index, verdict in enumerate(rejected) if not verdict]
    kept = [faults[index] for index in indices]
    if read_back and any(is_large(fault, period) for fault in kept):
        with progress.span(0.35, 0.8):
            draft = DraftRgt.solve(smoothed, boxes, live, kept, spacing=spacing, period=period)
        with progress.span(0.8, 1):
            kept = estimate(kept, indices, draft.age_at)
    by_index = dict(zip(indices, kept, strict=True))
    return [by_index.get(index) or replace(one, throw=0 * one.likelihood) for index, one in enumerate(faults)], rejected
