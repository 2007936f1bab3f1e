"""Relative geologic time from slopes, correlations, throws, unconformities and the user's surfaces."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from seiscore.chronology.ages import Ages, draft_ages, stacked_boundaries
from seiscore.chronology.constraints import refuse_crossings
from seiscore.chronology.flattening import Ingredients
from seiscore.chronology.probes import Probes
from seiscore.chronology.rgt import TILE_SAMPLES, Chronology, as_stack, conclude, unconstrained_ages
from seiscore.faults.slip.unfaulting import Unfaulting
from seiscore.project.files import Damaged
from seiscore.project.manifest import Item
from seiscore.project.volumes import Encoding
from seiscore.runtime import progress
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Box, Floats, Mask, Surface, Volume, divided, relative_to
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.edits.unconformity_edits import standing
from seiscore.workflow.edits.user_surfaces import depth_of
from seiscore.workflow.parameters import parameter
from seiscore.workflow.probing import probe, read_probes
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.stage import Context, Stage
from seiscore.workflow.stages.unfaulting import read_unfaulting

_OUTPUTS = (
    Item("rgt", "Relative geologic time", "age"),
    Item("rgt-confidence", "RGT confidence", "score", range=(0, 1), encoding=Encoding("uint8")),
)
_UNCONSTRAINED = "unconstrained"
_SHARP = 3.0  # ages further apart than this are not blended on the way back through the faults


@dataclass(frozen=True)
class Parameters:
    correlations: bool = parameter(True, "Tie traces by their waveforms, near and far. Off leaves the slopes alone.")
    reweighting: bool = parameter(True, "Weaken the ties that disagree with the rest.")
    unfaulting: bool = parameter(True, "Solve with the faults undone. Off leaves the correlations to cross them.")
    unconformities: bool = parameter(True, "Let age jump at the detected unconformities.")


def _needs(parameters: Parameters) -> tuple[str, ...]:
    return tuple(name for name in ("unfaulting", "unconformities") if getattr(parameters, name))


def _users_surfaces(context: Context) -> tuple[list[Surface], list[Surface]]:
    """Horizons and boundaries."""
    catalogue, constraints = Catalogue(context.store), context.work.constraints
    horizons, boundaries = (
        {one.name: depth_of(catalogue, one) for one in constraints if one.boundary == kind} for kind in (False, True)
    )
    refuse_crossings(horizons, boundaries)
    return list(horizons.values()), list(boundaries.values())


def _detected(context: Context, parameters: Parameters, unfaulting: Unfaulting) -> list[Surface]:
    if not parameters.unconformities:
        return []
    result = context.inputs["unconformities"]
    unfaulted = result.arrays("unfaulted")["depth"]
    return [
        unfaulted[one.index]
        if parameters.unfaulting and one.index is not None
        else unfaulting.unfault_surface(one.depth)
        for one in standing(result, context.work, context.store)
    ]


def _probes(context: Context, parameters: Parameters, ingredients: Ingredients) -> tuple[Probes, Volume]:
    if parameters == Parameters():
        return read_probes(context.inputs["unconformities"], context.period)
    with progress.span(0, 0.4):
        probes = probe(context, "unfaulted" if parameters.unfaulting else "seismic")
    with progress.span(0.4, 1):
        return probes, draft_ages(probes, ingredients).age


def _earlier_ages(context: Context, probes: Probes, boundaries: Floats) -> Ages | None:
    """The last solution before any horizon was imposed, if the boundaries are the same.

    Starting there, rather than from the last constrained one, makes the result the same in whatever order the user
    added the horizons.
    """
    try:
        kept = context.previous.arrays(_UNCONSTRAINED) if context.previous else None
    except Damaged:
        return None
    if kept is None or not np.array_equal(kept["boundaries"], boundaries[:: probes.stride, :: probes.stride]):
        return None
    return Ages(probes.stride, kept["age"], kept["boundaries"], kept["jumps"])


def _write_block(block: Block, chronology: Chronology, unfaulting: Unfaulting, live: Mask, horizons: Floats) -> None:
    seismic, carry = block.volumes["seismic"], partial(unfaulting.refault, edge=_SHARP)
    results = np.empty((2, *live[block.box].shape, seismic.shape[2]), np.float32)

    def fill(box: Box) -> None:
        inner = relative_to(box, block.box)
        results[0][inner], results[1][inner] = chronology.in_box(seismic, live, box, horizons, carry)

    parallel_map(fill, divided(block.box, seismic.shape[2], TILE_SAMPLES))
    for item, values in zip(_OUTPUTS, results, strict=True):
        block.write(item.name, values)


def _run(context: Context, parameters: Parameters) -> None:
    ingredients, shape = Ingredients(parameters.correlations, parameters.reweighting), context.shape
    horizons, picked = _users_surfaces(context)
    faulted = context.inputs.get("unfaulting")
    unfaulting = read_unfaulting(faulted) if faulted else Unfaulting(shape, context.live, None)
    limits = _detected(context, parameters, unfaulting) + [unfaulting.unfault_surface(one) for one in picked]
    boundaries = stacked_boundaries(limits, shape)
    with progress.span(0, 0.1):
        probes, draft = _probes(context, parameters, ingredients)
    with progress.span(0.1, 0.45):
        ages = _earlier_ages(context, probes, boundaries) or unconstrained_ages(probes, draft, boundaries, ingredients)
    context.output.save_arrays(_UNCONSTRAINED, {"age": ages.age, "boundaries": ages.boundaries, "jumps": ages.jumps})
    with progress.span(0.45, 0.55):
        held = as_stack([unfaulting.unfault_surface(one) for one in horizons], shape)
        chronology = conclude(probes, ages, boundaries, held, ingredients)
    del probes, draft, ages
    with progress.span(0.55, 1):
        arguments = chronology, unfaulting, context.live, as_stack(horizons, shape)
        context.map_blocks(_write_block, *arguments, writes=[item.name for item in _OUTPUTS])


STAGE = Stage(
    name="rgt",
    title="Relative geologic time",
    help="An age for every sample, the same along each reflector, across faults and with a jump at each hiatus.",
    parameters=Parameters,
    run=_run,
    needs=_needs,
    outputs=_OUTPUTS,
    honours=("unconformities", "constraints"),
    block_bytes=32,
    survey_bytes=2,
    cost=450,
)
