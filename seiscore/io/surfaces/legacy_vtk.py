"""VTK's legacy ASCII polygon files, which ParaView and pyvista open."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import BinaryIO, get_args
from urllib.parse import quote, unquote

import numpy as np

from seiscore.io.surfaces.shapes import FileCoordinates, Horizon, Part, Picks, fault_meshes, horizon_meshes
from seiscore.io.surfaces.statement import Content, Statement
from seiscore.io.text import Text, write_lines, write_rows
from seiscore.survey.arrays import Floats, Integers
from seiscore.survey.surfaces import Fault, Mesh

_OPENING = "# vtk datafile"
_SECTION = re.compile(r"\s*(?!nan\b|inf\b)[A-Za-z]", re.IGNORECASE)
_PART = "surface"
"""The value at each vertex that tells the meshes of one file apart."""
_TEXTS = re.compile(r"(name|kind) 1 (\d{1,9}) string\s*$")
"""Arrays of the whole data set, with a line for each mesh."""
_NULL = -99999.0


def write_horizons(file: BinaryIO, horizons: Sequence[Horizon], coordinates: FileCoordinates) -> None:
    _write(file, list(horizon_meshes(horizons, coordinates)), coordinates, horizons[0].content)


def write_faults(file: BinaryIO, faults: Mapping[str, Fault], coordinates: FileCoordinates) -> None:
    _write(file, list(fault_meshes(faults, coordinates)), coordinates, "faults")


def write_body(file: BinaryIO, name: str, mesh: Mesh, coordinates: FileCoordinates) -> None:
    _write(file, [Part(name, "body", mesh)], coordinates, "body")


def _write(file: BinaryIO, parts: list[Part], coordinates: FileCoordinates, content: Content) -> None:
    meshes = [part.mesh for part in parts]
    sizes = np.array([len(mesh.vertices) for mesh in meshes], int)
    total, faces = sizes.sum(), sum(len(mesh.triangles) for mesh in meshes)
    write_lines(file, "# vtk DataFile Version 3.0", str(coordinates.statement(content)), "ASCII", "DATASET POLYDATA")
    if parts:
        write_lines(file, "FIELD FieldData 2", f"name 1 {len(parts)} string", *(quote(part.name) for part in parts))
        write_lines(file, f"kind 1 {len(parts)} string", *(part.content for part in parts))
    write_lines(file, f"POINTS {total} double")
    for mesh in meshes:
        write_rows(file, coordinates.xyz_template(), mesh.vertices)
    if faces:
        write_lines(file, f"POLYGONS {faces} {4 * faces}")
        for mesh, first in zip(meshes, np.cumsum(sizes) - sizes, strict=True):
            write_rows(file, "3 %d %d %d", mesh.triangles + first)
    else:
        write_lines(file, f"VERTICES {total} {2 * total}")
        write_rows(file, "1 %d", np.arange(total))
    names = list(dict.fromkeys(name for mesh in meshes for name in mesh.values))
    write_lines(file, f"POINT_DATA {total}", f"FIELD values {len(names) + 1}", f"{_PART} 1 {total} int")
    write_rows(file, "%d", np.repeat(np.arange(1, len(meshes) + 1), sizes))
    for name in names:
        write_lines(file, re.sub(r"\W", "_", name, flags=re.ASCII) + f" 1 {total} float")
        for mesh, size in zip(meshes, sizes, strict=True):
            # Not every release of VTK reads "nan" from text.
            write_rows(file, "%.6g", np.nan_to_num(mesh.values.get(name, np.full(size, np.nan)), nan=_NULL))


def recognises(head: list[str]) -> bool:
    return head[0].lower().startswith(_OPENING)


def read(text: Text) -> list[Picks]:
    said, (text, texts) = Statement.among(text.lines[:3]), _without_texts(text)
    starts = [k for k, line in enumerate(text.lines) if _SECTION.match(line)]
    spans = zip(starts, [*starts[1:], len(text.lines)], strict=False)
    sections: dict[str, tuple[int, int]] = {}
    for start, stop in spans:
        keyword = text.lines[start].split()[0].lower()
        if keyword not in ("offsets", "connectivity") or "polygons" in sections:
            sections.setdefault(keyword, (start, stop))
    if "ascii" not in sections or "points" not in sections:
        raise text.error(2, "only ASCII VTK files of points and triangles are read. Save the surface as one.")

    def numbers(keyword: str) -> Floats:
        start, stop = sections.get(keyword, (0, 0))
        return text.words_from(start + 1, "a value", stop)

    first, stored = sections["points"][0], numbers("points")
    if text.lines[first].split()[1:2] != [f"{len(stored) / 3:.0f}"] or len(stored) % 3:
        raise text.error(first, f"{len(stored)} coordinates follow, so the file is truncated. Copy it again.")
    points = stored.reshape(-1, 3)
    counts = [len(line.split()) for line in text.lines[first + 1 : sections["points"][1]]]
    at = np.repeat(first + 1 + np.arange(len(counts)), counts)[::3]
    triangles = _triangles(numbers("polygons"), numbers("offsets"), numbers("connectivity"), len(points))
    stated = text.lines[sections["polygons"][0]].split()[1:2] if "polygons" in sections else ["0"]
    if triangles is None or stated != [str(len(triangles) + ("offsets" in sections))]:
        raise text.error(
            sections["polygons"][0], "the cells are cut short or are not triangles. Export a triangle mesh."
        )
    parts = numbers(_PART) if len(numbers(_PART)) == len(points) else np.ones(len(points))
    found, labels = [], np.unique(parts[np.isfinite(parts)])
    names, kinds = (dict(enumerate(texts.get(key, []), 1)) for key in ("name", "kind"))
    for label in labels:
        kept = parts == label
        found.append(
            Picks(
                names.get(label) or (f"{text.path.stem} {label:g}" if len(labels) > 1 else ""),
                points[kept, 2],
                at[kept],
                points[kept, :2],
                triangles=(np.cumsum(kept) - 1)[triangles[kept[triangles].all(axis=1)]],
                kind=next((kind for kind in get_args(Content) if kind == kinds.get(label)), said.content),
                z_sign=said.z_sign,
                z_unit=said.z_unit,
            )
        )
    return found


def _without_texts(text: Text) -> tuple[Text, dict[str, list[str]]]:
    """With blank lines in place of the names and the kinds, which could pass for keywords; and those."""
    lines, texts = list(text.lines), {}
    for index, line in enumerate(lines):
        if match := _TEXTS.match(line):
            values = lines[index + 1 : index + 1 + int(match[2])]
            texts[match[1]] = [unquote(value.strip()) for value in values]
            lines[index + 1 : index + 1 + len(values)] = [""] * len(values)
    return Text(text.path, lines), texts


def _triangles(polygons: Floats, offsets: Floats, connectivity: Floats, points: int) -> Integers | None:
    """From either layout: each cell's size before its vertices, or, from version 5, the two apart."""
    if len(offsets):
        sizes, corners = np.diff(offsets), connectivity
    else:
        sizes, corners = polygons[::4], np.delete(polygons, np.s_[::4])
    if (sizes != 3).any() or len(corners) != 3 * len(sizes) or not ((corners >= 0) & (corners < points)).all():
        return None
    return corners.astype(int).reshape(-1, 3)
