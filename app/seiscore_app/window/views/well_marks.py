"""Wells on a section, a Wheeler section or a map: the path, a log and the tops."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from seiscore.survey.arrays import Floats, Mask
from seiscore.survey.wells import SECTION_REACH
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.wells import DrawnWell
from seiscore_app.window.views.picture import CASING, Markers, Stroke
from seiscore_app.window.views.projection import Projection, Section, WheelerSection

PATH, LOG, TOP = "#ffffff", "#7dff6b", "#ffd21e"

_LOG_WIDTH = 0.025  # of the section, on each side of the path
_HIATUS = 4.0  # units of age in one sample


def strokes(session: Session, projection: Projection) -> list[Stroke]:
    if not isinstance(projection, Section):
        return plan_strokes(session, lambda traces: traces[:, ::-1])
    made = []
    for well, xy in _on_section(session, projection):
        log = np.column_stack([xy[:, 0] + _LOG_WIDTH * len(projection.path) * well.log, xy[:, 1]])
        if isinstance(projection, WheelerSection):
            log[1:][hiatuses(xy[:, 1] * projection.ages.step, well)] = np.nan
        made += [Stroke(xy, CASING, 3.0), Stroke(xy, PATH, 1.2), Stroke(log, CASING, 2.8), Stroke(log, LOG, 1.2)]
    return made


def markers(session: Session, projection: Projection) -> list[Markers]:
    if not isinstance(projection, Section):
        return plan_markers(session, lambda traces: traces[:, ::-1])
    made = []
    for well, xy in _on_section(session, projection):
        tops, away = projection.place(well.tops)
        made.append(Markers(xy[np.isfinite(xy).all(axis=1)][:1], PATH, 2.0, names=[well.name]))
        made.append(Markers(np.where((away <= SECTION_REACH)[:, None], tops, np.nan), TOP, 3.2, names=well.top_names))
    return made


def plan_strokes(session: Session, place: Callable[[Floats], Floats]) -> list[Stroke]:
    """`place` takes rows of inline and crossline index to the view."""
    courses = [place(well.course[:, :2]) for well in session.wells.shown()]
    return [Stroke(xy, colour, width) for xy in courses for colour, width in ((CASING, 3.0), (PATH, 1.2))]


def plan_markers(session: Session, place: Callable[[Floats], Floats]) -> list[Markers]:
    wells = session.wells.shown()
    heads = place(np.reshape([well.head for well in wells], (-1, 2)))
    return [Markers(heads, PATH, 3.8, names=[well.name for well in wells])] if wells else []


def hiatuses(ages: Floats, well: DrawnWell) -> Mask:
    """Which steps down a well's course cross missing time."""
    return np.abs(np.diff(ages)) > _HIATUS * np.linalg.norm(np.diff(well.course, axis=0), axis=1)


def _on_section(session: Session, projection: Section) -> Iterator[tuple[DrawnWell, Floats]]:
    for well in [] if session.layers.unfaulted else session.wells.shown():
        xy, away = projection.place(well.course)
        if (away <= SECTION_REACH).any():
            yield well, np.where((away <= SECTION_REACH)[:, None], xy, np.nan)
