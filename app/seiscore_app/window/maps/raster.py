"""A survey on the ground: north up, on axes of X and Y."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from seiscore.survey.arrays import Box, Floats, full_box
from seiscore.survey.geometry import Axis, Geometry
from seiscore_app.window.state.colours import Bytes
from seiscore_app.window.views.canvas import Canvas

_PIXELS = 640
_MARGIN = 0.06


class MapRaster:
    """A raster round the survey, whose columns run east and whose rows run north."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        world = np.column_stack(geometry.to_world(*self._rim(full_box(geometry.shape)).T))
        low, high = world.min(axis=0), world.max(axis=0)
        size = float((high - low).max()) or 1.0
        self._step, self._origin = size / _PIXELS, low - _MARGIN * size
        self._counts = np.ceil((high - low + 2 * _MARGIN * size) / self._step).astype(int)
        self._sources: Floats | None = None

    def set_axes(self, canvas: Canvas) -> None:
        x, y = (Axis(float(self._origin[side]), self._step, int(self._counts[side])) for side in (0, 1))
        unit = f" ({named})" if (named := self.geometry.xy_unit or self.geometry.xy_angle) else ", nominal"
        canvas.set_axes(x, y, (f"X{unit}", f"Y{unit}"), down=False, aspect=1)
        for side in ("left", "bottom"):
            canvas.plotItem.getAxis(side).tickStrings = _in_full
        canvas.plotItem.getAxis("bottom").setTickDensity(0.7)
        canvas.plotItem.getAxis("left").setWidth(66)

    def place(self, traces: ArrayLike) -> Floats:
        """From rows of (inline index, crossline index) to (column, row)."""
        i, j = np.moveaxis(np.asarray(traces, float), -1, 0)
        return (np.stack(self.geometry.to_world(i, j), axis=-1) - self._origin) / self._step

    def traces(self, xy: Floats) -> Floats:
        """The inverse of `place`."""
        return np.stack(self.geometry.from_world(*np.moveaxis(xy * self._step + self._origin, -1, 0)), axis=-1)

    def outline(self, box: Box | None = None) -> Floats:
        return self.place(self._rim(box or full_box(self.geometry.shape)))

    def drape(self, picture: Bytes) -> Bytes:
        """An `(inline, crossline)` picture on the ground. A 2D line has no area, and leaves it clear."""
        if self.geometry.is_line:
            return np.zeros((*self._counts[::-1], 4), np.uint8)
        rows, columns = picture.shape[:2]
        if self._sources is None:
            i, j = np.rint(self.traces(np.stack(np.meshgrid(*map(np.arange, self._counts)), axis=-1))).T
            inside = (i >= 0) & (i < rows) & (j >= 0) & (j < columns)
            self._sources = np.where(inside, i * columns + j, -1).T
        flat = np.concatenate([picture.reshape(-1, 4), np.zeros((1, 4), np.uint8)])
        return flat.take(self._sources.astype(np.intp), axis=0)

    def _rim(self, box: Box) -> Floats:
        if self.geometry.is_line:
            along = np.linspace(box[1].start, box[1].stop - 1, 200)
            return np.column_stack([np.zeros_like(along), along])
        (top, bottom), (left, right) = ((side.start - 0.5, side.stop - 0.5) for side in box)
        return np.array([(top, left), (top, right), (bottom, right), (bottom, left), (top, left)])


def _in_full(values: list[float], _scale: float, _spacing: float) -> list[str]:
    return [f"{value:.10g}" for value in values]
