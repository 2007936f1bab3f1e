"""The unfaulted survey on the coarse grid, and its draft ages: what unconformities and RGT are solved on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.chronology.ages import draft_ages
from seiscore.chronology.coarse_traces import BYTES_PER_SAMPLE, CoarseTraces, coarsen_box, gather
from seiscore.chronology.flattening import Ingredients
from seiscore.filters.coarse_grid import IN_A_VOLUME, ON_A_LINE, CoarseGrid
from seiscore.runtime import progress
from seiscore.survey.arrays import Box, Floats, Mask, Shape, Volume
from seiscore.workflow.parameters import parameter
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.stage import Context, Stage

NAME = "coarse-grid"
_ARCHIVE = "nodes"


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


def coarsen_volume(context: Context, name: str, grid: CoarseGrid) -> CoarseTraces:
    parts = context.map_blocks(_in_block, name, context.live, grid, halo=max(grid.spacing), block_bytes=28)
    return gather(parts, grid=grid, samples=context.shape[2], period=context.period)


def read_coarse(context: Context) -> tuple[CoarseTraces, Volume]:
    """This stage's nodes and their draft ages, for the stages that need them."""
    arrays = context.inputs[NAME].arrays(_ARCHIVE)
    grid = CoarseGrid(context.shape[:2], tuple(arrays["spacing"].tolist()))
    return CoarseTraces(grid, context.period, arrays["traces"], arrays["tensors"]), arrays["draft"]


def _in_block(block: Block, name: str, live: Mask, grid: CoarseGrid) -> tuple[Box, tuple[Volume, Floats]]:
    return block.box, coarsen_box(block.volumes[name], live, block.box, grid=grid, period=block.period)


def _run(context: Context, parameters: Parameters) -> None:
    with progress.span(0, 0.35):
        coarse = coarsen_volume(context, "unfaulted", CoarseGrid.of(context.shape, parameters.spacing))
    with progress.span(0.35, 1):
        draft = draft_ages(coarse, Ingredients()).age
    arrays = {"traces": coarse.traces, "tensors": coarse.tensors, "draft": draft}
    context.output.save_arrays(_ARCHIVE, arrays | {"spacing": np.array(coarse.grid.spacing)})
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
    revision=1,
)
