"""The stored coarse solution for RGT, from which any box of traces can be evaluated."""

from __future__ import annotations

import numpy as np

from seiscore.faults.slip.unfaulting import Unfaulting
from seiscore.project.manifest import CONDITIONING, SURVEY
from seiscore.project.store import Store
from seiscore.restoration.rgt import RgtSolution
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.lazy import Drawn, LazyVolume
from seiscore.workflow.volumes import inputs
from seiscore.workflow.volumes.regridding import on_survey_grid

ARCHIVE = "solution"


def evaluated_rgt(store: Store) -> LazyVolume:
    """RGT on the survey's grid, computed from the coarse solution as it is read. No stored RGT is read."""
    result, conditioning = store.require("rgt"), store.require(CONDITIONING)
    made = result.record.provenance.inputs
    if ARCHIVE not in result.record.archives or any(
        store.require(name).record.identifier != made[name] for name in {CONDITIONING, "unfaulting"} & set(made)
    ):
        raise SeiscoreError("The solution for RGT is older than what it rests on. Run the stage rgt again.")
    arrays, grid = result.arrays(ARCHIVE), result.grid
    conditioned, live = inputs.conditioned(conditioning, store.require(SURVEY), store.live)
    unfaulting = Unfaulting(grid.shape, live, None)
    if "unfaulting" in made:
        unfaulting = Unfaulting.from_arrays(store.require("unfaulting").arrays("unfaulting"))
    solution = RgtSolution.from_arrays(arrays, unfaulting)
    ages = Drawn(grid.shape, np.float32, lambda box, at: solution.in_box(conditioned, live, box)[0][..., at])
    return on_survey_grid(ages, result.items[0], grid, store.live)
