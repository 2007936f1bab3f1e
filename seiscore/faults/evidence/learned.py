"""Fault probability from small U-Nets, one for volumes and one for lines, trained on modelled basins alone."""

from __future__ import annotations

import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from seiscore.conditioning.resampling import to_survey_grid, to_working_grid
from seiscore.filters.balance import balance
from seiscore.runtime import progress
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Box, Sliceable, Volume, grown, moved, relative_to, tiles, whole
from seiscore.survey.signal import Signal
from seiscore.survey.working_grid import WorkingGrid

_TILE = 128, 128
HALO = 16
"""Traces that the network for volumes is shown round a tile. It sees further, but takes little from there."""

_FEWEST_LINES = 8  # a survey of fewer is taken line by line
_PERIOD = 8.0  # samples: about that of the working grid, and fixed so that the input is scaled as in training
_GAIN_WINDOW = 3.0  # periods
_CLIP = 4.0  # times the local RMS
_CELL = 16  # samples: the networks' coarsest cell, to a multiple of which the input is padded
_TALLEST, _OVERLAP = 256, 32  # samples that are answered for at once, and shown above and below them
_LINE_TILE, _LINE_HALO = 2048, 64


def network_input(seismic: Volume) -> Volume:
    """`seismic` as the networks take it: balanced, clipped, and zero where it is NaN."""
    balanced = balance(seismic, period=_PERIOD, window=_GAIN_WINDOW)
    return balanced.clip(-_CLIP, _CLIP, out=balanced)


def tile_of(shape: tuple[int, ...]) -> tuple[int, int]:
    """The traces that a network answers for at once. Tiles lie on multiples of this, whatever the blocks."""
    if min(shape[:2]) >= _FEWEST_LINES:
        return _TILE
    return (_FEWEST_LINES, _LINE_TILE) if shape[1] >= shape[0] else (_LINE_TILE, _FEWEST_LINES)


def fault_probability(seismic: Sliceable, box: Box | None = None) -> Volume:
    """From 0 to 1 in `box`, which starts on a tile, for a survey with 5 to 12 samples in a period.

    It is zero where `seismic` is NaN.
    """
    shape, box = seismic.shape, box or whole(seismic.shape)
    result = np.empty((box[0].stop - box[0].start, box[1].stop - box[1].start, shape[2]), np.float32)
    volume, along = min(shape[:2]) >= _FEWEST_LINES, int(shape[1] >= shape[0])

    def one_tile(tile: Box) -> None:
        outer, inner = grown(tile, HALO if volume else _LINE_HALO, shape)
        values = np.asarray(seismic[outer], np.float32)
        given = network_input(values)
        if volume:
            found = _run("volume", given)
        else:
            found = np.stack([_run("line", line) for line in np.moveaxis(given, 1 - along, 0)], axis=1 - along)
        result[relative_to(tile, box)] = np.where(np.isnan(values[inner]), 0, found[inner])

    parallel_map(one_tile, [moved(tile, box[0].start, box[1].start) for tile in tiles(result.shape, tile_of(shape))])
    return result


def probability_at_any_period(seismic: Volume, period: float) -> Volume:
    """`fault_probability` of a volume in memory, which is resampled for the network if its `period` needs that."""
    grid, everything = WorkingGrid.of(seismic.shape, Signal(periods=(period, period, period))), whole(seismic.shape)
    found = fault_probability(to_working_grid(seismic, np.ones(seismic.shape[:2], bool), grid, everything))
    return to_survey_grid(found, grid, everything, slice(0, seismic.shape[2]), "linear")


def _run(kind: str, given: Volume) -> Volume:
    result, count = np.empty_like(given), given.shape[-1]
    for top in range(0, count, _TALLEST):
        progress.checkpoint()
        first = max(top - _OVERLAP, 0)
        part = given[..., first : top + _TALLEST + _OVERLAP]
        padded = np.pad(part, [(0, -length % _CELL) for length in part.shape])
        found = _session(kind).run(None, {"seismic": padded[None, None]})[0][0, 0]
        kept = min(_TALLEST, count - top)
        result[..., top : top + kept] = found[tuple(map(slice, part.shape))][..., top - first : top - first + kept]
    return result


@cache
def _session(kind: str) -> Any:
    # The official builds of ONNX Runtime report to their maker unless they are told not to before they load.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    # One thread a tile: the sums are then the same on any number of threads.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = options.enable_mem_pattern = False
    weights = Path(__file__).with_name(f"{kind}.onnx").read_bytes()
    return onnxruntime.InferenceSession(weights, options, providers=["CPUExecutionProvider"])
