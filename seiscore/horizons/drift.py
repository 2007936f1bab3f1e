"""The slow drift of a reflector's phase away from its time line, as facies change.

One reflector cannot show it, but the beds above and below do not drift in step. So a thick package of them is matched
to its own mean across the survey, by a shift and a stretch, in the longest window over which it is conformable.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import fft, ndimage

from seiscore.filters.interpolation import resample
from seiscore.horizons.lattice import Lattice
from seiscore.horizons.waveforms import likeness, taper, windows
from seiscore.survey.arrays import Floats

_MOST_PATCHES = 600
_WINDOWS = 1.5, 3.0, 3.0, 6.0, 6.0, 10.0, 16.0, 16.0  # periods either side, one for each Gauss-Newton step
_CONFORMABLE = 0.65  # the likeness to the mean that half of the patches must keep
_LARGEST = 0.2  # periods
_THICK = 6.0  # periods either side: from here on a window has a spectrum worth whitening
_FLOOR = 1e-2  # of the strongest frequency's power
_FACIES_LAG = 0.1  # periods by which facies alone may seem to move the ends of a window


def drift(lattice: Lattice, depth: Floats) -> Floats:
    """What to add to `depth` to keep it on one time line; zero where the beds around it are not conformable."""
    axes = max(np.count_nonzero(np.array(depth.shape) > 1), 1)
    size = np.minimum(math.ceil((depth.size / _MOST_PATCHES) ** (1 / axes)), depth.shape)
    reach = min(round(_WINDOWS[-1] * lattice.period), lattice.seismic.shape[2])
    counts = _patch_sums(lattice.live.astype(np.float32), size)
    live, share = counts > 0, 1 / np.maximum(counts, 1)
    stacks = _patch_sums(windows(lattice.seismic, depth, reach), size) * share[..., None]
    centre = (_patch_sums(depth * lattice.live, size) * share)[..., None]
    shift, stretch = np.zeros((2, *live.shape, 1), np.float32)
    for window in _WINDOWS if live.any() else ():
        half = min(round(window * lattice.period), reach)
        lags = np.arange(-half, half + 1, dtype=np.float32)
        places = shift + lags * (1 + stretch)
        inside = live[..., None] & (np.abs(places) < reach)
        inside &= (centre + places >= 2) & (centre + places <= lattice.seismic.shape[2] - 3)
        waves = resample(stacks, reach + places) * inside
        mean = waves.sum(axis=(0, 1)) / np.maximum(inside.sum(axis=(0, 1)), 1).astype(np.float32)
        # Each bed has the same say, however bright.
        weights = taper(1.5 * half, half) / (ndimage.gaussian_filter1d(mean**2, lattice.period) + 0.3)
        match = likeness(waves, mean * inside, weights)
        if np.median(match[live]) < _CONFORMABLE:
            break
        rise, probe = _sensitivity(mean, (mean - waves) * inside, weights, whiten=window >= _THICK)
        powers = (probe[:, None] * lags[:, None] ** np.arange(3)).astype(np.float32)
        sums = np.concatenate([inside @ (powers * rise[:, None]), ((mean - waves) * inside) @ powers[:, :2]], axis=-1)
        trust = match.clip(0)[..., None] ** 4
        a, b, c, x, y = np.split(ndimage.gaussian_filter(sums * trust, (0.8, 0.8, 0)), 5, axis=-1)
        wanted = stretch + _ratio(a * y - b * x, a * c - b * b)
        wanted = _with_structure(wanted, centre, trust, noise=_FACIES_LAG * lattice.period / half)
        shift, stretch = shift + _ratio(x - b * (wanted - stretch), a), wanted
    largest = _LARGEST * lattice.period
    smooth = ndimage.gaussian_filter(shift[..., 0].clip(-largest, largest), 0.7, mode="nearest")
    nodes = (np.indices(depth.shape) + 0.5) / size[:, None, None] - 0.5
    return ndimage.map_coordinates(smooth, nodes, order=1, mode="nearest")


def _sensitivity(mean: Floats, residual: Floats, weights: Floats, *, whiten: bool) -> tuple[Floats, Floats]:
    """The derivative of `mean`, and the probe that measures a shift in a residual.

    Facies change the waveform most where its spectrum is strongest. Whitening gives the other frequencies their say.
    """
    count, padded = len(mean), 2 * len(mean)
    rise = fft.irfft(2j * np.pi * fft.rfftfreq(padded) * fft.rfft(mean, padded))[:count]
    if not whiten:
        return rise, rise * weights
    regional = ndimage.gaussian_filter(residual, (1, 1, 0))[::2, ::2] * np.hanning(count).astype(np.float32)
    power = ndimage.gaussian_filter1d((np.abs(fft.rfft(regional, padded)) ** 2).mean(axis=(0, 1)), 6)
    spectrum = fft.rfft(rise * np.sqrt(weights), padded) / (power / (power.max() + 1e-20) + _FLOOR)
    return rise, fft.irfft(spectrum)[:count] * np.sqrt(weights)


def _with_structure(stretch: Floats, depth: Floats, trust: Floats, *, noise: float) -> Floats:
    """`stretch` drawn towards its trend with depth, as far as its scatter about that is no more than `noise`.

    Beds thicken into lows and thin over highs, which tells their stretch better than one patch's waveform does.
    """
    share = trust / trust.sum()
    relief = depth - (share * depth).sum()
    trend = (share * stretch).sum() + relief * (share * relief * stretch).sum() / ((share * relief**2).sum() + 1e-6)
    scatter = (share * (stretch - trend) ** 2).sum()
    return trend + (stretch - trend) * scatter / (scatter + noise**2)


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Falling to zero where `denominator` has next to no data behind it."""
    return numerator / (denominator.clip(0) + 1e-3 * np.abs(denominator).max() + 1e-20)


def _patch_sums(values: Floats, size: Floats) -> Floats:
    for axis in (0, 1):
        values = np.add.reduceat(values, np.arange(0, values.shape[axis], size[axis]), axis)
    return values
