"""The volume that the methods are given: valid samples alone, at the rate that the signal needs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from seiscore.conditioning.masking import Exclusions, Masked
from seiscore.conditioning.resampling import survey_box, to_working_grid
from seiscore.filters.filling import fill_fault_gaps
from seiscore.project.manifest import CONDITIONED, CONDITIONING, SEISMIC, VolumeInfo
from seiscore.project.store import Store
from seiscore.survey.arrays import Mask, Surface
from seiscore.survey.polygons import traces_within
from seiscore.survey.signal import Signal
from seiscore.survey.working_grid import WorkingGrid
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.running.parameters import parameter
from seiscore.workflow.running.stage import Context, Stage
from seiscore.workflow.volumes import inputs

_BYTES = 16  # for each of the survey's samples in a block


@dataclass(frozen=True)
class Parameters:
    volume: str = parameter(SEISMIC, "The volume that is interpreted.")
    kind: Literal["amplitude", "impedance"] | None = parameter(
        None, "An impedance is interpreted through its vertical derivative."
    )
    resample: bool = parameter(
        True, "Work at the rate that the signal needs. Off keeps the survey's own samples and traces."
    )


def working_grid(store: Store) -> WorkingGrid:
    """The grid that this stage gives with the project's parameters."""
    if not store.manifest.parameters.get(CONDITIONING, {}).get("resample", True):
        return WorkingGrid(store.geometry.shape)
    return WorkingGrid.of(store.geometry.shape, inputs.interpreted_signal(store))


def interpreted_volume(context: Context, signal: Signal) -> Masked:
    """For a later stage that works on the survey's own grid."""
    store, name = context.store, inputs.interpreted(context.store)
    limits = inputs.exclusions(store, context.inputs[CONDITIONING])
    return Masked(inputs.result_of(store, name).volume(name), signal, limits)


def _users_exclusions(context: Context) -> Exclusions:
    store = context.store
    limits = Exclusions.none(store.live, store.geometry.shape[2])
    top, base = limits.top, limits.base
    for horizon in context.work.exclusions:
        depth = fill_fault_gaps(context.surface_of(horizon))
        top, base = (np.fmax(top, depth), base) if horizon.excludes == "above" else (top, np.fmin(base, depth))
    if context.work.outline:
        top[~traces_within(context.work.outline, top.shape)] = store.geometry.shape[2]
    return Exclusions(top, base)


def _in_block(block: Block, source: Masked, live: Mask, grid: WorkingGrid) -> tuple[Mask, Surface, Surface]:
    """Also gives the block's live traces, and the first and last valid sample on each of the survey's."""
    outer = survey_box(grid, block.box)
    values = source[outer]
    valid = np.isfinite(values)
    ends = np.where(valid.any(axis=2), valid.argmax(axis=2), valid.shape[2]), valid[..., ::-1].argmax(axis=2)
    values = to_working_grid(values, live[outer], grid, block.box)
    block.write(CONDITIONED, values)
    return np.asarray(np.isfinite(values).any(axis=2)), ends[0], valid.shape[2] - 1 - ends[1]


def _run(context: Context, parameters: Parameters) -> None:
    store, grid, signal = context.store, context.grid, inputs.interpreted_signal(context.store)
    limits = _users_exclusions(context)
    source = Masked(inputs.result_of(store, parameters.volume).volume(parameters.volume), signal, limits)
    context.live = live = np.ones(grid.shape[:2], bool)
    block_bytes = _BYTES * np.prod(grid.traces) * max(grid.survey[2] / grid.shape[2], 1)
    found = context.map_blocks(_in_block, source, store.live, grid, writes=[CONDITIONED], block_bytes=block_bytes)
    for box, (present, top, base) in zip(context.layout(block_bytes=block_bytes).boxes, found, strict=True):
        live[box], limits.top[survey_box(grid, box)], limits.base[survey_box(grid, box)] = present, top, base
    context.output.save_arrays("live", {"live": live})
    context.output.save_arrays(inputs.EXCLUSIONS, {"top": limits.top, "base": limits.base})
    context.output.note(
        source=parameters.volume, period=grid.period(signal), survey_period=WorkingGrid(grid.survey).period(signal)
    )


STAGE = Stage(
    name=CONDITIONING,
    title="Conditioning",
    help="Leaves out nulls, spikes, mutes and all that you have excluded, and resamples the rest to suit its signal.",
    parameters=Parameters,
    run=_run,
    needs=lambda parameters: () if parameters.volume == SEISMIC else (inputs.key_of(parameters.volume),),
    outputs=(VolumeInfo(CONDITIONED, "Conditioned seismic", "amplitude", listed=False),),
    honours=("mask",),
    grid=working_grid,
    block_bytes=_BYTES,
    cost=30,
)
