"""What the user gives for a picked surface, and what comes back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Mask, Points, Surface
from seiscore.survey.geometry import Geometry

Snap: TypeAlias = Literal["none", "peak", "trough", "zero"]
SNAPS: tuple[Snap, ...] = get_args(Snap)
STIFFNESS_RANGE = (0.01, 100.0)


@dataclass(frozen=True)
class Tracking:
    """How a surface is drawn through its control points."""

    boundary: bool = False
    """A sequence boundary follows an unconformity; a horizon follows a reflector."""
    snap: Snap = "none"
    """The event that the surface is refined to. With none it keeps the phase at which it was picked."""
    stiffness: float = 1.0
    """Of the active surface: less brings out detail, more rides over noise."""

    def __post_init__(self) -> None:
        if self.snap not in SNAPS:
            raise SeiscoreError(f"A pick cannot snap to {self.snap!r}. Choose one of {', '.join(SNAPS)}.")
        low, high = STIFFNESS_RANGE
        if not low <= self.stiffness <= high:
            raise SeiscoreError(f"A stiffness of {self.stiffness} is out of range. Give one from {low:g} to {high:g}.")


@dataclass(frozen=True, eq=False)
class Start:
    """A surface as it stands before control points correct it."""

    depth: Surface
    confidence: Surface
    erased: Mask | None = None
    """The absent traces that only a point among them brings back."""
    locked: Surface | None = None
    """The depth of the traces that must not change: infinite for an absent one, and NaN for those that may."""


@dataclass(frozen=True, eq=False)
class TrackedSurface:
    """As `PickedSurface`, without the maps that follow from its depth."""

    depth: Surface
    confidence: Surface
    points: Points
    problems: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class PickedSurface:
    """A surface through control points, with its maps. Each map is NaN where the surface is absent."""

    depth: Surface
    confidence: Surface
    """From 0 to 1: how sure it is that a trace is on the picked event."""
    amplitude: Surface
    dip: Surface
    """In samples per trace, leaving out the steps at faults."""
    points: Points
    """The control points that the surface passes through."""
    problems: tuple[str, ...] = ()
    """One message for each point that was left out."""


def as_rows(points: Points) -> Points:
    """A view of one point, or of any number, as rows."""
    if points.size and points.shape[-1:] != (3,):
        raise SeiscoreError(f"An array of shape {points.shape} holds no points. Give rows of (inline, crossline, z).")
    return points.reshape(-1, 3)


def as_points(points: ArrayLike) -> Floats:
    """A caller's rows of inline, crossline and Z."""
    rows = np.atleast_2d(np.asarray(points, float))
    if rows.ndim != 2 or rows.shape[1] != 3:
        raise SeiscoreError(f"Points of shape {rows.shape} will not do. Give rows of inline, crossline and Z.")
    return rows


def inside_survey(rows: Points, shape: tuple[int, ...]) -> Mask:
    """Whether each point's nearest trace is in the survey, and its depth within that trace."""
    nearest = np.column_stack([np.rint(rows[:, :2]), rows[:, 2]])
    return np.all((nearest >= 0) & (nearest <= np.subtract(shape, 1)), axis=1)


def usable_points(points: ArrayLike, live: Mask, geometry: Geometry) -> tuple[Points, dict[int, str]]:
    """The usable points, each moved to its nearest trace, and by row a message that names each of the others.

    Of two points on one trace the first is kept.
    """
    rows = as_rows(np.array(points, float))
    named = geometry.points_to_lines(rows)
    rows[:, :2] = np.rint(rows[:, :2])
    inside = inside_survey(rows, geometry.shape)
    taken: dict[tuple[int, int], int] = {}
    problems = {}
    for row, (i, j, _) in enumerate(rows):
        if not np.isfinite(rows[row]).all():
            cause = "is not three numbers"
        elif not inside[row]:
            cause = f"lies outside the survey ({_extent(geometry)})"
        elif not live[int(i), int(j)]:
            cause = "lies in a dead trace"
        elif (first := taken.setdefault((int(i), int(j)), row)) != row:
            cause = f"is on the same trace as point {first + 1}"
        else:
            continue
        inline, crossline, z = named[row]
        place = f"inline {inline:.10g}, crossline {crossline:.10g}, {z:.6g} {geometry.z_unit}"
        problems[row] = f"Point {row + 1} ({place}) {cause} and was left out. Move or remove it."
    return rows[list(taken.values())], problems


def _extent(geometry: Geometry) -> str:
    inlines, crosslines, z = (f"{axis.first:.10g} to {axis.last:.10g}" for axis in geometry.axes)
    return f"inlines {inlines}, crosslines {crosslines}, {z} {geometry.z_unit}"
