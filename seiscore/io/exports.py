"""Writing horizons, faults, points and volumes. A file appears under its name only once it is complete."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from seiscore.io import gis, npy, zgy
from seiscore.io.convention import ZConvention
from seiscore.io.files import file_names
from seiscore.io.formats import choose_format
from seiscore.io.segy import writing
from seiscore.io.surfaces import charisma, irap, legacy_vtk, opendtect, spreadsheet, tsurf, xyz, zmap
from seiscore.io.surfaces.shapes import FileCoordinates, Horizon
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import written_aside, written_together
from seiscore.survey.arrays import Floats, Mask, Points, Sliceable, Surface, as_live
from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.polygons import Polygon
from seiscore.survey.surfaces import Fault, Mesh

_DOWNWARDS = ZConvention()
_SLAB_SAMPLES = 2**25


def _write_map_array(file: BinaryIO, horizons: Sequence[Horizon], coordinates: FileCoordinates) -> None:
    npy.write_npy(file, horizons[0].depth.shape, [coordinates.z(horizons[0].depth).astype(np.float32)])


_HORIZON_WRITERS: dict[str, Callable[[BinaryIO, Sequence[Horizon], FileCoordinates], None]] = {
    "xyz": xyz.write_horizons,
    "charisma": charisma.write_horizons,
    "opendtect": opendtect.write_horizons,
    "irap": irap.write_horizons,
    "zmap": zmap.write_horizons,
    "tsurf": tsurf.write_horizons,
    "vtk": legacy_vtk.write_horizons,
    "csv": spreadsheet.write_horizons,
    "geotiff": gis.write_geotiff,
    "npy": _write_map_array,
}
_FAULT_WRITERS = {
    "tsurf": tsurf.write_faults,
    "charisma-sticks": charisma.write_faults,
    "opendtect-sticks": opendtect.write_faults,
    "opendtect-fault": opendtect.write_one_fault,
    "vtk": legacy_vtk.write_faults,
    "csv": spreadsheet.write_faults,
}
_POINT_WRITERS = {"xyz": xyz.write_points, "csv": spreadsheet.write_points}


def write_horizon(
    path: str | PathLike[str],
    name: str,
    depth: Surface,
    geometry: Geometry,
    *,
    format: str | None = None,
    convention: ZConvention = _DOWNWARDS,
    values: Mapping[str, Floats] | None = None,
) -> None:
    """A horizon, boundary or unconformity. CSV, TSurf and VTK also take `values`, maps of the same shape."""
    write = _HORIZON_WRITERS[choose_format("horizon", path, format).name]
    with written_aside(Path(path)) as file:
        write(file, [Horizon(name, depth, values or {})], FileCoordinates(geometry, convention))


def write_horizons(
    path: str | PathLike[str],
    depths: Mapping[str, Surface],
    geometry: Geometry,
    *,
    format: str | None = None,
    convention: ZConvention = _DOWNWARDS,
    boundaries: Container[str] = (),
) -> list[Path]:
    """Several surfaces: in `path` if its format can hold them, else each in a file named after `path` and itself.

    Those named in `boundaries` are marked as unconformities, where the format has a place for that.
    """
    path, chosen = Path(path), choose_format("horizon", path, format)
    if not depths:
        raise SeiscoreError(f"There is no surface to write to {path.name}.")
    horizons = [
        Horizon(name, depth, content="boundary" if name in boundaries else "horizon") for name, depth in depths.items()
    ]
    if chosen.holds_several or len(horizons) == 1:
        files = [(path, horizons)]
    else:
        names = file_names([f"{path.stem}-{name}" for name in depths])
        files = [(path.with_name(name + path.suffix), [one]) for name, one in zip(names, horizons, strict=True)]
    with written_together() as new_file:
        for target, contents in progress.counted(files):
            with new_file(target) as file:
                _HORIZON_WRITERS[chosen.name](file, contents, FileCoordinates(geometry, convention))
    return [target for target, _ in files]


def write_map(
    path: str | PathLike[str], name: str, values: Floats, geometry: Geometry, *, format: str | None = None
) -> None:
    """A map that is no depth, such as a thickness: its values take the place of Z as they are."""
    flat = replace(geometry, z=Axis(0.0, 1.0, 1))
    write = _HORIZON_WRITERS[choose_format("horizon", path, format).name]
    with written_aside(Path(path)) as file:
        write(file, [Horizon(name, np.asarray(values, np.float32), content="map")], FileCoordinates(flat, _DOWNWARDS))


def write_faults(
    path: str | PathLike[str],
    faults: Mapping[str, Fault],
    geometry: Geometry,
    *,
    format: str | None = None,
    convention: ZConvention = _DOWNWARDS,
) -> None:
    """Faults by name, in one file: as meshes with their throw, as sticks, or as the fault table."""
    write = _FAULT_WRITERS[choose_format("faults", path, format).name]
    with written_aside(Path(path)) as file:
        write(file, faults, FileCoordinates(geometry, convention))


def write_each_fault(
    path: Path, faults: Mapping[str, Fault], geometry: Geometry, *, format: str, convention: ZConvention = _DOWNWARDS
) -> list[Path]:
    """For a format that holds one fault: each in a file named after `path` and itself."""
    paths = [path.with_name(name + path.suffix) for name in file_names([f"{path.stem}-{name}" for name in faults])]
    with written_together() as new_file:
        for target, (name, fault) in progress.counted(list(zip(paths, faults.items(), strict=True))):
            with new_file(target) as file:
                _FAULT_WRITERS[format](file, {name: fault}, FileCoordinates(geometry, convention))
    return paths


def write_points(
    path: str | PathLike[str],
    points: Points,
    geometry: Geometry,
    *,
    format: str | None = None,
    convention: ZConvention = _DOWNWARDS,
) -> None:
    """Control points, in a form that `read_points` takes back."""
    write = _POINT_WRITERS[choose_format("points", path, format).name]
    with written_aside(Path(path)) as file:
        write(file, np.reshape(points, (-1, 3)), FileCoordinates(geometry, convention))


def write_body(
    path: Path,
    name: str,
    mesh: Mesh,
    geometry: Geometry,
    *,
    format: str | None = None,
    convention: ZConvention = _DOWNWARDS,
) -> None:
    """A closed mesh, in indices and samples."""
    write = {"tsurf": tsurf.write_body, "vtk": legacy_vtk.write_body}[choose_format("body", path, format).name]
    coordinates = FileCoordinates(geometry, convention)
    with written_aside(path) as file:
        write(file, name, replace(mesh, vertices=coordinates.world(mesh.vertices)), coordinates)


def write_polygons(path: Path, polygons: Sequence[Polygon], geometry: Geometry, *, format: str | None = None) -> None:
    """As GeoJSON, or their properties alone as a table."""
    if choose_format("polygons", path, format).name == "csv":
        write_table(path, [polygon.properties for polygon in polygons])
        return
    with written_aside(path) as file:
        gis.write_geojson(file, polygons, geometry)


def write_table(path: str | PathLike[str], rows: Sequence[Mapping[str, Any]]) -> None:
    """As CSV, titled by the keys of the rows."""
    with written_aside(Path(path)) as file:
        spreadsheet.write_table(file, rows)


def write_volume(
    path: str | PathLike[str],
    volume: Sliceable,
    geometry: Geometry,
    *,
    live: Mask | None = None,
    format: str | None = None,
    title: str = "",
    ages: Axis | None = None,
) -> None:
    """A volume, read a few inlines at a time. `ages` is the vertical axis of a Wheeler volume."""
    chosen = choose_format("volume", path, format)
    # ZGY stores no constant brick, so its size is not known beforehand.
    sample_bytes = {"segy": 4, "npy": np.dtype(getattr(volume, "dtype", np.uint8)).itemsize}.get(chosen.name, 0)
    with written_aside(Path(path), size=math.prod(volume.shape) * sample_bytes) as file:
        if chosen.name == "npy":
            npy.write_npy(file, volume.shape, _slabs(volume))
        elif chosen.name == "zgy":
            zgy.write_zgy(file, _slabs(volume), geometry, ages or geometry.z, has_unit=ages is None)
        else:
            writing.write_segy(file, _slabs(volume), geometry, as_live(live, volume.shape), title, ages)


def _slabs(volume: Sliceable) -> Iterator[NDArray[Any]]:
    inlines, crosslines, samples = volume.shape
    # A power of two, so that slabs end where the chunks of a stored volume do.
    step = 2 ** min(max(_SLAB_SAMPLES // (crosslines * samples), 1).bit_length() - 1, 6)
    for start in progress.counted(range(0, inlines, step)):
        yield np.asarray(volume[start : min(start + step, inlines)])
