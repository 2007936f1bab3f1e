"""The lines and markers that a view lays over its picture."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seiscore.survey.arrays import Floats, Points
from seiscore_app.window.state.navigation import AGE, CROSSLINE, INLINE, Z
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.tools import Tool
from seiscore_app.window.views.drawing import Drawing
from seiscore_app.window.views.picture import CASING, Markers, Stroke
from seiscore_app.window.views.projection import Projection, Section, WheelerSection, joined

ON_PLANE = 0.75
"""Traces or samples within which a point is on a slice, and can be edited there."""
GUIDE, STICK, TIE = "#a04c9df5", "#19e6ff", "#ffd21e"

_NEARBY = 4.0
_MANY_FAULTS, _MANY_SURFACES = 200, 6
_SELECTED, _PREVIEW = "#ffffff", "#ffb020"
_UNSEEN = "#00000000"
"""For fault lines that would hide the throws under them, but can still be clicked."""


class Crossing(NamedTuple):
    """Another slice, where it cuts a view."""

    axis: int
    dimension: int
    """0 if `place` is an x, 1 if it is a y."""
    place: float


def strokes(session: Session, drawing: Drawing) -> list[Stroke]:
    made = [Stroke(_guides(session, drawing), GUIDE, 1.0, dashed=True)]
    if session.layers.preview and not drawing.order.plane.wheeler:
        made.append(Stroke(_preview_outline(session, drawing), _PREVIEW, dashed=True))
    # Many lines are drawn fine, which hides less of the data and is also several times quicker.
    fault_width = 1.0 if len(drawing.order.faults) > _MANY_FAULTS else 1.8
    surface_width = 1.0 if len(drawing.order.surfaces) > _MANY_SURFACES else 1.5
    throws_shown = any(layer.name == "throw" for layer in session.layers.shown())
    for name, line in drawing.fault_lines.items():
        if name in session.faults.selected:
            made += [Stroke(line, CASING, 6.0), Stroke(line, _SELECTED, 4.0)]
        made.append(Stroke(line, _UNSEEN if throws_shown else session.faults.colour(name), fault_width, subject=name))
    current = session.surfaces.current
    for entry in drawing.order.surfaces:
        if entry.key in drawing.surface_lines:
            line = drawing.surface_lines[entry.key]
            chosen = current is not None and entry.key == current.key
            made.append(Stroke(line, entry.colour, 2.2 if chosen else surface_width, subject=entry.key))
        if entry.key in drawing.conformity_lines:
            made.append(Stroke(drawing.conformity_lines[entry.key], entry.colour, 1.0, dashed=True, subject=entry.key))
    for stick in _sticks(session):
        xy, away = drawing.projection.place(stick)
        made.append(Stroke(np.where((away <= _NEARBY)[:, None], xy, np.nan), STICK, 2.0, bool(away.max() > ON_PLANE)))
    for tie in _ties(session):
        xy, away = drawing.projection.place(tie)
        made.append(Stroke(np.where((away <= _NEARBY)[:, None], xy, np.nan), TIE, 2.0, dashed=True))
    return made


def markers(session: Session, projection: Projection, moved: tuple[int, Points] | None) -> list[Markers]:
    """`moved` is the row among the `handles` that is being dragged, and where it is."""
    made, current = [], session.surfaces.current
    groups = [(e.points, e.colour, bool(current and e.key == current.key)) for e in session.surfaces.shown()]
    groups.append((np.concatenate([np.empty((0, 3)), *_sticks(session)]), STICK, True))
    groups.append((np.concatenate([np.empty((0, 3)), *_ties(session)]), TIE, False))
    for points, colour, chosen in groups:
        if moved and chosen and moved[0] < len(points) and (colour == STICK) == (session.tools.tool is Tool.STICKS):
            points = np.concatenate([points[: moved[0]], moved[1][None], points[moved[0] + 1 :]])
        if len(points):
            xy, away = projection.place(points)
            made.append(Markers(xy[away <= ON_PLANE], colour, 4.8 if chosen else 3.0))
            if chosen:
                made.append(Markers(xy[(away > ON_PLANE) & (away <= _NEARBY)], colour, 3.5, hollow=True))
    return made


def handles(session: Session) -> Points:
    """The points that the current tool can move or remove."""
    if session.tools.tool is Tool.STICKS:
        return np.concatenate([np.empty((0, 3)), *_sticks(session)])
    entry = session.surfaces.current
    return entry.points if session.tools.tool is Tool.PICK and entry and entry.visible else np.empty((0, 3))


def _sticks(session: Session) -> list[Points]:
    return [] if session.layers.unfaulted else [np.array(stick) for stick in session.history.sticks]


def _ties(session: Session) -> list[Points]:
    return [] if session.layers.unfaulted else session.faults.ties()


def crossings(session: Session, projection: Projection) -> list[Crossing]:
    navigation, plane = session.navigation, projection.plane
    position = navigation.position
    if not isinstance(projection, Section):
        return [Crossing(CROSSLINE, 0, position[CROSSLINE]), Crossing(INLINE, 1, position[INLINE])]
    if session.geometry.is_line:
        return []
    across = [] if plane.line else [Crossing(1 - plane.axis, 0, position[1 - plane.axis])]
    if isinstance(projection, WheelerSection):
        return [*across, Crossing(AGE, 1, float(projection.ages.index(navigation.age)))]
    return across if projection.lift is not None else [*across, Crossing(Z, 1, position[Z])]


def _guides(session: Session, drawing: Drawing) -> Floats:
    """Where the other slices cross this one, and the course or the corners of the arbitrary line."""
    plane, line, found = drawing.order.plane, session.navigation.line, crossings(session, drawing.projection)
    xs, ys = ([each.place for each in found if each.dimension == dimension] for dimension in (0, 1))
    corners = list(plane.vertex_positions()[1:-1]) if plane.line else []
    course = [np.array(line)[:, ::-1]] if line and not plane.vertical else []
    return joined([_ruled(drawing, xs + corners, ys), *course])


def _ruled(drawing: Drawing, xs: Sequence[float], ys: Sequence[float]) -> Floats:
    right, bottom = drawing.image.width() - 0.5, drawing.image.height() - 0.5
    lines = [[(x, -0.5), (x, bottom)] for x in xs] + [[(-0.5, y), (right, y)] for y in ys]
    return joined([np.array(line) for line in lines])


def _preview_outline(session: Session, drawing: Drawing) -> Floats:
    assert session.layers.preview is not None
    (top, bottom), (left, right) = ((side.start - 0.5, side.stop - 0.5) for side in session.layers.preview.box)
    if not isinstance(drawing.projection, Section):
        return np.array([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)])
    i, j = drawing.projection.traces
    inside = (i > top) & (i < bottom) & (j > left) & (j < right)
    return _ruled(drawing, list(np.flatnonzero(np.diff(inside, prepend=False, append=False)) - 0.5), [])
