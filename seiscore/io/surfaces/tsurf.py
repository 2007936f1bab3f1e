"""GOCAD TSurf: triangle meshes with values at their vertices."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import BinaryIO

import numpy as np

from seiscore.io.convention import Z_UNITS
from seiscore.io.surfaces.shapes import FileCoordinates, Horizon, Part, Picks, fault_meshes, horizon_meshes
from seiscore.io.surfaces.statement import Content, Statement
from seiscore.io.text import Text, one_line, write_lines, write_rows
from seiscore.survey.surfaces import Fault, Mesh

_NULL = -99999.0
_OPENING = re.compile(r"\s*GOCAD\s+TSurf", re.IGNORECASE)
_TYPES: dict[Content, str] = {"horizon": "top", "boundary": "unconformity", "faults": "fault", "body": "intrusive"}
_KINDS = {word: content for content, word in _TYPES.items() if content != "body"}
"""Another program's `intrusive` may be the top of a body, and no more."""


def write_horizons(file: BinaryIO, horizons: Sequence[Horizon], coordinates: FileCoordinates) -> None:
    _write(file, horizon_meshes(horizons, coordinates), coordinates)


def write_faults(file: BinaryIO, faults: Mapping[str, Fault], coordinates: FileCoordinates) -> None:
    _write(file, fault_meshes(faults, coordinates), coordinates)


def write_body(file: BinaryIO, name: str, mesh: Mesh, coordinates: FileCoordinates) -> None:
    _write(file, [Part(name, "body", mesh)], coordinates)


def _write(file: BinaryIO, parts: Iterable[Part], coordinates: FileCoordinates) -> None:
    across = coordinates.geometry.xy_unit or coordinates.geometry.xy_angle or "m"
    for part in parts:
        mesh = part.mesh
        write_lines(
            file,
            "GOCAD TSurf 1",
            "HEADER {",
            f"name:{one_line(part.name, '{}')}",
            f"comment:{Statement(part.content, name=part.name)}",
            "}",
            "GOCAD_ORIGINAL_COORDINATE_SYSTEM",
            "NAME Default",
            'AXIS_NAME "X" "Y" "Z"',
            f'AXIS_UNIT "{across}" "{across}" "{coordinates.z_unit}"',
            f"ZPOSITIVE {'Elevation' if coordinates.convention.negative_down else 'Depth'}",
            "END_ORIGINAL_COORDINATE_SYSTEM",
            *([f"GEOLOGICAL_TYPE {_TYPES[part.content]}"] if part.content in _TYPES else []),
        )
        titles = [re.sub(r"\W", "_", title) for title in mesh.values]
        if titles:
            write_lines(
                file,
                "PROPERTIES " + " ".join(titles),
                "PROP_LEGAL_RANGES" + " **none** **none**" * len(titles),
                "NO_DATA_VALUES" + f" {_NULL:g}" * len(titles),
                "PROPERTY_CLASSES " + " ".join(titles),
                "PROPERTY_KINDS" + ' "Real Number"' * len(titles),
                "PROPERTY_SUBCLASSES" + " QUANTITY Float" * len(titles),
                "ESIZES" + " 1" * len(titles),
                "UNITS " + " ".join(coordinates.z_unit if title == "throw" else "unitless" for title in titles),
            )
        write_lines(file, "TFACE")
        rows = np.column_stack([np.arange(1, len(mesh.vertices) + 1), mesh.vertices, *mesh.values.values()])
        template = f"{'PVRTX' if titles else 'VRTX'} %d {coordinates.xyz_template()}" + " %.6g" * len(titles)
        write_rows(file, template, np.nan_to_num(rows, nan=_NULL))
        write_rows(file, "TRGL %d %d %d", mesh.triangles + 1)
        write_lines(file, "END")


def recognises(head: list[str]) -> bool:
    return any(map(_OPENING.match, head))


def read(text: Text) -> list[Picks]:
    starts = [k for k, line in enumerate(text.lines) if _OPENING.match(line)]
    return [_read_one(text, start, stop) for start, stop in pairwise([*starts, len(text.lines)])]


def _read_one(text: Text, start: int, stop: int) -> Picks:
    vertices: list[tuple[str, str, str]] = []
    at, triangles = [], []
    rows: dict[str, int] = {}
    stated: dict[str, list[str]] = {}
    name = ""
    for index in range(start, stop):
        keyword, *words = text.lines[index].split() or [""]
        keyword = keyword.upper()
        try:
            if keyword in ("VRTX", "PVRTX"):
                rows[words[0]] = len(vertices)
                vertices.append((words[1], words[2], words[3]))
                at.append(index)
            elif keyword in ("ATOM", "PATOM"):
                rows[words[0]] = rows[words[1]]
            elif keyword == "TRGL":
                triangles.append((rows[words[0]], rows[words[1]], rows[words[2]]))
            elif not name and (match := re.match(r"\s*\*?name\s*:(.*)", text.lines[index], re.IGNORECASE)):
                name = match[1].strip()
            else:
                stated[keyword] = [word.strip('"').lower() for word in words] or [""]
        except IndexError:
            raise text.error(index, f"{keyword} has too few numbers. Export the surface again.") from None
        except KeyError as error:
            raise text.error(index, f"there is no vertex {error.args[0]}. Export the surface again.") from None
    if "END" not in stated:
        raise text.error(stop - 1, "the surface stops before its END, so the file is truncated. Copy it again.")
    x, y, z = (text.numbers([vertex[k] for vertex in vertices], at, what) for k, what in enumerate("XYZ"))
    unit = stated.get("AXIS_UNIT", [""])[-1]
    said = Statement.among(text.lines[start : min(at, default=stop)])
    # A program that renames a surface, or changes its type, may keep the comment.
    content = _KINDS.get(stated.get("GEOLOGICAL_TYPE", [""])[0], said.content)
    return Picks(
        said.name if one_line(said.name, "{}") == name and said.name else name,
        z,
        np.array(at, int),
        np.column_stack([x, y]),
        triangles=np.array(triangles, int).reshape(-1, 3),
        kind=content,
        z_sign={"depth": "down", "elevation": "up"}.get(stated.get("ZPOSITIVE", [""])[0]),
        z_unit=unit if unit in Z_UNITS else None,
    )
