"""The project's wells as the views draw them, and what the user does with them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.project.work import Horizon, KeptItem, point_list, unused_name
from seiscore.survey.arrays import Floats, Points
from seiscore.survey.wells import Well, WellData
from seiscore.wells.placed import PlacedWell
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.history import History
from seiscore_app.window.state.jobs import Jobs
from seiscore_app.window.state.messages import Messages, first_of
from seiscore_app.window.state.navigation import Navigation
from seiscore_app.window.state.tasks import Tasks

_PER_SAMPLE = 3  # points of a drawn path or log
_BEYOND = 25.0  # traces by which a line through wells passes the first and the last


@dataclass(frozen=True, eq=False)
class DrawnWell:
    name: str
    head: Floats
    """Inline and crossline index, even where it lies off the survey."""
    course: Points
    """The part of its path within the survey's vertical range."""
    log: Floats
    """Along the course, from -1 to 1 over all the wells; NaN where there is none."""
    top_names: list[str]
    tops: Points


class Wells(QObject):
    changed = pyqtSignal()

    def __init__(
        self,
        survey: Survey,
        history: History,
        navigation: Navigation,
        jobs: Jobs,
        tasks: Tasks,
        messages: Messages,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self._survey, self._history, self._navigation = survey, history, navigation
        self._jobs, self._tasks, self._messages = jobs, tasks, messages
        self.drawn: list[DrawnWell] = []
        self.log_names: list[str] = []
        self.log: str | None = None
        """The one that is drawn; empty for none. Until the user chooses, the gamma ray or the first."""
        self.hidden: set[str] = set()
        self._drawn_for: object = None
        history.changed.connect(self.redraw)
        self.redraw()

    def shown(self) -> list[DrawnWell]:
        return [well for well in self.drawn if well.name not in self.hidden]

    def set_visible(self, name: str, visible: bool) -> None:
        self.hidden = self.hidden - {name} if visible else self.hidden | {name}
        self.changed.emit()

    def choose_log(self, name: str) -> None:
        self.log = name
        self.redraw()

    def add(self, found: Sequence[WellData]) -> None:
        with self._messages.catching():
            self._history.do("load wells", self._survey.wells.loaded(found))
            names = list(dict.fromkeys(data.well.strip() for data in found))
            if doubts := [note for name in names for note in self._survey.wells.called(name).warnings()]:
                self._messages.warn(" ".join(doubts[:4]))
            else:
                self._messages.say(f"Loaded {', '.join(names)}.")

    def put(self, text: str, well: Well) -> None:
        self._history.do(text, self._history.work.with_well(well))

    def remove(self, names: Sequence[str]) -> None:
        work = self._history.work
        self._history.do("remove wells", replace(work, wells=tuple(w for w in work.wells if w.name not in names)))

    def line_through(self, names: Sequence[str]) -> None:
        """Through the wells in their order along the direction in which they spread most, and along each one's path."""
        courses = [well.course[:, :2] for well in self.drawn if well.name in names and len(well.course)]
        if not courses:
            self._messages.say("Choose wells that lie in the survey.")
            return
        places = np.concatenate([course[[0, -1]] for course in courses])
        heading = np.linalg.svd(places - places.mean(axis=0))[2][0] if np.ptp(places, axis=0).any() else np.eye(2)[1]
        corners: list[Floats] = []
        for course in sorted(courses, key=lambda one: float(one.mean(axis=0) @ heading)):
            along = course[np.linspace(0, len(course) - 1, 5).astype(int)]
            for corner in along[:: -1 if (along[-1] - along[0]) @ heading < 0 else 1]:
                if not corners or np.hypot(*(corner - corners[-1])) > 2:
                    corners.append(corner)
        self._navigation.set_line([corners[0] - _BEYOND * heading, *corners, corners[-1] + _BEYOND * heading])

    def horizon_from(self, top: str, *, use_in_rgt: bool) -> None:
        """Of the top's name, through that top in every well. One that has those points already is kept."""
        with self._messages.catching():
            points, left_out = self._survey.wells.top_points(top)
            work, made = self._history.work, Horizon(top, point_list(points))
            old = work.horizon(top)
            if old and old.made_from and not set(made.points) <= set(old.points):
                old = replace(made, colour=old.colour, excludes=old.excludes)  # the tops have moved
            elif old is None or not set(made.points) <= set(old.points):
                old = replace(made, name=unused_name(top, [one.name for one in work.horizons]))
            work = self._survey.wells.from_tops(work.with_horizon(replace(old, use_in_rgt=use_in_rgt)), old.name)
            self._history.do(f"make a horizon from {top}", work)
            if left_out:
                self._messages.warn(first_of(left_out))

    def build_velocity(self, build: Callable[[], KeptItem]) -> None:
        def keep(model: KeptItem) -> None:
            self._history.do("build the velocity model", self._history.work.with_kept(model))
            if "along" in model.settings and (left_out := self._survey.depth.wells_left_out()):
                self._messages.warn(first_of(left_out))

        self._tasks.start("Building the velocity model", build, keep)

    def redraw(self) -> None:
        state = self._history.work.wells, self._survey.geometry.datum, self.log
        if state != self._drawn_for:
            self._drawn_for, wells, log = state, self._survey.wells.all(), self.log
            self._jobs.submit("wells", lambda: _drawn(wells, log), self._show)

    def _show(self, made: tuple[list[DrawnWell], list[str]]) -> None:
        self.drawn, self.log_names = made
        self.changed.emit()


def usual_log(names: Sequence[str]) -> str:
    return next((name for name in (*(one for one in names if one.upper().startswith("GR")), *names)), "")


def _drawn(wells: Sequence[PlacedWell], log: str | None) -> tuple[list[DrawnWell], list[str]]:
    names = list(dict.fromkeys(name for well in wells for name in well.logs))
    made = [_along(well, usual_log(names) if log is None else log) for well in wells]
    values = np.concatenate([[], *(well.log for well in made)])
    if np.isfinite(values).any():
        low, high = np.nanpercentile(values, [2, 98])
        made = [replace(well, log=np.clip(2 * (well.log - low) / (high - low or 1) - 1, -1.2, 1.2)) for well in made]
    return made, names


def _along(well: PlacedWell, log: str) -> DrawnWell:
    geometry, course = well.geometry, well.course
    within = np.isfinite(course).all(axis=1) & (course[:, 2] >= 0) & (course[:, 2] <= geometry.z.count - 1)
    md = well.md[within]
    if len(md):
        md = np.linspace(md[0], md[-1], int(_PER_SAMPLE * np.ptp(course[within], axis=0).max()) + 2)
    values = np.full(len(md), np.nan)
    if log in well.logs and len(md):
        depths, recorded = well.logs[log].md, well.logs[log].values
        values = np.interp(md, depths, recorded, np.nan, np.nan)
        cell = np.rint((depths - md[0]) / (md[1] - md[0] or 1)).astype(int)
        used = (cell >= 0) & (cell < len(md)) & np.isfinite(recorded)
        total, fold = (np.bincount(cell[used], part, len(md)) for part in (recorded[used], None))
        values = np.where(fold > 0, total / np.maximum(fold, 1), values)
    tops = well.points([depth for _, depth in well.well.tops]).reshape(-1, 3)
    met = (tops[:, 2] >= 0) & (tops[:, 2] <= geometry.z.count - 1)
    names = [name for (name, _), kept in zip(well.well.tops, met, strict=True) if kept]
    return DrawnWell(well.name, course[0, :2], well.points(md).reshape(-1, 3), values, names, tops[met])
