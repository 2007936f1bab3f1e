"""Fault surfaces."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from seiscore.conditioning.resampling import survey_box, to_working_grid
from seiscore.faults.detection.ridges import HALO, Cells, cell_step, ridge_cells
from seiscore.faults.detection.surfaces import Thresholds, surfaces_of
from seiscore.faults.detection.zones import ZoneEvidence, zone_evidence
from seiscore.faults.evidence.classifier import Classifier, Measures
from seiscore.faults.evidence.combining import combined, from_likelihood
from seiscore.faults.regridding import fault_to_survey
from seiscore.mapping import anchors
from seiscore.project.manifest import CONDITIONED, CONDITIONING, SEISMIC
from seiscore.project.results import Result
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Points, Volume
from seiscore.survey.working_grid import WorkingGrid
from seiscore.workflow.faults.classifier_file import classifier_of
from seiscore.workflow.items.identities import carry_identities
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.running.parameters import parameter
from seiscore.workflow.running.stage import Context, Stage
from seiscore.workflow.volumes import inputs

_LIKELIHOOD, _PROBABILITY = "fault-likelihood", "fault-probability"
_TRAINED_BYTES = 48  # for each sample of a block, with a classifier
_NULL = 1000.0  # what is negative, or larger than this, is no probability


@dataclass(frozen=True)
class Parameters:
    sensitivity: float = parameter(
        1.0, "Above 1, fainter faults are kept; below 1, only the plainest.", low=0.3, high=2
    )
    smallest: int = parameter(
        0,
        "Faults smaller than this are dropped, however plain they are.",
        unit="samples",
        low=0,
        label="Smallest fault",
    )
    evidence: Literal["combined", "likelihood", "probability", "volume"] = parameter(
        "combined",
        "What surfaces are drawn through: the scan and the network together, weighed by any trained classifier; either "
        "one; or your own volume.",
    )
    volume: str = parameter(
        SEISMIC, "With evidence from a volume: an added fault probability, from 0 up.", label="Evidence volume"
    )


def _needs(parameters: Parameters) -> tuple[str, ...]:
    if parameters.evidence == "volume":
        return () if parameters.volume == SEISMIC else (inputs.key_of(parameters.volume),)
    return {"likelihood": (_LIKELIHOOD,), "probability": (_PROBABILITY,)}.get(
        parameters.evidence, (_LIKELIHOOD, _PROBABILITY)
    )


def _given(block: Block, name: str, grid: WorkingGrid) -> Volume:
    """The user's volume in a block and its halo, on the working grid."""
    values = block.volumes[name][survey_box(grid, block.outer)]
    values = np.where((values >= 0) & (values <= _NULL), values, np.float32(0))
    values = to_working_grid(values, np.ones(values.shape[:2], bool), grid, block.outer)
    return np.where(np.isnan(block.read(CONDITIONED)), np.float32(0), values.clip(0))


def _peak(block: Block, name: str, grid: WorkingGrid) -> float:
    return float(_given(block, name, grid)[block.inner].max())


def _evidence(
    block: Block, parameters: Parameters, grid: WorkingGrid, peak: float, trained: Classifier | None
) -> Volume:
    if trained:
        seismic, network, scan = (block.volumes[name] for name in (CONDITIONED, _PROBABILITY, _LIKELIHOOD))
        with progress.silent():
            return trained.evidence(Measures(seismic, network, scan, block.period), block.outer)
    if parameters.evidence == "volume":
        return _given(block, parameters.volume, grid) / np.float32(peak)
    if parameters.evidence == "likelihood":
        return from_likelihood(block.read(_LIKELIHOOD))
    probability = block.read(_PROBABILITY)
    return probability if parameters.evidence == "probability" else combined(probability, block.read(_LIKELIHOOD))


def _in_block(
    block: Block, parameters: Parameters, grid: WorkingGrid, peak: float, trained: Classifier | None, floor: float
) -> tuple[Cells, ZoneEvidence]:
    evidence, corner = _evidence(block, parameters, grid, peak, trained), (block.outer[0].start, block.outer[1].start)
    cells = ridge_cells(evidence, block.inner, corner, floor=floor, step=cell_step(block.period))
    return cells, zone_evidence(evidence[block.inner])


def _peak_of_volume(context: Context, name: str) -> float:
    """The value that stands for a certain fault, be it 1, 100 or 255."""
    if name == SEISMIC:
        raise SeiscoreError(
            "The evidence for faults is to come from a volume, but none is chosen. "
            "Add your fault probability to the project, and name it in the parameter volume of the stage faults."
        )
    return max(*context.map_blocks(_peak, name, context.grid), 1.0)


def _anchors(result: Result) -> list[Points]:
    return [anchors.fault_anchor(fault) for fault in result.faults()]


def _run(context: Context, parameters: Parameters) -> None:
    grid = context.grid
    thresholds = Thresholds.of(line=context.store.geometry.is_line, sensitivity=parameters.sensitivity)
    with progress.span(0, 0.05):
        peak = _peak_of_volume(context, parameters.volume) if parameters.evidence == "volume" else 1.0
    trained = classifier_of(context.work) if parameters.evidence == "combined" else None
    room = _TRAINED_BYTES if trained else None
    if trained:
        context.output.note(trained=True)
    with progress.span(0.05, 0.35):
        blocks = context.map_blocks(_in_block, parameters, grid, peak, trained, thresholds.floor, block_bytes=room)
        cells, zones = zip(*blocks, strict=True)
    with progress.span(0.35, 0.95):
        everywhere = ZoneEvidence.joined(zones, context.layout(block_bytes=room).boxes, context.shape)
        found = surfaces_of(Cells.joined(cells), everywhere, context.live, thresholds, period=context.period)
    limits = inputs.exclusions(context.store, context.inputs[CONDITIONING])
    with progress.span(0.95, 1):
        faults = [limits.within(fault_to_survey(fault, grid)) for fault in progress.counted(found)]
    kept = [one for one in faults if one and one.present.sum() >= parameters.smallest]
    context.output.save_faults(kept)
    carry_identities(context, len(kept), _anchors, lambda earlier: anchors.find_faults(earlier, kept))


STAGE = Stage(
    name="faults",
    title="Fault surfaces",
    help="One smooth surface for each fault.",
    parameters=Parameters,
    run=_run,
    needs=_needs,
    honours=("classifier",),
    halo=lambda parameters, period: HALO,
    block_bytes=20,
    survey_bytes=1,
    cost=150,
)
