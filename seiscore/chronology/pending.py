"""RGT on a section as it will roughly be once it honours the user's surfaces, while that is being solved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore.chronology.boundaries import Boundaries
from seiscore.chronology.constraints import horizon_ages, impose_horizons
from seiscore.survey.arrays import Floats, Integers, Surface


@dataclass(frozen=True, eq=False)
class PendingRgt:
    horizons: Sequence[Surface]
    boundaries: Sequence[Surface]
    period: float

    def on_section(self, stored: Floats, traces: tuple[Integers, Integers]) -> Floats:
        """`(trace, sample)` ages bent so that each horizon has its median age, and none is on both sides of a
        boundary."""
        age = np.array(stored, np.float32)
        live = np.isfinite(age).all(axis=1)
        ages, at = age[live], (traces[0][live], traces[1][live])
        if len(ages) and self.boundaries:
            limits = Boundaries.of([surface[at][None] for surface in self.boundaries], (1, len(ages)))
            limits.only(np.ones((1, len(ages)), bool)).confine(ages)
        if len(ages) and self.horizons:
            depths = np.stack([surface[at] for surface in self.horizons], axis=-1)
            impose_horizons(ages, depths, horizon_ages(ages, depths), period=self.period)
        age[live] = ages
        return age
