"""Conditioning for a volume in memory, on its own grid."""

from __future__ import annotations

import numpy as np

from seiscore.conditioning.scales import measure_signal
from seiscore.conditioning.validity import reflections, valid_only
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Mask, Volume, as_live, as_volume
from seiscore.survey.working_grid import WorkingGrid


def condition(seismic: Volume, *, live: Mask | None = None) -> tuple[Volume, Mask, float]:
    """The volume, the live traces and the period that a project gives its methods when it does not resample.

    Parameters
    ----------
    seismic : ndarray, (inline, crossline, sample)
        Amplitudes in any unit, or an impedance.
    live : bool ndarray, (inline, crossline), optional
        The traces that exist; by default, all.

    Returns
    -------
    conditioned : ndarray, (inline, crossline, sample)
        A copy with NaN for nulls, spikes, mutes and dead traces. An impedance becomes its vertical derivative.
    live : bool ndarray, (inline, crossline)
        The traces that have a sample left.
    period : float
        The dominant period, averaged over depth, in samples and to a half.
    """
    seismic = as_volume(seismic)
    live = as_live(live, seismic.shape)
    if not live.any():
        raise SeiscoreError("The live-trace mask leaves no trace. Mark those that exist with True.")
    signal = measure_signal(seismic, live)
    conditioned = reflections(valid_only(seismic, signal), signal)
    conditioned[~live] = np.nan
    return conditioned, np.asarray(np.isfinite(conditioned).any(axis=2)), WorkingGrid(seismic.shape).period(signal)
