"""Relative geologic time on every trace of the survey."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seiscore.chronology import polishing
from seiscore.chronology.ages import CONSTRAINED, FINAL, Ages, solve_ages, summed_jumps
from seiscore.chronology.boundaries import Boundaries
from seiscore.chronology.coarse_traces import CoarseTraces
from seiscore.chronology.constraints import horizon_ages, impose_horizons
from seiscore.chronology.flattening import RgtOptions
from seiscore.chronology.frame import made_rising
from seiscore.chronology.polishing import Pilot, make_pilot, polish
from seiscore.filters.coarse_grid import CoarseGrid, Upsampled
from seiscore.survey.arrays import (
    Box,
    Floats,
    Mask,
    Shape,
    Sliceable,
    Surface,
    Volume,
    grown,
)

TILE_SAMPLES = 1_200_000
"""A good size for the boxes of `Chronology.in_box`: its working arrays then stay in cache."""
_CERTAIN_WITHIN = 2  # periods on each side of a horizon of the user's, over which doubt returns


class AgeVolume:
    """Ages of the nodes on every trace, read by the box. They jump exactly at the boundaries given."""

    def __init__(self, ages: Ages, boundaries: Floats) -> None:
        smooth = ages.age - summed_jumps(ages.boundaries, ages.jumps, ages.age.shape[2])
        self._smooth, self._jumps = (Upsampled(part, ages.grid) for part in (smooth, ages.jumps))
        self._boundaries = boundaries

    @property
    def shape(self) -> Shape:
        return self._smooth.shape

    def __getitem__(self, box: Box) -> Volume:
        return made_rising(self._smooth[box] + summed_jumps(self._boundaries[box], self._jumps[box], self.shape[2]))


@dataclass(frozen=True, eq=False)
class Chronology:
    """All that the global solve hands to the blocks."""

    ages: Ages
    boundaries: Floats
    """`(inline, crossline, n)`, on every trace."""
    pilot: Pilot
    period: float
    horizon_ages: Floats
    fit: bool

    @cached_property
    def _volume(self) -> AgeVolume:
        return AgeVolume(self.ages, self.boundaries)

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The solution as named arrays, for storing."""
        return {
            "spacing": np.array(self.ages.grid.spacing),
            "age": self.ages.age,
            "jumps": self.ages.jumps,
            "boundaries": self.boundaries,
            "waveform": self.pilot.waveform.coarse.astype(np.float16),
            "agreement": self.pilot.agreement.coarse.astype(np.float16),
            "horizon_ages": self.horizon_ages,
            "settings": np.array([self.pilot.youngest, self.period, self.fit]),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Chronology:
        """The inverse of `to_arrays`."""
        boundaries, (youngest, period, fit) = arrays["boundaries"], arrays["settings"].tolist()
        grid = CoarseGrid(boundaries.shape[:2], tuple(arrays["spacing"].tolist()))
        ages = Ages(grid, arrays["age"], grid.at_nodes(boundaries), arrays["jumps"])
        pilot = Pilot(
            youngest, *(Upsampled(arrays[name].astype(np.float32), grid) for name in ("waveform", "agreement"))
        )
        return cls(ages, boundaries, pilot, period, arrays["horizon_ages"], bool(fit))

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
        age = carry(self._volume, outer)
        confidence = polish(age, seismic[outer], live[outer], self.pilot, outer, period=self.period, fit=self.fit)
        age = np.ascontiguousarray(age[inner])
        if horizons.size:
            impose_horizons(age, horizons[box], self.horizon_ages, period=self.period)
        return age, confidence[inner]


def as_stack(surfaces: Sequence[Surface], shape: Sequence[int]) -> Floats:
    """`(inline, crossline, n)`."""
    return np.stack(surfaces, axis=-1, dtype=np.float32) if len(surfaces) else np.empty((*shape[:2], 0), np.float32)


def unconstrained_ages(coarse: CoarseTraces, draft: Volume, boundaries: Boundaries, options: RgtOptions) -> Ages:
    """Ages that jump at `boundaries`, which are on every trace."""
    return solve_ages(coarse, draft, boundaries.at_nodes(coarse.grid), FINAL, options)


def constrained_chronology(
    coarse: CoarseTraces, ages: Ages, spread: Volume, boundaries: Boundaries, horizons: Floats, options: RgtOptions
) -> Chronology:
    """Solve on from `ages` so as to honour `horizons`, if there are any. Both stacks are on every trace."""
    held, wanted = coarse.grid.at_nodes(horizons), np.empty(0, np.float32)
    if held.size:
        ages = solve_ages(coarse, ages.age, boundaries.at_nodes(coarse.grid), CONSTRAINED, options, held)
        wanted = horizon_ages(ages.age, held)
        for depth in np.moveaxis(held, 2, 0):
            apart = (np.arange(spread.shape[2], dtype=np.float32) - depth[..., None]) / np.float32(coarse.period)
            spread = spread * np.fmin(np.abs(apart) / _CERTAIN_WITHIN, 1)
    return Chronology(
        ages, boundaries.depth, make_pilot(coarse, ages, spread), coarse.period, wanted, options.correlations
    )
