"""The faults as the user has left them, the seismic smoothed between them, and their throws."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.faults.regridding import fault_to_working, with_throws_of
from seiscore.faults.slip.smoothing import smooth_between_faults
from seiscore.faults.slip.throws import estimate_throws
from seiscore.filters.structure import structure_halo
from seiscore.project.manifest import Item
from seiscore.runtime import progress
from seiscore.survey.surfaces import Fault
from seiscore.workflow.edits import fault_edits
from seiscore.workflow.parameters import parameter
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.stage import CONDITIONED, Context, Stage

_SLOPES = "inline-slope", "crossline-slope"


@dataclass(frozen=True)
class Parameters:
    smoothing: float = parameter(
        2.0, "How far the seismic is averaged along its reflectors.", unit="traces", low=0, high=8
    )
    max_throw: float = parameter(
        30.0, "The largest throw looked for, normal or reverse.", unit="samples", low=1, high=200, label="Largest throw"
    )


def _smooth_block(block: Block, faults: list[Fault], sigma: float) -> None:
    seismic, inline, crossline = (block.read(name) for name in (CONDITIONED, *_SLOPES))
    smoothed = smooth_between_faults(seismic, inline, crossline, faults, sigma=sigma, live=block.live, box=block.outer)
    smoothed[np.isnan(seismic)] = np.nan
    block.write("smoothed", smoothed)


def _run(context: Context, parameters: Parameters) -> None:
    edited, grid = fault_edits.to_measure(context), context.grid
    faults = [fault_to_working(fault, grid) for fault in edited]
    with progress.span(0, 0.45):
        context.map_blocks(_smooth_block, faults, parameters.smoothing, writes=["smoothed"])
    smoothed, inline, crossline = (context.volume(name) for name in ("smoothed", *_SLOPES))
    with progress.span(0.45, 1):
        measured = estimate_throws(
            faults,
            smoothed,
            inline,
            crossline,
            period=context.period,
            live=context.live,
            max_throw=parameters.max_throw / min(grid.samples),
            boxes=context.layout().boxes,
        )
    context.output.save_faults([with_throws_of(*pair, grid) for pair in zip(edited, measured, strict=True)])


STAGE = Stage(
    name="throws",
    title="Throws",
    help="How far each fault has slipped, from the reflectors on its two sides. Your fault edits are applied first.",
    parameters=Parameters,
    run=_run,
    needs=("slopes", "faults"),
    outputs=(Item("smoothed", "Smoothed seismic", "amplitude"),),
    honours=("faults",),
    halo=lambda parameters, period: structure_halo(parameters.smoothing),
    block_bytes=28,
    survey_bytes=1,
    cost=200,
)
