"""NumPy arrays as surveys, and volumes as NumPy arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from seiscore.io.files import opened
from seiscore.io.layout import Layout
from seiscore.io.survey_file import SurveyFile, has_signal, without_nulls
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Integers
from seiscore.survey.geometry import Axis, Geometry

MAGIC = npy_format.MAGIC_PREFIX
_SAMPLES_AT_ONCE = 2**21


def inspect_npy(path: Path, given: Layout) -> SurveyFile:
    """An array of `(inline, crossline, sample)` or `(trace, sample)`, on the grid that `given` describes."""
    inlines, crosslines, samples = _checked_shape(path)
    layout = replace(
        given,
        first_inline=1 if given.first_inline is None else given.first_inline,
        first_crossline=1 if given.first_crossline is None else given.first_crossline,
        first_z=given.first_z or 0.0,
        interval=given.interval or 4.0,
        z_unit=given.z_unit or "ms",
    )
    spacing = given.bin_size or 1.0
    geometry = Geometry(
        Axis(layout.first_inline or 0, 1, inlines),
        Axis(layout.first_crossline or 0, 1, crosslines),
        Axis(layout.first_z or 0.0, layout.interval or 0.0, samples),
        layout.z_unit or "ms",
        inline_vector=(0.0, spacing),
        crossline_vector=(spacing, 0.0),
        xy_unit=(given.xy_unit or "m") if given.bin_size else "",
    )
    index = np.arange(inlines * crosslines)
    step = max(1, _SAMPLES_AT_ONCE // samples)
    live = [has_signal(_read_traces(path, index[k : k + step])) for k in progress.counted(range(0, index.size, step))]
    notes = (
        f"NumPy array of {inlines} inlines, {crosslines} crosslines and {samples} samples.",
        f"An array has no geometry: lines start at {layout.first_inline} and {layout.first_crossline} "
        f"(--first-inline, --first-crossline), and samples at {layout.first_z:g} {layout.z_unit} in steps of "
        f"{layout.interval:g} (--first-z, --interval, --z-unit).",
    )
    grid = inlines, crosslines
    read = partial(_read_traces, path)
    return SurveyFile(
        path, "npy", "", layout, notes, geometry, np.hstack(live).reshape(grid), index.reshape(grid), read
    )


def _checked_shape(path: Path) -> tuple[int, ...]:
    with opened(path) as file:
        try:
            old = npy_format.read_magic(file) == (1, 0)
            shape, _, dtype = (npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0)(file)
        except Exception as error:  # NumPy lets the errors of Python's own tokeniser and parser through
            raise SeiscoreError(f"{path.name} is not a .npy array. Save one array with numpy.save.") from error
        stored = path.stat().st_size - file.tell()
    if dtype.kind not in "fiu":
        raise SeiscoreError(f"{path.name} holds values of type {dtype}, not amplitudes. Save real numbers.")
    if len(shape) not in (2, 3) or min(shape) < 1:
        raise SeiscoreError(f"{path.name} has shape {shape}. Save (inline, crossline, sample) or (trace, sample).")
    if stored < math.prod(shape) * dtype.itemsize:
        raise SeiscoreError(f"{path.name} is truncated: it is too short for its shape {shape}. Copy it again.")
    return (1, *shape)[-3:]


def _read_traces(path: Path, index: Integers) -> NDArray[np.float32]:
    # A new map for each read, because the pages of a kept one would add up to the whole file.
    with opened(path), np.errstate(over="ignore", invalid="ignore"):
        try:
            array = np.load(path, mmap_mode="r")
        except ValueError as error:
            raise SeiscoreError(f"{path.name} changed while it was being read. Import it again.") from error
        return without_nulls(np.asarray(array[np.unravel_index(index, array.shape[:-1])], np.float32))


def write_npy(file: BinaryIO, shape: tuple[int, ...], slabs: Iterable[NDArray[Any]]) -> None:
    """An array of `shape` from consecutive `slabs` along its first axis, in the type that they have."""
    for count, slab in enumerate(slabs):
        if not count:
            header = {"descr": npy_format.dtype_to_descr(slab.dtype), "fortran_order": False}
            npy_format.write_array_header_1_0(file, header | {"shape": tuple(map(int, shape))})
        file.write(np.ascontiguousarray(slab).data)
