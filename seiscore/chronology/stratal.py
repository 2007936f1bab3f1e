"""Stratal slices: what a volume shows on a surface of one age. Only the samples near the surface are read."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from seiscore.chronology.isosurfaces import TILE
from seiscore.chronology.wheeler import Interpolation, close_cut_outs, values_at
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Box, Floats, Mask, Sliceable, Surface, Volume, tiles

_SINC_REACH = 4  # samples
_BLEND_RATIOS = 1.6, 1.0, 0.625  # of the dominant period: red, green and blue
_GABOR_WIDTH = 0.45
"""The standard deviation of a frequency's window, in its own periods."""
_BRIGHTEST_PERCENTILE = 99.5


def amplitude_slice(volume: Sliceable, surface: Surface, *, interpolation: Interpolation = "sinc") -> Surface:
    """The value of `volume` on `surface`, NaN where that is absent.

    Parameters
    ----------
    volume : ndarray, (inline, crossline, sample)
        Any values.
    surface : ndarray, (inline, crossline)
        Depth in samples.
    interpolation : {"sinc", "linear", "nearest"}, optional
        For amplitudes, smooth attributes and labels, in that order.

    Returns
    -------
    ndarray, (inline, crossline)
        In the unit of `volume`.
    """
    return _measure(volume, surface, _SINC_REACH, 1, partial(values_at, interpolation=interpolation))[..., 0]


def rms_slice(seismic: Sliceable, surface: Surface, *, window: float, baseline: float = 0.0) -> Surface:
    """RMS amplitude about `baseline`, in a window of so many samples centred on `surface`."""
    if not window >= 1:
        raise SeiscoreError(f"An RMS window of {window} samples is too short. Give one sample or more.")
    reach = int(np.ceil(window / 2))

    def rms(traces: Floats, depth: Floats) -> Floats:
        samples, past = _windows(traces, depth, reach)
        distance = np.abs(np.arange(-reach, reach + 2, dtype=np.float32) - past)
        weights = np.clip(window / 2 + 0.5 - distance, 0, 1)
        return np.sqrt((weights * (samples - baseline) ** 2).sum(axis=-1) / weights.sum(axis=-1))[..., None]

    return _measure(seismic, surface, reach, 1, rms)[..., 0]


def blend_periods(period: float) -> tuple[float, float, float]:
    """Periods for red, green and blue, in samples, about a survey's dominant `period`."""
    red, green, blue = (ratio * period for ratio in _BLEND_RATIOS)
    return red, green, blue


def spectral_slice(seismic: Sliceable, surface: Surface, *, periods: tuple[float, ...]) -> Volume:
    """`(inline, crossline, period)`: the amplitude of each frequency on `surface`, by Gabor wavelets."""
    if not min(periods) >= 2:
        raise SeiscoreError("A frequency is above Nyquist. Choose periods of two samples or more.")
    reach = int(np.ceil(2.5 * _GABOR_WIDTH * max(periods)))
    cycles = np.arange(-reach, reach + 1)[:, None] / np.array(periods)
    taper = np.exp(-0.5 * (cycles / _GABOR_WIDTH) ** 2)
    taper /= taper.sum(axis=0)
    waves = np.exp(2j * np.pi * cycles)
    wavelets = 2 * taper * (waves - (taper * waves).sum(axis=0))
    # Wavelets centred on the samples over and under the surface, as real columns, for one matrix product.
    bank = np.hstack([np.pad(wavelets, (ends, (0, 0))) for ends in ((0, 1), (1, 0))])
    real_bank = np.ascontiguousarray(bank, np.complex64).view(np.float32)

    def amplitudes(traces: Floats, depth: Floats) -> Floats:
        samples, past = _windows(traces, depth, reach)
        over, under = np.split(np.abs((samples @ real_bank).view(np.complex64)), 2, axis=-1)
        return over + past * (under - over)

    return _measure(seismic, surface, reach, len(periods), amplitudes)


def rgb_blend(spectral: Floats) -> NDArray[np.uint8]:
    """Three spectral amplitudes as RGBA. Each is scaled to its own brightest values; absent traces are clear."""
    present = np.isfinite(spectral).all(axis=-1)
    picture = np.zeros((*present.shape, 4), np.uint8)
    if present.any():
        some = spectral[present][:: 1 + present.size // 20_000]
        brightest = np.percentile(some, _BRIGHTEST_PERCENTILE, axis=0).astype(np.float32)
        picture[..., :3] = 255 * np.fmin(np.fmax(spectral / np.where(brightest > 0, brightest, 1), 0), 1)
        picture[..., 3] = 255 * present
    return picture


def close_faults(values: Floats, surface: Surface, live: Mask) -> Floats:
    """A slice with the narrow gaps that normal faults leave in `surface` filled from their walls."""
    closed = np.array(values, np.float32, order="C").reshape(*surface.shape, -1)
    close_cut_outs(closed, np.repeat(np.asarray(surface, np.float32)[..., None], closed.shape[2], axis=2), live)
    return closed.reshape(values.shape)


def _measure(
    volume: Sliceable, surface: Surface, reach: int, count: int, measure: Callable[[Floats, Floats], Floats]
) -> Volume:
    """`count` maps from `measure(traces, depth)`, whose traces run at least `reach` + 1 samples past each depth."""
    maps = np.full((*surface.shape, count), np.nan, np.float32)
    samples = volume.shape[2]

    def fill(box: Box) -> None:
        inside = (surface[box] >= -0.5) & (surface[box] <= samples - 0.5)
        if not inside.any():
            return
        depths = surface[box][inside].clip(0, samples - 1)
        top, bottom = int(depths.min()) - reach, int(depths.max()) + reach + 2
        traces = np.asarray(volume[*box, max(top, 0) : min(bottom, samples)], np.float32)[inside]
        if top < 0 or bottom > samples:
            traces = np.pad(traces, ((0, 0), (max(-top, 0), max(bottom - samples, 0))), mode="edge")
        maps[box][inside] = measure(traces, depths[:, None] - np.float32(top))

    parallel_map(fill, tiles(volume.shape, TILE))
    return maps


def _windows(traces: Floats, depth: Floats, reach: int) -> tuple[Floats, Floats]:
    """The samples from `reach` over the one above `depth` to `reach` under the one below, and how far between it is."""
    above = np.floor(depth)
    start = (above[:, 0].astype(int) - reach).clip(0, traces.shape[1] - 2 * reach - 2)
    return sliding_window_view(traces, 2 * reach + 2, axis=1)[np.arange(len(traces)), start], depth - above
