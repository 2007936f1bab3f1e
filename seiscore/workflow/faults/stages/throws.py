"""The faults as the user has left them, the seismic smoothed between them, and their throws."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from seiscore.faults.regridding import fault_to_working, with_throws_of
from seiscore.faults.slip.confidence import needs_a_tie
from seiscore.faults.slip.smoothing import smooth_between_faults
from seiscore.filters.structure import structure_halo
from seiscore.project.manifest import CONDITIONED, CONDITIONING, SURVEY, VolumeInfo
from seiscore.project.results import Result
from seiscore.project.store import Store
from seiscore.restoration.throws import measure_and_reject
from seiscore.runtime import progress
from seiscore.runtime.words import first_few
from seiscore.survey.arrays import Box, Mask, Sliceable, Volume, grown
from seiscore.survey.surfaces import Fault
from seiscore.workflow.faults import fault_edits
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.running.parameters import parameter
from seiscore.workflow.running.stage import Context, Stage
from seiscore.workflow.volumes import inputs
from seiscore.workflow.volumes.on_demand import offer

_SLOPES = "inline-slope", "crossline-slope"
_NAMED = 5  # faults in a caution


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
    reject: bool = parameter(
        True,
        "Drop a surface that offsets the reflectors too little for its evidence, unless a classifier found it.",
    )


def _smoothed_box(volumes: tuple[Sliceable, ...], faults: list[Fault], live: Mask, box: Box, *, sigma: float) -> Volume:
    """From the conditioned seismic and its two slopes."""
    outer, inner = grown(box, structure_halo(sigma), live.shape)
    seismic, inline, crossline = (volume[outer] for volume in volumes)
    smoothed = smooth_between_faults(seismic, inline, crossline, faults, sigma=sigma, live=live[outer], box=outer)
    smoothed[np.isnan(seismic)] = np.nan
    return smoothed[inner]


def _compute(store: Store, result: Result, sources: Mapping[str, Result]) -> Callable[[Box], Volume]:
    seismic, live = inputs.conditioned(sources[CONDITIONING], sources[SURVEY], store.live)
    volumes = seismic, sources["slopes"].volume("inline-slope"), sources["slopes"].volume("crossline-slope")
    faults = [fault_to_working(fault, result.grid) for fault in result.faults()]
    sigma = float(result.record.provenance.parameters["smoothing"] or 0)
    return lambda box: _smoothed_box(volumes, faults, live, box, sigma=sigma)


def _smooth_block(block: Block, faults: list[Fault], live: Mask, sigma: float) -> None:
    volumes = tuple(block.volumes[name] for name in (CONDITIONED, *_SLOPES))
    block.write("smoothed", _smoothed_box(volumes, faults, live, block.box, sigma=sigma))


def _asking_for_ties(names: list[str]) -> str:
    return (
        f"The reflectors do not settle the throw of {first_few(names, _NAMED)}, so RGT may be wrong across "
        f"{'them' if len(names) > 1 else 'it'}. Tie a reflector, with the Tie tool or `seiscore tie-fault`."
    )


def _run(context: Context, parameters: Parameters) -> None:
    entries, grid = fault_edits.to_measure(context), context.grid
    with progress.silent():
        faults = [fault_to_working(entry.fault, grid) for entry in progress.counted(entries)]
    with progress.span(0, 0.3):
        context.output.scratch("smoothed")
        context.map_blocks(_smooth_block, faults, context.live, parameters.smoothing, writes=["smoothed"])
    sensitivity = context.inputs["faults"].record.provenance.parameters["sensitivity"]
    assert isinstance(sensitivity, int | float)
    # A classifier says what the user takes for a fault, which may be one with hardly any throw.
    reject = parameters.reject and not context.inputs["faults"].facts.get("trained")
    with progress.span(0.3, 1):
        faults, rejected = measure_and_reject(
            faults,
            context.volume("smoothed"),
            (context.volume(_SLOPES[0]), context.volume(_SLOPES[1])),
            period=context.period,
            live=context.live,
            boxes=context.layout().boxes,
            max_throw=parameters.max_throw and parameters.max_throw / min(grid.samples),
            ties=[[grid.points_to_working(np.array(pair)) for pair in entry.ties] for entry in entries],
            rejectable=[reject and entry.detected for entry in entries],
            sensitivity=sensitivity,
            read_back=parameters.read_back,
            spacing=inputs.coarse_spacing(context.store),
        )
    standing = ((entry, one) for entry, one, gone in zip(entries, faults, rejected, strict=True) if not gone)
    if doubtful := [entry.name for entry, one in standing if not entry.ties and needs_a_tie(one, context.period)]:
        context.output.note(caution=_asking_for_ties(doubtful))
    offer(context, "slopes")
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
    on_demand=VolumeInfo("smoothed", "Smoothed seismic", "amplitude"),
    compute=_compute,
    honours=("faults",),
    halo=lambda parameters, period: structure_halo(parameters.smoothing),
    block_bytes=28,
    survey_bytes=3,
    cost=300,
)
