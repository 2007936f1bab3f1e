"""How badly reflectors fail to continue across each trace: the evidence for faults."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seiscore.filters.balance import balance
from seiscore.filters.interpolation import resample
from seiscore.filters.orientation import Slopes
from seiscore.filters.smoothing import correlate, gaussian, gaussian_taps
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Floats, Mask, Volume

_USUAL_PERIOD = 8.0
_TREND = 3.0
"""Traces over which slopes are averaged, so that they do not follow the flexure at a small fault."""
_BACKGROUND = 4.0
_DIFFERENCE_WINDOW, _ENERGY_WINDOW = 0.15, 0.5
"""In periods."""
_FLOOR = 0.025
"""Mismatch that counts for nothing however clean the data: about a twentieth of a period of offset."""
_STEEP = 0.1
"""The same for beds that dip by one sample a trace. It rises with the fourth power of their slope."""
_USUAL_OVER = (7.0, 2.0)
"""The traces and rows whose mean mismatch counts for nothing either, so that noisy zones vote no louder than clean."""
_SIDE = 0.8
"""In each wall, the weight of the next line."""
_WALL = (1.0, 0.5)
"""The weights of its traces, outwards."""
_QUIET = 1e-3


@dataclass(frozen=True, eq=False)
class Mismatch:
    """The logarithm of one minus semblance, less its lateral mean, as `(inline, crossline, row)`; NaN where unknown.

    In a logarithm, noise has the same spread in clean and in chaotic data, and no one bright spot outvotes a plane.
    """

    across_inlines: Volume
    across_crosslines: Volume
    period: float
    """The survey's dominant period, in samples."""

    @property
    def step(self) -> int:
        """Samples from row to row."""
        return row_step(self.period)

    def rows(self, periods: float) -> float:
        """The number of rows in so many periods."""
        return periods * fault_period(self.period) / self.step


def fault_period(period: float) -> float:
    """The period that sizes the windows: half way to a usual one, as faults do not grow and shrink with the wavelet."""
    return math.sqrt(period * _USUAL_PERIOD)


def row_step(period: float) -> int:
    """Samples between the rows on which faults are sought: about four rows a period."""
    return max(1, round(fault_period(period) / 4))


def reflector_mismatch(seismic: Volume, slopes: Slopes, live: Mask, *, period: float) -> Mismatch:
    """Compare the walls on either side of each trace, stacked along the reflectors."""
    step = row_step(period)
    balanced = balance(seismic, period=fault_period(period))
    weight = slopes.planarity[..., ::step] ** 2 + np.float32(1e-4)
    total = gaussian(weight, (_TREND, _TREND, 0))
    inline, crossline = (
        gaussian(weight * slope[..., ::step], (_TREND, _TREND, 0)) / total
        for slope in (slopes.inline, slopes.crossline)
    )
    mismatch = Mismatch(np.full_like(total, np.nan), np.full_like(total, np.nan), period)
    _across(balanced, inline, crossline, live, mismatch.across_crosslines, period)
    balanced, inline, crossline, result = (
        volume.swapaxes(0, 1) for volume in (balanced, inline, crossline, mismatch.across_inlines)
    )
    _across(balanced, crossline, inline, live.T, result, period)
    return mismatch


def _across(traces: Volume, along: Volume, across: Volume, live: Mask, result: Volume, period: float) -> None:
    """Fill `result` with the mismatch across the second axis, given the slopes `along` the first and `across`."""
    lines, width, samples = traces.shape
    step, depth = row_step(period), np.arange(samples, dtype=np.float32)
    period = fault_period(period)
    inner = slice(len(_WALL), width - len(_WALL))
    usable = ndimage.minimum_filter1d(live, 2 * len(_WALL) + 1, axis=1)[:, inner, None]
    background = gaussian_taps(_BACKGROUND)

    def one_line(line: int) -> None:
        tilt, slope = (np.repeat(trend[line], step, axis=1)[:, :samples] for trend in (along, across))
        section, fold = traces[line].copy(), np.ones((width, 1), np.float32)
        for other in (line - 1, line + 1):
            if 0 <= other < lines:
                weight = np.float32(_SIDE) * live[other, :, None]
                section += weight * resample(traces[other], depth + (other - line) * tilt)
                fold += weight
        section /= fold
        slope = slope[inner]
        before, after = (
            sum(
                weight * resample(section[inner.start + out : inner.stop + out], depth + out * slope)
                for out, weight in zip(itertools.count(side, side), _WALL)
            )
            for side in (-1, 1)
        )
        inside = usable[line] & (len(_WALL) * np.abs(slope) <= np.minimum(depth, depth[::-1]))
        difference = _on_rows((before - after) ** 2 * inside, _DIFFERENCE_WINDOW * period, step)
        energy = 2 * _on_rows((before**2 + after**2) * inside, _ENERGY_WINDOW * period, step)
        known = ((energy > _QUIET) & inside[:, ::step]).astype(np.float32)
        ratio = difference / (energy + _QUIET)
        count = correlate(known, background, 0) + 1e-6
        usual = correlate(ratio * known, background, 0) / count + _STEEP * np.square(np.square(across[line, inner]))
        mismatch = np.log(ratio + _FLOOR + np.maximum(gaussian(usual, _USUAL_OVER), 0)) * known
        result[line, inner] = np.where(known, mismatch - correlate(mismatch, background, 0) / count, np.nan)

    if width > 2 * len(_WALL):
        parallel_map(one_line, range(lines))


def _on_rows(section: Floats, sigma: float, step: int) -> Floats:
    return correlate(section, gaussian_taps(sigma), 1)[:, ::step]
