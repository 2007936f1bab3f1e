"""Charisma 3D interpretation lines and fault sticks, as Petrel reads and writes them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import BinaryIO

import numpy as np

from seiscore.io.surfaces.shapes import FileCoordinates, Horizon, Picks, groups, numbered_sticks
from seiscore.io.text import Text, literal, one_line, write_rows
from seiscore.survey.arrays import Floats, Integers
from seiscore.survey.surfaces import Fault

_NODE = re.compile(r"\s*INLINE\s*:\s*(\S+?)\s*XLINE\s*:\s*(\S+)\s+(\S+)\s+(\S+)\s+(\S+)", re.IGNORECASE)
_STICK_POINT = re.compile(
    r"\s*INLINE-\s*(\S+)\s+(\S+)\s+(\S+)\s+(\S+)\s+(\S+)\s+(\S.*?)\s+(\d{1,9})\s*$", re.IGNORECASE
)
_NO_NUMBER = 2147483647
_COLUMNS = ("the inline", "the crossline", "X", "Y", "Z")


def write_horizons(file: BinaryIO, horizons: Sequence[Horizon], coordinates: FileCoordinates) -> None:
    (horizon,) = horizons
    write_rows(file, f"INLINE :%7d XLINE :%7d{_places(coordinates)}", coordinates.rows(horizon.points))


def write_faults(file: BinaryIO, faults: Mapping[str, Fault], coordinates: FileCoordinates) -> None:
    used: set[str] = set()
    for name, fault in faults.items():
        word = one_line(name, " ")
        while word in used:
            word += "_"
        used.add(word)
        rows = numbered_sticks(fault, coordinates)[:, :6] + (0, 0, 0, 0, 0, 1)
        write_rows(file, f"INLINE- %11d%11d{_places(coordinates)} {literal(word)} %d", rows)


def _places(coordinates: FileCoordinates) -> str:
    return f" %15.{max(coordinates.xy_decimals, 5)}f" * 2 + " %15.5f"


def recognises_lines(head: list[str]) -> bool:
    return any(re.match(r"\s*INLINE\s*:.*XLINE\s*:", line, re.IGNORECASE) for line in head)


def recognises_sticks(head: list[str]) -> bool:
    return any(re.match(r"\s*INLINE-\s", line, re.IGNORECASE) for line in head)


def read_lines(text: Text) -> list[Picks]:
    at, rows, _ = _parse(text, _NODE, "INLINE : n XLINE : n X Y Z")
    return [Picks("", rows[:, 4], at, rows[:, 2:4], rows[:, :2])]


def read_sticks(text: Text) -> list[Picks]:
    at, rows, matches = _parse(text, _STICK_POINT, "INLINE- n n X Y Z name stick")
    stick = np.array([int(match[7]) for match in matches])
    return [
        Picks(name, rows[k, 4], at[k], rows[k, 2:4], rows[k, :2], stick=stick[k], kind="faults")
        for name, k in groups([match[6] for match in matches]).items()
    ]


def _parse(text: Text, pattern: re.Pattern[str], form: str) -> tuple[Integers, Floats, list[re.Match[str]]]:
    at, matches = [], []
    for index, line in enumerate(text.lines):
        if match := pattern.match(line):
            at.append(index)
            matches.append(match)
        elif line.strip()[:1] not in "#!" and (matches or line.lstrip().upper().startswith("INLINE")):
            raise text.error(index, f"expected '{form}'. Correct or remove the line.")
    if not matches:
        raise text.error(0, f"expected '{form}'. Check the format.")
    rows = np.column_stack([text.numbers([m[k + 1] for m in matches], at, what) for k, what in enumerate(_COLUMNS)])
    rows[:, :2][rows[:, :2] == _NO_NUMBER] = np.nan
    return np.array(at), rows, matches
