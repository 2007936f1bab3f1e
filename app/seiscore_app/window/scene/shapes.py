"""What the 3D view draws, as plain arrays that any thread may build."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.chronology.meshing import tears
from seiscore.filters.filling import fill_from_nearest
from seiscore.survey.arrays import Floats, Integers, Mask, Points, Shape, Surface
from seiscore_app.window.state.colours import Bytes

_WIDEST_PICTURE = 2048


@dataclass(frozen=True, eq=False)
class Patch:
    """Triangles, or with none a cloud of points. Each vertex has a place in a picture, or else its own colour."""

    vertices: Points
    triangles: Integers
    places: Floats | None = None
    """From 0 to 1 along the picture's first and second axes."""
    colours: Bytes | None = None


@dataclass(frozen=True, eq=False)
class SceneObject:
    """One thing in the scene. Detail is in the picture, which costs little to draw, so the triangles can be few."""

    fine: Patch
    coarse: Patch
    """Drawn while the view moves."""
    picture: Bytes | None = None


def slice_corners(shape: Shape, axis: int, index: float) -> Points:
    """The corners of a slice, in order round it, half a sample beyond its outermost samples."""
    across = [other for other in range(3) if other != axis]
    corners = np.full((4, 3), float(index))
    corners[:, across] = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * np.take(shape, across) - 0.5
    return corners


def slice_body(shape: Shape, axis: int, index: float, picture: Bytes) -> SceneObject:
    """A slice, whose picture has the cube's other two axes in their order."""
    places = np.array([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)])
    patch = Patch(slice_corners(shape, axis, index), np.array([(0, 1, 2), (0, 2, 3)]), places)
    return SceneObject(patch, patch, picture)


def sheet_body(depth: Surface, picture: Bytes, budgets: tuple[int, int]) -> SceneObject | None:
    """A surface in about `budgets` triangles at rest and moving, open where `picture` is clear and at faults."""
    picture = picture.copy()
    known = np.isfinite(depth)
    picture[1:][tears(depth, 0) & known[:-1]] = 0
    picture[:, 1:][tears(depth, 1) & known[:, :-1]] = 0
    present = known & (picture[..., 3] > 0)
    if not present.any():
        return None
    picture[~present] = 0
    filled, stride = fill_from_nearest(depth), -(-max(depth.shape) // _WIDEST_PICTURE)
    fine, coarse = (_sheet(filled, present, budget) for budget in budgets)
    return SceneObject(fine, coarse, picture[::stride, ::stride])


def ribbon_width(traces: int) -> float:
    """On a 2D line a surface would have no width, so it is drawn as a ribbon this many traces wide."""
    return max(2.0, 0.03 * traces)


def _sheet(filled: Surface, present: Mask, budget: int) -> Patch:
    step = max(1, int(np.ceil(np.sqrt(2 * filled.size / budget))))
    rows, columns = (np.append(np.arange(0, max(count - 1, 1), step), count - 1) for count in filled.shape)
    nodes = np.stack(np.meshgrid(rows, columns, indexing="ij"), axis=-1).astype(np.float32)
    places = (nodes + 0.5) / filled.shape
    vertices = np.dstack([nodes, filled[np.ix_(rows, columns)]])
    if len(filled) == 1:
        vertices[..., 0] = np.array([[-0.5], [0.5]]) * ribbon_width(filled.size)
    touched = np.logical_or.reduceat(np.logical_or.reduceat(present, rows[:-1], axis=0), columns[:-1], axis=1)
    row, column = np.nonzero(touched)
    corners = (row * len(columns) + column)[:, None] + [0, len(columns), len(columns) + 1, 0, len(columns) + 1, 1]
    return Patch(vertices.reshape(-1, 3), corners.reshape(-1, 3), places.reshape(-1, 2))
