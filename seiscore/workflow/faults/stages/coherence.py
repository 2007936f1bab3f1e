"""Dip-scanned semblance, and its histogram for equalising."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.conditioning.masking import Masked
from seiscore.faults.coherence.equalising import LEVELS, histogram
from seiscore.faults.coherence.semblance import coherence
from seiscore.project.manifest import VolumeInfo
from seiscore.project.results import Result
from seiscore.project.volumes import Encoding
from seiscore.survey.arrays import Integers
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.running.parameters import parameter
from seiscore.workflow.running.stage import Context, Stage, survey_grid
from seiscore.workflow.volumes import inputs
from seiscore.workflow.volumes.stages.conditioning import interpreted_volume

_HUNDREDTHS = Encoding("uint8", 254 / LEVELS)


@dataclass(frozen=True)
class Parameters:
    inline_radius: float = parameter(
        1.5, "How far the window reaches. Raise it for noisy data.", unit="inlines", low=1, high=4
    )
    crossline_radius: float = parameter(1.5, "The same in the other direction.", unit="crosslines", low=1, high=4)
    window: float = parameter(1.0, "The window's height. Lower it for thin channels.", unit="periods", low=0.2, high=6)
    steepest: float = parameter(
        2.0, "The steepest reflectors that are scanned.", unit="samples per trace", low=0.1, high=6
    )


def read_histogram(result: Result) -> Integers:
    """How many samples of the survey have each level of coherence."""
    return result.arrays("histogram")["counts"]


def _in_block(block: Block, source: Masked, parameters: Parameters) -> Integers:
    seismic = source[block.outer]
    values = coherence(
        seismic,
        period=block.period,
        live=block.live,
        radii=(parameters.inline_radius, parameters.crossline_radius),
        steepest=parameters.steepest,
        window=parameters.window * block.period,
    )
    values[np.isnan(seismic)] = np.nan
    block.write("coherence", values)
    return histogram(values[block.inner])


def _run(context: Context, parameters: Parameters) -> None:
    source = interpreted_volume(context, inputs.interpreted_signal(context.store))
    counts = context.map_blocks(_in_block, source, parameters, writes=["coherence"])
    context.output.save_arrays("histogram", {"counts": np.sum(counts, axis=0)})


STAGE = Stage(
    name="coherence",
    title="Coherence",
    help="How alike neighbouring traces are along the best dip. It is low at faults and at the edges of channels.",
    parameters=Parameters,
    run=_run,
    outputs=(VolumeInfo("coherence", "Coherence", "score", encoding=_HUNDREDTHS),),
    halo=lambda parameters, period: int(max(parameters.inline_radius, parameters.crossline_radius)),
    block_bytes=28,
    cost=250,
    automatic=False,
    grid=survey_grid,
)
