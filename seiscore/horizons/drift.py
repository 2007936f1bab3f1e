"""The slow drift of a reflector's phase away from its time line, as facies change.

One reflector cannot show it, but the beds above and below do not drift in step. So a thick package of them is matched
to its own mean across the survey, by a shift and a stretch, in the longest window over which it is conformable.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from seiscore.filters.interpolation import resample
from seiscore.horizons.lattice import Lattice
from seiscore.horizons.waveforms import likeness, taper
from seiscore.survey.arrays import Floats

_MOST_TRACES = 900
_WINDOWS = 1.0, 2.0, 2.0, 4.0, 4.0, 8.0  # σ in periods, one for each Gauss-Newton step
_CONFORMABLE = 0.7  # the likeness to the mean that three traces in four must keep
_LARGEST = 0.2  # periods


def drift(lattice: Lattice, depth: Floats) -> Floats:
    """What to add to `depth` to keep it on one time line; zero where the beds around it are not conformable."""
    step = math.ceil((depth.size / _MOST_TRACES) ** (1 / max(np.count_nonzero(np.array(depth.shape) > 1), 1)))
    some = np.s_[::step, ::step]
    traces, centre, live = np.ascontiguousarray(lattice.seismic[some]), depth[some], lattice.live[some]
    shift, stretch = np.zeros((2, *centre.shape), np.float32)
    for window in _WINDOWS if live.any() else ():
        sigma = window * lattice.period
        lags = np.arange(-round(1.5 * sigma), round(1.5 * sigma) + 1, dtype=np.float32)
        places = (centre + shift)[..., None] + lags * (1 + stretch[..., None])
        inside = live[..., None] & (places >= 0) & (places <= traces.shape[2] - 1)
        waves = resample(traces, places) * inside
        mean = waves.sum(axis=(0, 1)) / np.maximum(inside.sum(axis=(0, 1)), 1).astype(np.float32)
        # Each bed has the same say, however bright.
        weights = taper(sigma, len(lags) // 2) / (ndimage.gaussian_filter1d(mean**2, lattice.period) + 0.1)
        match = likeness(waves, mean * inside, weights)
        if np.percentile(match[live], 25) < _CONFORMABLE:
            break
        rise = np.gradient(mean)
        powers = (weights * rise)[:, None] * lags[:, None] ** np.arange(3, dtype=np.float32)
        sums = np.concatenate(
            [inside.astype(np.float32) @ (powers * rise[:, None]), (mean * inside - waves) @ powers[:, :2]], -1
        )
        sums *= (match.clip(0) ** 4)[..., None]
        a, b, c, x, y = np.moveaxis(ndimage.gaussian_filter(sums, (1, 1, 0)), -1, 0)
        determinant = a * c - b * b
        determinant += 1e-3 * determinant.max() + 1e-20
        shift += (c * x - b * y) / determinant
        stretch += (a * y - b * x) / determinant
    shift = ndimage.gaussian_filter(shift, 1, mode="nearest").clip(
        -_LARGEST * lattice.period, _LARGEST * lattice.period
    )
    return ndimage.map_coordinates(shift, np.indices(depth.shape) / step, order=1, mode="nearest")
