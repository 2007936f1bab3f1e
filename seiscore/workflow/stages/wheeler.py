"""The seismic volume in the Wheeler domain."""

from __future__ import annotations

from dataclasses import dataclass

from seiscore.chronology.wheeler import age_axis_on
from seiscore.project.manifest import Item
from seiscore.workflow.parameters import parameter
from seiscore.workflow.stage import Context, Stage, survey_grid


@dataclass(frozen=True)
class Parameters:
    close_faults: bool = parameter(
        True, "Fill the beds that normal faults cut out from the faults' walls, so that a gap always means a hiatus."
    )


def _run(context: Context, parameters: Parameters) -> None:
    solved = context.inputs["rgt"]
    ages = age_axis_on(solved.volume("rgt"), solved.grid)
    context.output.note(first_age=ages.first, age_step=ages.step)
    context.offer("rgt", samples=ages.count)


STAGE = Stage(
    name="wheeler",
    title="Wheeler volume",
    help="The survey with age in the place of depth: beds lie flat, and hiatuses are gaps.",
    parameters=Parameters,
    run=_run,
    needs=("rgt",),
    on_demand=Item("wheeler", "Wheeler volume", "amplitude", frame="wheeler"),
    cost=5,
    grid=survey_grid,
)
