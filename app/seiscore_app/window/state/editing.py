"""Edits of a surface by region or as a whole, and lines drawn on it. They are made in the background, in order."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.horizons.regions import brushed
from seiscore.project.work import Horizon
from seiscore.survey.arrays import Mask, Points
from seiscore.survey.polygons import traces_within
from seiscore.workflow.horizons.horizon_edits import HorizonEdits
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.history import History
from seiscore_app.window.state.jobs import Jobs
from seiscore_app.window.state.messages import Messages
from seiscore_app.window.state.picking import Picking
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.surfaces import Surfaces

_JOB = "edit surface"


@dataclass(frozen=True)
class _Edit:
    name: str
    text: str
    make: Callable[[Horizon], Horizon]


class Editing(QObject):
    path_changed = pyqtSignal()

    def __init__(
        self,
        survey: Survey,
        history: History,
        surfaces: Surfaces,
        picking: Picking,
        jobs: Jobs,
        messages: Messages,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self._survey, self._history, self._surfaces = survey, history, surfaces
        self._picking, self._jobs, self._messages = picking, jobs, messages
        self._waiting: deque[_Edit] = deque()
        self.path: Points = np.empty((0, 3))
        """What the mouse has marked so far: the start of a line, a polygon's corners, or the eraser's course."""
        self.plane = Plane()

    def apply(self, text: str, edit: Callable[[HorizonEdits], Horizon], name: str = "") -> None:
        """To the surface called `name`, or the current one. `text` follows "Undo" in the menu."""
        self._queue(text, lambda horizon: edit(self._survey.horizons.edits(horizon)), name)

    def mark(self, point: Points, plane: Plane) -> None:
        """Add to the path, which starts afresh on another plane."""
        self.path = np.vstack([self.path if plane == self.plane else self.path[:0], point])
        self.plane = plane
        self.path_changed.emit()

    def end_path(self) -> None:
        self.path = self.path[:0]
        self.path_changed.emit()

    def click_line(self, point: Points, plane: Plane, *, guided: bool) -> None:
        """Each click after the first draws a segment from the one before."""
        self.mark(point, plane)
        ends, self.path = self.path[-2:], self.path[-1:]
        if len(ends) == 2 and (ends[0, :2] != ends[1, :2]).any():
            if self._picking.horizon is None:
                self._picking.new_surface()
            self._queue("draw a line", lambda horizon: self._survey.horizons.with_line(horizon, ends, guided=guided))

    def erase_along_path(self, radius: float) -> None:
        """On a section only that section's traces go."""
        shape, path, plane = self._survey.geometry.shape, self.path, self.plane
        self.end_path()
        if len(path):
            self.apply(
                "erase", lambda edits: edits.erase(brushed(path[:, :2], radius, shape) & traces_of(plane, shape))
            )

    def take_region(self) -> Mask | None:
        """The polygon that the path makes or, on a section, the traces that it spans."""
        shape, path = self._survey.geometry.shape, self.path[:, :2]
        if len(path) < (2 if self.plane.vertical else 3):
            self._messages.say("Click three corners or more on a map, or two traces on a section.")
            return None
        self.end_path()
        return brushed(path, 0, shape) if self.plane.vertical else traces_within(path, shape)

    def _queue(self, text: str, make: Callable[[Horizon], Horizon], name: str = "") -> None:
        if not name and self._picking.horizon is None:
            self._messages.say("Choose one of your surfaces first.")
            return
        self._waiting.append(_Edit(name or getattr(self._picking.horizon, "name", ""), text, make))
        if len(self._waiting) == 1:
            self._start()

    def _start(self) -> None:
        while self._waiting and self._history.work.horizon(self._waiting[0].name) is None:
            self._waiting.popleft()
        if not self._waiting:
            return
        edit = self._waiting[0]
        horizon = self._history.work.require_horizon(edit.name)

        def done(edited: Horizon) -> None:
            # If a click has changed the surface meanwhile, the edit is made again on that.
            if self._history.work.horizon(edit.name) == horizon:
                self._history.do(edit.text, self._history.work.with_horizon(edited))
                self._waiting.popleft()
            self._start()

        def failed(error: Exception) -> None:
            self._messages.warn(error)
            self._waiting.popleft()
            self._start()

        self._jobs.submit(_JOB, lambda: edit.make(horizon), done, failed)


def traces_of(plane: Plane, shape: tuple[int, int, int]) -> Mask:
    """Those that a plane shows."""
    region = np.full(shape[:2], not plane.vertical)
    if plane.vertical:
        region[plane.traces(shape)] = True
    return region
