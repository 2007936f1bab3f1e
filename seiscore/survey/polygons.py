"""Polygons on the map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Mask

_RIM = 1e-3  # traces: so that one on an edge is inside


@dataclass(frozen=True, eq=False)
class Polygon:
    rings: list[Floats]
    """Closed, in X and Y: its outline, then any holes."""
    properties: Mapping[str, Any]


def traces_within(corners: ArrayLike, shape: Sequence[int]) -> Mask:
    """The traces inside a polygon, or on its edge."""
    from matplotlib.path import Path  # takes a moment to load

    ring = np.asarray(corners, float)
    outline, traces = Path(np.vstack([ring, ring[:1]]), closed=True), np.indices(shape[:2]).reshape(2, -1).T
    # The sign of the radius that widens a polygon depends on which way round it runs.
    inside = outline.contains_points(traces, radius=_RIM) | outline.contains_points(traces, radius=-_RIM)
    return inside.reshape(shape[:2])


def checked_outline(corners: ArrayLike, live: Mask) -> tuple[tuple[float, float], ...]:
    """`corners` as a project keeps them, if they enclose some of the survey."""
    ring = np.asarray(corners, float)
    if ring.ndim != 2 or ring.shape[1] != 2 or len(ring) < 3 or not np.isfinite(ring).all():
        raise SeiscoreError("A polygon needs three corners or more, each of two numbers. Give the others too.")
    if not (traces_within(ring, live.shape) & live).any():
        raise SeiscoreError("The polygon holds no trace of this survey. Check its line numbers or coordinates.")
    return tuple((i, j) for i, j in ring.tolist())
