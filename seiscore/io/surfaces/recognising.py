"""What a list of points is, told by its shape: sticks or a horizon, and which of its values mean nothing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from seiscore.io.surfaces.shapes import Picks
from seiscore.survey.arrays import Floats, Integers, Points

_STEEP = 0.8  # samples a trace: steeper than horizons are on the whole
_NULL_CODES = (0.0, -999.0, -999.9, -999.99, -9999.25, -9999.99, -99999.99, -32767.0, -32768.0, 9999.0, 99999.0)
_FEWEST_POINTS = 50  # from which the range of a surface can be told
_APART = 0.05  # of the surface's depth
_FEWEST_GRID_NODES = 5


def run_in_sticks(points: Points) -> bool:
    """Whether most steps from one point to the next go steeply up or down."""
    return len(points) > 1 and bool(_steep(points).mean() > 0.55)


def run_in_grid_lines(points: Points, stick: Integers) -> bool:
    """Whether what are counted like sticks are the gentle, evenly spaced columns of a grid."""
    lengths = np.hypot(*np.diff(points[:, :2], axis=0).T)[np.diff(stick) == 0]
    if len(lengths) < _FEWEST_GRID_NODES * len(np.unique(stick)) or run_in_sticks(points):
        return False
    return bool(np.isclose(lengths, np.nanmedian(lengths), rtol=0.02).mean() > 0.9)


def stick_numbers(points: Points) -> Integers:
    """A stick ends before a step that is not steep, or that goes back against both its neighbours."""
    sense = np.sign(np.nan_to_num(np.diff(points[:, 2]))) * _steep(points)
    usual, around = 1 if sense.sum() >= 0 else -1, np.pad(sense, 1)
    back = (sense == -usual) & (around[:-2] != sense) & (around[2:] != sense) & ((around[:-2] != 0) | (around[2:] != 0))
    return np.cumsum(np.r_[False, (sense == 0) | back])


def without_recurring_nulls(found: list[Picks]) -> tuple[list[Picks], list[float]]:
    """The horizons among `found` with NaN for their `null_codes`, and those codes."""
    codes = null_codes(np.concatenate([[], *(one.z for one in found if one.kind != "faults")]))
    cleaned = [replace(one, z=np.where(np.isin(one.z, codes), np.nan, one.z)) for one in found]
    return [old if old.kind == "faults" else new for old, new in zip(found, cleaned, strict=True)], codes


def null_codes(z: Floats) -> list[float]:
    """The usual codes for no value that recur in `z`, and stand apart from the rest of it or far outnumber any."""
    values, counts = np.unique(z[np.isfinite(z)], return_counts=True)
    coded = np.isin(values, _NULL_CODES)
    if counts.sum() < _FEWEST_POINTS or coded.all():
        return []
    rest, margin = values[~coded], _APART * abs(np.median(values[~coded]))
    return [
        float(code)
        for code, count in zip(values[coded], counts[coded], strict=True)
        if np.abs(rest - code).min() > margin or count > max(20 * counts[~coded].max(), 0.01 * counts.sum())
    ]


def _steep(points: Points) -> Floats:
    steps = np.diff(points, axis=0)
    return (np.abs(steps[:, 2]) > _STEEP * np.maximum(np.hypot(steps[:, 0], steps[:, 1]), 0.5)).astype(float)
