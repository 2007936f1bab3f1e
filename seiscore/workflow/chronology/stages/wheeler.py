"""The seismic volume in the Wheeler domain."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from seiscore.chronology.wheeler import HALO, age_axis_on, wheeler_volume
from seiscore.conditioning.masking import Masked
from seiscore.project.manifest import CONDITIONING, VolumeInfo
from seiscore.project.results import Result
from seiscore.project.store import Store
from seiscore.survey.arrays import Box, Volume, grown
from seiscore.workflow.running.parameters import parameter
from seiscore.workflow.running.stage import Context, Stage, survey_grid
from seiscore.workflow.volumes import inputs
from seiscore.workflow.volumes.on_demand import offer
from seiscore.workflow.volumes.regridding import first_volume


@dataclass(frozen=True)
class Parameters:
    close_faults: bool = parameter(
        True, "Fill the beds that normal faults cut out from the faults' walls, so that a gap always means a hiatus."
    )


def _compute(store: Store, result: Result, sources: Mapping[str, Result]) -> Callable[[Box], Volume]:
    imported = sources[inputs.key_of(name := str(result.facts["source"]))]
    seismic = Masked(imported.volume(name), inputs.levels_of(imported), inputs.exclusions(store, sources[CONDITIONING]))
    rgt, ages = first_volume(store, sources["rgt"]), inputs.ages_of(result)
    close = bool(result.record.provenance.parameters["close_faults"])

    def draw(box: Box) -> Volume:
        outer, inner = grown(box, HALO * close, rgt.shape)
        return wheeler_volume(seismic[outer], rgt[outer], ages, close_faults=close)[inner].copy()

    return draw


def _run(context: Context, parameters: Parameters) -> None:
    solved = context.inputs["rgt"]
    ages = age_axis_on(solved.volume("rgt"), solved.grid)
    context.output.note(first_age=ages.first, age_step=ages.step)
    offer(context, "rgt", samples=ages.count)


STAGE = Stage(
    name="wheeler",
    title="Wheeler volume",
    help="The survey with age in the place of depth: beds lie flat, and hiatuses are gaps.",
    parameters=Parameters,
    run=_run,
    needs=("rgt",),
    on_demand=VolumeInfo("wheeler", "Wheeler volume", "amplitude", frame="wheeler"),
    compute=_compute,
    cost=5,
    grid=survey_grid,
)
