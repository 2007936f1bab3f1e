"""Structure-oriented smoothing: along reflectors, and not across faults or dead traces."""

from __future__ import annotations

import numpy as np

from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Mask, Volume, as_live, as_volume

_ZERO, _HALF, _ONE, _TWO, _SIXTH = (np.float32(value) for value in (0, 0.5, 1, 2, 1 / 6))


def structure_halo(sigma: float) -> int:
    """Traces that `smooth_along_reflectors` needs round a block: beyond them the weights sum to under 0.5%."""
    return int(np.ceil(4 * sigma))


def smooth_along_reflectors(
    volume: Volume,
    inline_slope: Volume,
    crossline_slope: Volume,
    *,
    sigma: float = 2.0,
    barriers: Mask | None = None,
    live: Mask | None = None,
) -> Volume:
    """Average `volume` along its reflectors, with exponential weights whose spread is `sigma` traces.

    Slopes are in samples per trace. Nothing passes through a sample marked in `barriers`, nor through a dead trace;
    dead traces come out as zero.
    """
    result = as_volume(volume)
    slopes = as_volume(inline_slope), as_volume(crossline_slope)
    blocked = np.zeros(result.shape, bool) if barriers is None else np.array(barriers, bool, ndmin=3, order="C")
    if any(other.shape != result.shape for other in (*slopes, blocked)):
        raise SeiscoreError(f"The slopes and barriers must have the volume's shape, {result.shape}.")
    dead = ~as_live(live, result.shape)
    result = np.where(np.isfinite(result), result, _ZERO)
    blocked[dead] = True
    decay = np.float32(sigma**2 / (1 + sigma**2 + np.sqrt(1 + 2 * sigma**2)))
    for axis in progress.counted(range(2)):
        if result.shape[axis] > 1:
            parallel_slabs(_smooth_sections, result.shape[1 - axis], result, slopes[axis], blocked, axis, decay, slab=4)
    result[dead] = 0
    return result


@kernel
def _smooth_sections(
    start: int, stop: int, volume: Volume, slope: Volume, blocked: Mask, axis: int, decay: float
) -> None:
    """Each sweep carries a weighted sum, and the sum of its weights, from one trace along the slope to the next."""
    count, samples = volume.shape[axis], volume.shape[2]
    last = np.float32(samples - 1)
    sums, weights = np.empty((count, samples), np.float32), np.empty((count, samples), np.float32)
    mean, weight = np.zeros(samples + 3, np.float32), np.zeros(samples + 1, np.float32)
    arriving, share = np.empty(samples, np.float32), np.empty(samples, np.float32)
    for section in range(start, stop):
        for visit in range(2 * count):
            forward = visit < count
            at = visit if forward else 2 * count - 1 - visit
            previous = max(at - 1, 0) if forward else min(at + 1, count - 1)
            i, j = (at, section) if axis == 0 else (section, at)
            here, behind = slope[i, j], slope[previous, section] if axis == 0 else slope[section, previous]
            back, passed = -_HALF if forward else _HALF, decay if previous != at else _ZERO
            for t in range(samples):
                depth = np.float32(t) + back * (here[t] + behind[t])
                inside = -_HALF <= depth <= last + _HALF
                depth = min(max(depth, _ZERO), last) if inside else _ZERO
                k = np.uint32(np.int32(depth))
                x = depth - np.float32(np.int32(k))
                outer = x * (x - _ONE) * _SIXTH * ((_TWO - x) * mean[k] + (x + _ONE) * mean[k + np.uint32(3)])
                inner = (_ONE - x) * mean[k + np.uint32(1)] + x * mean[k + np.uint32(2)]
                arriving[t] = outer + _HALF * (x + _ONE) * (_TWO - x) * inner
                share[t] = passed * min(weight[k], weight[k + np.uint32(1)]) if inside else _ZERO
            trace, closed, total, tally, carried = volume[i, j], blocked[i, j], sums[at], weights[at], mean[1:]
            for t in range(samples):
                carried[t] = (trace[t] + share[t] * arriving[t]) / (_ONE + share[t])
                weight[t] = _ZERO if closed[t] else _ONE + share[t]
            mean[0], mean[samples + 1], mean[samples + 2] = mean[1], mean[samples], mean[samples]
            weight[samples] = weight[samples - 1]
            if forward:
                for t in range(samples):
                    total[t], tally[t] = trace[t] + share[t] * arriving[t], _ONE + share[t]
            else:
                for t in range(samples):
                    trace[t] = (total[t] + share[t] * arriving[t]) / (tally[t] + share[t])
