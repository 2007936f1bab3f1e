"""Volumes that are never stored, but drawn from surfaces or from other volumes a box at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seiscore.project.indexing import LazyVolume
from seiscore.project.manifest import Item
from seiscore.project.results import Result
from seiscore.survey.arrays import Box, Mask, Shape, Surface
from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.surfaces import Fault
from seiscore.survey.working_grid import WorkingGrid

SLOPE_UNIT = "samples per trace"


class Drawn(LazyVolume):
    def __init__(self, shape: Shape, dtype: type[np.generic], draw: Callable[[Box, slice], NDArray[Any]]) -> None:
        self.shape, self.dtype, self._draw = shape, dtype, draw

    def read(self, box: Box, samples: slice) -> NDArray[Any]:
        return self._draw(box, samples)


def on_survey_grid(volume: LazyVolume, item: Item, grid: WorkingGrid, live: Mask) -> LazyVolume:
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


def ages_of(wheeler: Result) -> Axis:
    """The third axis of the Wheeler volume, in the units of RGT."""
    first, step = (float(wheeler.facts.get(fact) or 0) for fact in ("first_age", "age_step"))
    return Axis(first, step or 1.0, wheeler.samples("wheeler"))


def without_nulls(volume: LazyVolume) -> Drawn:
    """Zero for NaN, as other programs expect of amplitudes."""

    def draw(box: Box, samples: slice) -> NDArray[np.float32]:
        values = volume.read(box, samples)
        values[np.isnan(values)] = 0
        return values

    return Drawn(volume.shape, np.float32, draw)


def fault_labels(faults: Sequence[Fault], shape: Shape) -> Drawn:
    """Each fault's place in the list, from 1, on the samples nearest it."""
    from seiscore.faults.raster import rasterise  # loads numba

    return Drawn(shape, np.int32, lambda box, samples: rasterise(faults, box, samples)[0])


def fault_throws(faults: Sequence[Fault], geometry: Geometry) -> Drawn:
    """Throw in the vertical unit on the samples nearest each fault."""
    from seiscore.faults.raster import rasterise  # loads numba

    step = np.float32(geometry.z.step)
    return Drawn(geometry.shape, np.float32, lambda box, samples: rasterise(faults, box, samples)[1] * step)


def surface_labels(depths: Sequence[Surface], shape: Shape) -> Drawn:
    """Each surface's place in the list, from 1, on the sample nearest it. Where they meet, the first shows."""

    def draw(box: Box, samples: slice) -> NDArray[np.int16]:
        labels = np.zeros([side.stop - side.start for side in (*box, samples)], np.int16)
        for label in range(len(depths), 0, -1):
            nearest = np.rint(depths[label - 1][box]) - samples.start
            i, j = np.nonzero((nearest >= 0) & (nearest < labels.shape[2]))
            labels[i, j, nearest[i, j].astype(int)] = label
        return labels

    return Drawn(shape, np.int16, draw)
