"""The slow drift of a reflector's phase away from its time line, as facies change.

One reflector cannot show it, but the beds above and below do not drift in step. So a thick package of them is matched
to its own mean across the survey, by a shift and a stretch, in the longest window over which it is conformable.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import fft, ndimage, sparse

from seiscore.filters.interpolation import resample
from seiscore.horizons.crossings import UNCUT
from seiscore.horizons.evidence import CoarseEvidence
from seiscore.horizons.waveforms import likeness, taper, windows
from seiscore.survey.arrays import Floats, Mask

_MOST_PATCHES = 400
_WINDOWS = 1.5, 3.0, 3.0, 6.0, 6.0, 10.0, 16.0, 16.0  # periods either side, one for each Gauss-Newton step
_THICK = 6.0  # from here on a window has a spectrum worth whitening
_CONFORMABLE = 0.65  # the likeness to the mean that half of the patches must keep
_RGT_WORTH = 3.0  # periods of waveform, in a package that a fault or an unconformity cuts short
_LARGEST = 0.2  # periods
_FLOOR = 3e-3  # of the strongest frequency's power
_FACIES_LAG = 0.1  # periods by which facies alone may seem to move the ends of a window


def drift(coarse: CoarseEvidence, depth: Floats) -> Floats:
    """What to add to `depth` to keep it on one time line; zero where the beds around it are not conformable."""
    patches = _Patches(coarse, depth)
    shift, stretch = np.zeros((2, *patches.centre.shape), np.float32)
    for window in _WINDOWS:
        half = min(round(window * coarse.period), coarse.seismic.shape[2])
        lags = np.arange(-half, half + 1, dtype=np.float32)
        waves, inside = patches.waves(shift + lags * (1 + stretch), thick=window >= _THICK)
        mean = waves.sum(axis=(0, 1)) / np.maximum(inside.sum(axis=(0, 1)), 1).astype(np.float32)
        # Each bed has the same say, however bright.
        weights = taper(1.5 * half, half) / (ndimage.gaussian_filter1d(mean**2, coarse.period) + 0.3)
        # The mean stops dead where the patches do, and its derivative rings there.
        covered = ndimage.minimum_filter1d(inside.mean(axis=(0, 1)) > 0.1, round(coarse.period), mode="constant")
        weights *= ndimage.gaussian_filter1d(covered.astype(np.float32), 0.25 * coarse.period)
        expected = mean * inside
        match, residual = likeness(waves, expected, weights), expected - waves
        if np.median(match[patches.live]) < _CONFORMABLE:
            break
        rise, probe = _sensitivity(mean, residual, weights, whiten=window >= _THICK)
        powers = (probe[:, None] * lags[:, None] ** np.arange(3)).astype(np.float32)
        sums = np.concatenate([inside @ (powers * rise[:, None]), residual @ powers[:, :2]], axis=-1)
        trust = match.clip(0)[..., None] ** 4
        a, b, c, x, y = np.split(ndimage.gaussian_filter(sums * trust, (0.7, 0.7, 0)), 5, axis=-1)
        if coarse.rgt is not None:
            prior = patches.cut_short * _RGT_WORTH / (2 * window) * (powers[:, 0] @ rise) * trust.mean()
            a, x = a + prior, x - prior * shift
        wanted = stretch + _ratio(a * y - b * x, a * c - b * b)
        wanted = _with_structure(wanted, patches.centre, trust, noise=_FACIES_LAG * coarse.period / half)
        shift, stretch = shift + _ratio(x - b * (wanted - stretch), a), wanted
    return patches.at_nodes(shift[..., 0].clip(-_LARGEST * coarse.period, _LARGEST * coarse.period))


class _Patches:
    """Squares of nodes, whose traces are flattened on the surface and stacked. Maps are `(row, column, 1)`."""

    def __init__(self, coarse: CoarseEvidence, depth: Floats) -> None:
        self._coarse, self._depth = coarse, depth
        axes = 2 if min(depth.shape) > 1 else 1
        self._size = np.minimum(math.ceil((depth.size / _MOST_PATCHES) ** (1 / axes)), depth.shape)[:, None, None]
        rows, columns = np.indices(depth.shape) // self._size
        self._shape = int(rows.max()) + 1, int(columns.max()) + 1
        nodes = np.flatnonzero(coarse.live)
        patch = (rows * self._shape[1] + columns).ravel()[nodes]
        counts = np.bincount(patch, minlength=math.prod(self._shape))
        self._mean = sparse.csr_array((1 / counts[patch], (patch, nodes)), (len(counts), depth.size), np.float32)
        self._stacks: dict[bool, Floats] = {}
        self.live, self.centre = counts.reshape(self._shape) > 0, self._stacked(depth[..., None])
        middles = (np.indices(self._shape) * self._size + self._size // 2).T.clip(0, np.subtract(depth.shape, 1)).T
        samples = np.arange(coarse.seismic.shape[2], dtype=np.float32)
        faults = np.where((coarse.jumps[:, *middles] != UNCUT).any(axis=0), samples, np.nan)
        breaks = np.concatenate([faults, np.moveaxis(coarse.unconformities[:, *middles], 0, -1)], axis=-1)
        self._top = np.max(breaks, axis=-1, where=breaks < self.centre, initial=0, keepdims=True) + 2
        self._bottom = np.min(breaks, axis=-1, where=breaks >= self.centre, initial=samples[-1], keepdims=True) - 2
        self.cut_short = np.isfinite(breaks).any(axis=-1, keepdims=True)

    def waves(self, lags: Floats, *, thick: bool) -> tuple[Floats, Mask]:
        """The stacks at `lags`, and which of those come before any fault, unconformity or end of the trace."""
        coarse = self._coarse
        reach = min(round((_WINDOWS[-1] if thick else _THICK) * coarse.period), coarse.seismic.shape[2])
        if thick not in self._stacks:
            self._stacks[thick] = self._stacked(windows(coarse.seismic, self._depth, reach))
        inside = self.live[..., None] & (np.abs(lags) < reach)
        inside &= (lags >= self._top - self.centre) & (lags <= self._bottom - self.centre)
        return resample(self._stacks[thick], reach + lags) * inside, inside

    def at_nodes(self, values: Floats) -> Floats:
        places = (np.indices(self._depth.shape) + 0.5) / self._size - 0.5
        smooth = ndimage.gaussian_filter(values, 0.6, mode="nearest")
        return ndimage.map_coordinates(smooth, places, order=1, mode="nearest")

    def _stacked(self, values: Floats) -> Floats:
        return (self._mean @ values.reshape(self._depth.size, -1)).reshape(*self._shape, -1)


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
    floor = _FLOOR * max(power.max(), 0.1 * (np.abs(fft.rfft(mean * np.hanning(count))) ** 2).max()) + 1e-20
    spectrum = fft.rfft(rise * np.sqrt(weights), padded) / (power / floor + 1)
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
