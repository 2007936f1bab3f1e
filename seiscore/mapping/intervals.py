"""Maps of what a volume holds between two surfaces, read a tile at a time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from seiscore.mapping.attributes import spectral_band
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Box, Floats, Sliceable, Surface, Volume, tiles

Statistic: TypeAlias = Literal["mean", "rms", "maximum", "minimum"]

_TILE = 64, 64


def interval_map(volume: Sliceable, top: Surface, base: Surface, statistic: Statistic) -> Surface:
    """Each sample counts by the share of its own height that lies in the interval. NaN where there is none."""
    return _over_interval(volume, top, base, statistic, [lambda traces: traces], 0)[..., 0]


def interval_bands(volume: Sliceable, top: Surface, base: Surface, periods: tuple[float, ...]) -> Volume:
    """`(inline, crossline, period)`: the RMS amplitude of each spectral band."""
    bands = [lambda traces, period=period: spectral_band(traces, 1 / period) for period in periods]
    return _over_interval(volume, top, base, "rms", bands, int(2 * max(periods)))


def _over_interval(
    volume: Sliceable,
    top: Surface,
    base: Surface,
    statistic: Statistic,
    filters: list[Callable[..., Floats]],
    reach: int,
) -> Volume:
    maps, count = np.full((*top.shape, len(filters)), np.nan, np.float32), volume.shape[2]
    # An interval of no height still takes the samples about it.
    spare = np.maximum(1 - np.abs(base - top), 0) / 2
    top, base = np.minimum(top, base) - spare, np.maximum(top, base) + spare

    def fill(box: Box) -> None:
        inside = (base[box] > -0.5) & (top[box] < count - 0.5)
        if not inside.any():
            return
        over, under = top[box][inside][:, None], base[box][inside][:, None]
        first, last = max(int(over.min()) - reach, 0), min(int(under.max()) + reach + 2, count)
        traces, samples = np.asarray(volume[*box, first:last], np.float32)[inside], np.arange(first, last)
        share = (np.minimum(samples + 0.5, under) - np.maximum(samples - 0.5, over)).clip(0) * np.isfinite(traces)
        maps[box][inside] = np.stack([_reduced(each(traces), share, statistic) for each in filters], axis=-1)

    parallel_map(fill, tiles(volume.shape, _TILE))
    return maps


def _reduced(values: Floats, share: Floats, statistic: Statistic) -> Floats:
    if statistic in ("maximum", "minimum"):
        return (np.fmax if statistic == "maximum" else np.fmin).reduce(np.where(share > 0, values, np.nan), axis=-1)
    power, total = 1 + (statistic == "rms"), share.sum(axis=-1)
    return (np.nansum(share * values**power, axis=-1) / np.where(total > 0, total, np.nan)) ** (1 / power)
