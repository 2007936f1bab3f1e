"""The seismic volume in the Wheeler domain."""

from __future__ import annotations

from dataclasses import dataclass

from seiscore.chronology.wheeler import HALO, age_axis, wheeler_volume
from seiscore.project.indexing import LazyVolume
from seiscore.project.manifest import Item
from seiscore.runtime import progress
from seiscore.survey.geometry import Axis
from seiscore.workflow import inputs
from seiscore.workflow.derived import on_survey_grid
from seiscore.workflow.masking import Masked
from seiscore.workflow.parameters import parameter
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.stage import Context, Stage, survey_grid
from seiscore.workflow.stages.conditioning import interpreted_volume


@dataclass(frozen=True)
class Parameters:
    close_faults: bool = parameter(
        True, "Fill the beds that normal faults cut out from the faults' walls, so that a gap always means a hiatus."
    )


def _in_block(block: Block, source: Masked, rgt: LazyVolume, ages: Axis, close_faults: bool) -> None:
    block.write("wheeler", wheeler_volume(source[block.outer], rgt[block.outer], ages, close_faults=close_faults))


def _run(context: Context, parameters: Parameters) -> None:
    store, solved = context.store, context.inputs["rgt"]
    rgt = on_survey_grid(solved.volume("rgt"), solved.items[0], solved.grid, store.live)
    source = interpreted_volume(context, inputs.levels(store, inputs.interpreted(store)))
    with progress.span(0, 0.15):
        ages = age_axis(rgt)
    context.output.note(first_age=ages.first, age_step=ages.step)
    context.create("wheeler", samples=ages.count)
    with progress.span(0.15, 1):
        context.map_blocks(_in_block, source, rgt, ages, parameters.close_faults, writes=["wheeler"])


STAGE = Stage(
    name="wheeler",
    title="Wheeler volume",
    help="The survey with age in the place of depth: beds lie flat, and hiatuses are gaps.",
    parameters=Parameters,
    run=_run,
    needs=("rgt",),
    outputs=(Item("wheeler", "Wheeler volume", "amplitude", frame="wheeler"),),
    halo=lambda parameters, period: HALO if parameters.close_faults else 0,
    block_bytes=60,
    cost=80,
    grid=survey_grid,
)
