"""Irap classic ASCII: a rotated grid."""

from __future__ import annotations

from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from seiscore.io.surfaces.gridding import square_grid
from seiscore.io.surfaces.shapes import FileCoordinates, Horizon, Picks, grid_picks
from seiscore.io.text import Text, write_lines, write_wrapped

_MARK = "-996"
_NULL = 9999900.0
_HEADER_NUMBERS = 19


def write_horizons(file: BinaryIO, horizons: Sequence[Horizon], coordinates: FileCoordinates) -> None:
    """The survey's own nodes, ordered so that both spacings are positive: not every program reads a negative one."""
    (horizon,) = horizons
    east, north = coordinates.geometry.crossline_vector
    angle = float(np.arctan2(north, east))
    z, (x, y), (dx, dy) = square_grid(coordinates.z(horizon.depth), coordinates.geometry, angle, "Irap classic")
    (nx, ny), places = z.shape, coordinates.xy_decimals + 3
    write_lines(
        file,
        f"{_MARK} {ny} {dx:.{places + 2}f} {dy:.{places + 2}f}",
        f"{x:.{places}f} {x + (nx - 1) * dx:.{places}f} {y:.{places}f} {y + (ny - 1) * dy:.{places}f}",
        f"{nx} {round(np.degrees(angle), 8) % 360:.8f} {x:.{places}f} {y:.{places}f}",
        "0 0 0 0 0 0 0",
    )
    write_wrapped(file, f" %.{coordinates.z_decimals}f", np.nan_to_num(z.T.ravel(), nan=_NULL), 6)


def recognises(head: list[str]) -> bool:
    return head[0].split()[0] == _MARK and len(head[0].split()) != 3


def read(text: Text) -> list[Picks]:
    start = next((k for k, line in enumerate(text.lines) if line.lstrip().startswith(_MARK)), 0)
    numbers = text.words_from(start, "a value")
    header, values = numbers[:_HEADER_NUMBERS], numbers[_HEADER_NUMBERS:]
    if len(header) < _HEADER_NUMBERS or np.isnan(header).any() or min(header[[1, 8]]) < 2 or not header[2:4].all():
        raise text.error(start, "this is not the header of an Irap classic grid. Export the surface again.")
    _, ny, dx, dy, x, _, y, _, nx, degrees, pivot_x, pivot_y = header[:12]
    if len(values) != int(nx) * int(ny):
        raise text.error(start, f"the grid is {nx:g} × {ny:g}, but {len(values)} values follow. Export it again.")
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    axes = np.array([[cos, sin], [-sin, cos]])
    origin = np.array([x - pivot_x, y - pivot_y]) @ axes + (pivot_x, pivot_y)
    z = np.where(values >= _NULL, np.nan, values).reshape(int(ny), int(nx)).T
    return [grid_picks("", z, origin, axes * [[dx], [dy]], start)]
