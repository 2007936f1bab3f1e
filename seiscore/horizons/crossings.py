"""Where faults cross the edges between the nodes of a coarse grid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from seiscore.runtime import progress
from seiscore.survey.arrays import Floats
from seiscore.survey.surfaces import Fault

UNCUT = -128


def fault_jumps(faults: Sequence[Fault], stride: tuple[int, int], shape: tuple[int, ...]) -> NDArray[np.int8]:
    """`(2, row, column, sample)`: how much deeper a fault puts a bed at the next node along each axis, or `UNCUT`.

    `shape` is that of the coarse grid. A fault with no throws cuts edges with a jump of 0.
    """
    jumps = np.full((2, *shape), UNCUT, np.int8)
    for fault in faults:
        progress.checkpoint()
        starts, ends, column, row = _segments(fault, stride)
        throw = np.zeros(len(row)) if fault.throw is None else np.nan_to_num(fault.throw[column, row])
        for axis in (0, 1):
            segment, along, line = _crossings(starts, ends, axis)
            at = np.stack([*((along, line) if axis == 0 else (line, along)), fault.top + row[segment]])
            inside = ((at >= 0) & (at < np.reshape(shape, (3, 1)))).all(axis=0)
            jump = throw[segment] * np.sign(fault.facing[column[segment], axis])
            jumps[axis][tuple(at[:, inside])] = np.rint(jump[inside]).clip(UNCUT + 1, -UNCUT - 1)
    return jumps


def _segments(fault: Fault, stride: tuple[int, int]) -> tuple[NDArray, ...]:
    """The level pieces of a fault from each column to the next: their ends, in nodes, and their column and row."""
    places = np.stack([fault.inline, fault.crossline], axis=-1) / stride
    if len(places) == 1:
        strike = 0.5 * fault.facing[0, ::-1] * (1, -1)
        places = np.stack([places[0] - strike, places[0] + strike])
    column, row = np.nonzero(np.isfinite(places[:-1] + places[1:]).all(axis=-1))
    return places[column, row], places[column + 1, row], column, row


def _crossings(starts: Floats, ends: Floats, axis: int) -> tuple[NDArray, ...]:
    """Each crossing of a segment and a grid line that runs along `axis`: the segment, the edge on it, and the line."""
    first, last = np.ceil(np.sort([starts[:, 1 - axis], ends[:, 1 - axis]], axis=0)).astype(int)
    counts = last - first
    segment = np.repeat(np.arange(len(counts)), counts)
    line = np.arange(len(segment)) + np.repeat(last - np.cumsum(counts), counts)
    start, span = starts[segment], ends[segment] - starts[segment]
    along = start[:, axis] + (line - start[:, 1 - axis]) / span[:, 1 - axis] * span[:, axis]
    return segment, np.floor(along).astype(int), line
