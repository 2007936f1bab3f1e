"""Fault probability, from the learned detector."""

from __future__ import annotations

import math

from seiscore.faults.evidence.learned import HALO, fault_probability, tile_of
from seiscore.project.manifest import CONDITIONED, VolumeInfo
from seiscore.project.volumes import Encoding, tile_shape
from seiscore.survey.arrays import tiles
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.running.parameters import NoParameters
from seiscore.workflow.running.stage import Context, Stage

NAME = "fault-probability"


def _in_block(block: Block) -> None:
    block.volumes[NAME].write(block.box, fault_probability(block.volumes[CONDITIONED], block.box))


def _run(context: Context, parameters: NoParameters) -> None:
    rows, columns = map(math.lcm, tile_of(context.shape), tile_shape(context.shape))
    context.map_blocks(_in_block, writes=[NAME], boxes=tiles(context.shape, (rows, columns)))


STAGE = Stage(
    name=NAME,
    title="Fault probability",
    help="Where a small neural network, trained on modelled basins alone, sees a fault.",
    parameters=NoParameters,
    run=_run,
    outputs=(VolumeInfo(NAME, "Fault probability", "score", range=(0, 1), encoding=Encoding("uint8")),),
    halo=lambda parameters, period: HALO,
    block_bytes=48,
    cost=250,
    automatic=False,
)
