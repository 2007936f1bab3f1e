"""The user's edits of surfaces: control points, settings, and verdicts on unconformities."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore.chronology.isosurfaces import Isosurfaces
from seiscore.horizons.picks import Snap
from seiscore.project.work import Horizon, Work, checked_name, point_list
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Points
from seiscore.workflow.boundaries import unconformity_edits
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.colours import IDENTITY_COLOURS, identity_colour
from seiscore_app.window.state.history import History
from seiscore_app.window.state.jobs import Jobs
from seiscore_app.window.state.messages import Messages, first_of
from seiscore_app.window.state.surfaces import Entry, Key, Surfaces, colour_of, own


class Picking:
    """Points are `(inline index, crossline index, sample)` of the current surface. Edits report their own refusals."""

    def __init__(
        self,
        survey: Survey,
        history: History,
        surfaces: Surfaces,
        jobs: Jobs,
        messages: Messages,
    ) -> None:
        self._survey, self._history, self._surfaces = survey, history, surfaces
        self._jobs, self._messages = jobs, messages
        self.snap: Snap = "peak"
        """Of new horizons."""

    @property
    def horizon(self) -> Horizon | None:
        """The current surface, if it takes control points."""
        entry = self._surfaces.current
        return entry.horizon if entry and entry.pickable else None

    def new_surface(self, *, boundary: bool = False) -> None:
        self._put("new boundary" if boundary else "new horizon", self._blank(boundary))

    def add_point(self, point: ArrayLike) -> None:
        """Snap and add a point, in the place of any on its trace. With no surface to take it, begin a horizon."""
        horizon = self.horizon or self._blank(False)
        with self._messages.catching():
            self._put("add point", self._with_point(horizon, len(horizon.points), point))

    def move_point(self, row: int, point: ArrayLike, *, snap: bool = True) -> None:
        with self._messages.catching():
            if self.horizon and row < len(self.horizon.points):
                self._put("move point", self._with_point(self.horizon, row, point, snap=snap))
        self._surfaces.refresh()

    def drag_point(self, row: int, point: ArrayLike) -> None:
        """Show where the surface would go, without making an edit."""
        with suppress(SeiscoreError):
            if self.horizon:
                self._surfaces.solver.try_points(self._with_point(self.horizon, row, point))

    def remove_points(self, rows: Iterable[int]) -> None:
        if horizon := self.horizon:
            gone = set(rows)
            kept = tuple(point for row, point in enumerate(horizon.points) if row not in gone)
            with self._messages.catching():
                self._survey.horizons.refuse_locked(
                    horizon, np.array([one for one in horizon.points if one not in kept])
                )
                self._put("remove point" if len(gone) == 1 else "remove points", replace(horizon, points=kept))

    def remove_line(self, index: int) -> None:
        if horizon := self.horizon:
            self._put("remove line", replace(horizon, lines=horizon.lines[:index] + horizon.lines[index + 1 :]))

    def add_points(self, points: Points) -> None:
        """Add points as they are, and name those that cannot be used."""
        horizon = self.horizon or self._blank(False)
        kept, problems = self._surfaces.picker.usable(points)
        rest = horizon.without_traces({(i, j) for i, j, _ in kept.tolist()})
        with self._messages.catching():
            self._survey.horizons.refuse_locked(horizon, kept)
            if len(kept):
                self._put("import points", replace(rest, points=rest.points + point_list(kept)))
        if problems:
            self._messages.warn(first_of(list(problems.values())))

    def set_snap(self, snap: Snap) -> None:
        """For new horizons, and for the current one if it has no point yet."""
        self.snap = snap
        if self.horizon and not self.horizon.exists and not self.horizon.boundary:
            self._put("change snapping", replace(self.horizon, snap=snap))

    def snap_points(self, snap: Snap) -> None:
        """Move the current surface's points to another event, and have it follow that."""
        if (horizon := self.horizon) and horizon.snap != snap:
            points = horizon.points and point_list(self._surfaces.picker.snap(np.array(horizon.points), snap))
            self._put("change snapping", replace(horizon, snap=snap, points=points))

    def duplicate(self, horizon: Horizon) -> None:
        work = self._history.work
        name = self._unused(f"{horizon.name[:100]} copy", work, numbered=False)
        copy = replace(horizon, name=name, use_in_rgt=False, excludes="", colour=_spare_colour(work))
        self._put(f"duplicate {horizon.name}", copy)

    def change(self, key: Key, text: str, **settings: Any) -> None:
        """Change fields of the user's `Horizon`."""
        if (entry := self._surfaces.get(key)) and entry.horizon:
            self._history.do(text, self._history.work.with_horizon(replace(entry.horizon, **settings)))

    def rename(self, key: Key, name: str) -> None:
        entry, work = self._surfaces.get(key), self._history.work
        if entry is None or name.strip() == entry.name:
            return
        with self._messages.catching():
            name = checked_name(name)
            if any(other.name == name for other in self._surfaces.entries):
                raise SeiscoreError(f"There is already a surface called {name!r}. Choose another name.")
            if entry.unconformity:
                work = unconformity_edits.rename(work, entry.unconformity, name)
            elif entry.item:
                work = work.with_kept_renamed(entry.item.identity, name)
            else:
                work = work.with_horizon_renamed(entry.name, name)
            self._surfaces.follow_rename(key, (key[0], name))
            self._history.do(f"rename {entry.name}", work)

    def delete(self, keys: Iterable[Key]) -> None:
        entries, work = [entry for key in keys if (entry := self._surfaces.get(key))], self._history.work
        for entry in entries:
            if entry.unconformity:
                work = unconformity_edits.delete(work, entry.unconformity)
            else:
                work = work.without_kept(entry.item.identity) if entry.item else work.without_horizon(entry.name)
        self._history.do(f"delete {entries[0].name if len(entries) == 1 else f'{len(entries)} surfaces'}", work)

    def accept(self, entry: Entry) -> None:
        """Keep an unconformity as it is, whatever later runs detect."""
        with self._messages.catching():
            if entry.unconformity:
                work = self._survey.boundaries.accepted(entry.unconformity)
                self._history.do(f"accept {entry.name}", work)

    def replace_unconformity(self, entry: Entry, boundary: str) -> None:
        with self._messages.catching():
            if entry.unconformity:
                work = unconformity_edits.replace_with(self._history.work, entry.unconformity, boundary)
                self._history.do(f"replace {entry.name}", work)

    def add_isosurfaces(self, ages: Iterable[float]) -> None:
        """Keep surfaces of RGT as horizons."""
        ages = list(ages)

        def extract() -> list[Horizon]:
            isosurfaces = Isosurfaces(self._survey.volumes.read("rgt"))
            return [self._survey.horizons.as_given("", isosurfaces.at(age)) for age in progress.counted(ages)]

        def add(kept: list[Horizon]) -> None:
            work = self._history.work
            for age, horizon in zip(ages, kept, strict=True):
                name = self._unused(f"Age {age:.0f}", work, numbered=False)
                work = work.with_horizon(replace(horizon, name=name, colour=_spare_colour(work)))
            self._history.do("horizons from RGT", work)
            self._surfaces.choose(own(name))

        if ages:
            self._jobs.submit("isosurfaces", extract, add, interrupt=False)

    def _with_point(self, horizon: Horizon, row: int, point: ArrayLike, *, snap: bool = True) -> Horizon:
        usable, _ = self._surfaces.picker.usable(point)
        if not len(usable):
            geometry = self._survey.geometry
            inline, crossline, z = geometry.points_to_lines(np.asarray(point, float))
            raise SeiscoreError(
                f"Inline {inline:.0f}, crossline {crossline:.0f}, {z:.6g} {geometry.z_unit} is in a dead trace or "
                "outside the survey. Put the point where there is data."
            )
        (new,) = point_list(self._surfaces.picker.snap(usable, horizon.snap if snap else "none"))
        points = (*horizon.points[:row], new, *horizon.points[row + 1 :])
        self._survey.horizons.refuse_locked(horizon, np.array([new, *horizon.points[row : row + 1]]))
        return replace(
            horizon.without_traces({new[:2]}), points=tuple(old for old in points if old is new or old[:2] != new[:2])
        )

    def _blank(self, boundary: bool) -> Horizon:
        work = self._history.work
        name = self._unused("Boundary" if boundary else "Horizon", work, numbered=True)
        return Horizon(name, boundary=boundary, snap="none" if boundary else self.snap, colour=_spare_colour(work))

    def _unused(self, stem: str, work: Work, *, numbered: bool) -> str:
        taken = {entry.name for entry in self._surfaces.entries} | {horizon.name for horizon in work.horizons}
        names = (f"{stem} {n}" if numbered else f"{stem} ({n})" if n > 1 else stem for n in count(1))
        return next(name for name in names if name not in taken)

    def _put(self, text: str, horizon: Horizon) -> None:
        key = own(horizon.name)
        self._surfaces.choose(key)
        self._history.do(text, self._history.work.with_horizon(horizon))
        if (entry := self._surfaces.get(key)) and not entry.visible:
            self._surfaces.set_visible([key], True)


def _spare_colour(work: Work) -> str:
    used = set(map(colour_of, work.horizons))
    return next(
        (colour for colour in IDENTITY_COLOURS.values() if colour not in used), identity_colour(len(work.horizons))
    )
