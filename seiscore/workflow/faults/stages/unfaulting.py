"""The shifts that undo the faults, and the unfaulted seismic."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from seiscore.faults.regridding import fault_to_working
from seiscore.faults.slip.unfaulting import Unfaulting, solve_unfaulting
from seiscore.project.manifest import CONDITIONING, SURVEY, VolumeInfo
from seiscore.project.results import Result
from seiscore.project.store import Store
from seiscore.survey.arrays import Box, Volume
from seiscore.workflow.faults import fault_edits
from seiscore.workflow.faults.sets import used_for
from seiscore.workflow.running.parameters import NoParameters
from seiscore.workflow.running.stage import Context, Stage
from seiscore.workflow.volumes import inputs
from seiscore.workflow.volumes.on_demand import offer

_MODEL = "unfaulting"


def read_unfaulting(result: Result) -> Unfaulting:
    """The mapping that this stage solved, for the stages that need it."""
    return Unfaulting.from_arrays(result.arrays(_MODEL))


def _compute(store: Store, result: Result, sources: Mapping[str, Result]) -> Callable[[Box], Volume]:
    seismic, _ = inputs.conditioned(sources[CONDITIONING], sources[SURVEY], store.live)
    unfaulting = read_unfaulting(result)
    return lambda box: unfaulting.unfault(seismic, box)


def _run(context: Context, parameters: NoParameters) -> None:
    faults = context.inputs["throws"].faults()
    if context.work.digest("rgt-faults"):
        faults = fault_edits.among(faults, used_for("rgt", context.work, fault_edits.to_measure(context)))
    faults = [fault_to_working(fault, context.grid) for fault in faults]
    context.output.save_arrays(_MODEL, solve_unfaulting(faults, context.shape, context.live).to_arrays())
    offer(context)


STAGE = Stage(
    name="unfaulting",
    title="Unfaulting",
    help="Slides the fault blocks back until their reflectors join up.",
    parameters=NoParameters,
    run=_run,
    needs=("throws",),
    on_demand=VolumeInfo("unfaulted", "Unfaulted seismic", "amplitude", frame="unfaulted"),
    compute=_compute,
    honours=("rgt-faults",),
    survey_bytes=2,
    cost=40,
)
