"""Windows of waveform about a surface, and the events within them."""

from __future__ import annotations

import numpy as np

from seiscore.filters.interpolation import peak_shift
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats

ZERO, HALF, ONE, TINY = np.float32(0), np.float32(0.5), np.float32(1), np.float32(1e-20)


def windows(traces: Floats, depths: Floats, reach: int) -> Floats:
    """`(..., 2 * reach + 1)`: each of `(..., sample)` traces about its own depth; zero beyond the trace's ends."""
    result = np.empty((depths.size, 2 * reach + 1), np.float32)
    rows = np.ascontiguousarray(traces, np.float32).reshape(depths.size, -1)
    _windows(rows, np.ascontiguousarray(depths, np.float32).ravel(), result)
    return result.reshape(*depths.shape, -1)


def taper(sigma: float, reach: int) -> Floats:
    """Gaussian weights over a window, which sum to one."""
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return (weights / weights.sum()).astype(np.float32)


def likeness(first: Floats, second: Floats, weights: Floats) -> Floats:
    """The weighted correlation coefficient of windows, along their last axis."""
    return (first * second) @ weights / np.sqrt(((first * first) @ weights) * ((second * second) @ weights) + TINY)


def nearest_crest(curves: Floats, start: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """For `(..., lag)` curves centred on lag 0: the lag of the local maximum nearest `start`, and its sharpness.

    Sharpness is minus the second derivative. A curve with no maximum gives `start` and 0.
    """
    rows = np.ascontiguousarray(curves, np.float32).reshape(-1, curves.shape[-1])
    lags = np.array(np.broadcast_to(start, curves.shape[:-1]), np.float32, order="C")
    sharpness = np.zeros_like(lags)
    _nearest_crests(rows, lags.reshape(-1), sharpness.reshape(-1))
    return lags, sharpness


def correlations(wide: Floats, templates: Floats, weights: Floats) -> Floats:
    """`(..., lag)`: the likeness of each template to its `wide` window, at every lag at which it fits inside."""
    size = len(weights)
    rows = np.ascontiguousarray(wide, np.float32).reshape(-1, wide.shape[-1])
    patterns = np.ascontiguousarray(templates, np.float32).reshape(-1, size)
    result = np.empty((len(rows), rows.shape[1] - size + 1), np.float32)
    _correlations(rows, patterns, weights, result)
    return result.reshape(*wide.shape[:-1], -1)


@kernel
def window_at(trace: Floats, depth: float, out: Floats) -> None:
    """For kernels: fill `out` with `trace` centred on a finite `depth`, by cubic convolution."""
    whole = int(np.floor(depth))
    u = np.float32(depth - whole)
    v = ONE - u
    before, after = -HALF * u * v * v, -HALF * u * u * v
    upper, lower = v + after - before - before, u + before - after - after
    start = whole - len(out) // 2 - 1
    first, last = max(-start, 0), min(len(out), len(trace) - start - 3)
    if first > 0 or last < len(out):
        for k in range(len(out)):
            out[k] = trace[start + k + 1 + int(u > HALF)] if 0 <= start + k + 1 + int(u > HALF) < len(trace) else ZERO
    if first < last:
        near, inner = trace[start + first :], out[first:last]
        for k in range(len(inner)):
            inner[k] = before * near[k] + upper * near[k + 1] + lower * near[k + 2] + after * near[k + 3]


@kernel
def likeness_of(first: Floats, second: Floats, weights: Floats) -> float:
    """For kernels: `likeness` of two windows."""
    shared, one, other = ZERO, ZERO, ZERO
    for k in range(len(weights)):
        shared += weights[k] * first[k] * second[k]
        one += weights[k] * first[k] * first[k]
        other += weights[k] * second[k] * second[k]
    return float(shared / np.sqrt(one * other + TINY))


@kernel
def _windows(traces: Floats, depths: Floats, result: Floats) -> None:
    for row in range(len(traces)):
        window_at(traces[row], np.float64(depths[row]), result[row])


@kernel
def _nearest_crests(curves: Floats, lags: Floats, sharpness: Floats) -> None:
    middle = curves.shape[1] // 2
    for row in range(len(curves)):
        curve, start, least = curves[row], lags[row], np.inf
        for k in range(1, len(curve) - 1):
            if curve[k - 1] < curve[k] >= curve[k + 1]:
                lag = k - middle + peak_shift(curve[k - 1], curve[k], curve[k + 1], 0.5)
                if abs(lag - start) < least:
                    least, lags[row] = abs(lag - start), lag
                    sharpness[row] = curve[k] + curve[k] - curve[k - 1] - curve[k + 1]


@kernel
def _correlations(wide: Floats, templates: Floats, weights: Floats, result: Floats) -> None:
    for row in range(len(wide)):
        window, template = wide[row], templates[row]
        for lag in range(result.shape[1]):
            result[row, lag] = likeness_of(window[lag:], template, weights)
