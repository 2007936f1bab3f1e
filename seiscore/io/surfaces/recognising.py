"""What points are where their file does not say, and which of their values mean nothing.

A horizon has one Z at each node of a grid: the survey's, or one of its own. Points of that structure are a horizon
however steep or rough, unless they are also a ladder of separate runs that no reflector could follow. Points on no
grid have only their dip to tell them by.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from seiscore.io.surfaces.gridding import NEAR_NODE, is_steep
from seiscore.io.surfaces.shapes import Picks
from seiscore.io.surfaces.statement import Content
from seiscore.survey.arrays import Floats, Integers, Mask, Points

_STEEP = 0.8  # samples a trace: steeper than horizons are on the whole
_ALIASED = 4.0
"""Samples a trace: about half a period, beyond which a reflector cannot be followed from one trace to the next."""
_SHORTEST_STICK = 12  # samples
_NULL_CODES = (0.0, -999.0, -999.9, -999.99, -9999.25, -9999.99, -99999.99, -32767.0, -32768.0, 9999.0, 99999.0)
_FEWEST_POINTS = 50  # from which the range of a surface can be told
_APART = 0.05  # of the surface's depth
_FEWEST_GRID_NODES = 5
_WIDEST_GRID_STEP = 4  # traces


def content_of_points(points: Points) -> Content:
    """Of a list with no stick numbers."""
    if len(points) < 2:
        return "horizon"
    if _one_z_a_trace(points) or _in_even_rows(points):
        return "faults" if _is_ladder(points) else "horizon"
    return "faults" if _run_steeply(points) else "horizon"


def content_of_numbered(points: Points, stick: Integers) -> Content:
    """Of a list whose untitled column counts sticks, or else the gentle, evenly spaced columns of a grid."""
    lengths = np.hypot(*np.diff(points[:, :2], axis=0).T)[np.diff(stick) == 0]
    if not len(lengths) or len(lengths) < _FEWEST_GRID_NODES * len(np.unique(stick)) or _run_steeply(points):
        return "faults"
    step = np.median(lengths)
    # OpendTect counts sticks from 0, and those of a flat fault are as even and gentle as a coarse grid's columns.
    is_grid = np.isclose(lengths, step, rtol=0.02).mean() > 0.9 and (stick[0] != 0 or step <= _WIDEST_GRID_STEP)
    return "horizon" if is_grid else "faults"


def content_of_mesh(points: Points, triangles: Integers) -> Content:
    if not len(triangles):
        return "horizon"
    vertices = points[np.unique(triangles)]
    if _one_z_a_trace(vertices) and (_neighbours(vertices) >= 0).any(axis=0).mean() > 0.5:
        return "horizon"
    return "faults" if is_steep(points, triangles) else "horizon"


def is_closed(picks: Picks) -> bool:
    """Whether it is a mesh with no rim: each edge has two triangles, or four where a body touches itself."""
    if picks.triangles is None or not len(picks.triangles):
        return False
    edges = np.sort(np.stack([picks.triangles, np.roll(picks.triangles, 1, axis=1)], -1).reshape(-1, 2))
    return not (np.unique(edges.astype(np.int64) @ (len(picks.z), 1), return_counts=True)[1] % 2).any()


def stick_numbers(points: Points) -> Integers:
    """A stick ends before a step that is not steep, or that goes back against both its neighbours."""
    sense = np.sign(np.nan_to_num(np.diff(points[:, 2]))) * (_dips(points) > _STEEP)
    usual, around = 1 if sense.sum() >= 0 else -1, np.pad(sense, 1)
    back = (sense == -usual) & (around[:-2] != sense) & (around[2:] != sense) & ((around[:-2] != 0) | (around[2:] != 0))
    return np.cumsum(np.r_[False, (sense == 0) | back])


def without_recurring_nulls(found: list[Picks]) -> tuple[list[Picks], list[float]]:
    """The horizons among `found` with NaN for their `null_codes`, and those codes."""
    codes = null_codes(np.concatenate([[], *(one.z for one in found if one.kind != "faults")]))
    cleaned = [replace(one, z=np.where(np.isin(one.z, codes), np.nan, one.z)) for one in found]
    return [old if old.kind == "faults" else new for old, new in zip(found, cleaned, strict=True)], codes


def null_codes(z: Floats) -> list[float]:
    """The usual codes for no value that recur in `z`, and stand apart from the rest of it or far outnumber any.

    One that the rest comes right up to, from one side, is where the surface runs along the top of the survey.
    """
    values, counts = np.unique(z[np.isfinite(z)], return_counts=True)
    coded = np.isin(values, _NULL_CODES)
    if counts.sum() < _FEWEST_POINTS or coded.all():
        return []
    rest, margin = values[~coded], _APART * abs(np.median(values[~coded]))
    reach = min(1.01 * np.diff(rest).max(initial=0), np.ptp(rest) / 4)
    return [
        float(code)
        for code, count in zip(values[coded], counts[coded], strict=True)
        if (gap := np.abs(rest - code).min()) > margin or count > max(20 * counts[~coded].max(), 0.01 * counts.sum())
        if gap > reach or rest[0] < code < rest[-1]
    ]


def _dips(points: Points) -> Floats:
    """Of each step to the next point, in samples a trace."""
    steps = np.diff(points, axis=0)
    return np.abs(steps[:, 2]) / np.maximum(np.hypot(steps[:, 0], steps[:, 1]), 0.5)


def _run_steeply(points: Points) -> bool:
    return bool((_dips(points) > _STEEP).mean() > 0.55)


def _trace_keys(points: Points) -> Integers:
    return np.rint(points[:, :2]).astype(np.int64) @ (2**32, 1)


def _one_z_a_trace(points: Points) -> bool:
    """Picks on crossing lines may give a trace twice, within a sample."""
    if np.abs(points[:, :2] - np.rint(points[:, :2])).max() >= NEAR_NODE:
        return False
    _, first, trace = np.unique(_trace_keys(points), return_index=True, return_inverse=True)
    return bool(np.abs(points[:, 2] - points[first[trace], 2]).max() <= 1)


def _in_even_rows(points: Points) -> bool:
    """Whether nine in ten steps on the map are one and the same, and the rest start new rows."""
    steps = np.diff(points[:, :2], axis=0)
    usual = np.median(steps, axis=0)
    length = np.hypot(*usual)  # a stick with a node at every sample has even steps too, but short ones
    return bool(length >= 0.5 and 0.9 < (np.hypot(*(steps - usual).T) < 0.02 * length).mean() < 1)


def _neighbours(points: Points) -> Integers:
    """`(4, point)`: the point on each of the next traces, or -1."""
    keys = _trace_keys(points)
    order = np.argsort(keys)
    wanted = keys + np.array([[1], [-1], [2**32], [-(2**32)]])
    found = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)


def _is_ladder(points: Points) -> bool:
    """Whether the points are tall runs too steep for a reflector, each on a section, with gaps between."""
    run = stick_numbers(points)
    within: Mask = np.diff(run) == 0
    if within.mean() < 0.5 or np.median(_dips(points)[within]) <= _ALIASED:
        return False
    if (np.abs(np.diff(points[:, :2], axis=0)[within]).min(axis=1) < 0.5).mean() < 0.9 and _one_z_a_trace(points):
        return False
    beside, heights = _neighbours(points), np.bincount(run[1:], np.abs(np.diff(points[:, 2])) * within)
    if np.median(heights[heights > 0]) < _SHORTEST_STICK:
        return False
    if len(heights) == 1:  # as on a 2D line, where a horizon has every trace and a stick has not
        return len(points) > 2 and bool((beside < 0).all())
    if np.ptp(points[:, :2], axis=0).min() < 0.5:
        return False
    touching = ((beside >= 0) & (run[beside] != run)).any(axis=0)
    return bool(touching.mean() < 0.1 and heights.sum() > 1.5 * np.ptp(points[:, 2]))
