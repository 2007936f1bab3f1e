"""Relative geologic time from slopes, correlations, throws, unconformities and the user's surfaces."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seiscore.chronology.ages import Ages
from seiscore.chronology.boundaries import Boundaries, Boundary
from seiscore.chronology.coarse_traces import CoarseTraces
from seiscore.chronology.constraints import refuse_crossings
from seiscore.chronology.flattening import RgtOptions
from seiscore.chronology.rgt import TILE_SAMPLES, as_stack, constrained_chronology, unconstrained_ages
from seiscore.chronology.spread import isochron_spread
from seiscore.conditioning.resampling import surface_to_working
from seiscore.faults.slip.unfaulting import Unfaulting
from seiscore.filters.coarse_grid import CoarseGrid
from seiscore.project.files import Damaged
from seiscore.project.manifest import CONDITIONED, VolumeInfo
from seiscore.project.volumes import Encoding
from seiscore.restoration.rgt import RgtSolution, unfaulted_boundaries
from seiscore.runtime import progress
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Box, Floats, Mask, Surface, Volume, divided, relative_to
from seiscore.workflow.boundaries.stages import coarse_grid
from seiscore.workflow.boundaries.unconformity_edits import standing
from seiscore.workflow.chronology.rgt_solution import ARCHIVE
from seiscore.workflow.faults.stages.unfaulting import read_unfaulting
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.running.parameters import parameter
from seiscore.workflow.running.stage import Context, Stage
from seiscore.workflow.volumes import inputs

_OUTPUTS = (
    VolumeInfo("rgt", "Relative geologic time", "age"),
    VolumeInfo("rgt-confidence", "RGT confidence", "score", range=(0, 1), encoding=Encoding("uint8", every=2)),
)
_UNCONSTRAINED = "unconstrained"


@dataclass(frozen=True)
class Parameters:
    correlations: bool = parameter(
        True, "Correlate traces by their waveforms, near and far. Off leaves the slopes alone."
    )
    reweighting: bool = parameter(True, "Weaken the correlations that disagree with the rest.")
    unfaulting: bool = parameter(True, "Solve with the faults undone. Off leaves the correlations to cross them.")
    unconformities: bool = parameter(True, "Let age jump at the detected unconformities.")


class _Drafted(NamedTuple):
    coarse: CoarseTraces
    draft: Volume
    others: Floats
    """The ages of the other solves."""


def _needs(parameters: Parameters) -> tuple[str, ...]:
    return (*("unfaulting", coarse_grid.NAME) * parameters.unfaulting, *("unconformities",) * parameters.unconformities)


def _users_surfaces(context: Context) -> tuple[list[Surface], list[Surface]]:
    """Horizons and boundaries."""
    constraints = context.work.constraints
    horizons, boundaries = (
        {one.name: context.surface_of(one) for one in constraints if one.boundary == kind} for kind in (False, True)
    )
    refuse_crossings(horizons, boundaries)
    return (
        [surface_to_working(one, context.grid) for one in horizons.values()],
        [surface_to_working(one, context.grid) for one in boundaries.values()],
    )


def _detected(context: Context, parameters: Parameters, unfaulting: Unfaulting) -> list[Boundary]:
    """The unconformities that stand."""
    if not parameters.unconformities:
        return []
    result, (rows, columns) = context.inputs["unconformities"], context.grid.traces
    unfaulted = result.arrays("unfaulted")["depth"]
    return [
        Boundary(
            unfaulted[one.index]
            if parameters.unfaulting and one.index is not None
            else unfaulting.unfault_surface(surface_to_working(one.depth, context.grid)),
            None if one.strength is None else one.strength[::rows, ::columns],
        )
        for one in standing(result, context.work, context.store)
    ]


def _drafted(context: Context, parameters: Parameters, options: RgtOptions) -> _Drafted:
    if parameters.unfaulting:
        coarse, draft = coarse_grid.read_coarse(context)
        if options == RgtOptions():
            return _Drafted(coarse, draft, coarse_grid.read_other_solves(context))
    else:
        with progress.span(0, 0.4):
            grid = CoarseGrid.of(context.shape, inputs.coarse_spacing(context.store))
            coarse = coarse_grid.coarsen_volume(context, Unfaulting(context.shape, context.live, None), grid)
    with progress.span(0.4, 1):
        return _Drafted(coarse, *coarse_grid.drafts(context, coarse, options))


def _unconstrained(
    context: Context, drafted: _Drafted, boundaries: Boundaries, options: RgtOptions
) -> tuple[Ages, Volume]:
    """The ages before any horizon is imposed, and their spread: the last ones, if the boundaries are the same.

    Starting there, rather than from the last constrained solution, makes the result the same in whatever order the
    user added the horizons.
    """
    try:
        kept = context.previous.arrays(_UNCONSTRAINED) if context.previous else {}
    except Damaged:
        kept = {}
    coarse, draft, others = drafted
    nodes = boundaries.at_nodes(coarse.grid)
    given = {"boundaries": nodes.depth, "strength": nodes.strength}
    if not all(name in kept and np.array_equal(kept[name], values) for name, values in given.items()):
        ages = unconstrained_ages(coarse, draft, boundaries, options)
        spread = isochron_spread(coarse, ages.age, list(others)).astype(np.float16)
        kept = given | {"age": ages.age, "jumps": ages.jumps, "spread": spread}
    context.output.save_arrays(_UNCONSTRAINED, kept)
    return Ages(coarse.grid, kept["age"], kept["boundaries"], kept["jumps"]), kept["spread"].astype(np.float32)


def _write_block(block: Block, solution: RgtSolution, live: Mask) -> None:
    seismic = block.volumes[CONDITIONED]
    results = np.empty((2, *live[block.box].shape, seismic.shape[2]), np.float32)

    def fill(box: Box) -> None:
        inner = relative_to(box, block.box)
        results[0][inner], results[1][inner] = solution.in_box(seismic, live, box)

    parallel_map(fill, divided(block.box, seismic.shape[2], TILE_SAMPLES))
    for item, values in zip(_OUTPUTS, results, strict=True):
        block.write(item.name, values)


def _run(context: Context, parameters: Parameters) -> None:
    options, shape = RgtOptions(parameters.correlations, parameters.reweighting), context.shape
    horizons, picked = _users_surfaces(context)
    faulted = context.inputs.get("unfaulting")
    unfaulting = read_unfaulting(faulted) if faulted else Unfaulting(shape, context.live, None)
    boundaries = unfaulted_boundaries([*_detected(context, parameters, unfaulting), *picked], unfaulting)
    with progress.span(0, 0.1):
        drafted = _drafted(context, parameters, options)
    with progress.span(0.1, 0.45):
        ages, spread = _unconstrained(context, drafted, boundaries, options)
    with progress.span(0.45, 0.55):
        held = as_stack([unfaulting.unfault_surface(one) for one in horizons], shape)
        chronology = constrained_chronology(drafted.coarse, ages, spread, boundaries, held, options)
    del drafted, ages, spread
    with progress.span(0.55, 1):
        solution = RgtSolution.of(chronology, unfaulting, as_stack(horizons, shape), context.grid)
        context.output.save_arrays(ARCHIVE, solution.to_arrays())
        context.map_blocks(_write_block, solution, context.live, writes=[item.name for item in _OUTPUTS])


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
