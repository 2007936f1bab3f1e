"""Unconformities, found in the unfaulted volume and mapped back to the survey."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.chronology.upsampling import Upsampled
from seiscore.faults.slip.unfaulting import Unfaulting
from seiscore.project.manifest import Item
from seiscore.project.volumes import Encoding
from seiscore.runtime import progress
from seiscore.unconformities.detection import detect, within_survey
from seiscore.workflow.parameters import parameter
from seiscore.workflow.probing import probe, save_probes
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.stage import Context, Stage
from seiscore.workflow.stages.unfaulting import read_unfaulting

_LIKELIHOOD = Item(
    "unconformity-likelihood", "Unconformity likelihood", "score", range=(0, 1), encoding=Encoding("uint8")
)


@dataclass(frozen=True)
class Parameters:
    sensitivity: float = parameter(
        1.0, "Raise it to find surfaces where the reflectors end at a lower angle.", low=0.25, high=4
    )
    least_hiatus: float = parameter(
        1.0, "Surfaces that cut out less section than this are dropped.", unit="periods", low=0.1, high=20
    )


def _write_likelihood(block: Block, likelihood: Upsampled, unfaulting: Unfaulting) -> None:
    block.write(_LIKELIHOOD.name, np.nan_to_num(unfaulting.refault(likelihood, block.box), copy=False).clip(0, 1))


def _run(context: Context, parameters: Parameters) -> None:
    inlines, crosslines, samples = context.shape
    with progress.span(0, 0.25):
        probes = probe(context, "unfaulted")
    with progress.span(0.25, 0.75):
        found = detect(
            probes, (inlines, crosslines), sensitivity=parameters.sensitivity, least_hiatus=parameters.least_hiatus
        )
    save_probes(context.output, probes, found.draft)
    del probes
    unfaulting = read_unfaulting(context.inputs["unfaulting"])
    depths = [within_survey(one, context.live, samples) for one in unfaulting.refault_surfaces(found.surfaces)]
    shape = len(depths), inlines, crosslines
    context.output.save_arrays("unconformities", {"depth": np.array(depths, np.float32).reshape(shape)})
    context.output.save_arrays("unfaulted", {"depth": np.array(found.surfaces, np.float32).reshape(shape)})
    context.output.note(count=len(depths), threshold=found.threshold)
    with progress.span(0.8, 1):
        context.map_blocks(
            _write_likelihood, found.likelihood, unfaulting, writes=[_LIKELIHOOD.name], halo=unfaulting.halo
        )


STAGE = Stage(
    name="unconformities",
    title="Unconformities",
    help="Surfaces at which reflectors end, continued along their correlative conformities.",
    parameters=Parameters,
    run=_run,
    needs=("unfaulting",),
    outputs=(_LIKELIHOOD,),
    block_bytes=24,
    survey_bytes=2,
    cost=350,
)
