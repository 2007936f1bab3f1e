"""Reflector slopes and planarity."""

from __future__ import annotations

import math
from dataclasses import dataclass

from seiscore.filters.orientation import GRADIENT_HALO, STEEPEST, Slopes, slopes_on_rows
from seiscore.project.manifest import CONDITIONED, VolumeInfo
from seiscore.project.volumes import Encoding
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.running.parameters import parameter
from seiscore.workflow.running.stage import Context, Stage
from seiscore.workflow.volumes.regridding import SLOPE_UNIT

_SLOPE = Encoding("int16", STEEPEST, every=2)
_OUTPUTS = (
    VolumeInfo("inline-slope", "Inline slope", "signed", SLOPE_UNIT, encoding=_SLOPE),
    VolumeInfo("crossline-slope", "Crossline slope", "signed", SLOPE_UNIT, encoding=_SLOPE),
    VolumeInfo("planarity", "Planarity", "score", range=(0, 1), encoding=Encoding("uint8", every=2)),
)


@dataclass(frozen=True)
class Parameters:
    lateral: float = parameter(
        2.0, "How far slopes are averaged sideways. Raise it for noisy data.", unit="traces", low=0.5, high=16
    )
    vertical: float = parameter(0.6, "How far slopes are averaged up and down.", unit="periods", low=0.1, high=8)


def read_slopes(block: Block) -> Slopes:
    """This stage's result in a block and its halo, for the stages that need it."""
    return Slopes(*(block.read(item.name) for item in _OUTPUTS))


def _in_block(block: Block, parameters: Parameters) -> None:
    slopes = slopes_on_rows(
        block.read(CONDITIONED),
        block.live,
        period=block.period,
        lateral=parameters.lateral,
        vertical=parameters.vertical,
        every=_SLOPE.every,
    )
    for item, values in zip(_OUTPUTS, (slopes.inline, slopes.crossline, slopes.planarity), strict=True):
        block.write(item.name, values)


def _run(context: Context, parameters: Parameters) -> None:
    context.map_blocks(_in_block, parameters, writes=[item.name for item in _OUTPUTS])


STAGE = Stage(
    name="slopes",
    title="Slopes",
    help="How the reflectors dip at every sample, and how plane they are.",
    parameters=Parameters,
    run=_run,
    outputs=_OUTPUTS,
    halo=lambda parameters, period: GRADIENT_HALO + math.ceil(3 * parameters.lateral),
    block_bytes=40,
    cost=120,
)
