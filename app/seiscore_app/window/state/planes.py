"""The slices that can be cut through a volume."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.survey.arrays import Floats, Integers, Shape
from seiscore_app.window.state.navigation import CROSSLINE, INLINE, Line, Z


@dataclass(frozen=True)
class Plane:
    """An inline, a crossline or a time slice; or, with a `line`, the vertical section along that.

    Its values are `(trace, sample)`, and for a time slice `(inline, crossline)`.
    """

    axis: int = INLINE
    index: int = 0
    line: Line = ()
    wheeler: bool = False
    """Cut through the Wheeler volume, whose third axis is age."""

    @property
    def vertical(self) -> bool:
        return self.axis != Z

    def path(self, shape: Shape) -> Floats:
        """Rows of fractional (inline, crossline) along a vertical section, about one trace apart."""
        if self.line:
            reach = self.vertex_positions()
            along = np.arange(int(reach[-1]) + 1, dtype=float)
            return np.column_stack([np.interp(along, reach, side) for side in np.transpose(self.line)])
        along = np.arange(shape[1 - self.axis], dtype=float)
        sides = [np.full_like(along, self.index), along]
        return np.column_stack(sides[::-1] if self.axis == CROSSLINE else sides)

    def traces(self, shape: Shape) -> tuple[Integers, Integers]:
        """The inline and crossline index of each trace of a vertical section."""
        i, j = np.rint(self.path(shape)).astype(np.intp).T
        return i, j

    def vertex_positions(self) -> Floats:
        """How many traces along the arbitrary line each of its vertices lies."""
        return np.concatenate([[0], np.cumsum(np.hypot(*np.diff(self.line, axis=0).T))])
