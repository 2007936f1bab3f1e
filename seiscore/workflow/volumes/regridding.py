"""Results that are stored on the working grid, as they lie on the survey's."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from seiscore.project.manifest import VolumeInfo
from seiscore.project.results import Result
from seiscore.project.store import Store
from seiscore.survey.arrays import Box, Mask
from seiscore.survey.lazy import Drawn, LazyVolume
from seiscore.survey.working_grid import WorkingGrid

SLOPE_UNIT = "samples per trace"


def on_survey_grid(volume: LazyVolume, item: VolumeInfo, grid: WorkingGrid, live: Mask) -> LazyVolume:
    """A result on the working grid, interpolated to the survey's as it is read."""
    if grid.is_survey:
        return volume
    from seiscore.conditioning.resampling import to_survey_grid  # loads numba

    interpolation: Any = "jumps" if item.kind == "age" else item.interpolation

    def draw(box: Box, samples: slice) -> NDArray[np.float32]:
        values = to_survey_grid(volume, grid, box, samples, interpolation)
        if item.unit == SLOPE_UNIT:
            traces = grid.traces[item.name.startswith("crossline")]
            values *= (grid.step_at(np.arange(samples.start, samples.stop)) / traces).astype(np.float32)
        if grid.traces != (1, 1):
            values[~live[box]] = np.nan
        return values

    return Drawn(grid.survey, np.float32, draw)


def first_volume(store: Store, result: Result) -> LazyVolume:
    return on_survey_grid(result.volume(result.items[0].name), result.items[0], result.grid, store.live)
