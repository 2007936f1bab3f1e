"""Traces freed of their offset, scale and slow changes of gain."""

from __future__ import annotations

import numpy as np

from seiscore.filters.smoothing import exponential
from seiscore.runtime.parallel import kernel, parallel_map
from seiscore.survey.arrays import Floats, Volume

_FLOOR = np.float32(1e-2)  # of a trace's mean energy: mutes are not raised into signal
_TRACES_AT_ONCE = 256


def balance(seismic: Volume, *, period: float, window: float = 2.0) -> Volume:
    """Each trace less its slow trend, divided by its rms over about `window` periods either way.

    NaN samples and constant traces become zero. It needs no halo.
    """
    traces = np.ascontiguousarray(seismic, np.float32).reshape(-1, seismic.shape[-1])
    result = np.empty_like(traces)

    def some(first: int) -> None:
        source, target = traces[first : first + _TRACES_AT_ONCE], result[first : first + _TRACES_AT_ONCE]
        _standardise(source, target)
        target -= exponential(target, (0, period))
        energy = target * target
        exponential(energy, (0, window * period), out=energy)
        _divide(source, energy, target)

    parallel_map(some, range(0, len(traces), _TRACES_AT_ONCE))
    return result.reshape(seismic.shape)


@kernel
def _standardise(source: Floats, target: Floats) -> None:
    count = source.shape[1]
    for trace in range(len(source)):
        row, out = source[trace], target[trace]
        total, known = 0.0, 1e-30
        for t in range(count):
            finite = abs(row[t]) < np.inf
            total += row[t] if finite else 0.0
            known += 1.0 if finite else 0.0
        mean, energy = total / known, 0.0
        for t in range(count):
            energy += (row[t] - mean) ** 2 if abs(row[t]) < np.inf else 0.0
        scale = np.sqrt(known / energy) if energy > 1e-14 * known * mean * mean and energy > 0 else 0.0
        for t in range(count):
            out[t] = (row[t] - mean) * scale if abs(row[t]) < np.inf else 0.0


@kernel
def _divide(source: Floats, energy: Floats, target: Floats) -> None:
    for trace in range(len(source)):
        row, level, out = source[trace], energy[trace], target[trace]
        for t in range(len(row)):
            out[t] = out[t] / np.sqrt(level[t] + _FLOOR) if abs(row[t]) < np.inf else np.float32(0)
