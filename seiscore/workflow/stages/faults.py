"""Fault surfaces."""

from __future__ import annotations

from dataclasses import dataclass

from seiscore.faults.detection.surfaces import HALO, fault_pieces, pieces_within, whole_faults
from seiscore.faults.detection.thresholds import Thresholds
from seiscore.faults.regridding import fault_to_survey
from seiscore.project.manifest import CONDITIONING
from seiscore.runtime import progress
from seiscore.survey.geometry import Geometry
from seiscore.survey.surfaces import Fault
from seiscore.workflow.masking import Limits
from seiscore.workflow.parameters import parameter
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.stage import Context, Stage
from seiscore.workflow.stages.fault_likelihood import read_scan, working_geometry


@dataclass(frozen=True)
class Parameters:
    sensitivity: float = parameter(
        1.0,
        "Above 1, fainter faults are kept; below 1, only the plainest. 1 suits the survey's noise.",
        low=0.3,
        high=2,
    )
    smallest: int = parameter(
        0,
        "Faults smaller than this are dropped, however plain they are.",
        unit="samples",
        low=0,
        label="Smallest fault",
    )


def _in_block(block: Block, thresholds: Thresholds, geometry: Geometry) -> list[Fault]:
    pieces = fault_pieces(read_scan(block, geometry), block.live, thresholds)
    return pieces_within(pieces, block.box, (block.outer[0].start, block.outer[1].start))


def _run(context: Context, parameters: Parameters) -> None:
    geometry, histogram = (
        working_geometry(context),
        context.inputs["fault-likelihood"].arrays("likelihood")["histogram"],
    )
    thresholds = Thresholds.of(histogram, line=geometry.is_line, sensitivity=parameters.sensitivity)
    with progress.span(0, 0.9):
        pieces = [piece for found in context.map_blocks(_in_block, thresholds, geometry) for piece in found]
    with progress.span(0.9, 1):
        limits = Limits.of(context.inputs[CONDITIONING], context.store.live, context.grid.survey[2])
        faults = [limits.within(fault_to_survey(fault, context.grid)) for fault in whole_faults(pieces, context.live)]
        context.output.save_faults([one for one in faults if one and one.present.sum() >= parameters.smallest])


STAGE = Stage(
    name="faults",
    title="Fault surfaces",
    help="One smooth surface for each fault.",
    parameters=Parameters,
    run=_run,
    needs=("slopes", "fault-likelihood"),
    halo=lambda parameters, period: HALO,
    block_bytes=28,
    survey_bytes=0.5,
    cost=250,
)
