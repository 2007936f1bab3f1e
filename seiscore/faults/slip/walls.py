"""What the seismic looks like on the two sides of a fault, gathered box by box."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from seiscore.faults.slip.extension import extend
from seiscore.faults.slip.resampling import between_traces
from seiscore.filters.balance import balance
from seiscore.filters.box import box_means
from seiscore.filters.interpolation import resample
from seiscore.filters.smoothing import gaussian
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Box, Floats, Integers, Mask, Points, Volume
from seiscore.survey.surfaces import Fault

NEAR = 2.0
"""Traces from the fault to each wall: nearer than this, migration has blended the two."""
FAR = 9.0
"""The same for the outer walls of a large fault, which stand clear of its damage zone."""

_SLOPE_STANDOFF = 5.0  # nearer than this, slopes lean towards the throw
_SIDES = np.array([-1, 1], np.float32)[:, None, None]
_SLOPE_SCATTER = 0.1  # samples a trace off the local mean at which a slope has half its weight
_AGE_STEP = 4  # columns
_BROKEN, _INTACT = 0.35, 0.6  # correlations of a wall with the outer wall behind it
_THINNEST, _THICKEST = 0.5, 6.0  # periods, of the packages of reflectors that are compared


class Walls:
    """`(2, column, row)` grids for the footwall and the hanging wall, with `margin` more rows at each end."""

    def __init__(self, fault: Fault, margin: int, *, outer: bool) -> None:
        extension = extend(fault, rows=margin)
        self.margin, self.outer = margin, outer
        self._plan = np.array(np.moveaxis(extension.nodes[..., :2], 2, 0), order="C")
        self._depth, self._facing = extension.nodes[0, :, 2].copy(), np.array(extension.facing, np.float32, order="C")
        self._top = int(self._depth[0])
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
        surface = self._plan, self._facing, self._top, self._wanted
        bounds = np.array([[part.start - 0.5, part.stop - 0.5] for part in box], np.float32)
        for standoff, amplitude in zip(self._standoffs, self._amplitudes, strict=True):
            places = _wall_places(*surface, bounds, corner, np.float32(standoff), seismic.shape[2])
            _read_amplitudes(*places, self._facing, self._top, int(standoff), seismic, labels, label, amplitude)
        places = _wall_places(*surface, bounds, corner, np.float32(_SLOPE_STANDOFF), seismic.shape[2])
        _read_slopes(*places, self._facing, self._top, seismic, slopes[0], slopes[1], self._slope)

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

    def slopes(self, period: float) -> Floats:
        """Slopes across the fault, smoothed over each wall, leaving out those that another fault has bent."""
        known, slope = np.isfinite(self._slope), np.nan_to_num(self._slope)
        weight, steady = known.astype(np.float32), np.zeros_like(slope)
        for _ in range(3):
            total, support = box_means(np.stack([weight * slope, weight]), (15, int(3 * period)), reflect=True)
            steady = total / (support + 1e-4)
            weight = known / (1 + ((slope - steady) / _SLOPE_SCATTER) ** 2)
        return steady.astype(np.float32)


@kernel
def _wall_places(
    plan: Floats,
    facing: Floats,
    top: int,
    wanted: Mask,
    bounds: Floats,
    corner: Floats,
    standoff: np.float32,
    samples: int,
) -> tuple[Integers, Floats]:
    """The `(side, column, row)`, and the position from `corner`, of each place within `bounds` beside a wanted node."""
    nodes, places, count = np.empty((2 * wanted.size, 3), np.int32), np.empty((2 * wanted.size, 2), np.float32), 0
    for column in range(wanted.shape[0]):
        for side in range(2):
            out = standoff if side else -standoff
            for row in range(max(-top, 0), min(wanted.shape[1], samples - top)):
                i, j = plan[0, column, row] + out * facing[column, 0], plan[1, column, row] + out * facing[column, 1]
                if wanted[column, row] and bounds[0, 0] <= i < bounds[0, 1] and bounds[1, 0] <= j < bounds[1, 1]:
                    nodes[count, 0], nodes[count, 1], nodes[count, 2] = side, column, row
                    places[count, 0], places[count, 1] = i - corner[0], j - corner[1]
                    count += 1
    return nodes[:count], places[:count]


@kernel
def _nearest(place: float, count: int) -> int:
    return min(max(int(np.rint(place)), 0), count - 1)


@kernel
def _read_amplitudes(
    nodes: Integers,
    places: Floats,
    facing: Floats,
    top: int,
    standoff: int,
    seismic: Volume,
    labels: Integers,
    label: int,
    amplitude: Floats,
) -> None:
    """NaN where another fault lies between the place and its own."""
    inlines, crosslines = seismic.shape[:2]
    for n in range(len(nodes)):
        side, column, row, i, j = nodes[n, 0], nodes[n, 1], nodes[n, 2], places[n, 0], places[n, 1]
        value, sign = between_traces(seismic, i, j, top + row), 2 * side - 1
        for back in range(-sign, sign * standoff, sign):
            a, b = _nearest(i - back * facing[column, 0], inlines), _nearest(j - back * facing[column, 1], crosslines)
            if labels[a, b, top + row] != 0 and labels[a, b, top + row] != label:
                value = np.nan
        amplitude[side, column, row] = value


@kernel
def _read_slopes(
    nodes: Integers,
    places: Floats,
    facing: Floats,
    top: int,
    seismic: Volume,
    inline: Volume,
    crossline: Volume,
    slope: Floats,
) -> None:
    for n in range(len(nodes)):
        side, column, row = nodes[n, 0], nodes[n, 1], nodes[n, 2]
        at = _nearest(places[n, 0], seismic.shape[0]), _nearest(places[n, 1], seismic.shape[1]), top + row
        slope[side, column, row] = inline[at] * facing[column, 0] + crossline[at] * facing[column, 1] + 0 * seismic[at]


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
    power = np.abs(mean(np.square(amplitude / (np.abs(amplitude).max() + 1e-30)), _THINNEST))
    strength = np.log(power + 0.01 * power.mean() + 1e-12)
    strength = (strength - mean(strength, _THICKEST)) * known
    return strength / np.sqrt(np.square(strength).sum() / (known.sum() + 1) + 1e-6)
