"""OpendTect's ASCII horizons and fault sticks, without the header that its import presets do not expect.

Both are plain tables, and are read as such.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import BinaryIO

from seiscore.io.surfaces.shapes import FileCoordinates, Horizon, numbered_sticks
from seiscore.io.text import literal, one_line, write_rows
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.surfaces import Fault

QUOTE_IN_NAME = "\N{FULLWIDTH QUOTATION MARK}"
"""Stands for the quotation mark, which would end the name."""


def write_horizons(file: BinaryIO, horizons: Sequence[Horizon], coordinates: FileCoordinates) -> None:
    """`X Y Z`, after the name where there are several."""
    for horizon in horizons:
        name = _name_column(horizon.name) if len(horizons) > 1 else ""
        write_rows(file, name + coordinates.xyz_template("\t"), coordinates.world(horizon.points))


def write_faults(file: BinaryIO, faults: Mapping[str, Fault], coordinates: FileCoordinates) -> None:
    """`"name" X Y Z stick node`."""
    for name, fault in faults.items():
        template = _name_column(name) + coordinates.xyz_template("\t") + "\t%d\t%d"
        write_rows(file, template, numbered_sticks(fault, coordinates)[:, 2:])


def write_one_fault(file: BinaryIO, faults: Mapping[str, Fault], coordinates: FileCoordinates) -> None:
    """`X Y Z stick node`: only OpendTect's bulk import takes a column of names."""
    if len(faults) > 1:
        raise SeiscoreError(
            f"This format holds one fault, and there are {len(faults)}. Name one, or use opendtect-sticks."
        )
    for fault in faults.values():
        write_rows(file, coordinates.xyz_template("\t") + "\t%d\t%d", numbered_sticks(fault, coordinates)[:, 2:])


def _name_column(name: str) -> str:
    return '"' + literal(one_line(name.replace('"', QUOTE_IN_NAME))) + '"\t'
