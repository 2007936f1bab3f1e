"""How fast age passes with depth."""

from __future__ import annotations

from seiscore.conditioning.masking import Masked
from seiscore.mapping.attributes import thinning
from seiscore.project.manifest import VolumeInfo
from seiscore.survey.lazy import LazyVolume
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.running.parameters import NoParameters
from seiscore.workflow.running.stage import Context, Stage, survey_grid
from seiscore.workflow.volumes.regridding import first_volume
from seiscore.workflow.volumes.stages.attributes import source_of


def _in_block(block: Block, rgt: LazyVolume, source: Masked) -> None:
    block.write("thinning", thinning(rgt[block.outer]) + 0 * source[block.outer])


def _run(context: Context, _: NoParameters) -> None:
    rgt = first_volume(context.store, context.inputs["rgt"])
    context.map_blocks(_in_block, rgt, source_of(context), writes=["thinning"])


STAGE = Stage(
    name="thinning",
    title="Thinning",
    help="How fast age passes with depth, as a power of two. It is high where beds thin, condense or are missing.",
    parameters=NoParameters,
    run=_run,
    needs=("rgt",),
    outputs=(VolumeInfo("thinning", "Thinning", "score", "halvings"),),
    block_bytes=40,
    automatic=False,
    grid=survey_grid,
)
