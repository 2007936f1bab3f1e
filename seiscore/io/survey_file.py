"""An inspected survey file: what it holds, and its amplitudes box by box."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from seiscore.io.layout import Crop, Layout
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Floats, Integers, Mask, Shape, Volume
from seiscore.survey.geometry import Axis, Geometry

NULL = 1e29
"""Programs write 1e30 or the largest float for a missing value."""


def without_nulls(traces: NDArray[np.float32]) -> NDArray[np.float32]:
    """`traces`, with NaN, infinite and null samples set to NaN in place."""
    if traces.size and not (traces.min() > -NULL and traces.max() < NULL):
        with np.errstate(invalid="ignore"):
            traces[~(np.abs(traces) < NULL)] = np.nan
    return traces


def has_signal(traces: NDArray[np.float32]) -> Mask:
    """Which traces vary. Padding is constant, and not always zero: a gain or a bias may have been applied since."""
    if traces.shape[-1] == 1:
        return np.abs(traces[..., 0]) > 0
    return np.fmax.reduce(traces, axis=-1) > np.fmin.reduce(traces, axis=-1)


@dataclass(frozen=True, eq=False)
class SurveyFile:
    """A SEG-Y, ZGY or .npy survey. It holds no open file, and any number of threads may read from it."""

    path: Path
    kind: Literal["segy", "npy", "zgy"]
    text_header: str
    layout: Layout
    """What was given, filled in with what was detected."""
    notes: tuple[str, ...]
    """What was detected, in sentences for the user."""
    geometry: Geometry
    live: Mask
    """`(inline, crossline)`: the traces that exist, are not marked dead and are not constant."""
    trace_index: Integers
    """`(inline, crossline)`: each trace's place in the file; -1 where it is missing or marked dead."""
    read_traces: Callable[[Integers], NDArray[np.float32]]
    """From places in the file to `(trace, sample)`, with zeros for -1."""
    first_sample: int = 0
    unit_in_doubt: bool = False
    """The header hints at time or depth without stating it, or states both."""

    @property
    def shape(self) -> Shape:
        return self.geometry.shape

    def read(self, box: Box) -> Volume:
        """The amplitudes of `box`, with NaN for nulls. Missing and dead traces are zero."""
        index = self.trace_index[box]
        traces = self.read_traces(index.ravel())[:, self.first_sample : self.first_sample + self.shape[2]]
        return np.ascontiguousarray(traces).reshape(*index.shape, self.shape[2])

    def preview(self, inline: int | None = None, *, traces: int = 1500) -> Floats:
        """`(trace, sample)`: an inline by its index, thinned to at most `traces`; by default a full, central one."""
        if inline is None:
            counts = self.live.sum(axis=1)
            full = np.flatnonzero(counts >= 0.9 * counts.max())
            inline = int(full[len(full) // 2])
        return np.nan_to_num(self.read((slice(inline, inline + 1), slice(0, None, -(-self.shape[1] // traces))))[0])

    def cropped(self, crop: Crop) -> SurveyFile:
        """The part of the survey within `crop`."""
        old = self.geometry
        rows = _kept(old.inlines, crop.inlines, "inlines")
        columns = _kept(old.crosslines, crop.crosslines, "crosslines")
        samples = _kept(old.z, crop.z, "times" if old.z_unit == "ms" else "depths")
        x, y = old.to_world(rows.start, columns.start)
        geometry = replace(
            old,
            inlines=_part(old.inlines, rows),
            crosslines=_part(old.crosslines, columns),
            z=_part(old.z, samples),
            origin=(float(x), float(y)),
            path=old.path[columns],
        )
        return replace(
            self,
            geometry=geometry,
            live=self.live[rows, columns].copy(),
            trace_index=self.trace_index[rows, columns],
            first_sample=self.first_sample + samples.start,
        )


def _kept(axis: Axis, ends: tuple[float, float] | None, name: str) -> slice:
    if ends is None:
        return slice(0, axis.count)
    low, high = np.clip(axis.index(sorted(ends)), -1, axis.count)
    start, stop = max(int(np.ceil(low - 1e-6)), 0), min(int(np.floor(high + 1e-6)) + 1, axis.count)
    if start >= stop:
        raise SeiscoreError(
            f"The crop to {name} {ends[0]:g} to {ends[1]:g} leaves nothing. "
            f"The survey's {name} run from {axis.first:g} to {axis.last:g} in steps of {axis.step:g}."
        )
    return slice(start, stop)


def _part(axis: Axis, kept: slice) -> Axis:
    return Axis(axis.first + axis.step * kept.start, axis.step, kept.stop - kept.start)
