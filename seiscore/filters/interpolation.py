"""Resampling along traces."""

from __future__ import annotations

import numpy as np

from seiscore.filters.peaks import parabolic_shift
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Floats

_PHASES = 512  # tabulated between two samples


def _sinc_table() -> Floats:
    offset = np.arange(-3, 5) - np.arange(_PHASES + 1)[:, None] / _PHASES
    taps = np.sinc(offset) * np.i0(5.0 * np.sqrt(1 - (offset / 4) ** 2))
    return (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)


_SINC = _sinc_table()
peak_shift = kernel(parabolic_shift)


def resample(traces: Floats, depths: Floats, *, sinc: bool = True) -> Floats:
    """Each of `(..., sample)` traces at its own `(..., n)` fractional depths, by an 8-point sinc or linearly.

    A NaN depth gives NaN; a depth past either end gives the end sample.
    """
    rows = np.ascontiguousarray(traces, np.float32).reshape(-1, traces.shape[-1])
    places = np.ascontiguousarray(depths, np.float32).reshape(len(rows), -1)
    result = np.empty_like(places)
    parallel_slabs(_resample, len(rows), rows, places, result, sinc)
    return result.reshape(depths.shape)


@kernel
def sinc_at(trace: Floats, depth: float | np.float32) -> np.float32:
    """For kernels: `trace` at a finite `depth`, by a Kaiser-windowed 8-point sinc."""
    last = len(trace) - 1
    depth = min(max(np.float32(depth), np.float32(0)), np.float32(last))
    whole = int(depth)
    taps = _SINC[int((depth - np.float32(whole)) * np.float32(_PHASES) + np.float32(0.5))]
    total = np.float32(0)
    if 3 <= whole <= last - 4:
        near = trace[whole - 3 :]
        for k in range(8):
            total += taps[k] * near[k]
    else:
        for k in range(8):
            total += taps[k] * trace[min(max(whole - 3 + k, 0), last)]
    return total


@kernel
def linear_at(trace: Floats, depth: float | np.float32) -> np.float32:
    """For kernels: `trace` at a finite `depth`, linearly."""
    last = len(trace) - 1
    depth = min(max(np.float32(depth), np.float32(0)), np.float32(last))
    whole = np.uint32(depth)
    above = trace[whole]
    return above + (depth - np.float32(whole)) * (trace[min(np.uint32(whole + 1), np.uint32(last))] - above)


@kernel
def _resample(start: int, stop: int, traces: Floats, depths: Floats, result: Floats, sinc: bool) -> None:
    for row in range(start, stop):
        trace, places, out = traces[row], depths[row], result[row]
        for k in range(len(places)):
            if np.isnan(places[k]):
                out[k] = np.nan
            else:
                out[k] = sinc_at(trace, places[k]) if sinc else linear_at(trace, places[k])
