"""Faults as labelled samples."""

from __future__ import annotations

import math
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Box, Floats, Volume
from seiscore.survey.surfaces import Fault

_REACH = 2.0  # traces from a node at which it may draw
_NO_THROW = np.zeros((0, 0), np.float32)
_footprints: WeakKeyDictionary[Fault, tuple[float, float, float, float]] = WeakKeyDictionary()


def rasterise(faults: Sequence[Fault], box: Box, samples: int | slice) -> tuple[NDArray[np.int32], Volume]:
    """Labels and throws of the samples nearest each fault, in the traces of `box`.

    `samples` is the length of a trace, or a range with its start and stop given. A label is the fault's index plus
    one, on a sheet one sample thick, and 0 elsewhere; where faults cross, the earlier one shows. Throws are in
    samples, and 0 where there is none.
    """
    first, last = (samples.start, samples.stop) if isinstance(samples, slice) else (0, samples)
    rows, columns = box
    labels = np.zeros((rows.stop - rows.start, columns.stop - columns.start, last - first), np.int32)
    throw = np.zeros(labels.shape, np.float32)
    corner = int(rows.start), int(columns.start)
    for label, fault in enumerate(faults, 1):
        if fault.top >= last or fault.top + fault.inline.shape[1] <= first:
            continue
        low_i, high_i, low_j, high_j = footprint(fault)
        if low_i < rows.stop and high_i >= rows.start and low_j < columns.stop and high_j >= columns.start:
            values = _NO_THROW if fault.throw is None else fault.throw
            grids = (np.ascontiguousarray(grid, np.float32) for grid in (fault.inline, fault.crossline, values))
            _draw(labels, throw, label, corner, int(fault.top - first), *grids)
    return labels, throw


def footprint(fault: Fault) -> tuple[float, float, float, float]:
    """Low and high inline, then crossline, indices. Remembered, as a viewer asks for every fault at every step."""
    bounds = _footprints.get(fault)
    if bounds is None:
        low, high = (
            [float(extreme.reduce(grid, axis=None)) for grid in (fault.inline, fault.crossline)]
            for extreme in (np.fmin, np.fmax)
        )
        bounds = _footprints[fault] = low[0] - _REACH, high[0] + _REACH, low[1] - _REACH, high[1] + _REACH
    return bounds


@kernel
def _draw(
    labels: NDArray[np.int32],
    throws: Volume,
    label: int,
    corner: tuple[int, int],
    top: int,
    inline: Floats,
    crossline: Floats,
    throw: Floats,
) -> None:
    """Draw each node's stretch of the fault's trace on its time slice: half way to either neighbour."""
    columns, rows = inline.shape
    for column in range(columns):
        before, after = max(column - 1, 0), min(column + 1, columns - 1)
        for row in range(max(0, -top), min(rows, labels.shape[2] - top)):
            i, j = float(inline[column, row]), float(crossline[column, row])
            near_i = corner[0] - _REACH < i < corner[0] + labels.shape[0] + _REACH
            if not (near_i and corner[1] - _REACH < j < corner[1] + labels.shape[1] + _REACH):
                continue
            left = before if math.isfinite(inline[before, row]) else column
            right = after if math.isfinite(inline[after, row]) else column
            strike_i = (inline[right, row] - inline[left, row]) / max(right - left, 1)
            strike_j = (crossline[right, row] - crossline[left, row]) / max(right - left, 1)
            above = row - 1 if row > 0 and math.isfinite(inline[column, row - 1]) else row
            below = row + 1 if row + 1 < rows and math.isfinite(inline[column, row + 1]) else row
            dip_i = (inline[column, below] - inline[column, above]) / max(below - above, 1)
            dip_j = (crossline[column, below] - crossline[column, above]) / max(below - above, 1)
            along_inlines = abs(strike_i) > abs(strike_j) or (left == right and abs(dip_j) >= abs(dip_i))
            major, minor, lines = (i, j, inline) if along_inlines else (j, i, crossline)
            step, aside = (strike_i, strike_j) if along_inlines else (strike_j, strike_i)
            slant = aside / step if step != 0 else 0.0
            # A fault flatter than one trace a sample needs several samples a row to have no gaps.
            half = 0.5 * max(1.0, abs(dip_j - slant * dip_i if along_inlines else dip_i - slant * dip_j))
            reach = 0.5 * step if step != 0 else 0.5
            one = 0.5 * (major + lines[left, row]) if left != column else major - reach
            other = 0.5 * (major + lines[right, row]) if right != column else major + reach
            for line in range(math.ceil(min(one, other)), math.ceil(max(one, other))):
                centre = minor + slant * (line - major)
                for across in range(math.ceil(centre - half), math.ceil(centre + half)):
                    a = (line if along_inlines else across) - corner[0]
                    b = (across if along_inlines else line) - corner[1]
                    if 0 <= a < labels.shape[0] and 0 <= b < labels.shape[1] and labels[a, b, top + row] == 0:
                        labels[a, b, top + row] = label
                        if throw.size and math.isfinite(throw[column, row]):
                            throws[a, b, top + row] = throw[column, row]
