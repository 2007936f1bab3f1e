"""The faults as the user has left them, the seismic smoothed between them, and their throws."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from seiscore.faults.detection.surfaces import Thresholds
from seiscore.faults.regridding import fault_to_working, with_throws_of
from seiscore.faults.slip.confidence import is_large, offsets_nothing, stand_alone
from seiscore.faults.slip.throws import estimate_throws
from seiscore.filters.structure import structure_halo
from seiscore.project.manifest import CONDITIONED, Item
from seiscore.runtime import progress
from seiscore.survey.arrays import Mask, Points
from seiscore.survey.surfaces import Fault
from seiscore.survey.working_grid import WorkingGrid
from seiscore.workflow import inputs
from seiscore.workflow.draft_rgt import DraftRgt
from seiscore.workflow.edits import fault_edits
from seiscore.workflow.edits.fault_edits import NamedFault
from seiscore.workflow.on_demand import smoothed_box
from seiscore.workflow.parameters import parameter
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.stage import Context, Stage

_SLOPES = "inline-slope", "crossline-slope"


@dataclass(frozen=True)
class Parameters:
    smoothing: float = parameter(
        2.0, "How far the seismic is averaged along its reflectors.", unit="traces", low=0, high=8
    )
    max_throw: float | None = parameter(
        None,
        "The largest throw looked for, normal or reverse. Left to the data, it is half of a fault's height.",
        unit="samples",
        low=1,
        high=2000,
        label="Largest throw",
    )
    read_back: bool = parameter(True, "Solve a draft RGT, and measure the large faults again with the throws it shows.")
    reject: bool = parameter(True, "Drop a detected surface that offsets the reflectors too little for its evidence.")


def _smooth_block(block: Block, faults: list[Fault], live: Mask, sigma: float) -> None:
    volumes = tuple(block.volumes[name] for name in (CONDITIONED, *_SLOPES))
    block.write("smoothed", smoothed_box(volumes, faults, live, block.box, sigma=sigma))


def _measure(
    context: Context, faults: list[Fault], entries: list[NamedFault], parameters: Parameters, draft: DraftRgt | None
) -> list[Fault]:
    grid = context.grid
    ties = {index: [_to_working(np.array(pair), grid) for pair in entry.ties] for index, entry in enumerate(entries)}
    smoothed, inline, crossline = (context.volume(name) for name in ("smoothed", *_SLOPES))
    return estimate_throws(
        faults,
        smoothed,
        inline,
        crossline,
        period=context.period,
        live=context.live,
        max_throw=parameters.max_throw and parameters.max_throw / min(grid.samples),
        boxes=context.layout().boxes,
        ties=ties,
        age_at=draft.age_at if draft else None,
    )


def _to_working(points: Points, grid: WorkingGrid) -> Points:
    return np.column_stack([points[:, :2] / grid.traces, grid.to_working(points[:, 2])])


def _run(context: Context, parameters: Parameters) -> None:
    entries, grid, period = fault_edits.to_measure(context), context.grid, context.period
    with progress.silent():
        faults = [fault_to_working(entry.fault, grid) for entry in progress.counted(entries)]
    with progress.span(0, 0.3):
        context.output.scratch("smoothed")
        context.map_blocks(_smooth_block, faults, context.live, parameters.smoothing, writes=["smoothed"])
    with progress.span(0.3, 0.55):
        faults = _measure(context, faults, entries, parameters, None)
    sensitivity = context.inputs["faults"].record.provenance.parameters["sensitivity"]
    assert isinstance(sensitivity, int | float)
    least = Thresholds.of(line=False, sensitivity=sensitivity).sustained
    rejected = [
        parameters.reject and entry.detected and offsets_nothing(one, period, least_evidence=least)
        for entry, one in zip(entries, faults, strict=True)
    ]
    passed = [index for index, verdict in enumerate(rejected) if not verdict]
    for index, alone in zip(passed, stand_alone([faults[index] for index in passed], period), strict=True):
        rejected[index] = parameters.reject and entries[index].detected and alone
    kept = [index for index, verdict in enumerate(rejected) if not verdict]
    standing = [faults[index] for index in kept]
    if parameters.read_back and any(is_large(fault, period) for fault in standing):
        with progress.span(0.55, 0.85):
            smoothed, spacing = context.volume("smoothed"), inputs.coarse_spacing(context.store)
            draft = DraftRgt.solve(
                smoothed, context.layout().boxes, context.live, standing, spacing=spacing, period=period
            )
        with progress.span(0.85, 1):
            standing = _measure(context, standing, [entries[index] for index in kept], parameters, draft)
    # A rejected surface is stored with no throw, so that nothing is undone at it.
    measured = dict(zip(kept, standing, strict=True))
    faults = [measured.get(index) or replace(one, throw=0 * one.likelihood) for index, one in enumerate(faults)]
    context.offer("slopes")
    fault_edits.save_origins(context, entries, rejected)
    context.output.save_faults(
        [with_throws_of(entry.fault, one, grid) for entry, one in zip(entries, faults, strict=True)]
    )


STAGE = Stage(
    name="throws",
    title="Throws",
    help="How far each fault has slipped, from the reflectors on its two sides. Your fault edits are applied first.",
    parameters=Parameters,
    run=_run,
    needs=("slopes", "faults"),
    on_demand=Item("smoothed", "Smoothed seismic", "amplitude"),
    honours=("faults",),
    halo=lambda parameters, period: structure_halo(parameters.smoothing),
    block_bytes=28,
    survey_bytes=3,
    cost=300,
)
