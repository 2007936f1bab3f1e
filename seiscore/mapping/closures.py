"""Structural closures: the highs that would hold a buoyant fluid, each filled to where it spills."""

from __future__ import annotations

import heapq
from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator
from numpy.typing import NDArray
from scipy import ndimage

from seiscore.filters.filling import fill_from_nearest
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Mask, Surface

_FEWEST_TRACES = 25


@dataclass(frozen=True, eq=False)
class Closure:
    """Places are inline and crossline indices, and heights are in the surface's unit."""

    crest: tuple[int, int]
    spill: tuple[int, int]
    crest_z: float
    spill_z: float
    traces: int
    volume: float
    """Between the surface and the level of the spill point, in traces times height."""
    rings: list[Floats]
    """Its outline, then any holes."""


def find_closures(z: Surface, least_height: float) -> list[Closure]:
    """Largest first. A high spills at the surface's outer edge; holes within it, as at faults, are bridged."""
    covered = ndimage.binary_fill_holes(np.isfinite(z))
    filled = np.where(covered, fill_from_nearest(z), np.nan).astype(float)
    level, spill = _flood(filled, covered & ~ndimage.binary_erosion(covered))
    labels, found = ndimage.label(level > filled)[0], []
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        inside = labels[box] == label
        height, corner = np.where(inside, level[box] - filled[box], 0), np.array([side.start for side in box])
        if inside.sum() >= _FEWEST_TRACES and height.max() >= least_height:
            i, j = (corner + np.unravel_index(height.argmax(), height.shape)).tolist()
            rings = [ring + corner for ring in outline(inside)]
            sizes = int(inside.sum()), float(height.sum())
            outlet = divmod(int(spill[i, j]), z.shape[1])
            found.append(Closure((i, j), outlet, float(filled[i, j]), float(level[i, j]), *sizes, rings))
    return sorted(found, key=lambda closure: -closure.volume)


def outline(region: Mask) -> list[Floats]:
    """Closed rings of inline and crossline index round a connected region, the outer one first."""
    lines = contour_generator(z=np.pad(region, 1).astype(float), line_type="Separate").lines(0.5)
    return sorted((np.asarray(line)[:, ::-1] - 1 for line in lines), key=lambda ring: -np.ptp(ring, axis=0).sum())


@kernel
def _flood(z: Floats, edge: Mask) -> tuple[Floats, NDArray[np.int64]]:
    """For each trace, the deepest point on its shallowest way out to the edge: that depth, and that trace."""
    rows, columns = z.shape
    level, spill = np.where(edge, z, np.nan), np.arange(z.size).reshape(z.shape)
    front = [(z[k // columns, k % columns], k) for k in np.flatnonzero(edge)]
    heapq.heapify(front)
    while front:
        reached, k = heapq.heappop(front)
        i, j = divmod(k, columns)
        for a, b in ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)):
            if 0 <= a < rows and 0 <= b < columns and np.isnan(level[a, b]) and np.isfinite(z[a, b]):
                level[a, b] = max(z[a, b], reached)
                if z[a, b] < reached:
                    spill[a, b] = spill[i, j]
                heapq.heappush(front, (level[a, b], a * columns + b))
    return level, spill
