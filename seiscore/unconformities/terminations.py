"""What is missing at an unconformity, and how the beds on each side end against it, read from the RGT."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy import ndimage

from seiscore.chronology.meshing import tears
from seiscore.chronology.stratal import amplitude_slice
from seiscore.filters.filling import fill_from_nearest
from seiscore.survey.arrays import Floats, Mask, Sliceable, Surface

_CLEAR = 3.0
"""Samples from the surface at which RGT is read: clear of a jump that is spread out or a little misplaced."""
_LEAST_MISSING = 1.5  # ages
_CONFORMABLE_PERCENT = 10  # of a surface, with the least hiatus
_FAULT_MARGIN = 3  # traces
_TREND_TRACES = 20.0


class Termination(IntEnum):
    CONFORMABLE = 0
    TRUNCATION = 1
    TOPLAP = 2
    ONLAP = 3
    DOWNLAP = 4


@dataclass(frozen=True, eq=False)
class Terminations:
    """Maps of one unconformity, NaN where it is absent."""

    hiatus: Surface
    """The missing age, in units of RGT."""
    below: Surface
    """The `Termination` of the beds under it: conformable, truncation or toplap."""
    above: Surface
    """The `Termination` of the beds over it: conformable, onlap or downlap."""


def map_terminations(rgt: Sliceable, boundary: Surface, *, others: Sequence[Surface] = ()) -> Terminations:
    """The hiatus and termination types along `boundary`. RGT is not read beyond the `others`.

    The hiatus is divided at the age of the correlative conformity: older ages that are missing were cut from the
    beds below, and younger ones were never laid down above. Beds that turn parallel to the boundary away from it
    are clinoforms (toplap, downlap); beds that keep their angle to it are truncated, or onlap.
    """
    over, under = (_age_beside(rgt, boundary, side) for side in (-1, 1))
    known = np.isfinite(over + under)
    if not known.any():
        return Terminations(*np.full((3, *boundary.shape), np.nan, np.float32))
    clear = known & ~_near_faults(boundary, np.isfinite(rgt[:, :, 0]))
    trusted = clear if clear.any() else known
    over, under = (_despiked(fill_from_nearest(age, trusted)) for age in (over, under))
    hiatus = np.maximum(under - over, 0)
    conformable = trusted & (hiatus <= np.percentile(hiatus[trusted], _CONFORMABLE_PERCENT))
    correlative = np.clip(np.median((over + under)[conformable]) / 2, over, over + hiatus)

    def classify(age: Floats, side: int, planar: Termination, clinoform: Termination) -> Floats:
        missing = side * (age - correlative)
        distance = min(
            max(2.5 * np.percentile(missing[trusted], 98), 4 * _CLEAR), _clearance(rgt, boundary, others, side)
        )
        far = amplitude_slice(rgt, boundary + np.float32(side * distance), interpolation="linear")
        kind = np.where(_discordance_fades(age, fill_from_nearest(far)), clinoform, planar)
        return np.where(missing >= _LEAST_MISSING, kind, Termination.CONFORMABLE)

    below = classify(under, 1, Termination.TRUNCATION, Termination.TOPLAP)
    above = classify(over, -1, Termination.ONLAP, Termination.DOWNLAP)
    present = np.isfinite(boundary)
    return Terminations(*(np.where(present, values, np.nan).astype(np.float32) for values in (hiatus, below, above)))


def _age_beside(rgt: Sliceable, boundary: Surface, side: int) -> Floats:
    """The age of the beds that touch `boundary` from above (-1) or below (1), extrapolated from a little way off."""
    near, far = (amplitude_slice(rgt, boundary + side * k * _CLEAR, interpolation="linear") for k in (1, 2))
    rise = side * (far - near)
    # Another jump between the two readings, or the survey's end, must not pass for the beds' own rate.
    return near - side * np.where((rise > 0) & (rise < 2 * _CLEAR), rise, _CLEAR)


def _near_faults(boundary: Surface, live: Mask) -> Mask:
    """Traces in which a dipping fault may lie between the boundary and the places where RGT is read."""
    torn = np.zeros(boundary.shape, bool)
    torn[1:] |= tears(boundary, 0) & live[1:] & live[:-1]
    torn[:, 1:] |= tears(boundary, 1) & live[:, 1:] & live[:, :-1]
    return ndimage.maximum_filter(torn, 2 * _FAULT_MARGIN + 1)


def _despiked(values: Floats) -> Floats:
    return ndimage.median_filter(ndimage.median_filter(values, (5, 1), mode="nearest"), (1, 5), mode="nearest")


def _clearance(rgt: Sliceable, boundary: Surface, others: Sequence[Surface], side: int) -> float:
    """How far most of `boundary` is from the next one on that side, or from the end of the survey."""
    clearance = rgt.shape[2] - 1 - boundary if side > 0 else boundary
    for other in others:
        apart = side * (other - boundary)
        clearance = np.where(apart > 0, np.minimum(clearance, apart), clearance)
    return max(float(np.nanpercentile(clearance, 10)) - _CLEAR, _CLEAR)


def _discordance_fades(near: Floats, far: Floats) -> Mask:
    """Whether age changes less than half as fast along a `far` copy of the boundary as right beside it."""
    kept, whole = np.zeros((2, *near.shape), np.float32)
    for axis in (0, 1):
        beside, away = (np.nan_to_num(np.diff(age, axis=axis, prepend=age.take([0], axis))) for age in (near, far))
        # Faults and the traces filled in around them give spikes that say nothing of the beds.
        steepest = 1.5 * np.percentile(np.abs(beside), 90)
        beside, away = beside.clip(-steepest, steepest), away.clip(-steepest, steepest)
        kept += beside * away
        whole += beside**2
    return ndimage.gaussian_filter(kept - whole / 2, _TREND_TRACES) < 0
