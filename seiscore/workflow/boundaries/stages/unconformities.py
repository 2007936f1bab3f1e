"""Unconformities, found in the unfaulted volume and mapped back to the survey."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np

from seiscore.conditioning.resampling import surface_to_survey
from seiscore.faults.slip.unfaulting import Unfaulting
from seiscore.filters.coarse_grid import Upsampled
from seiscore.mapping import anchors
from seiscore.project.manifest import CONDITIONED, CONDITIONING, VolumeInfo
from seiscore.project.results import Result
from seiscore.project.volumes import Encoding
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Points, Shape, Surface
from seiscore.unconformities.detection import detect, refaulted_likelihood
from seiscore.unconformities.surfaces import MOST_SURFACES
from seiscore.workflow.boundaries.stages.coarse_grid import read_coarse
from seiscore.workflow.faults.stages.unfaulting import read_unfaulting
from seiscore.workflow.items.identities import carry_identities
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.running.parameters import parameter
from seiscore.workflow.running.stage import Context, Stage
from seiscore.workflow.volumes import inputs

_LIKELIHOOD = VolumeInfo(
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


def _anchors(result: Result) -> list[Points]:
    return [anchors.surface_anchor(depth) for depth in result.arrays("unconformities")["depth"]]


def _run(context: Context, parameters: Parameters) -> None:
    with progress.span(0, 0.6):
        found = detect(*read_coarse(context), **asdict(parameters))
    grid, unfaulting = context.grid, read_unfaulting(context.inputs["unfaulting"])
    limits = inputs.exclusions(context.store, context.inputs[CONDITIONING])
    depths = [limits.trimmed(surface_to_survey(one, grid)) for one in unfaulting.refault_surfaces(found.surfaces)]
    strengths = [one.repeat(grid.traces[0], 0).repeat(grid.traces[1], 1) for one in found.strengths]
    strengths = [one[: grid.survey[0], : grid.survey[1]] for one in strengths]
    maps = {"depth": _stacked(depths, grid.survey), "strength": _stacked(strengths, grid.survey)}
    context.output.save_arrays("unconformities", maps)
    context.output.save_arrays("unfaulted", {"depth": _stacked(found.surfaces, grid.shape)})
    context.output.note(count=len(depths))
    carry_identities(
        context, len(depths), _anchors, lambda earlier: [anchors.find_surface(one, depths) for one in earlier]
    )
    if len(depths) >= MOST_SURFACES:
        context.output.note(
            caution=f"The search stops at a limit of {MOST_SURFACES} unconformities. Pick any others as boundaries."
        )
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
