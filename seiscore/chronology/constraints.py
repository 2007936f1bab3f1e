"""The user's horizons as constraints on age: each is one age wherever it exists."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from seiscore.filters.interpolation import linear_at, resample
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Floats, Surface

_TOUCHING = 1.5  # samples: closer than this, two surfaces touch rather than cross
_STRAY_SHARE = 0.005  # tracked surfaces may swap on a few traces beside a fault
_FADE_PERIODS = 3  # above and below a horizon, over which its correction dies away


def refuse_crossings(horizons: Mapping[str, Surface], boundaries: Mapping[str, Surface]) -> None:
    """Raise if a horizon lies above another surface in one place and below it in another, as no age can.

    Boundaries may cross each other: the upper has eroded the lower.
    """
    surfaces, crossing = {**horizons, **boundaries}, []
    for first, second in combinations(surfaces, 2):
        apart = surfaces[first] - surfaces[second]
        above, below = int((apart < -_TOUCHING).sum()), int((apart > _TOUCHING).sum())
        if first in horizons and min(above, below) > _STRAY_SHARE * np.isfinite(apart).sum():
            crossing.append(f"{first!r} lies above {second!r} on {above:,} traces and below it on {below:,}")
    if crossing:
        raise SeiscoreError(
            f"Surfaces used in the RGT cross: {'; '.join(crossing)}. Correct one of them, or stop using it in the RGT."
        )


def horizon_ages(age: Floats, depths: Floats) -> Floats:
    """The median of `(..., sample)` ages along each of `(..., horizon)` depths; NaN for one that is nowhere."""
    along = resample(age, depths, sinc=False).reshape(-1, depths.shape[-1])
    return np.array([np.nanmedian(one) if np.isfinite(one).any() else np.nan for one in along.T], np.float32)


def impose_horizons(age: Floats, depths: Floats, ages: Floats, *, period: float) -> None:
    """Bend `(..., sample)` age in place so that it is `ages[h]` at `depths[..., h]`, fading above and below."""
    order = np.argsort(ages)
    traces = age.reshape(-1, age.shape[-1], copy=False)
    places = np.ascontiguousarray(depths[..., order], np.float32).reshape(len(traces), -1)
    parallel_slabs(_impose_horizons, len(traces), traces, places, ages[order], np.float32(_FADE_PERIODS * period))


@kernel
def _impose_horizons(start: int, stop: int, age: Floats, depths: Floats, wanted: Floats, fade: float) -> None:
    has, change = np.empty(len(wanted) + 2, np.float32), np.zeros(len(wanted) + 2, np.float32)
    for node in range(start, stop):
        trace, count = age[node], 1
        has[0] = -1e9
        for h in range(len(wanted)):
            if 0 <= depths[node, h] <= len(trace) - 1:
                now = linear_at(trace, depths[node, h])
                if now > has[count - 1] and wanted[h] == wanted[h]:
                    has[count], change[count] = now, wanted[h] - now
                    count += 1
        has[count], change[count] = 1e9, 0
        for t in range(len(trace) if count > 1 else 0):
            below = 1
            while trace[t] > has[below]:
                below += 1
            gap, total = has[below] - has[below - 1], trace[t]
            for h in (below - 1, below):
                # A level top keeps the horizon exact between samples; the wide flanks keep age rising.
                reach = min(max(fade, 3 * abs(change[h])), gap)
                along = min(abs(trace[t] - has[h]) / reach, 1.0)
                total += change[h] * (1 - along * along * (3 - 2 * along))
            trace[t] = total
