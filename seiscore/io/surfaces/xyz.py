"""Plain `X Y Z` text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import BinaryIO

from seiscore.io.surfaces.shapes import FileCoordinates, Horizon
from seiscore.io.text import write_rows
from seiscore.survey.arrays import Points


def write_points(file: BinaryIO, points: Points, coordinates: FileCoordinates) -> None:
    write_rows(file, coordinates.xyz_template(), coordinates.world(points))


def write_horizons(file: BinaryIO, horizons: Sequence[Horizon], coordinates: FileCoordinates) -> None:
    (horizon,) = horizons
    write_points(file, horizon.points, coordinates)
