"""Fault zones as the reflector slopes show them: bands in which beds are broken up, or bend down from block to block.

This evidence is too blurred to place a small fault, but it shows a wide one, and owes little to the mismatch. It is
kept on a grid `COARSE` times coarser along every axis, on which dips are unchanged.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seiscore.faults.detection.mismatch import Mismatch, averaged, row_step
from seiscore.filters.orientation import Slopes
from seiscore.survey.arrays import Floats, Mask, Volume

COARSE = 2
_TREND = 13
"""Coarse traces whose median slope is that of the beds. A median follows a fold, but not a narrow band."""
_AROUND = (5.0, 1.5)
"""The coarse traces and rows that a band is compared with."""
_LEAST_BEND = 0.05
"""Samples a trace. A bend counts in multiples of the usual one nearby, or of this."""
_LEAST_DISORDER = 0.02
"""One minus planarity that counts for nothing."""


@dataclass(frozen=True, eq=False)
class Zones:
    """Evidence for faults that drop the side of higher index, and of lower, each on the coarse grid."""

    forwards: Mismatch
    backwards: Mismatch
    order: Volume
    """Planarity, as a share of that in the better parts of the trace: a noisy survey is not a chaotic one."""

    def dropping(self, towards: Floats) -> Mismatch:
        """The evidence for a fault that drops the side that the horizontal vector `towards` points to."""
        inline, crossline = (self.forwards if part > 0 else self.backwards for part in towards)
        return Mismatch(inline.across_inlines, crossline.across_crosslines, self.forwards.period)


def coarsened(slopes: Slopes, period: float) -> Slopes:
    """The samples of `slopes` that lie on the coarse grid."""
    grid = np.s_[::COARSE, ::COARSE, :: COARSE * row_step(period)]
    return Slopes(
        *(np.array(v[grid], np.float32, order="C") for v in (slopes.inline, slopes.crossline, slopes.planarity))
    )


def fault_zones(slopes: Slopes, live: Mask, *, period: float) -> Zones:
    """From `coarsened` slopes, and the `live` traces of the full grid."""
    planarity = slopes.planarity
    # Slopes are not to be trusted beside dead traces.
    known = ndimage.minimum_filter(live, 5, mode="nearest")[::COARSE, ::COARSE, None] & (planarity > 0)
    disorder = np.log(1 + _LEAST_DISORDER - planarity) * known
    forwards, backwards = [], []
    for axis, slope in enumerate((slopes.inline, slopes.crossline)):
        across = (_AROUND[0], 0.0) if axis == 0 else (0.0, _AROUND[0])
        count = averaged(known, across) + 1e-6
        broken = np.where(known, disorder - averaged(disorder, across) / count, np.float32(np.nan))
        bend = (slope - _running_median(slope, axis)) * known
        bend = np.tanh(bend / (2 * (averaged(np.abs(bend), (*across, _AROUND[1])) / count + _LEAST_BEND)))
        forwards.append(broken + bend)
        backwards.append(broken - bend)
    order = np.minimum(planarity / (np.sort(planarity)[..., 3 * planarity.shape[2] // 4, None] + 1e-6), 1)
    return Zones(Mismatch(forwards[0], forwards[1], period), Mismatch(backwards[0], backwards[1], period), order)


def _running_median(volume: Volume, axis: int) -> Volume:
    """Over `_TREND` traces along `axis`. The rows are laid end to end, as SciPy is far quicker in one dimension."""
    half = _TREND // 2
    rows = np.pad(np.moveaxis(volume, axis, -1), ((0, 0), (0, 0), (half, half)), "edge")
    return np.moveaxis(ndimage.median_filter(rows.ravel(), _TREND).reshape(rows.shape)[..., half:-half], -1, axis)
