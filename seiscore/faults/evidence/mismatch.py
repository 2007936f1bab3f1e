"""How badly reflectors fail to continue across each trace: the evidence for faults."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seiscore.filters.balance import balance
from seiscore.filters.interpolation import linear_at
from seiscore.filters.orientation import Slopes
from seiscore.filters.smoothing import correlate, gaussian_taps
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Floats, Mask, Volume

_USUAL_PERIOD = 8.0  # samples
_TREND = 3.0
"""Traces over which slopes are averaged, so that they do not follow the flexure at a small fault."""
_BACKGROUND = 4.0
"""Traces over which the mismatch beside a trace is averaged."""
_DIFFERENCE_WINDOW, _ENERGY_WINDOW = 0.15, 0.5
"""Periods over which the difference between the walls, and their energies, are averaged."""
_FLOOR = 0.025
"""Mismatch that counts for nothing however clean the data: about a twentieth of a period of offset."""
_STEEP = 0.1
"""The same for beds that dip by one sample a trace. It rises with the fourth power of their slope."""
_USUAL_TRACES, _USUAL_ROWS = 7.0, 2.0
"""The traces and rows whose mean mismatch counts for nothing either, so that noisy zones vote no louder than clean."""
_SIDE, _FAR = np.float32(0.8), np.float32(0.5)
"""In each wall, the weights of the next line and of the second trace out."""
_QUIET = 1e-3  # the energy of balanced walls under which they hold no signal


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
    return max(2, round(fault_period(period) / 4))


def reflector_mismatch(seismic: Volume, slopes: Slopes, live: Mask, *, period: float) -> Mismatch:
    """Compare the walls on either side of each trace, stacked along the reflectors."""
    step = row_step(period)
    balanced = balance(seismic, period=fault_period(period))
    weight = slopes.planarity[..., ::step] ** 2 + np.float32(1e-4)
    total = averaged(weight, (_TREND, _TREND))
    inline, crossline = (
        averaged(weight * slope[..., ::step], (_TREND, _TREND)) / total for slope in (slopes.inline, slopes.crossline)
    )
    across_crosslines = _across(balanced, inline, crossline, live, period)
    balanced, inline, crossline = (np.ascontiguousarray(v.swapaxes(0, 1)) for v in (balanced, inline, crossline))
    across_inlines = _across(balanced, crossline, inline, live.T.copy(), period)
    return Mismatch(np.ascontiguousarray(across_inlines.swapaxes(0, 1)), across_crosslines, period)


def averaged(volume: Floats, sigmas: tuple[float, ...]) -> Volume:
    """A Gaussian mean along the leading axes. The recursive filter would undershoot beside dead traces."""
    result = np.asarray(volume, np.float32)
    for axis, sigma in enumerate(sigmas):
        if sigma and result.shape[axis] > 1:
            result = correlate(result, gaussian_taps(sigma), axis, normalised=True)
    return result


def _across(traces: Volume, along: Volume, across: Volume, live: Mask, period: float) -> Volume:
    """The mismatch across the second axis, given the slopes `along` the first and `across`."""
    result = np.full_like(along, np.nan)
    if traces.shape[1] < 5:
        return result
    step, usable = row_step(period), ndimage.minimum_filter1d(live, 5, axis=1, mode="constant")
    short, long = (
        gaussian_taps(periods * fault_period(period)).astype(np.float32)
        for periods in (_DIFFERENCE_WINDOW, _ENERGY_WINDOW)
    )

    def some_lines(start: int, stop: int) -> None:
        ratio, known = np.zeros((2, stop - start, *along.shape[1:]), np.float32)
        section = np.empty(traces.shape[1:], np.float32)
        for line in range(start, stop):
            _stack(traces, along[line], live, line, step, section)
            _compare(section, across[line], usable[line], step, short, long, ratio[line - start], known[line - start])
        count = averaged(known, (0, _BACKGROUND)) + 1e-6
        usual = averaged(ratio, (0, _BACKGROUND)) / count + _STEEP * np.square(np.square(across[start:stop]))
        mismatch = np.log(ratio + _FLOOR + averaged(usual, (0, _USUAL_TRACES, _USUAL_ROWS))) * known
        result[start:stop] = np.where(known, mismatch - averaged(mismatch, (0, _BACKGROUND)) / count, np.nan)

    parallel_slabs(some_lines, len(traces), slab=8)
    return result


@kernel
def _stack(traces: Volume, slopes: Floats, live: Mask, line: int, step: int, section: Floats) -> None:
    """The mean of a line and its live neighbours, along the reflectors."""
    lines, width, samples = traces.shape
    before, after = max(line - 1, 0), min(line + 1, lines - 1)
    for j in range(width):
        one, other = _SIDE * (before < line and live[before, j]), _SIDE * (after > line and live[after, j])
        previous, own, following, out = traces[before, j], traces[line, j], traces[after, j], section[j]
        for row in range(slopes.shape[1]):
            slope = slopes[j, row]
            for t in range(row * step, min((row + 1) * step, samples)):
                depth = np.float32(t)
                sides = one * linear_at(previous, depth - slope) + other * linear_at(following, depth + slope)
                out[t] = (own[t] + sides) / (np.float32(1) + one + other)


@kernel
def _compare(
    section: Floats, slopes: Floats, usable: Mask, step: int, short: Floats, long: Floats, ratio: Floats, known: Floats
) -> None:
    """One minus the semblance of the two walls of each usable trace, and 1 in `known` where they hold signal.

    Linear interpolation is enough: it blurs both walls alike, as their shifts are equal and opposite.
    """
    samples, margin = section.shape[1], len(long) // 2
    left_wall, right_wall = np.zeros(samples + 2 * margin, np.float32), np.zeros(samples + 2 * margin, np.float32)
    products, near_sums = np.empty((3, len(left_wall)), np.float32), np.empty((3, samples), np.float32)
    energies = np.empty((2, samples), np.float32)
    for j in range(2, len(section) - 2):
        if not usable[j]:
            continue
        far_left, left, right, far_right = section[j - 2], section[j - 1], section[j + 1], section[j + 2]
        for row in range(slopes.shape[1]):
            near, far = slopes[j, row], slopes[j, row] + slopes[j, row]
            for t in range(row * step, min((row + 1) * step, samples)):
                depth, inside = np.float32(t), np.float32(abs(far) <= min(t, samples - 1 - t))
                one = linear_at(left, depth - near) + _FAR * linear_at(far_left, depth - far)
                other = linear_at(right, depth + near) + _FAR * linear_at(far_right, depth + far)
                left_wall[margin + t], right_wall[margin + t] = inside * one, inside * other
        for t in range(len(left_wall)):
            x, y = left_wall[t], right_wall[t]
            products[0, t], products[1, t], products[2, t] = x * x, y * y, x * y
        for k in range(2):
            _window_sums(products[k], long, energies[k])
        for k in range(3):
            _window_sums(products[k, margin - len(short) // 2 :], short, near_sums[k])
        for row in range(slopes.shape[1]):
            t = row * step
            if min(energies[0, t], energies[1, t]) > _QUIET and left_wall[margin + t] != 0:
                # Each wall has its own gain, so that a stripe or a bright spot is no mismatch in itself.
                gain = np.sqrt(energies[0, t] / energies[1, t])
                difference = near_sums[0, t] + gain * (gain * near_sums[1, t] - 2 * near_sums[2, t])
                ratio[j, row], known[j, row] = difference / (4 * energies[0, t]), 1


@kernel
def _window_sums(values: Floats, taps: Floats, sums: Floats) -> None:
    """There is an odd number of `taps`, and they are symmetric."""
    half = len(taps) // 2
    weight, middle = taps[half], values[half:]
    for t in range(len(sums)):
        sums[t] = weight * middle[t]
    for k in range(half):
        weight, above, below = taps[k], values[k:], values[2 * half - k :]
        for t in range(len(sums)):
            sums[t] += weight * (above[t] + below[t])
