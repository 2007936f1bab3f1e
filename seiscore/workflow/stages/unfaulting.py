"""The shifts that undo the faults, and the unfaulted seismic."""

from __future__ import annotations

from seiscore.faults.regridding import fault_to_working
from seiscore.faults.slip.unfaulting import Unfaulting, solve_unfaulting
from seiscore.project.manifest import Item
from seiscore.project.results import Result
from seiscore.workflow.parameters import NoParameters
from seiscore.workflow.stage import Context, Stage

_MODEL = "unfaulting"


def read_unfaulting(result: Result) -> Unfaulting:
    """The mapping that this stage solved, for the stages that need it."""
    return Unfaulting.from_arrays(result.arrays(_MODEL))


def _run(context: Context, parameters: NoParameters) -> None:
    faults = [fault_to_working(fault, context.grid) for fault in context.inputs["throws"].faults()]
    context.output.save_arrays(_MODEL, solve_unfaulting(faults, context.shape, context.live).to_arrays())
    context.offer()


STAGE = Stage(
    name="unfaulting",
    title="Unfaulting",
    help="Slides the fault blocks back until their reflectors join up.",
    parameters=NoParameters,
    run=_run,
    needs=("throws",),
    on_demand=Item("unfaulted", "Unfaulted seismic", "amplitude", frame="unfaulted"),
    survey_bytes=2,
    cost=40,
)
