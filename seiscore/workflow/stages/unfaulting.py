"""The shifts that undo the faults, and the unfaulted seismic."""

from __future__ import annotations

from seiscore.faults.regridding import fault_to_working
from seiscore.faults.slip.unfaulting import Unfaulting, solve_unfaulting
from seiscore.project.manifest import Item
from seiscore.project.results import Result
from seiscore.runtime import progress
from seiscore.workflow.parameters import NoParameters
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.stage import CONDITIONED, Context, Stage

_MODEL = "unfaulting"


def read_unfaulting(result: Result) -> Unfaulting:
    """The mapping that this stage solved, for the stages that need it."""
    return Unfaulting.from_arrays(result.arrays(_MODEL))


def _unfault_block(block: Block, unfaulting: Unfaulting) -> None:
    block.write("unfaulted", unfaulting.unfault(block.volumes[CONDITIONED], block.box))


def _run(context: Context, parameters: NoParameters) -> None:
    with progress.span(0, 0.25):
        faults = [fault_to_working(fault, context.grid) for fault in context.inputs["throws"].faults()]
        unfaulting = solve_unfaulting(faults, context.shape, context.live)
        del faults
        context.output.save_arrays(_MODEL, unfaulting.to_arrays())
    with progress.span(0.25, 1):
        context.map_blocks(_unfault_block, unfaulting, writes=["unfaulted"], halo=unfaulting.halo)


STAGE = Stage(
    name="unfaulting",
    title="Unfaulting",
    help="Slides the fault blocks back until their reflectors join up.",
    parameters=NoParameters,
    run=_run,
    needs=("throws",),
    outputs=(Item("unfaulted", "Unfaulted seismic", "amplitude", frame="unfaulted"),),
    block_bytes=44,
    survey_bytes=2,
    cost=150,
)
