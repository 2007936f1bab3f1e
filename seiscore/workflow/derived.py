"""Volumes that are never stored, but drawn from surfaces a box at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seiscore.project.indexing import LazyVolume
from seiscore.survey.arrays import Box, Shape, Surface
from seiscore.survey.geometry import Geometry
from seiscore.survey.surfaces import Fault


class Drawn(LazyVolume):
    def __init__(self, shape: Shape, dtype: type[np.generic], draw: Callable[[Box, slice], NDArray[Any]]) -> None:
        self.shape, self.dtype, self._draw = shape, dtype, draw

    def read(self, box: Box, samples: slice) -> NDArray[Any]:
        return self._draw(box, samples)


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
