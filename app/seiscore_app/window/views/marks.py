"""The lines and markers that a view lays over its picture."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seiscore.survey.arrays import Floats, Points
from seiscore_app.window.state.navigation import AGE, CROSSLINE, INLINE, Z
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.study import GROWING
from seiscore_app.window.state.tools import Tool
from seiscore_app.window.views import well_marks
from seiscore_app.window.views.body_marks import body_outline
from seiscore_app.window.views.drawing import Drawing
from seiscore_app.window.views.picture import CASING, Markers, Stroke
from seiscore_app.window.views.projection import Projection, Section, WheelerSection, joined

ON_PLANE = 0.75
"""Traces or samples within which a point is on a slice, and can be edited there."""
GUIDE, STICK, TIE = "#a04c9df5", "#19e6ff", "#ffd21e"

GHOST, LOCKED = "#b019e6ff", "#101318"

_NEARBY = 4.0
_DEPOCENTRE = "#ff3b30"
_ERASER = "#80ff5a5a"
_RING = (CASING, 12.6), ("#ff3b30", 14.0), ("#ff3b30", 15.2), ("#ffffff", 16.5)
_MANY_FAULTS, _MANY_SURFACES = 200, 6
_FEW_FAULTS_WIDTH = 1.8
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
    if session.layers.preview and not drawing.request.plane.wheeler:
        made.append(Stroke(_preview_outline(session, drawing), _PREVIEW, dashed=True))
    # Many lines are drawn fine, which hides less of the data and is also several times quicker.
    many = len(drawing.request.faults) > _MANY_FAULTS
    surface_width = 1.0 if len(drawing.request.surfaces) > _MANY_SURFACES else 1.5
    throws_shown = any(layer.name == "throw" for layer in session.layers.shown())
    for name, line in sorted(drawing.fault_lines.items(), key=lambda pair: session.faults.style(pair[0]).width):
        style = session.faults.style(name)
        if name in session.faults.selected:
            made += [Stroke(line, CASING, 6.0), Stroke(line, _SELECTED, 4.0)]
        elif style.major and not throws_shown:
            made.append(Stroke(line, CASING, style.width + 1.6))
        width = style.width if many else max(style.width, _FEW_FAULTS_WIDTH)
        made.append(Stroke(line, _UNSEEN if throws_shown else style.colour, width, subject=name))
    current = session.surfaces.current
    for entry in drawing.request.surfaces:
        if entry.key in drawing.surface_lines:
            line = drawing.surface_lines[entry.key]
            chosen = current is not None and entry.key == current.key
            made.append(Stroke(line, entry.colour, 2.2 if chosen else surface_width, subject=entry.key))
        if entry.key in drawing.conformity_lines:
            made.append(Stroke(drawing.conformity_lines[entry.key], entry.colour, 1.0, dashed=True, subject=entry.key))
    if (
        current
        and current.visible
        and current.depth is not None
        and current.locked is not None
        and _in_depth(session, drawing)
    ):
        line = drawing.projection.surface_line(np.where(current.locked, current.depth, np.nan))
        made.append(Stroke(line, LOCKED, 1.0))
    if session.study.growing and not session.layers.unfaulted:
        made.append(
            Stroke(body_outline(session.study.growing, drawing.projection, session.geometry.shape), GROWING, 2.0)
        )
    made += _migration(session, drawing.projection)
    made += well_marks.strokes(session, drawing.projection)
    made += _stick_strokes(session, drawing.projection) + drawn(session, drawing.projection)
    for tie in _ties(session):
        xy, away = drawing.projection.place(tie)
        made.append(Stroke(np.where((away <= _NEARBY)[:, None], xy, np.nan), TIE, 2.0, dashed=True))
    return made


def _migration(session: Session, projection: Projection) -> list[Stroke]:
    """The curves from which tracts were proposed, on the Wheeler section that they were measured on."""
    moving = session.study.migration_on(projection.plane)
    if moving is None or not isinstance(projection, WheelerSection):
        return []
    curves = ((moving.depocentre, _DEPOCENTRE), (moving.landward_limit, _SELECTED))
    lines = [(np.column_stack([x, projection.ages.index(moving.ages)]), colour) for x, colour in curves]
    return [stroke for xy, colour in lines for stroke in (Stroke(xy, CASING, 4.0), Stroke(xy, colour, 2.0))]


def _in_depth(session: Session, drawing: Drawing) -> bool:
    return drawing.request.plane.vertical and not drawing.request.plane.wheeler and not session.layers.unfaulted


def drawn(session: Session, projection: Projection) -> list[Stroke]:
    """The current surface's lines, and what the mouse is marking."""
    made, entry, path = [], session.surfaces.current, session.editing.path
    if entry and entry.visible and entry.horizon and entry.horizon.lines and not session.layers.unfaulted:
        placed = [projection.place(np.array(line)) for line in entry.horizon.lines]
        line = joined([np.where((away <= ON_PLANE)[:, None], xy, np.nan) for xy, away in placed])
        made += [Stroke(line, CASING, 6.0), Stroke(line, entry.colour, 3.6)]
    if len(path) > 1 and projection.plane.vertical == session.editing.plane.vertical:
        closed = session.tools.tool is Tool.POLYGON and not projection.plane.vertical
        xy = projection.place(np.vstack([path, path[:1]]) if closed else path)[0]
        selecting = session.tools.tool is Tool.POLYGON
        made.append(Stroke(xy, _SELECTED, 1.6, dashed=True) if selecting else Stroke(xy, _ERASER, 9.0))
    return made


def _stick_strokes(session: Session, projection: Projection) -> list[Stroke]:
    """Those on the plane, and as a ghost the nearest on another; the later one, if two are as near."""
    placed = [projection.place(stick) for stick in _sticks(session)]
    made = [Stroke(xy, STICK, 2.0) for xy, away in placed if away.max() <= ON_PLANE]
    others = [(xy, away) for xy, away in reversed(placed) if away.max() > ON_PLANE]
    if others and projection.plane.vertical:
        made.append(Stroke(min(others, key=lambda pair: pair[1].mean())[0], GHOST, 2.0, dashed=True))
    return made


def markers(session: Session, projection: Projection, moved: tuple[int, Points] | None) -> list[Markers]:
    """`moved` is the row among the `handles` that is being dragged, and where it is."""
    made, current = well_marks.markers(session, projection), session.surfaces.current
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
    if session.tools.tool is not Tool.ERASE and len(path := session.editing.path):
        xy, away = projection.place(path)
        made.append(Markers(xy[~(away > ON_PLANE)], _SELECTED, 3.5))
    if (place := session.navigation.ringed) is not None:
        xy, away = projection.place(place[None])
        near = xy[away <= _NEARBY] if projection.plane.vertical else xy
        made += [Markers(near, colour, radius, hollow=True) for colour, radius in _RING]
    return made


def handles(session: Session) -> Points:
    """The points that the current tool can move or remove."""
    if session.tools.tool is Tool.STICKS:
        return np.concatenate([np.empty((0, 3)), *_sticks(session)])
    entry = session.surfaces.current
    return entry.points if session.tools.tool is Tool.PICK and entry and entry.visible else np.empty((0, 3))


def _sticks(session: Session) -> list[Points]:
    return [] if session.layers.unfaulted else session.sticks.all()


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
    plane, line, found = drawing.request.plane, session.navigation.line, crossings(session, drawing.projection)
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
