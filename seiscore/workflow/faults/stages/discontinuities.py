"""Surfaces thinned from the least coherent samples, as separate objects."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.faults.coherence import detector
from seiscore.faults.coherence.objects import Pieces, find_pieces, join_pieces
from seiscore.project.manifest import VolumeInfo
from seiscore.project.volumes import Encoding
from seiscore.runtime import progress
from seiscore.survey.arrays import Integers
from seiscore.workflow.faults.stages.coherence import read_histogram
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.running.parameters import parameter
from seiscore.workflow.running.stage import Context, Stage, survey_grid

_MOST_SURFACES = 32767


@dataclass(frozen=True)
class Parameters:
    threshold: float = parameter(
        detector.THRESHOLD, "The share of the survey, least coherent first, that is thinned.", low=0.005, high=0.6
    )
    least_smoothness: float = parameter(
        detector.LEAST_SMOOTHNESS,
        "Rough and branching places are dropped below this. 0 keeps them all; 1 is a perfect plane.",
        low=0,
        high=0.95,
    )
    least_size: int | None = parameter(None, "Smaller surfaces are dropped.", unit="samples", low=1)


def _thin(block: Block, counts: Integers, parameters: Parameters) -> Pieces:
    surfaces = detector.smooth_surfaces(
        block.read("coherence"), counts, threshold=parameters.threshold, least_smoothness=parameters.least_smoothness
    )
    labels, pieces = find_pieces(surfaces[block.inner], block.box)
    block.write("pieces", labels)
    return pieces


def _relabel(block: Block, relabelling: dict[tuple[int, int], Integers]) -> None:
    labels = relabelling[block.box[0].start, block.box[1].start]
    block.write("discontinuities", labels[block.volumes["pieces"][block.box].astype(np.int32)])


def _run(context: Context, parameters: Parameters) -> None:
    context.output.scratch("pieces")
    with progress.span(0, 0.85):
        pieces = context.map_blocks(_thin, read_histogram(context.inputs["coherence"]), parameters, writes=["pieces"])
    least_size = parameters.least_size or detector.usual_least_size(context.shape, context.period)
    objects = join_pieces(pieces, least_size=least_size, most=_MOST_SURFACES)
    corners = [(rows.start, columns.start) for rows, columns in context.layout().boxes]
    with progress.span(0.85, 1):
        context.map_blocks(_relabel, dict(zip(corners, objects.relabelling, strict=True)), writes=["discontinuities"])
    context.output.save_arrays("objects", {"sizes": objects.sizes, "centres": objects.centres})
    context.output.note(surfaces=len(objects.sizes), least_size=least_size)
    if len(objects.sizes) >= _MOST_SURFACES:
        context.output.note(
            caution=f"Only the {_MOST_SURFACES} largest discontinuities are kept. Raise their least size."
        )


STAGE = Stage(
    name="discontinuities",
    title="Discontinuities",
    help="Surfaces one sample thick through the least coherent zones, numbered from the largest down.",
    parameters=Parameters,
    run=_run,
    needs=("coherence",),
    outputs=(VolumeInfo("discontinuities", "Discontinuities", "labels", encoding=Encoding("int16", _MOST_SURFACES)),),
    halo=lambda parameters, period: detector.HALO,
    block_bytes=28,
    cost=150,
    automatic=False,
    grid=survey_grid,
)
