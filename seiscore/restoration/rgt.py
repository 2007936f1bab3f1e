"""Relative geologic time, solved with the faults undone and carried back through them (Wu and Hale, 2016)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seiscore.chronology.ages import draft_ages
from seiscore.chronology.boundaries import Boundaries, Boundary
from seiscore.chronology.coarse_traces import coarsen
from seiscore.chronology.constraints import refuse_crossings
from seiscore.chronology.flattening import RgtOptions
from seiscore.chronology.rgt import TILE_SAMPLES, Chronology, as_stack, constrained_chronology, unconstrained_ages
from seiscore.faults.slip.unfaulting import Unfaulting, as_unfaulting
from seiscore.filters.interpolation import resample
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Box, Floats, Mask, Sliceable, Surface, Volume, as_live, as_volume, divided, full_box
from seiscore.survey.working_grid import WorkingGrid

_SHARP = 3.0  # ages further apart than this are not blended on the way back through the faults
_SPARE_AGES = 1000  # beyond either end of the coarse ages, which refaulting may reach


@dataclass(frozen=True, eq=False)
class RgtSolution:
    """The coarse solution, from which any box of traces can be evaluated. All is on the working grid."""

    chronology: Chronology
    unfaulting: Unfaulting
    horizons: Floats
    """`(inline, crossline, n)`: the depths of the user's horizons that it honours."""
    scale: Floats
    """What each whole age, from `_SPARE_AGES` before the youngest, is called in the result; empty for itself."""

    @classmethod
    def of(cls, chronology: Chronology, unfaulting: Unfaulting, horizons: Floats, grid: WorkingGrid) -> RgtSolution:
        """Ages are solved to rise by about one a working sample, and are scaled to do so by one a survey's sample."""
        if grid.samples == (1, 1, 1):
            return cls(chronology, unfaulting, horizons, np.empty(0, np.float32))
        levels = (chronology.ages.age - chronology.pilot.youngest).astype(int).clip(0) + _SPARE_AGES
        steps = np.broadcast_to(grid.step_at(grid.depths), levels.shape)
        count, total = (np.bincount(levels.ravel(), part) for part in (None, steps.ravel()))
        known = np.flatnonzero(count)
        scale = np.cumsum(np.interp(np.arange(len(count) + _SPARE_AGES), known, total[known] / count[known]))
        return cls(chronology, unfaulting, horizons, (scale - scale[_SPARE_AGES]).astype(np.float32))

    def in_box(self, conditioned: Sliceable, live: Mask, box: Box) -> tuple[Volume, Volume]:
        """RGT and its confidence."""
        carry = partial(self.unfaulting.refault, edge=_SHARP)
        age, confidence = self.chronology.in_box(conditioned, live, box, self.horizons, carry)
        if self.scale.size:
            levels = age.reshape(-1) + np.float32(_SPARE_AGES - self.chronology.pilot.youngest)
            age = resample(self.scale, levels, sinc=False).reshape(age.shape)
        return age, confidence

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """All but the unfaulting as named arrays, for storing."""
        return self.chronology.to_arrays() | {"horizons": self.horizons, "scale": self.scale}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]], unfaulting: Unfaulting) -> RgtSolution:
        """The inverse of `to_arrays`."""
        return cls(Chronology.from_arrays(arrays), unfaulting, arrays["horizons"], arrays["scale"])


def unfaulted_boundaries(boundaries: Sequence[Boundary | Surface], unfaulting: Unfaulting) -> Boundaries:
    """A `Boundary` lies in the unfaulted space already. A bare surface lies in the survey, and has full strength."""
    return Boundaries.of(
        [one.depth if isinstance(one, Boundary) else unfaulting.unfault_surface(one) for one in boundaries],
        unfaulting.shape,
        [one.strength if isinstance(one, Boundary) else None for one in boundaries],
    )


def relative_geologic_time(
    seismic: Volume,
    *,
    live: Mask | None = None,
    boundaries: Sequence[Boundary | Surface] = (),
    horizons: Sequence[Surface] = (),
    correlations: bool = True,
    period: float | None = None,
    unfaulting: Unfaulting | None = None,
) -> Volume:
    """The age of every sample, rising downwards by about one a sample; NaN in dead traces.

    Age is free to jump at `boundaries`, and is constant along each of `horizons`. Correlations bridge small faults;
    give an `unfaulting` for large ones.

    Parameters
    ----------
    seismic : ndarray, (inline, crossline, sample)
        Amplitudes in any unit. NaN marks a masked sample.
    live : bool ndarray, (inline, crossline), optional
        The traces that exist; by default, all.
    boundaries : sequence of Boundary or of ndarray, (inline, crossline), optional
        Each `Boundary` is from `find_unconformities` with the same `unfaulting`, and counts by its strength. An array
        is a depth in `seismic`, in samples, and counts in full.
    horizons : sequence of ndarray, (inline, crossline), optional
        Depths in `seismic`, in samples; NaN where absent.
    correlations : bool, optional
        False solves from the slopes alone.
    period : float, optional
        The dominant period, in samples. It is measured if not given.
    unfaulting : Unfaulting, optional
        From `solve_unfaulting`. Ages are solved with it applied to `seismic`, carried back, and fitted to `seismic`.

    Returns
    -------
    ndarray, (inline, crossline, sample)
        Age, at the samples of `seismic`.
    """
    seismic = as_volume(seismic)
    shape, live, options = seismic.shape, as_live(live, seismic.shape), RgtOptions(correlations)
    mapping = as_unfaulting(unfaulting, shape, live)
    maps = [part for one in boundaries for part in ((one.depth, one.strength) if isinstance(one, Boundary) else [one])]
    if any(np.shape(one) != live.shape for one in (*maps, *horizons) if one is not None):
        raise SeiscoreError(f"A surface does not fit the volume. Give each the shape {live.shape}.")
    refuse_crossings(
        {f"horizon {k}": one for k, one in enumerate(horizons)},
        {f"boundary {k}": one for k, one in enumerate(boundaries) if not isinstance(one, Boundary)},
    )
    coarse = coarsen(mapping.unfault(seismic) if unfaulting else seismic, live=live, period=period)
    stacked = unfaulted_boundaries(boundaries, mapping)
    ages = unconstrained_ages(coarse, draft_ages(coarse, options).age, stacked, options)
    held = as_stack([mapping.unfault_surface(one) for one in horizons], shape)
    # The spread among other solves bears only on the confidence, which is not returned.
    chronology = constrained_chronology(coarse, ages, np.zeros_like(ages.age), stacked, held, options)
    solution = RgtSolution.of(chronology, mapping, as_stack(horizons, shape), WorkingGrid(shape))
    rgt = np.empty_like(seismic)

    def fill(box: Box) -> None:
        rgt[box] = solution.in_box(seismic, live, box)[0]

    parallel_map(fill, divided(full_box(shape), shape[2], TILE_SAMPLES))
    return rgt
