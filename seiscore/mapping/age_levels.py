"""The depths of given ages, with none missing: the ages of a hiatus all lie at its surface."""

from __future__ import annotations

import numpy as np

from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Volume


def depths_at_ages(rgt: Floats, ages: Floats) -> Volume:
    """`(..., age)` from `(..., sample)`, for rising `ages`. Those beyond a trace's ends lie at its ends."""
    traces = np.ascontiguousarray(rgt, np.float32).reshape(-1, rgt.shape[-1])
    return _search(traces, np.asarray(ages, float)).reshape(*rgt.shape[:-1], len(ages))


@kernel
def _search(traces: Floats, ages: Floats) -> Volume:
    depths, last = np.full((len(traces), len(ages)), np.nan, np.float32), traces.shape[1] - 1
    for row in range(len(traces)):
        trace, sample = traces[row], 0
        for level in range(len(ages) if np.isfinite(trace[0]) else 0):
            while sample <= last and trace[sample] < ages[level]:
                sample += 1
            if sample == 0 or sample > last:
                depths[row, level] = min(sample, last)
            else:
                depths[row, level] = sample - (trace[sample] - ages[level]) / (trace[sample] - trace[sample - 1])
    return depths
