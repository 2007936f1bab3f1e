"""Unconformities, found in the unfaulted volume and mapped back to the survey."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np

from seiscore.conditioning.resampling import surface_to_survey
from seiscore.faults.slip.unfaulting import Unfaulting
from seiscore.filters.coarse_grid import Upsampled
from seiscore.project.manifest import CONDITIONED, CONDITIONING, Item
from seiscore.project.volumes import Encoding
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Shape, Surface
from seiscore.unconformities.detection import detect, refaulted_likelihood
from seiscore.workflow.masking import Limits
from seiscore.workflow.parameters import parameter
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.stage import Context, Stage
from seiscore.workflow.stages.coarse_grid import read_coarse
from seiscore.workflow.stages.unfaulting import read_unfaulting

_LIKELIHOOD = Item(
    "unconformity-likelihood", "Unconformity likelihood", "score", range=(0, 1), encoding=Encoding("uint8", every=2)
)


@dataclass(frozen=True)
class Parameters:
    sensitivity: float = parameter(
        1.0, "Raise it to find surfaces where the reflectors end at a lower angle.", low=0.25, high=4
    )
    least_hiatus: float = parameter(
        1.0, "Surfaces that cut out less section than this are dropped.", unit="periods", low=0.1, high=20
    )
    evidence: Literal["combined", "likelihood", "probability"] = parameter(
        "combined", "What surfaces are drawn through: the step in slope and the network together, or either one."
    )


def _write_likelihood(block: Block, likelihood: Upsampled, unfaulting: Unfaulting) -> None:
    masked = np.isnan(block.volumes[CONDITIONED][block.box])
    block.write(_LIKELIHOOD.name, refaulted_likelihood(likelihood, unfaulting, block.box, masked))


def _stacked(surfaces: list[Surface], shape: Shape) -> Floats:
    return np.array(surfaces, np.float32).reshape(len(surfaces), *shape[:2])


def _run(context: Context, parameters: Parameters) -> None:
    with progress.span(0, 0.6):
        found = detect(*read_coarse(context), **asdict(parameters))
    grid, unfaulting = context.grid, read_unfaulting(context.inputs["unfaulting"])
    limits = Limits.of(context.inputs[CONDITIONING], context.store.live, grid.survey[2])
    depths = [limits.trimmed(surface_to_survey(one, grid)) for one in unfaulting.refault_surfaces(found.surfaces)]
    strengths = [one.repeat(grid.traces[0], 0).repeat(grid.traces[1], 1) for one in found.strengths]
    strengths = [one[: grid.survey[0], : grid.survey[1]] for one in strengths]
    maps = {"depth": _stacked(depths, grid.survey), "strength": _stacked(strengths, grid.survey)}
    context.output.save_arrays("unconformities", maps)
    context.output.save_arrays("unfaulted", {"depth": _stacked(found.surfaces, grid.shape)})
    context.output.note(count=len(depths))
    with progress.span(0.8, 1):
        context.map_blocks(
            _write_likelihood, found.likelihood, unfaulting, writes=[_LIKELIHOOD.name], halo=unfaulting.halo
        )


STAGE = Stage(
    name="unconformities",
    title="Unconformities",
    help="Surfaces at which reflectors end, each carried on by its correlative conformity.",
    parameters=Parameters,
    run=_run,
    needs=("unfaulting", "coarse-grid"),
    outputs=(_LIKELIHOOD,),
    block_bytes=24,
    survey_bytes=2,
    cost=200,
)
