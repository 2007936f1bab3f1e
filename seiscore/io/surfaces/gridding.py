"""Carrying a surface between the survey's grid and another grid, a mesh or loose points."""

from __future__ import annotations

import numpy as np

from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Integers, Points, Surface
from seiscore.survey.geometry import Geometry

_ON_NODE = 0.02
"""In bins: what rounding does to written coordinates."""
NEAR_NODE = 0.15
_COARSEST_FILLED = 4
"""Picks on every line up to every fourth are a surface. Sparser ones are seed lines, with nothing known between."""
_LONGEST_EDGE = 1.3
_FEWEST_FILLED = 4  # lines each way, from which a spacing can be told
_STICKS = 12
"""The fewest sticks that are cut from a mesh, and the fewest nodes on each."""
_STICK_SPACING = 8  # traces and samples
_NODES_AT_ONCE = 2_000_000


def bilinear(grid: Floats, a: Floats, b: Floats) -> Floats:
    """`grid` at fractional indices; NaN outside it and wherever a node that counts is NaN."""
    padded = np.pad(np.asarray(grid, float), (1, 2), constant_values=np.nan)
    a, b = (np.clip(_snapped(at), -1, count) + 1 for at, count in zip((a, b), grid.shape, strict=True))
    low_a, low_b = a.astype(int), b.astype(int)
    result = np.zeros(a.shape)
    for row, row_weight in ((low_a, 1 - a + low_a), (low_a + 1, a - low_a)):
        for column, column_weight in ((low_b, 1 - b + low_b), (low_b + 1, b - low_b)):
            weight = row_weight * column_weight
            result += np.where(weight > 0, weight * padded[row, column], 0)
    return result


def _snapped(indices: Floats) -> Floats:
    nearest = np.rint(indices)
    return np.where(np.abs(indices - nearest) < _ON_NODE, nearest, indices)


def square_grid(values: Floats, geometry: Geometry, angle: float, title: str) -> tuple[Floats, Floats, Floats]:
    """The map `values` on a right-angled grid whose X axis is turned `angle` radians anticlockwise.

    Returns the `(x, y)` nodes, the origin and the spacings. Where the survey's axes are the grid's, so are its nodes.
    """
    if min(geometry.shape[:2]) == 1:
        raise SeiscoreError(f"{title} holds grids, and a 2D line is none. Choose a format of points, such as xyz.")
    axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    steps = np.abs(np.array([geometry.inline_vector, geometry.crossline_vector]) @ axes.T)
    drift = steps.min(axis=1) * geometry.shape[:2] / steps.max()
    spacing = steps.max(axis=0) if drift.max() < _ON_NODE else np.full(2, min(geometry.bin_size))
    corners = geometry.corners[:, 2:] @ axes.T
    counts = np.ceil(np.ptp(corners, axis=0) / spacing - _ON_NODE).astype(int) + 1
    origin = corners.min(axis=0) @ axes
    world = origin + np.moveaxis(np.indices(tuple(counts)), 0, -1) * spacing @ axes
    nodes = bilinear(values, *geometry.from_world(world[..., 0], world[..., 1]))
    if np.isfinite(values).any() and not np.isfinite(nodes).any():
        raise SeiscoreError(
            f"The surface has too few traces together for a {title} grid. Choose a format of points, such as xyz."
        )
    return nodes, origin, spacing


def from_grid(nodes: Floats, geometry: Geometry) -> Surface:
    """The surface under an even grid, given as `(a, b, 3)` of X, Y and sample."""
    origin = nodes[0, 0, :2]
    vectors = np.array([nodes[1, 0, :2], nodes[0, 1, :2]]) - origin
    if not abs(np.linalg.det(vectors)) > 0:  # a spacing that is lost in the rounding of the origin
        return np.full(geometry.shape[:2], np.nan, np.float32)
    at = (np.stack(geometry.to_world(*np.indices(geometry.shape[:2])), axis=-1) - origin) @ np.linalg.inv(vectors)
    return bilinear(nodes[..., 2], at[..., 0], at[..., 1]).astype(np.float32)


def from_points(points: Points, shape: tuple[int, ...], triangles: Integers | None = None) -> Surface:
    """The surface through `points`: linear between neighbours, and absent in gaps wider than their spacing."""
    nearest = np.rint(points[:, :2])
    surface = np.full(shape[:2], np.nan, np.float32)
    distance = np.abs(points[:, :2] - nearest).max(axis=1)
    on_nodes = distance.max() < NEAR_NODE
    inside = np.flatnonzero(((nearest >= 0) & (nearest < shape[:2])).all(axis=1))
    if triangles is not None:
        _draw(surface, points[triangles])
    elif not on_nodes or is_decimated(points):
        _draw(surface, points[_neighbours(points)])
    rows, columns = nearest[inside].astype(int).T
    # Points between traces are better interpolated, and count on their own only where no triangle is near.
    alone = on_nodes | np.isnan(surface[rows, columns])
    order = np.argsort(-distance[inside[alone]], kind="stable")
    surface[rows[alone][order], columns[alone][order]] = points[inside[alone][order], 2]
    return surface


def is_decimated(points: Points) -> bool:
    """Whether the points are the traces of every second to fourth line, and not a few that happen to be."""
    nearest = np.rint(points[:, :2]).astype(np.int64)
    if not len(points) or np.abs(points[:, :2] - nearest).max() >= NEAR_NODE:
        return False
    lines = [len(np.unique(along)) for along in nearest.T]
    many = min(lines) >= _FEWEST_FILLED and len(points) > 2 * max(lines)
    return many and bool(1 < np.gcd.reduce(nearest - nearest[0]).max() <= _COARSEST_FILLED)


def _neighbours(points: Points) -> Integers:
    """Delaunay triangles, without those that bridge gaps."""
    from scipy.spatial import Delaunay, QhullError

    try:
        triangles = Delaunay(points[:, :2]).simplices
    except (QhullError, ValueError):
        return np.empty((0, 3), int)
    corners = points[triangles, :2]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    low, typical, high = np.quantile(longest, [0.25, 0.5, 0.75])
    return np.asarray(triangles[longest <= _LONGEST_EDGE * typical + 3 * (high - low)])


def _draw(surface: Surface, corners: Floats) -> None:
    """Set the nodes under each of the `(triangle, corner, 3)`."""
    corners = np.concatenate([_snapped(corners[..., :2]), corners[..., 2:]], axis=-1)
    low = np.clip(np.ceil(corners[..., :2].min(axis=1)), 0, surface.shape).astype(int)
    sizes = np.clip(np.floor(corners[..., :2].max(axis=1)) + 1, 0, surface.shape).astype(int) - low
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    area = first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
    counts = sizes.prod(axis=1) * (np.abs(area) > 1e-9)
    starts = np.cumsum(counts) - counts
    for start in range(0, counts.sum(), _NODES_AT_ONCE):
        serial = np.arange(start, min(start + _NODES_AT_ONCE, counts.sum()))
        k = np.searchsorted(starts, serial, side="right") - 1
        nodes = low[k] + np.column_stack(np.divmod(serial - starts[k], sizes[k, 1]))
        a, b = (nodes - corners[k, 0, :2]).T
        u = (a * second[k, 1] - b * second[k, 0]) / area[k]
        v = (b * first[k, 0] - a * first[k, 1]) / area[k]
        within = (u > -1e-6) & (v > -1e-6) & (u + v < 1 + 1e-6)
        surface[tuple(nodes[within].T)] = (corners[k, 0, 2] + u * first[k, 2] + v * second[k, 2])[within]


def is_steep(points: Points, triangles: Integers) -> bool:
    """Whether a mesh falls by more than a sample a trace on the whole, as faults do and horizons do not."""
    normals = _normals(points, triangles)
    return bool(np.hypot(normals[:, 0], normals[:, 1]).sum() > np.abs(normals[:, 2]).sum())


def _normals(points: Points, triangles: Integers) -> Floats:
    return np.cross(
        points[triangles[:, 1]] - points[triangles[:, 0]], points[triangles[:, 2]] - points[triangles[:, 0]]
    )


def sticks_of_mesh(points: Points, triangles: Integers) -> list[Points]:
    """Where a fault's mesh meets evenly spaced vertical planes across its strike."""
    level = _normals(points, triangles)[:, :2]
    along = points[:, :2] @ np.linalg.eigh(level.T @ level)[1][:, 0]
    edges = np.unique(np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], -1).reshape(-1, 2)), axis=0)
    start, end = along[edges].T
    sticks, length = [], np.ptp(along[edges])
    for plane in along[edges].min() + length * np.linspace(0.002, 0.998, _count(length)):
        cut = (start < plane) != (end < plane)
        share = ((plane - start[cut]) / (end[cut] - start[cut]))[:, None]
        stick = points[edges[cut, 0]] * (1 - share) + points[edges[cut, 1]] * share
        if len(stick) > 1:
            thinned = np.unique(np.linspace(0, len(stick) - 1, _count(np.ptp(stick[:, 2]))).astype(int))
            sticks.append(stick[np.argsort(stick[:, 2])][thinned])
    return sticks


def _count(length: float) -> int:
    return max(_STICKS, round(length / _STICK_SPACING))
