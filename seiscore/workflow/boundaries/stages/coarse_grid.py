"""The unfaulted survey on the coarse grid, and its draft ages: what unconformities and RGT are solved on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.chronology.ages import draft_ages
from seiscore.chronology.coarse_traces import BYTES_PER_SAMPLE, CoarseTraces, coarsen_box, gather
from seiscore.chronology.flattening import RgtOptions
from seiscore.chronology.spread import other_solves
from seiscore.faults.slip.unfaulting import Unfaulting
from seiscore.filters.coarse_grid import IN_A_VOLUME, ON_A_LINE, CoarseGrid
from seiscore.project.manifest import CONDITIONED
from seiscore.runtime import progress
from seiscore.runtime.parallel import alongside
from seiscore.runtime.rows import converted
from seiscore.survey.arrays import Box, Floats, Mask, Shape, Volume
from seiscore.survey.lazy import Drawn
from seiscore.workflow.faults.stages.unfaulting import read_unfaulting
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.running.parameters import parameter
from seiscore.workflow.running.stage import Context, Stage

NAME = "coarse-grid"
_ARCHIVE, _OTHERS = "nodes", "other-solves"


@dataclass(frozen=True)
class Parameters:
    spacing: int | None = parameter(
        None,
        f"Between the nodes on which RGT and horizons are solved: {IN_A_VOLUME} in a volume and {ON_A_LINE} on a line. "
        "Doubling it takes a quarter of the memory.",
        unit="working traces",
        low=1,
        high=64,
    )


def solving_bytes(shape: Shape, spacing: int | None) -> int:
    """The memory that a solve on the coarse grid takes."""
    return int(np.prod(CoarseGrid.of(shape, spacing).shape)) * shape[2] * BYTES_PER_SAMPLE


def has_room_to_spare(shape: Shape, spacing: int | None, budget: int) -> bool:
    """Whether the budget would hold that solve twice, so that memory may be spent on speed."""
    return 2 * solving_bytes(shape, spacing) <= budget


def coarsen_volume(context: Context, unfaulting: Unfaulting, grid: CoarseGrid) -> CoarseTraces:
    parts = context.map_blocks(
        _in_block, unfaulting, context.live, grid, halo=max(grid.spacing) + unfaulting.halo, block_bytes=28
    )
    return gather(parts, grid=grid, samples=context.shape[2], period=context.period)


def read_coarse(context: Context) -> tuple[CoarseTraces, Volume]:
    """This stage's nodes and their draft ages, for the stages that need them."""
    arrays = context.inputs[NAME].arrays(_ARCHIVE)
    grid = CoarseGrid(context.shape[:2], tuple(arrays["spacing"].tolist()))
    traces, tensors = (converted(arrays[name], np.float32) for name in ("traces", "tensors"))
    return CoarseTraces(grid, context.period, traces, tensors), arrays["draft"]


def read_other_solves(context: Context) -> Floats:
    return context.inputs[NAME].arrays(_OTHERS)["ages"]


def drafts(context: Context, coarse: CoarseTraces, options: RgtOptions) -> tuple[Volume, Floats]:
    """The draft ages, and the stacked `other_solves`: side by side if they fit, as each uses several threads poorly."""
    if has_room_to_spare(context.shape, max(coarse.grid.spacing), context.resources.memory):
        draft, others = alongside(lambda: draft_ages(coarse, options), lambda: other_solves(coarse, options))
    else:
        with progress.span(0, 0.6):
            draft = draft_ages(coarse, options)
        with progress.silent():
            others = other_solves(coarse, options)
    return draft.age, np.stack(others)


def _in_block(block: Block, unfaulting: Unfaulting, live: Mask, grid: CoarseGrid) -> tuple[Box, tuple[Volume, Floats]]:
    unfaulted = Drawn(unfaulting.shape, np.float32, lambda box, _: unfaulting.unfault(block.volumes[CONDITIONED], box))
    return block.box, coarsen_box(unfaulted, live, block.box, grid=grid, period=block.period)


def _run(context: Context, parameters: Parameters) -> None:
    with progress.span(0, 0.35):
        coarse = coarsen_volume(
            context, read_unfaulting(context.inputs["unfaulting"]), CoarseGrid.of(context.shape, parameters.spacing)
        )
    with progress.span(0.35, 1):
        draft, others = drafts(context, coarse, RgtOptions())
    # Both are balanced to about 1, where half precision is ample.
    traces, tensors = (converted(part, np.float16) for part in (coarse.traces, coarse.tensors))
    spacing = coarse.grid.spacing
    context.output.save_arrays(_ARCHIVE, {"traces": traces, "tensors": tensors, "draft": draft, "spacing": spacing})
    context.output.save_arrays(_OTHERS, {"ages": others})
    context.output.note(spacing=max(coarse.grid.spacing))


STAGE = Stage(
    name=NAME,
    title="Coarse grid",
    help="Stacks the unfaulted survey on every few traces, and drafts the ages along which unconformities are sought.",
    parameters=Parameters,
    run=_run,
    needs=("unfaulting",),
    block_bytes=28,
    survey_bytes=1,
    cost=250,
    revision=2,
)
