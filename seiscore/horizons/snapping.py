"""Moving picks on to peaks, troughs or zero crossings."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from seiscore.filters.interpolation import resample
from seiscore.horizons.picks import Snap, as_rows, inside_survey
from seiscore.horizons.refinement import event_curves
from seiscore.survey.arrays import Floats, Mask, Points, Sliceable

_PER_SAMPLE = 8  # depths that are tried


def snap_points(seismic: Sliceable, points: ArrayLike, snap: Snap, *, live: Mask, period: float) -> Points:
    """`points` moved up or down to the nearest such event within a period. Those on no live trace stay as they are."""
    moved = np.array(points, float)
    rows = as_rows(moved)
    usable = np.flatnonzero(inside_survey(rows, seismic.shape))
    at = np.rint(rows[usable, :2]).astype(int)
    usable, at = usable[live[*at.T]], at[live[*at.T]]
    if snap != "none" and len(usable):
        traces = np.nan_to_num(np.array([seismic[i, j] for i, j in at.tolist()]))
        rows[usable, 2] = _nearest_events(traces, rows[usable, 2], snap, period)
    return moved


def _nearest_events(traces: Floats, depths: Floats, snap: Snap, period: float) -> Floats:
    """Amplitudes count from each trace's mean. A peak that stays below it is taken only when there is no other."""
    reach = math.ceil(period) * _PER_SAMPLE
    places = np.rint(depths)[:, None] + np.arange(-reach, reach + 1) / _PER_SAMPLE
    traces = traces - traces.mean(axis=1, keepdims=True)
    wave = resample(traces if snap == "zero" else event_curves(traces, snap, period=period), places).astype(float)
    signal = wave if snap == "zero" else np.gradient(wave, axis=1)
    before, after = signal[:, :-1], signal[:, 1:]
    found = (before > 0) & (after <= 0)
    if snap == "zero":
        found |= (before < 0) & (after >= 0)
    events = places[:, :-1] + before / np.where(found, before - after, np.inf) / _PER_SAMPLE
    found &= (events >= 0) & (events <= traces.shape[1] - 1)
    distance = np.abs(events - depths[:, None]) + period * (snap != "zero") * (wave[:, :-1] < 0)
    nearest = np.where(found, distance, np.inf).argmin(axis=1)
    return np.where(found.any(axis=1), events[np.arange(len(depths)), nearest], depths)
