"""Moving picks on to peaks, troughs or zero crossings."""

from __future__ import annotations

import math

import numpy as np

from seiscore.filters.interpolation import resample
from seiscore.horizons.picks import Snap
from seiscore.survey.arrays import Floats

_PER_SAMPLE = 8


def snap_depths(traces: Floats, depths: Floats, snap: Snap, *, period: float) -> Floats:
    """Each depth moved to the nearest such event on its `(..., sample)` trace, if there is one within a period.

    Amplitudes count from each trace's mean. A peak that stays below it is taken only when there is no other.
    """
    if snap == "none" or not len(depths):
        return depths
    reach = math.ceil(period) * _PER_SAMPLE
    places = np.rint(depths)[:, None] + np.arange(-reach, reach + 1) / _PER_SAMPLE
    wave = resample(traces - traces.mean(axis=1, keepdims=True), places).astype(float)
    wave *= -1 if snap == "trough" else 1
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
