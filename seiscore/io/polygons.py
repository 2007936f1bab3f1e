"""A polygon from a text file."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from seiscore.io.surfaces.table import read_table, role_and_unit
from seiscore.io.text import read_text
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Mask
from seiscore.survey.geometry import Geometry

_FARTHEST = 1e5
"""In traces. A licence may be far larger than the survey, but not so large."""


def read_polygon(path: Path, geometry: Geometry) -> Floats:
    """Rows of inline and crossline index, from a table of corners as line numbers or as X and Y.

    Titles say which. With none, the first two columns are taken as whichever puts the polygon on the survey.
    """
    table = read_table(read_text(path), least_numbers=2)
    roles = [role_and_unit(title)[0] for title in table.titles]
    named = [pair for pair in (("inline", "crossline"), ("x", "y")) if set(pair) <= set(roles)]
    first, second = (
        table.numbers(roles.index(role) if named else column, role if named else f"column {column + 1}")
        for column, role in enumerate(named[0] if named else ("", ""))
    )
    if gaps := np.flatnonzero(np.isnan(first + second)).tolist():
        raise table.text.error(table.at[gaps[0]], "a corner has no position. Complete or remove the line.")
    readings = {
        ("inline", "crossline"): np.column_stack([geometry.inlines.index(first), geometry.crosslines.index(second)]),
        ("x", "y"): np.column_stack(geometry.from_world(first, second)),
    }
    near = (
        [readings[named[0]]]
        if named
        else [
            corners
            for pair, corners in readings.items()
            if _spans_survey(corners[~_wild(corners)], geometry)
            if geometry.xy_unit or pair[0] == "inline"
        ]
    )
    if len(near) != 1:
        cause = "could be line numbers or X and Y" if near else "lie off the survey, as line numbers and as X and Y"
        raise SeiscoreError(f"The corners in {path.name} {cause}. Check them, and title the columns.")
    if (wild := _wild(near[0])).any():
        raise table.text.error(
            table.at[wild.argmax()], "a corner lies far from the others. Correct or remove the line."
        )
    return near[0]


def _wild(corners: Floats) -> Mask:
    return np.asarray((np.abs(corners - np.quantile(corners, 0.5, axis=0, method="nearest")) > _FARTHEST).any(axis=1))


def _spans_survey(corners: Floats, geometry: Geometry) -> bool:
    return bool(len(corners) and (corners.max(axis=0) >= 0).all() and (corners.min(axis=0) < geometry.shape[:2]).all())
