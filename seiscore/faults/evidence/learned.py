"""Fault probability from small U-Nets, one for volumes and one for lines, trained on modelled basins alone."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from seiscore.conditioning.resampling import to_survey_grid, to_working_grid
from seiscore.filters.networks import network_input, run_network
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Box, Sliceable, Volume, full_box, grown, moved, relative_to, tiles
from seiscore.survey.signal import Signal
from seiscore.survey.working_grid import WorkingGrid

_FOR_VOLUMES, _FOR_LINES = (Path(__file__).with_name(name) for name in ("volume.onnx", "line.onnx"))
_TILE = 128, 256  # traces
HALO = 16
"""Traces that the network for volumes is shown round a tile. It sees further, but takes little from there."""

_FEWEST_LINES = 8  # a survey of fewer is taken line by line
_LINE_TILE, _LINE_HALO = 2048, 128  # traces


def tile_of(shape: tuple[int, ...]) -> tuple[int, int]:
    """The traces that a network answers for at once. Tiles lie on multiples of this, whatever the blocks."""
    if min(shape[:2]) >= _FEWEST_LINES:
        return _TILE
    return (_FEWEST_LINES, _LINE_TILE) if shape[1] >= shape[0] else (_LINE_TILE, _FEWEST_LINES)


def fault_probability(seismic: Sliceable, box: Box | None = None) -> Volume:
    """From 0 to 1 in `box`, which starts on a tile, for a survey with 5 to 12 samples in a period.

    It is zero where `seismic` is NaN.
    """
    shape, box = seismic.shape, box or full_box(seismic.shape)
    result = np.empty((box[0].stop - box[0].start, box[1].stop - box[1].start, shape[2]), np.float32)
    volume, along = min(shape[:2]) >= _FEWEST_LINES, int(shape[1] >= shape[0])

    def one_tile(tile: Box) -> None:
        outer, inner = grown(tile, HALO if volume else _LINE_HALO, shape)
        values = np.asarray(seismic[outer], np.float32)
        given = network_input(values)
        if volume:
            found = run_network(_FOR_VOLUMES, given)
        else:
            found = np.stack([run_network(_FOR_LINES, line) for line in np.moveaxis(given, 1 - along, 0)], 1 - along)
        result[relative_to(tile, box)] = np.where(np.isnan(values[inner]), 0, found[inner])

    parallel_map(one_tile, [moved(tile, box[0].start, box[1].start) for tile in tiles(result.shape, tile_of(shape))])
    return result


def probability_at_any_period(seismic: Volume, period: float) -> Volume:
    """`fault_probability` of a volume in memory, which is resampled for the network if its `period` needs that."""
    grid, everything = WorkingGrid.of(seismic.shape, Signal(periods=(period, period, period))), full_box(seismic.shape)
    found = fault_probability(to_working_grid(seismic, np.ones(seismic.shape[:2], bool), grid, everything))
    return to_survey_grid(found, grid, everything, slice(0, seismic.shape[2]), "linear")
