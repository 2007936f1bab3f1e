"""ZMAP+: a grid with north up, in columns from west to east, each from north to south."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from seiscore.io.surfaces.gridding import square_grid
from seiscore.io.surfaces.shapes import FileCoordinates, Horizon, Picks, grid_picks
from seiscore.io.surfaces.statement import Statement
from seiscore.io.text import Text, one_line, to_number, write_lines, write_wrapped

_NULL = -99999.0
_PER_LINE, _WIDTH = 5, 15
_OPENING = re.compile(r"\s*@.*,\s*GRID\s*,", re.IGNORECASE)


def write_horizons(file: BinaryIO, horizons: Sequence[Horizon], coordinates: FileCoordinates) -> None:
    (horizon,) = horizons
    z, (x, y), (dx, dy) = square_grid(coordinates.z(horizon.depth), coordinates.geometry, 0.0, "ZMAP+")
    (columns, rows), places = z.shape, coordinates.xy_decimals + 1
    write_lines(
        file,
        f"! {coordinates.statement(horizon.content, horizon.name)}",
        f"@{one_line(horizon.name, ',@!')} HEADER, GRID, {_PER_LINE}",
        f"{_WIDTH}, {_NULL:.1f}, , {coordinates.z_decimals}, 1",
        f"{rows}, {columns}, {x:.{places}f}, {x + (columns - 1) * dx:.{places}f}, {y:.{places}f}, "
        f"{y + (rows - 1) * dy:.{places}f}",
        "0.0, 0.0, 0.0",
        "@",
    )
    for column in np.nan_to_num(z[:, ::-1], nan=_NULL):
        write_wrapped(file, f" %{_WIDTH - 1}.{coordinates.z_decimals}f", column, _PER_LINE)


def recognises(head: list[str]) -> bool:
    return any(map(_OPENING.match, head))


def read(text: Text) -> list[Picks]:
    marks = [k for k, line in enumerate(text.lines) if line.lstrip().startswith("@")]
    header = [k for k in range(marks[0] + 1, marks[1]) if text.lines[k].strip()[:1] not in "!"] if marks[1:] else []
    cells = [text.lines[k].split(",") for k in header[:2]]
    if len(cells) < 2 or len(cells[0]) < 3 or len(cells[1]) < 6:
        raise text.error(marks[0] if marks else 0, "this is not the header of a ZMAP+ grid. Export the surface again.")
    nulls = [null for null in map(to_number, cells[0][1:3]) if null is not None]
    extent = text.numbers(cells[1][:6], [header[1]] * 6, "the grid's extent")
    rows, columns, west, east, south, north = extent
    if np.isnan(extent).any() or min(rows, columns) < 2 or west == east or south == north:
        raise text.error(header[1], "the grid has no extent. Export the surface again.")
    # Fields have a fixed width, so a long negative value touches the one before it.
    body = ["" if line.lstrip()[:1] in "!+" and not line.lstrip()[1:2].isdigit() else line for line in text.lines]
    body = [re.sub(r"(?<=\d)-", " -", line) if "-" in line else line for line in body]
    values = Text(text.path, body).words_from(marks[1] + 1, "a value")
    if len(values) != int(rows) * int(columns):
        raise text.error(
            header[1], f"the grid is {rows:g} × {columns:g}, but {len(values)} values follow. Export it again."
        )
    z = np.where(np.isin(values, nulls), np.nan, values).reshape(int(columns), int(rows))
    vectors = np.diag([(east - west) / (columns - 1), (south - north) / (rows - 1)])
    name = re.sub(r"(\.\w+)?(\s+HEADER)?\s*$", "", text.lines[marks[0]].strip()[1:].split(",")[0])
    said = Statement.among(text.lines[: marks[0]])
    picks = grid_picks(said.name or name, z, np.array([west, north]), vectors, marks[1])
    return [replace(picks, kind=said.content or "horizon", z_sign=said.z_sign, z_unit=said.z_unit)]
