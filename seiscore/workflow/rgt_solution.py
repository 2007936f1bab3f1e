"""The stored coarse solution for RGT, from which any box of traces can be evaluated."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from seiscore.chronology.rgt import Chronology
from seiscore.faults.slip.unfaulting import Unfaulting
from seiscore.filters.interpolation import resample
from seiscore.project.indexing import LazyVolume
from seiscore.project.manifest import CONDITIONING, SURVEY
from seiscore.project.results import Draft
from seiscore.project.store import Store
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Floats, Mask, Sliceable, Volume
from seiscore.survey.working_grid import WorkingGrid
from seiscore.workflow import derived, inputs

_ARCHIVE = "solution"
_SHARP = 3.0  # ages further apart than this are not blended on the way back through the faults
_SPARE_AGES = 1000  # beyond either end of the coarse ages, which refaulting may reach


@dataclass(frozen=True, eq=False)
class RgtSolution:
    """All on the working grid."""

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

    def save(self, output: Draft) -> None:
        output.save_arrays(_ARCHIVE, self.chronology.to_arrays() | {"horizons": self.horizons, "scale": self.scale})


def evaluated_rgt(store: Store) -> LazyVolume:
    """RGT on the survey's grid, computed from the coarse solution as it is read. No stored RGT is read."""
    result, conditioning = store.require("rgt"), store.require(CONDITIONING)
    made = result.record.provenance.inputs
    if _ARCHIVE not in result.record.archives or any(
        store.require(name).record.identifier != made[name] for name in {CONDITIONING, "unfaulting"} & set(made)
    ):
        raise SeiscoreError("The solution for RGT is older than what it rests on. Run the stage rgt again.")
    arrays, grid = result.arrays(_ARCHIVE), result.grid
    conditioned, live = inputs.conditioned(conditioning, store.require(SURVEY), store.live)
    unfaulting = Unfaulting(grid.shape, live, None)
    if "unfaulting" in made:
        unfaulting = Unfaulting.from_arrays(store.require("unfaulting").arrays("unfaulting"))
    solution = RgtSolution(Chronology.from_arrays(arrays), unfaulting, arrays["horizons"], arrays["scale"])
    ages = derived.Drawn(grid.shape, np.float32, lambda box, at: solution.in_box(conditioned, live, box)[0][..., at])
    return derived.on_survey_grid(ages, result.items[0], grid, store.live)
