"""Values known in wells, carried between them along equal ages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seiscore.survey.arrays import Floats, Volume

_NUGGET = 0.25  # traces squared: keeps the weight at a well finite


@dataclass(frozen=True, eq=False)
class WellSamples:
    """Along one well."""

    places: Floats
    """Rows of inline and crossline index."""
    ages: Floats
    values: Floats


class LogInterpolator:
    """At each age, the mean of the wells that have that age, weighted by the inverse square of their distance."""

    def __init__(self, wells: Sequence[WellSamples], step: float = 1.0, aspect: float = 1.0) -> None:
        """Values are averaged over `step` in age. `aspect` is the distance between inlines, in crosslines."""
        known = [np.isfinite(well.ages + well.values) for well in wells]
        ages = np.concatenate([well.ages[kept] for well, kept in zip(wells, known, strict=True)])
        self._first, self._step, self._aspect = float(ages.min()), step, aspect
        count = int((ages.max() - self._first) / step) + 2
        self._tables = np.full((len(wells), 3, count), np.nan, np.float32)
        for table, well, kept in zip(self._tables, wells, known, strict=True):
            levels = np.rint((well.ages[kept] - self._first) / step).astype(int)
            fold = np.bincount(levels, minlength=count)
            present = np.flatnonzero(fold)
            for row, values in zip(
                table, (*well.places[kept].T, well.values[kept]) if len(present) else (), strict=False
            ):
                row[:] = np.interp(
                    np.arange(count), present, np.bincount(levels, values, count)[present] / fold[present]
                )
            # An age that is missing in a well, at a hiatus or a fault, is left to the others.
            table[2, ~ndimage.binary_closing(fold > 0, np.ones(5)) & (fold == 0)] = np.nan

    def at(self, inlines: Floats, crosslines: Floats, age: Volume, *, everywhere: bool = False) -> Volume:
        """At `(row, column, sample)` ages on these indices. NaN where no well has the age, unless `everywhere`."""
        total, weight = np.zeros((2, len(inlines), len(crosslines), self._tables.shape[2]), np.float32)
        for i, j, values in self._tables:
            apart = np.square((inlines[:, None, None] - i) * self._aspect) + np.square(crosslines[:, None] - j)
            share = np.where(np.isfinite(values), 1 / (apart + _NUGGET), 0)
            total += share * np.nan_to_num(values)
            weight += share
        covered = np.flatnonzero(weight[0, 0])
        levels = np.nan_to_num((age - self._first) / self._step, nan=-2)
        nearest = np.rint(levels).astype(int)
        source = covered[np.abs(np.arange(total.shape[2])[:, None] - covered).argmin(axis=1)]
        mean = total[..., source] / weight[..., source]
        low = np.floor(levels).astype(int).clip(0, len(source) - 2)
        above, below = (np.take_along_axis(mean, low + side, 2) for side in (0, 1))
        result = above + (levels - low).clip(0, 1) * (below - above)
        return np.where(np.isin(nearest, covered) | everywhere, result, np.nan).astype(np.float32)


def between_wells(places: Floats, values: Floats, inlines: Floats, crosslines: Floats, aspect: float = 1.0) -> Floats:
    """A map through one value at each of `places`, by the same weights."""
    total, weight = np.zeros((2, len(inlines), len(crosslines)))
    for (i, j), value in zip(places, values, strict=True):
        share = 1 / (np.square((inlines[:, None] - i) * aspect) + np.square(crosslines - j) + 1e-6)
        total, weight = total + share * value, weight + share
    return total / weight
