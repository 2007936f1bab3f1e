"""Where the user is looking: the slices, the arbitrary line, the age and the cursor."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.survey.arrays import Points, Shape

INLINE, CROSSLINE, Z, AGE = range(4)
"""The axes along which a slice moves. The first three are those of a volume."""

Line = tuple[tuple[float, float], ...]
"""The vertices of an arbitrary line, as (inline index, crossline index)."""


@dataclass(frozen=True)
class Cursor:
    """The place under the mouse, in fractional indices of the survey's grid. NaN is unknown."""

    inline: float
    crossline: float
    sample: float = float("nan")
    age: float = float("nan")
    """In the units of RGT."""


class Navigation(QObject):
    moved = pyqtSignal(int)
    """The slice along this axis (INLINE, CROSSLINE or Z) is at a new position."""
    active_changed = pyqtSignal()
    line_changed = pyqtSignal()
    age_changed = pyqtSignal()
    cursor_changed = pyqtSignal()
    visited = pyqtSignal(object)
    """The slices jumped to this point, which views bring into sight."""

    def __init__(self, shape: Shape, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.shape = shape
        self.position = [count // 2 for count in shape]
        self.active = INLINE
        """The axis that the stepping keys move."""
        self.stride = 1
        self.line: Line = ()
        self.age = shape[2] / 2
        """Of the stratal slice and the isosurface, in the units of RGT."""
        self.age_range = (0.0, shape[2] - 1.0)
        self.cursor: Cursor | None = None
        self.ringed: Points | None = None
        """A place that the user has been sent to look at."""

    def move(self, axis: int, index: float) -> None:
        nearest = min(max(round(index), 0), self.shape[axis] - 1)
        if nearest != self.position[axis]:
            self.position[axis] = nearest
            self.moved.emit(axis)

    def step(self, steps: int) -> None:
        """Move the active slice."""
        if self.active == AGE:
            self.set_age(self.age + steps * self.stride)
        else:
            self.move(self.active, self.position[self.active] + steps * self.stride)

    def set_stride(self, stride: int) -> None:
        self.stride = stride

    def visit(self, point: ArrayLike, *, ringed: bool = False) -> None:
        """Put all three slices through `point`."""
        point = np.asarray(point, float)
        self.ringed = point if ringed else None
        for axis in (INLINE, CROSSLINE, Z):
            if np.isfinite(point[axis]):
                self.move(axis, point[axis])
        self.visited.emit(point)

    def activate(self, axis: int) -> None:
        if axis != self.active:
            self.active = axis
            self.active_changed.emit()

    def set_line(self, vertices: ArrayLike) -> None:
        """Fewer than two vertices mean no line."""
        within = np.clip(np.reshape(vertices, (-1, 2)), 0, np.subtract(self.shape[:2], 1))
        line = tuple((float(i), float(j)) for i, j in within) if len(within) > 1 else ()
        if line != self.line:
            self.line = line
            self.line_changed.emit()

    def set_age(self, age: float) -> None:
        age = min(max(float(age), self.age_range[0]), self.age_range[1])
        if age != self.age:
            self.age = age
            self.age_changed.emit()

    def set_age_range(self, youngest: float, oldest: float) -> None:
        self.age_range = (youngest, oldest)
        self.age = min(max(self.age, youngest), oldest)
        self.age_changed.emit()

    def point_at(self, cursor: Cursor | None) -> None:
        self.cursor = cursor
        self.cursor_changed.emit()
