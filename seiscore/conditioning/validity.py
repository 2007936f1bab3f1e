"""Which samples hold data: not nulls, spikes or mutes. Like all that an import runs, it needs no compiling."""

from __future__ import annotations

import numpy as np

from seiscore.survey.arrays import Floats, Volume
from seiscore.survey.signal import Signal

_LOG_NULL = np.float32(-999.25)
_NULL = 1e29
_END_RUN, _INNER_RUN = 3, 24
"""Equal samples in a row that make a mute: at either end of a trace, and within it, where clipping gives short runs."""
_SPIKE_RATIO = 10.0  # times the peaks of the brightest traces
_SPIKES_A_TRACE = 4  # highest samples that do not count towards its peak
_BRIGHT_TRACES = 98  # percentile


def without_outliers(traces: Floats, signal: Signal) -> Volume:
    """A copy of any part of a volume, with NaN for its nulls and spikes."""
    values = np.array(traces, np.float32, order="C")
    low, high = (np.float32(signal.centre + side * min(signal.spike or _NULL, _NULL)) for side in (-1, 1))
    values[(values < low) | (values > high) | (values == _LOG_NULL)] = np.nan
    return values


def valid_only(traces: Floats, signal: Signal) -> Volume:
    """A copy of whole `(..., sample)` traces, with NaN for their nulls, spikes and mutes."""
    values = without_outliers(traces, signal)
    _drop_mutes(values.reshape(-1, values.shape[-1]))
    return values


def measure_levels(traces: Floats) -> Signal:
    """The centre and the spike limit of a sample of `(trace, sample)` traces.

    The limit is a multiple of the peaks of the brightest traces, each without its few highest values, which may be
    the spikes themselves.
    """
    values = valid_only(traces, Signal())
    known = np.isfinite(values)
    if not known.any():
        return Signal()
    centre = float(np.median(values[known]))
    heights = np.sort(np.nan_to_num(np.abs(values[known.any(axis=1)] - centre)), axis=1)
    spare = min(_SPIKES_A_TRACE, heights.shape[1] // 16)
    return Signal(centre, _SPIKE_RATIO * float(np.percentile(heights[:, -1 - spare], _BRIGHT_TRACES)) or None)


def reflections(values: Volume, signal: Signal) -> Volume:
    """What shows the reflectors in `(..., sample)` values: themselves, or the vertical derivative of an impedance."""
    return np.gradient(values, axis=-1) if signal.impedance and values.shape[-1] > 1 else values


def centred(traces: Floats) -> Floats:
    """Each of `(..., sample)` traces less its mean, with zero for NaN."""
    known = np.isfinite(traces)
    total = np.where(known, traces, 0).sum(axis=-1, keepdims=True, dtype=float)
    return np.where(known, traces - total / known.sum(axis=-1, keepdims=True).clip(1), 0)


def _drop_mutes(rows: Floats) -> None:
    count = rows.shape[1]
    if count < _END_RUN:
        return
    for traces in rows, rows[:, ::-1]:
        muted = np.flatnonzero((traces[:, 1:_END_RUN] == traces[:, :1]).all(axis=1))
        some = traces[muted]
        some[np.logical_and.accumulate(some == some[:, :1], axis=1)] = np.nan
        traces[muted] = some
    # A run of the full length holds three of these samples in a row.
    sparse = rows[:, :: _INNER_RUN // 3]
    suspect = np.flatnonzero(((sparse[:, :-2] == sparse[:, 1:-1]) & (sparse[:, 2:] == sparse[:, 1:-1])).any(axis=1))
    some = rows[suspect]
    run = np.cumsum(np.pad(some[:, 1:] != some[:, :-1], ((0, 0), (1, 0)), constant_values=True))
    some[(np.bincount(run)[run] >= _INNER_RUN).reshape(some.shape)] = np.nan
    rows[suspect] = some
