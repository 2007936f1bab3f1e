"""CSV for spreadsheets: horizons, control points and the fault table."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, BinaryIO

import numpy as np

from seiscore.faults.summary import summarise
from seiscore.io.surfaces.shapes import FileCoordinates, Horizon
from seiscore.io.text import literal, one_line, write_lines, write_rows
from seiscore.survey.arrays import Points
from seiscore.survey.surfaces import Fault

_FORMULA = re.compile(r"'*[=+\-@]")
_FAULT_TABLE = re.compile(r"name\W+area_\w+\W+length_\w+\W+top_")


def cell(text: str) -> str:
    """`text` as a cell that no spreadsheet takes for a formula."""
    text = one_line(text)
    if _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if set(text) & set('",;|#!%/`') else text


def text_of(cell: str) -> str:
    """Without the mark that keeps a cell from being a formula."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def recognises_horizons(head: list[str]) -> bool:
    """Before any other format is tried, whose keyword may be a name here."""
    return head[0].startswith("name,inline,crossline,")


def recognises_fault_table(head: list[str]) -> bool:
    return bool(_FAULT_TABLE.search(head[0]))


def write_horizons(file: BinaryIO, horizons: Sequence[Horizon], coordinates: FileCoordinates) -> None:
    """A row for each node, with the horizon's name where there are several, and the maps that all of them have."""
    maps = [name for name in horizons[0].values if all(name in horizon.values for horizon in horizons)]
    several = len(horizons) > 1
    write_lines(file, ",".join(["name"] * several + ["inline", "crossline", "x", "y", "z", *map(cell, maps)]))
    for horizon in horizons:
        name = literal(cell(horizon.name)) + "," if several else ""
        values = [horizon.values[title][np.isfinite(horizon.depth)] for title in maps]
        template = f"{name}%d,%d,{coordinates.xyz_template(',')}" + ",%.6g" * len(maps)
        write_rows(file, template, np.column_stack([coordinates.rows(horizon.points), *values]))


def write_points(file: BinaryIO, points: Points, coordinates: FileCoordinates) -> None:
    write_lines(file, "inline,crossline,z")
    rows = coordinates.geometry.points_to_lines(points) * (1, 1, coordinates.z_factor)
    write_rows(file, f"%.10g,%.10g,%.{coordinates.z_decimals}f", rows)


def write_faults(file: BinaryIO, faults: Mapping[str, Fault], coordinates: FileCoordinates) -> None:
    """The fault table. A cell is empty where the value is unknown."""
    across, down, factor = coordinates.geometry.xy_unit or "bins", coordinates.z_unit, coordinates.z_factor
    write_lines(
        file,
        f"name,area_{across}2,length_{across},top_{down},bottom_{down},strike_degrees,dip_degrees,dip_is,"
        f"largest_throw_{down},sense,likelihood,centre_inline,centre_crossline,centre_x,centre_y,centre_{down},confidence",
    )
    for name, fault in faults.items():
        found = summarise(fault, coordinates.geometry)
        centre = coordinates.rows(coordinates.geometry.points_from_lines(np.array([found.centre])))[0]
        row: list[float | str] = [cell(name), found.area, found.length, found.top * factor, found.bottom * factor]
        row += [found.strike, found.dip, "apparent" if found.apparent else "true"]
        row += [found.largest_throw * abs(factor), found.sense, found.likelihood, *centre, found.confidence]
        write_lines(file, ",".join(value if isinstance(value, str) else _number(value) for value in row))


def write_table(file: BinaryIO, rows: Sequence[Mapping[str, Any]]) -> None:
    write_lines(file, *(",".join(map(cell, row)) for row in rows[:1]))
    for row in rows:
        write_lines(
            file, ",".join(cell(value) if isinstance(value, str) else _number(float(value)) for value in row.values())
        )


def _number(value: float) -> str:
    return f"{round(value, 4):.12g}" if math.isfinite(value) else ""
