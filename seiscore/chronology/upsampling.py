"""From the probes back to every trace."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Box, Floats, Integers, Shape, Volume


@dataclass(frozen=True, eq=False)
class Upsampled:
    """`(inline, crossline, n)` values on the probes, read by the box as a volume of the survey's traces."""

    coarse: Floats
    stride: int
    traces: tuple[int, int]

    @property
    def shape(self) -> Shape:
        return *self.traces, self.coarse.shape[2]

    def __getitem__(self, box: Box) -> Volume:
        result = np.empty((box[0].stop - box[0].start, box[1].stop - box[1].start, self.shape[2]), np.float32)
        coarse = np.ascontiguousarray(self.coarse, np.float32)
        parallel_slabs(_blend, len(result), coarse, *_cells(box, self.stride, coarse.shape), result)
        return result


def _cells(box: Box, stride: int, shape: tuple[int, ...]) -> list[Integers | Floats]:
    """Along each axis: the probes before and after each trace, and its share of the way, above 1 past the last."""
    cells: list[Integers | Floats] = []
    for side, count in zip(box, shape, strict=False):
        place = np.arange(side.start, side.stop) / stride
        before = place.astype(np.int64).clip(0, max(count - 2, 0))
        cells += [before, np.minimum(before + 1, count - 1), (place - before).astype(np.float32)]
    return cells


@kernel
def _blend(
    start: int,
    stop: int,
    coarse: Floats,
    north: Integers,
    south: Integers,
    down: Floats,
    west: Integers,
    east: Integers,
    right: Floats,
    result: Volume,
) -> None:
    one = np.float32(1)
    for i in range(start, stop):
        for j in range(len(west)):
            a, b = coarse[north[i], west[j]], coarse[north[i], east[j]]
            c, d = coarse[south[i], west[j]], coarse[south[i], east[j]]
            u, v, out = down[i], right[j], result[i, j]
            for t in range(len(out)):
                out[t] = (one - u) * ((one - v) * a[t] + v * b[t]) + u * ((one - v) * c[t] + v * d[t])
