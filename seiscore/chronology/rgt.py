"""Relative geologic time on every trace of the survey."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from seiscore.chronology import polishing
from seiscore.chronology.ages import CONSTRAINED, FINAL, Ages, draft_ages, solve_ages, stacked_boundaries
from seiscore.chronology.constraints import honour, horizon_ages, refuse_crossings
from seiscore.chronology.flattening import Ingredients
from seiscore.chronology.frame import made_rising
from seiscore.chronology.polishing import Pilot, make_pilot, polish
from seiscore.chronology.probes import Probes, probe_survey
from seiscore.chronology.upsampling import Upsampled
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import (
    Box,
    Floats,
    Mask,
    Shape,
    Sliceable,
    Surface,
    Volume,
    as_live,
    as_volume,
    divided,
    grown,
    whole,
)

TILE_SAMPLES = 1_200_000
"""A good size for the boxes of `Chronology.in_box`: its working arrays then stay in cache."""


class AgeVolume:
    """Ages of the probes on every trace, read by the box. They jump exactly at the boundaries given."""

    def __init__(self, ages: Ages, boundaries: Floats) -> None:
        depth, smooth = np.arange(ages.age.shape[2]), ages.age.copy()
        for k in range(boundaries.shape[2]):
            smooth -= ages.jumps[..., k, None] * (depth >= ages.boundaries[..., k, None])
        traces = boundaries.shape[0], boundaries.shape[1]
        self._smooth, self._jumps = (Upsampled(part, ages.stride, traces) for part in (smooth, ages.jumps))
        self._boundaries = boundaries

    @property
    def shape(self) -> Shape:
        return self._smooth.shape

    def __getitem__(self, box: Box) -> Volume:
        age, count = self._smooth[box], self.shape[2]
        if self._boundaries.size:
            jumps, depth = self._jumps[box], np.arange(count, dtype=np.float32)
            for k in range(jumps.shape[2]):
                np.add(age, jumps[..., k, None], out=age, where=depth >= self._boundaries[box][..., k, None])
        return made_rising(age)


@dataclass(frozen=True, eq=False)
class Chronology:
    """All that the global solve hands to the blocks."""

    ages: AgeVolume
    pilot: Pilot
    period: float
    horizon_ages: Floats
    fit: bool

    def in_box(
        self,
        seismic: Sliceable,
        live: Mask,
        box: Box,
        horizons: Floats,
        carry: Callable[[Sliceable, Box], Volume] = lambda volume, box: volume[box],
    ) -> tuple[Volume, Volume]:
        """RGT and its confidence. `horizons` is `(inline, crossline, n)`; `carry` refaults a box of ages."""
        outer, inner = grown(box, polishing.HALO, live.shape)
        age = carry(self.ages, outer)
        confidence = polish(age, seismic[outer], live[outer], self.pilot, outer, period=self.period, fit=self.fit)
        age = np.ascontiguousarray(age[inner])
        if horizons.size:
            honour(age, horizons[box], self.horizon_ages, period=self.period)
        return age, confidence[inner]


def as_stack(surfaces: Sequence[Surface], shape: Sequence[int]) -> Floats:
    """`(inline, crossline, n)`."""
    return np.stack(surfaces, axis=-1, dtype=np.float32) if len(surfaces) else np.empty((*shape[:2], 0), np.float32)


def unconstrained_ages(probes: Probes, draft: Volume, boundaries: Floats, ingredients: Ingredients) -> Ages:
    """Ages that jump at `boundaries`, which are on every trace as `stacked_boundaries` gives them."""
    return solve_ages(probes, draft, boundaries[:: probes.stride, :: probes.stride], FINAL, ingredients)


def conclude(probes: Probes, ages: Ages, boundaries: Floats, horizons: Floats, ingredients: Ingredients) -> Chronology:
    """Solve on from `ages` so as to honour `horizons`, if there are any. Both stacks are on every trace."""
    held, wanted = horizons[:: probes.stride, :: probes.stride], np.empty(0, np.float32)
    if held.size:
        ages = solve_ages(probes, ages.age, ages.boundaries, CONSTRAINED, ingredients, held)
        wanted = horizon_ages(ages.age, held)
    pilot = make_pilot(probes, ages, (boundaries.shape[0], boundaries.shape[1]))
    return Chronology(AgeVolume(ages, boundaries), pilot, probes.period, wanted, ingredients.correlations)


def relative_geologic_time(
    seismic: Volume,
    *,
    live: Mask | None = None,
    boundaries: Sequence[Surface] = (),
    horizons: Sequence[Surface] = (),
    correlations: bool = True,
) -> Volume:
    """The age of every sample, rising downwards by about one a sample; NaN in dead traces.

    Age is free to jump at `boundaries`, and is constant along each of `horizons`; both are `(inline, crossline)` depths
    in samples. Correlations bridge small faults; unfault the volume first for large ones.
    """
    seismic = as_volume(seismic)
    live, ingredients = as_live(live, seismic.shape), Ingredients(correlations)
    if any(np.shape(surface) != live.shape for surface in (*boundaries, *horizons)):
        raise SeiscoreError(f"A surface does not fit the volume. Give each the shape {live.shape}.")
    refuse_crossings(
        *(
            {f"{kind} {k}": one for k, one in enumerate(group)}
            for kind, group in (("horizon", horizons), ("boundary", boundaries))
        )
    )
    probes, limits, held = (
        probe_survey(seismic, live=live),
        stacked_boundaries(boundaries, live.shape),
        as_stack(horizons, live.shape),
    )
    ages = unconstrained_ages(probes, draft_ages(probes, ingredients).age, limits, ingredients)
    chronology, rgt = conclude(probes, ages, limits, held, ingredients), np.empty_like(seismic)

    def fill(box: Box) -> None:
        rgt[box] = chronology.in_box(seismic, live, box, held)[0]

    parallel_map(fill, divided(whole(live.shape), seismic.shape[2], TILE_SAMPLES))
    return rgt
