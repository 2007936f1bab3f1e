"""ZGY, the bricked format of Petrel, through the optional package pyzgy."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO, Literal

import numpy as np
from numpy.typing import NDArray

from seiscore.io.layout import Layout
from seiscore.io.survey_file import SurveyFile, has_signal, without_nulls
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Integers, tiles
from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.units import METRES

MAGIC = b"VBS\0"
_BRICK = 64
_SIZES = METRES | {"ms": 0.001}  # in seconds or metres


@cache
def _library() -> Any:
    try:
        with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            return import_module("openzgy.api")
    except ImportError as error:
        raise SeiscoreError("ZGY needs the package pyzgy. Install it: pip install 'seiscore[zgy]'.") from error


def inspect_zgy(path: Path, given: Layout) -> SurveyFile:
    library = _library()
    try:
        with library.ZgyReader(str(path)) as file:
            geometry, stated = _geometry(file, given)
    except Exception as error:  # the library's errors have no common class
        raise SeiscoreError(f"{path.name} cannot be read as ZGY ({error}). Copy or export it again.") from error
    index, read = np.arange(np.prod(geometry.shape[:2])).reshape(geometry.shape[:2]), partial(_traces, path, geometry)
    index = index[:: 1 if geometry.inlines.step > 0 else -1, :: 1 if geometry.crosslines.step > 0 else -1]
    live = np.empty(index.shape, bool)
    for box in progress.counted(tiles(index.shape, (_BRICK, _BRICK))):
        live[box] = has_signal(read(index[box].ravel())).reshape(index[box].shape)
    z, unit = geometry.z, geometry.z_unit
    notes = (
        f"ZGY of {' × '.join(map(str, geometry.shape))} samples.",
        f"Samples from {z.first:g} to {z.last:g} {unit}" + ("." if stated else ", by default; --z-unit if not."),
    )
    layout = replace(given, z_unit=unit, first_z=z.first, interval=z.step, xy_unit=geometry.xy_unit or None)
    return SurveyFile(path, "zgy", "", layout, notes, _ascending(geometry), live, index, read)


def write_zgy(file: BinaryIO, slabs: Iterable[NDArray[Any]], geometry: Geometry, z: Axis, *, has_unit: bool) -> None:
    """Consecutive `slabs` of inlines, as floats. NaN becomes zero."""
    library, (rows, columns), across = _library(), geometry.shape[:2], geometry.xy_unit
    if geometry.path:
        warnings.warn(
            "ZGY keeps only the ends of a crooked 2D line. Export it as SEG-Y to keep its path.", stacklevel=1
        )
    kinds, down = library.UnitDimension, geometry.z_unit
    about = {
        "size": (rows, columns, z.count),
        "datatype": library.SampleDataType.float,
        **{"zstart": z.first, "zinc": z.step},
        "annotstart": (geometry.inlines.first, geometry.crosslines.first),
        "annotinc": (geometry.inlines.step, geometry.crosslines.step),
        "corners": np.column_stack(geometry.to_world([0, rows - 1] * 2, [0, 0, columns - 1, columns - 1])).tolist(),
    }
    if has_unit:
        about |= {
            "zunitdim": kinds.time if down == "ms" else kinds.length,
            "zunitname": down,
            "zunitfactor": _SIZES[down],
        }
    if across:
        about |= {"hunitdim": kinds.length, "hunitname": across, "hunitfactor": _SIZES[across]}
    try:
        with library.ZgyWriter(file.name, **about) as writer:
            _write_slabs(writer, slabs)
    except import_module("openzgy.exception").ZgyError as error:
        # The library opens the file by its name, and reports a short write without the cause. One more write has it.
        file.seek(0, io.SEEK_END)
        file.write(bytes(4 * _BRICK**3))
        file.flush()
        raise OSError(f"the ZGY library failed ({error})") from error


def _write_slabs(writer: Any, slabs: Iterable[NDArray[Any]]) -> None:
    row = 0
    try:
        for slab in slabs:
            writer.write((row, 0, 0), np.nan_to_num(slab.astype(np.float32), posinf=0, neginf=0))
            row += len(slab)
    except BaseException:
        writer.errorflag = True  # or closing would first compute the coarser levels of a file that is given up
        raise


def _geometry(file: Any, given: Layout) -> tuple[Geometry, bool]:
    """With its lines in the file's order, and whether its vertical unit is stated."""
    kinds, counts = _library().UnitDimension, file.size
    lines = [
        Axis(round(first), round(step) or 1, n)
        for first, step, n in zip(file.annotstart, file.annotinc, counts, strict=False)
    ]
    unit: Literal["ms", "m", "ft"] = _length(file.zunitfactor) if file.zunitdim == kinds.length else "ms"
    scale = 1000 if file.zunitdim == kinds.time and file.zunitname.lower() in ("s", "sec", "second", "seconds") else 1
    first = round(file.zstart * scale, 4) + 0.0 if given.first_z is None else given.first_z
    z = Axis(first, given.interval or round(file.zinc * scale, 5), counts[2])
    if not z.step > 0:
        raise ValueError("it states no sample interval; give --interval")
    geometry, corners = Geometry(lines[0], lines[1], z, given.z_unit or unit), _corners(file)
    (a, b), (c, d) = vectors = (corners[1:3] - corners[0]) / np.maximum(np.subtract(counts[:2], 1), 1)[:, None]
    if counts[0] == 1:
        a, b = -d, c
    if np.isfinite(vectors).all() and a * d != b * c:
        places = {
            "origin": tuple(corners[0].tolist()),
            "inline_vector": (float(a), float(b)),
            "crossline_vector": (float(c), float(d)),
        }
        geometry = replace(geometry, xy_unit=given.xy_unit or _length(file.hunitfactor), **places)  # type: ignore[arg-type]
    return geometry, bool(given.z_unit) or file.zunitdim != kinds.unknown


def _corners(file: Any) -> Floats:
    """In the library's order. It gives none for a 2D line, whose control points span no area but are its ends."""
    if file.corners is not None:
        return np.array(file.corners, float)
    header, (first, _, last, _) = file._meta._ih, file.annotcorners
    if file.size[0] == 1 and np.allclose(header._gpxline, [first[1], first[1], last[1], last[1]]):
        return np.column_stack([header._gpx, header._gpy])
    return np.zeros((4, 2))


def _length(metres: float) -> Literal["m", "ft"]:
    return "ft" if abs(metres - _SIZES["ft"]) < 0.001 else "m"


def _ascending(geometry: Geometry) -> Geometry:
    lines, signs = geometry.axes[:2], [1 if axis.step > 0 else -1 for axis in geometry.axes[:2]]
    x, y = geometry.to_world(*((axis.count - 1) * (sign < 0) for axis, sign in zip(lines, signs, strict=True)))
    inlines, crosslines = (Axis(min(axis.first, axis.last), abs(axis.step), axis.count) for axis in lines)
    (a, b), (c, d) = (np.array([geometry.inline_vector, geometry.crossline_vector]).T * signs).T.tolist()
    return replace(
        geometry,
        inlines=inlines,
        crosslines=crosslines,
        origin=(float(x), float(y)),
        inline_vector=(a, b),
        crossline_vector=(c, d),
    )


def _traces(path: Path, geometry: Geometry, index: Integers) -> NDArray[np.float32]:
    """Each column of bricks is read once."""
    traces, (i, j) = np.zeros((len(index), geometry.z.count), np.float32), np.divmod(index, geometry.shape[1])
    bricks = np.where(index >= 0, i // _BRICK * geometry.shape[1] + j // _BRICK, -1)
    try:
        with _library().ZgyReader(str(path)) as file:
            for brick in np.unique(bricks[bricks >= 0]):
                rows, columns = i[bricks == brick], j[bricks == brick]
                block = np.empty((np.ptp(rows) + 1, np.ptp(columns) + 1, geometry.z.count), np.float32)
                file.read((int(rows.min()), int(columns.min()), 0), block)
                traces[bricks == brick] = block[rows - rows.min(), columns - columns.min()]
    except Exception as error:
        raise SeiscoreError(f"{path.name} is damaged or truncated ({error}). Copy it again.") from error
    return without_nulls(traces)
