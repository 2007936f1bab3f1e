"""Laying the traces of a file out on a grid of lines."""

from __future__ import annotations

import numpy as np

from seiscore.io.layout import Layout
from seiscore.io.segy.numbering import OPTIONS, number_axis, pre_stack
from seiscore.io.segy.records import Records
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Integers, Mask
from seiscore.survey.geometry import Axis

MOST_BINS_A_TRACE = 100
MOST_BINS = 500_000_000


def line_axes(records: Records, numbers: Integers) -> tuple[Axis, Axis]:
    """The inlines and crosslines that hold rows of `numbers`, unless the grid is absurd for this file."""
    inlines, crosslines = number_axis(numbers[:, 0]), number_axis(numbers[:, 1])
    if inlines.count * crosslines.count > min(MOST_BINS_A_TRACE * records.count, MOST_BINS):
        raise SeiscoreError(
            f"{records.path.name} has {records.count:,} traces, but its inlines {inlines.first} to {inlines.last} and "
            f"crosslines {crosslines.first} to {crosslines.last} imply a grid of {inlines.count:,} × "
            f"{crosslines.count:,}. The limit is {MOST_BINS_A_TRACE} bins a trace and {MOST_BINS:,} in all. "
            f"Check {OPTIONS}."
        )
    return inlines, crosslines


def grid_indices(axes: tuple[Axis, Axis], numbers: Integers) -> Integers:
    """Rows of inline and crossline index."""
    firsts, steps = np.array([(axis.first, axis.step) for axis in axes], np.int64).T
    return np.asarray((numbers - firsts) // steps, np.int64)


def map_traces(
    records: Records,
    axes: tuple[Axis, Axis],
    numbers: Integers,
    offsets: Integers,
    usable: Mask,
    live: Mask,
    given: Layout,
) -> tuple[Integers, int]:
    """The trace in each bin or -1, and how many duplicates were left out. A live trace wins over a blank one."""
    bins = grid_indices(axes, numbers) @ np.array([axes[1].count, 1], np.int64)
    index = np.full(axes[0].count * axes[1].count, -1, np.int64)
    blank = np.flatnonzero(usable & ~live)
    index[bins[blank]] = blank
    traces = np.flatnonzero(live)[:: -1 if given.duplicates == "last" else 1]
    filled, first = np.unique(bins[traces], return_index=True)
    index[filled] = traces[first]
    extra = traces[index[bins[traces]] != traces]
    if len(extra) and not given.duplicates:
        if len(extra) >= 0.25 * len(traces) and (offsets[extra] != offsets[index[bins[extra]]]).mean() > 0.5:
            raise pre_stack(records, "each bin has traces at several offsets")
        inline, crossline = numbers[extra[0]]
        causes = "It may be pre-stack. " if len(extra) >= 0.5 * len(traces) else ""
        raise SeiscoreError(
            f"{records.path.name} has duplicate traces: {len(extra):,}, the first at inline {inline}, crossline "
            f"{crossline}. {causes}Choose with --duplicates first or last, or check {OPTIONS}."
        )
    return index.reshape(axes[0].count, axes[1].count), len(extra)
