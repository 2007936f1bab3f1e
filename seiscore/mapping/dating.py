"""Places that stand for an age of RGT, and the scale that turns such ages into millions of years."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seiscore.filters.extrapolation import continued
from seiscore.mapping.age_levels import depths_at_ages
from seiscore.mapping.sampling import values_along
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Mask, Points, Sliceable, Surface, tiles

_SAMPLED = 16  # traces each way, among which a place is sought


@dataclass(frozen=True, eq=False)
class TimeScale:
    """Straight between the dated ages, and carried on beyond them."""

    rgt: Floats
    ma: Floats

    def to_ma(self, rgt: ArrayLike) -> Floats:
        return continued(rgt, self.rgt, self.ma)

    def to_rgt(self, ma: ArrayLike) -> Floats:
        return continued(ma, self.ma, self.rgt)


def median_place(rgt: Sliceable, surface: Surface) -> tuple[Points, float]:
    """The place on a surface that has its median age, and that age; NaN if none of it has an age."""
    points = np.column_stack([np.argwhere(np.isfinite(surface)), surface[np.isfinite(surface)]])
    points = points[:: len(points) // _SAMPLED**2 + 1]
    ages = values_along(rgt, points)
    if not np.isfinite(ages).any():
        return np.full(3, np.nan), np.nan
    middle = int(np.nanargmin(np.abs(ages - np.nanmedian(ages))))
    return points[middle], float(ages[middle])


def places_of(rgt: Sliceable, live: Mask, ages: Sequence[float]) -> Points:
    """For each age, where its beds are thickest, so that a change of RGT moves it least."""
    traces = np.argwhere(live)
    traces = traces[np.linspace(0, len(traces) - 1, _SAMPLED**2).astype(int)]
    sampled, places = rgt[traces[:, 0], traces[:, 1]], []
    for age in ages:
        over, depth, under = depths_at_ages(sampled, age + np.array([-1.0, 0, 1])).T
        thickness = np.nan_to_num(np.minimum(depth - over, under - depth))
        if not thickness.max() > 0:
            raise SeiscoreError(f"The survey has no beds of the age {age:.4g}. Give one that lies within its RGT.")
        places.append([*traces[thickness.argmax()], depth[thickness.argmax()]])
    return np.array(places, float).reshape(-1, 3)


def between_ages(rgt: Sliceable, youngest: float, oldest: float) -> tuple[Surface, Surface]:
    """The top and the base of the beds of these ages. Where the beds are missing, the two meet."""
    found = np.empty((*rgt.shape[:2], 2), np.float32)
    for box in tiles(rgt.shape, (64, 64)):
        found[box] = depths_at_ages(rgt[box], np.array([youngest, oldest]))
    return found[..., 0], found[..., 1]
