"""The sticks that the user is drawing or editing, until they become a fault. They are saved with the project."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from seiscore.project.work import PointList, point_list
from seiscore.survey.arrays import Points
from seiscore.workflow.faults import fault_edits
from seiscore.workflow.faults.fault_edits import NamedFault
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.history import History
from seiscore_app.window.state.messages import Messages
from seiscore_app.window.state.planes import Plane


class Sticks:
    """A `row` counts through the points of all the sticks."""

    def __init__(self, survey: Survey, history: History, messages: Messages) -> None:
        self._survey, self._history, self._messages = survey, history, messages
        self._plane: Plane | None = None

    def all(self) -> list[Points]:
        return [np.array(stick) for stick in self._history.work.sticks]

    @property
    def redrawing(self) -> bool:
        return bool(self._history.work.redrawn)

    def take_up(self, entry: NamedFault, through: tuple[float, float]) -> bool:
        """Turn a fault into sticks, one of them on the section of the trace `through`. False if that was refused."""
        work, sticks = self._history.work, fault_edits.sticks_of(entry, through)
        if work.sticks or not sticks:
            busy = "Make a fault of the sticks that are there, or discard them, first."
            self._messages.warn(busy if work.sticks else f"{entry.name} is too small for sticks. Draw it anew.")
            return False
        self._plane = None
        with self._messages.catching():
            self._history.do(f"edit {entry.name}", replace(work, sticks=sticks, redrawn=fault_edits.redraw(entry)))
        return self.redrawing

    def add_point(self, point: ArrayLike, plane: Plane) -> None:
        """Go on with the last stick, or begin one on a new plane. A fault that is edited keeps one stick a plane."""
        sticks, (new,) = list(self._history.work.sticks), point_list(point)
        on_plane = [k for k, stick in enumerate(sticks) if all(one[plane.axis] == plane.index for one in stick)]
        if self.redrawing and plane.vertical and not plane.line and on_plane:
            sticks[on_plane[0]] = tuple(sorted([*sticks[on_plane[0]], new], key=lambda one: one[2]))
        elif sticks and plane == self._plane:
            sticks[-1] = (*sticks[-1], new)
        else:
            sticks.append((new,))
        self._plane = plane
        self._put("draw stick", sticks)

    def end_stick(self) -> None:
        self._plane = None

    def move_point(self, row: int, point: ArrayLike | None) -> None:
        """With None, remove it."""
        sticks = []
        for stick in self._history.work.sticks:
            moved = () if point is None else point_list(point)
            sticks.append((*stick[:row], *moved, *stick[row + 1 :]) if 0 <= row < len(stick) else stick)
            row -= len(stick)
        self._put("edit stick", sticks)

    def remove_stick(self, row: int) -> None:
        sticks = self._history.work.sticks
        gone = np.searchsorted(np.cumsum([len(stick) for stick in sticks]), row, side="right")
        self._plane = None
        self._put("delete stick", [stick for k, stick in enumerate(sticks) if k != gone])

    def discard(self) -> None:
        self._put("discard sticks", ())

    def finish(self) -> None:
        """Make a fault of them, or give their shape to the one that they came from."""
        work = self._history.work
        with self._messages.catching():
            drawn = self._survey.faults.drawn(work, self.all(), redrawn=work.redrawn)
            self._history.do("reshape fault" if work.redrawn else "add fault", replace(drawn, sticks=(), redrawn=None))

    def _put(self, text: str, sticks: Iterable[PointList]) -> None:
        work, kept = self._history.work, tuple(filter(None, sticks))
        self._history.do(text, replace(work, sticks=kept, redrawn=work.redrawn if kept else None))
