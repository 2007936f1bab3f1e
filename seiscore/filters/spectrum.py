"""What the amplitude spectrum says about a survey."""

from __future__ import annotations

import numpy as np

from seiscore.survey.arrays import Floats

_MOST_TRACES = 2000
_SHORTEST, _LONGEST = 4.0, 40.0  # samples in a period
_USUAL_PERIOD = 8.0  # samples, where there is nothing to measure


def dominant_period(traces: Floats) -> float:
    """The period, in samples, of the mean frequency of `(..., sample)` traces, held between 4 and 40.

    Each trace counts alike, and the result is the same for any scale, offset or polarity. It is rounded to a tenth,
    so that window lengths derived from it do not hang on rounding errors.

    Parameters
    ----------
    traces : ndarray, (..., sample)
        Any traces.

    Returns
    -------
    float
        In samples.
    """
    rows = np.asarray(traces).reshape(-1, traces.shape[-1])
    rows = np.nan_to_num(rows[:: -(-len(rows) // _MOST_TRACES) or 1].astype(float))
    return round(float(np.clip(mean_period(rows), _SHORTEST, _LONGEST)), 1)


def mean_period(rows: Floats) -> float:
    """The same for all of some finite `(trace, sample)` traces, with no limits."""
    rows = rows[np.ptp(rows, axis=1) > 0]
    if len(rows) == 0 or rows.shape[1] < 8:
        return _USUAL_PERIOD
    rows = rows - rows.mean(axis=1, keepdims=True)
    power = np.abs(np.fft.rfft(rows / rows.std(axis=1, keepdims=True) * np.hanning(rows.shape[1]))) ** 2
    # Squaring the mean spectrum keeps a floor of white noise from raising the frequency.
    weight = power.mean(axis=0) ** 2
    return float(weight.sum() / max((np.fft.rfftfreq(rows.shape[1]) * weight).sum(), 1e-6 * weight.sum()))
