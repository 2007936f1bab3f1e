"""Where one more control point would help most."""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from seiscore.chronology.meshing import tears
from seiscore.survey.arrays import Floats, Mask, Points, Surface

_MOST_CELLS = 40_000
_REACH = 0.08  # of the survey's width: about what one point mends
_CLEAR = 6.0  # traces from a fault or an edge at which a point is easy to place


def next_doubtful(depth: Surface, confidence: Surface, points: Points) -> Floats | None:
    """The point of the surface amid the most doubt, clear of faults, edges and `points`; None if none is left."""
    step = math.ceil(math.sqrt(depth.size / _MOST_CELLS))
    free = np.isfinite(depth)
    picked = np.zeros(depth.shape, bool)
    at = np.rint(np.reshape(points, (-1, 3))[:, :2])
    picked[tuple(at[((at >= 0) & (at < depth.shape)).all(axis=1)].astype(int).T)] = True
    free &= ~picked
    if not free.any():
        return None
    step = step if free[::step, ::step].any() else 1
    cells = np.s_[::step, ::step]
    reach = _REACH * max(depth.shape)
    sure, present = np.nan_to_num(confidence[cells]), np.isfinite(depth[cells])
    # No point mends the noise that lowers confidence everywhere, nor the chaos in which it is lowest.
    low, high = np.percentile(sure[present], (10, 90))
    doubt = present * (high - sure.clip(low, high) + 0.02) ** 2
    doubt *= -np.expm1(-((_distance_from(picked, step) / (2 * reach)) ** 2))
    gain = ndimage.gaussian_filter(doubt, reach / step, mode="constant") * ndimage.gaussian_filter(doubt, 2 / step)
    gain *= 0.01 + np.minimum(_distance_from(_broken(depth), step) / _CLEAR, 1) ** 2
    i, j = np.multiply(np.unravel_index(np.where(free[cells], gain, -1).argmax(), gain.shape), step)
    return np.array([i, j, depth[i, j]], float)


def _broken(depth: Surface) -> Mask:
    broken = np.isnan(depth)
    broken[1:] |= tears(depth, 0)
    broken[:, 1:] |= tears(depth, 1)
    broken[[0, -1]] |= len(depth) > 2 * _CLEAR
    broken[:, [0, -1]] |= depth.shape[1] > 2 * _CLEAR
    return broken


def _distance_from(marked: Mask, step: int) -> Floats:
    """In traces, on every `step`-th trace."""
    cells = ndimage.maximum_filter(marked, step)[::step, ::step]
    return step * ndimage.distance_transform_edt(~cells) if cells.any() else np.full(cells.shape, np.inf)
