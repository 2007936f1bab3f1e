"""What the seismic looks like on the two sides of a fault, gathered box by box."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from seiscore.faults.slip.extension import extend
from seiscore.faults.slip.resampling import gather_linear
from seiscore.filters.balance import balance
from seiscore.filters.interpolation import resample
from seiscore.filters.smoothing import gaussian
from seiscore.survey.arrays import Box, Floats, Integers, Points, Volume
from seiscore.survey.surfaces import Fault

NEAR = 2.0
"""Traces from the fault to each wall: nearer than this, migration has blended the two."""
FAR = 9.0
"""The same for the outer walls of a large fault, which stand clear of its damage zone."""

_SLOPE_STANDOFF = 5.0  # nearer than this, slopes lean towards the throw
_SIDES = np.array([-1, 1], np.float32)[:, None, None]
_SLOPE_SCATTER = 0.1
_AGE_STEP = 4  # columns
_BROKEN, _INTACT = 0.35, 0.6  # correlations of a wall with the outer wall behind it
_ENVELOPE = 0.5, 6.0  # periods: the thinnest and thickest packages of reflectors that are compared


class Walls:
    """`(2, column, row)` grids for the footwall and the hanging wall, with `margin` more rows at each end."""

    def __init__(self, fault: Fault, margin: int, *, outer: bool) -> None:
        extension = extend(fault, rows=margin)
        self.margin, self.outer = margin, outer
        self._plan = np.array(np.moveaxis(extension.nodes[..., :2], 2, 0), order="C")
        self._depth, self._facing = extension.nodes[0, :, 2].copy(), extension.facing
        self._bounds = self._plan.min(axis=2).T, self._plan.max(axis=2).T
        self._wanted = extension.distance <= margin
        self._standoffs = (NEAR, FAR) if outer else (NEAR,)
        self._amplitudes = np.full((len(self._standoffs), 2, *self._wanted.shape), np.nan, np.float32)
        self._slope = self._amplitudes[0].copy()

    def read(
        self, box: Box, corner: Floats, seismic: Volume, slopes: list[Volume], labels: Integers, label: int
    ) -> None:
        """Take the samples that lie in `box`, from arrays that start at `corner` and reach `FAR` beyond it.

        `seismic` is NaN in dead traces. `labels` marks the faults, among which this one is `label`.
        """
        for standoff, amplitude in zip(self._standoffs, self._amplitudes, strict=True):
            chosen, places = self._places(box, standoff, seismic.shape[2])
            values = np.empty(len(places), np.float32)
            gather_linear(seismic, corner, places, np.float32(np.inf), values)
            outward = _SIDES[chosen[0], 0] * self._facing[chosen[1]]
            for back in np.arange(-1, standoff, dtype=np.float32):
                met = labels[_nearest(places[:, :2] - back * outward - corner, places[:, 2], labels.shape)]
                values[(met > 0) & (met != label)] = np.nan
            amplitude[chosen] = values

        chosen, places = self._places(box, _SLOPE_STANDOFF, seismic.shape[2])
        at = _nearest(places[:, :2] - corner, places[:, 2], seismic.shape)
        facing = self._facing[chosen[1]]
        slope = slopes[0][at] * facing[:, 0] + slopes[1][at] * facing[:, 1]
        self._slope[chosen] = np.where(np.isfinite(seismic[at]), slope, np.nan)

    def at_fault(self, period: float) -> tuple[Floats, Floats | None]:
        """Both walls' balanced waveforms, carried along the beds to the fault, at half-sample rows; zero where unknown.

        Where the beds are broken up beside a large fault, its outer walls stand in. It also has their envelopes.
        """
        rows, rise = self._rise(period)
        near = resample(balance(self._amplitudes[0], period=period), rows + NEAR * rise)
        if not self.outer:
            return near, None
        far = resample(balance(self._amplitudes[1], period=period), rows + FAR * rise)
        intact = _intact(near, far, period)
        envelope = resample(_envelope(self._amplitudes[1], period), rows + FAR * rise, sinc=False)
        return intact * near + (1 - intact) * far, envelope

    def read_back(self, age_at: Callable[[Points], Floats], period: float) -> Floats:
        """`(column, row)`: how far apart equal ages lie on the outer walls, carried to the fault; or NaN."""
        rows, rise = self._rise(period)
        columns = np.arange(0, len(self._facing), _AGE_STEP)
        depth = np.broadcast_to(self._depth, self._wanted[columns].shape)
        outward = FAR * _SIDES[..., None] * self._facing[columns, None]
        places = np.moveaxis(self._plan[:, columns], 0, -1) + outward
        ages = age_at(np.concatenate([places, np.stack([depth, depth])[..., None]], axis=-1))
        ages = resample(ages, (rows + FAR * rise[:, columns])[..., ::2], sinc=False)
        count = len(self._depth) - 2 * self.margin
        throws = np.array([_separation(*pair)[self.margin :][:count] for pair in ages.swapaxes(0, 1)])
        return throws[np.minimum((np.arange(len(self._facing)) + _AGE_STEP // 2) // _AGE_STEP, len(columns) - 1)]

    def _rise(self, period: float) -> tuple[Floats, Floats]:
        """Half-sample rows, and on each of them how much lower a bed lies for each trace out from the fault."""
        slope = self.slopes(period)
        # A wall leans with the fault, so a bed meets it further along than it would meet a vertical trace.
        lean = np.gradient(np.sum(self._plan * self._facing.T[..., None], axis=0), axis=1)
        rise = np.repeat(_SIDES * slope / np.maximum(1 - slope * lean, 0.5), 2, axis=2)
        return np.arange(0, slope.shape[2], 0.5, dtype=np.float32), rise

    def _places(self, box: Box, standoff: float, samples: int) -> tuple[tuple[Integers, ...], Floats]:
        """The `(side, column, row)` and the position of each place in `box` that is `standoff` from a wanted node."""
        starts, stops = np.array([[part.start - 0.5, part.stop - 0.5] for part in box], np.float32).T
        near = ((self._bounds[1] + standoff >= starts) & (self._bounds[0] - standoff < stops)).all(axis=1)
        column, row = np.nonzero(self._wanted & near[:, None] & (self._depth >= 0) & (self._depth < samples))
        i, j = (
            self._plan[axis][column, row] + np.float32(standoff) * _SIDES[:, 0] * self._facing[column, axis]
            for axis in range(2)
        )
        inside = (i >= starts[0]) & (i < stops[0]) & (j >= starts[1]) & (j < stops[1])
        side, node = np.nonzero(inside)
        return (side, column[node], row[node]), np.column_stack([i[inside], j[inside], self._depth[row[node]]])

    def slopes(self, period: float) -> Floats:
        """Slopes across the fault, smoothed over each wall, leaving out those that another fault has bent."""
        known, slope = np.isfinite(self._slope), np.nan_to_num(self._slope)
        weight, steady = known.astype(np.float32), np.zeros_like(slope)
        for _ in range(3):
            total, support = ndimage.uniform_filter(np.stack([weight * slope, weight]), (1, 1, 15, int(3 * period)))
            steady = total / (support + 1e-4)
            weight = known / (1 + ((slope - steady) / _SLOPE_SCATTER) ** 2)
        return steady


def _nearest(lateral: Floats, depth: Floats, shape: tuple[int, ...]) -> tuple[Integers, Integers, Integers]:
    i, j = (np.rint(lateral[:, axis]).astype(np.intp).clip(0, shape[axis] - 1) for axis in range(2))
    return i, j, depth.astype(np.intp)


def _separation(footwall: Floats, hanging: Floats) -> Floats:
    """From the ages down two walls, the throw at each row midway between a bed's cut-offs."""
    rows = np.arange(len(footwall), dtype=float)
    known = np.isfinite(footwall), np.isfinite(hanging)
    if min(known[0].sum(), known[1].sum()) < 2:
        return rows * np.nan
    ages = np.maximum.accumulate(footwall[known[0]]), np.maximum.accumulate(hanging[known[1]])
    upper, lower = rows[known[0]], np.interp(ages[0], ages[1], rows[known[1]], np.nan, np.nan)
    met = np.isfinite(lower)
    return (
        np.interp(rows, (upper + lower)[met] / 2, (lower - upper)[met], np.nan, np.nan) if met.any() else rows * np.nan
    )


def _intact(near: Floats, far: Floats, period: float) -> Floats:
    """`(column, row)`: 1 where the beds run on unbroken from both outer walls to the fault, or those are unknown."""
    near, far, window = near[..., ::2], far[..., ::2], (0, 6.0, 1.5 * period)
    energy = gaussian(np.multiply(near * near + far * far, near * far != 0, dtype=np.float32), window) / 2
    lags = range(-round(period / 3), round(period / 3) + 1)
    product = np.max(
        [gaussian(np.multiply(near, np.roll(far, lag, axis=2), dtype=np.float32), window) for lag in lags], axis=0
    )
    alike = ((product + 0.1) / (energy + 0.1)).min(axis=0)
    return np.repeat(np.clip((alike - _BROKEN) / (_INTACT - _BROKEN), 0, 1), 2, axis=1)


def _envelope(amplitude: Floats, period: float) -> Floats:
    """The logarithm of reflection strength, less its trend, with unit variance; zero where unknown."""
    known = np.isfinite(amplitude).astype(np.float32)

    def mean(values: Floats, periods: float) -> Floats:
        window = 0, 2.0, periods * period
        return gaussian(np.multiply(values, known, dtype=np.float32), window) / (np.abs(gaussian(known, window)) + 1e-4)

    amplitude = np.nan_to_num(amplitude)
    power = np.abs(mean(np.square(amplitude / (np.abs(amplitude).max() + 1e-30)), _ENVELOPE[0]))
    strength = np.log(power + 0.01 * power.mean() + 1e-12)
    strength = (strength - mean(strength, _ENVELOPE[1])) * known
    return strength / np.sqrt(np.square(strength).sum() / (known.sum() + 1) + 1e-6)
