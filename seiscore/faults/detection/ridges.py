"""The ridges of the evidence for faults, as oriented cells (Wu and Hale, 2016)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore.filters.interpolation import peak_shift
from seiscore.filters.smoothing import correlate, gaussian_taps
from seiscore.runtime.parallel import kernel, parallel_map
from seiscore.survey.arrays import Box, Floats, Integers, Points, Volume

_SMOOTHING = 0.7  # traces
_WINDOW = 3  # traces and rows each way, over which a ridge's attitude is measured
_FLATTEST = 0.4  # the sine of the least dip on the grid
_SURROUNDINGS = 9  # traces and rows each way
_ABOVE_SURROUNDINGS = 1.3  # times their mean evidence: where there is much, a ridge is easily chance
HALO = _SURROUNDINGS + 3
"""Traces that `ridge_cells` needs around a block."""


@dataclass(frozen=True, eq=False)
class Cells:
    """Small pieces of fault, one a row of each array."""

    points: Points
    normals: Floats
    """Unit vectors."""
    evidence: Floats

    @classmethod
    def joined(cls, parts: Sequence[Cells]) -> Cells:
        """In an order that does not depend on how they were divided."""
        points, normals, evidence = (np.concatenate([getattr(part, name) for part in parts]) for name in vars(parts[0]))
        index = np.rint(points).astype(np.intp).T
        place = np.ravel_multi_index(tuple(index), tuple(index.max(axis=1, initial=0) + 1))
        return cls(points, normals, evidence).only(np.argsort(place, kind="stable"))

    def only(self, chosen: Integers) -> Cells:
        return Cells(self.points[chosen], self.normals[chosen], self.evidence[chosen])


def cell_step(period: float) -> int:
    """Samples between the rows on which cells are sought: about four rows a period."""
    return max(round(period / 4), 1)


def ridge_cells(evidence: Volume, inner: Box, corner: tuple[int, int], *, floor: float, step: int) -> Cells:
    """The maxima across the fault that stand out by `floor`, on every `step`-th sample, placed between traces.

    They are sought in the `inner` traces of a block whose first trace is at `corner` in the survey.
    """
    rows = correlate(evidence, gaussian_taps(step / 2), 2, normalised=True)[..., ::step]
    for axis in (axis for axis in (0, 1) if rows.shape[axis] > 1):
        rows = correlate(rows, gaussian_taps(_SMOOTHING), axis)
    rows = np.ascontiguousarray(rows)
    box = np.full(2 * _SURROUNDINGS + 1, 1 / (2 * _SURROUNDINGS + 1), np.float32)
    floors = rows
    for axis in (axis for axis in range(3) if rows.shape[axis] > 1):
        floors = correlate(floors, box, axis)
    floors = np.ascontiguousarray(np.float32(_ABOVE_SURROUNDINGS) * floors + np.float32(floor))

    def on_inline(i: int) -> Floats:
        found = np.empty((rows[i].size // 2 + rows.shape[2], 7))
        count = _ridges(rows, i, inner[1].start, inner[1].stop, floors, step, found)
        return found[:count].copy()

    found = np.concatenate(parallel_map(on_inline, range(inner[0].start, inner[0].stop)))
    return Cells(found[:, :3] + (*corner, 0), found[:, 3:6], found[:, 6])


@kernel
def _ridges(rows: Volume, i: int, first: int, last: int, floors: Volume, step: int, found: Floats) -> int:
    """Fill `found` with the place, normal and value of the cells on one inline, and return their count."""
    inlines, crosslines, count = rows.shape
    filled = 0
    for j in range(first, last):
        for row in range(count):
            here = rows[i, j, row]
            if here <= floors[i, j, row]:
                continue
            north, south = rows[max(i - 1, 0), j, row], rows[min(i + 1, inlines - 1), j, row]
            west, east = rows[i, max(j - 1, 0), row], rows[i, min(j + 1, crosslines - 1), row]
            across_inlines, across_crosslines = north < here >= south, west < here >= east
            if not (across_inlines and i + 1 < inlines) and not (across_crosslines and j + 1 < crosslines):
                continue
            x, y, z = _normal(rows, i, j, row, step)
            before, after = (north, south) if abs(x) > abs(y) else (west, east)
            if before < here >= after and x * x + y * y > _FLATTEST**2 and filled < len(found):
                shift = peak_shift(before, here, after, 0.499)
                found[filled, :2] = (i + shift, j + 0.0) if abs(x) > abs(y) else (i + 0.0, j + shift)
                found[filled, 2], found[filled, 3:6], found[filled, 6] = row * step, (x, y, z), here
                filled += 1
    return filled


@kernel
def _normal(rows: Volume, i: int, j: int, row: int, step: int) -> tuple[float, float, float]:
    """The leading eigenvector of the structure tensor round one sample."""
    inlines, crosslines, count = rows.shape
    xx, xy, xz, yy, yz, zz, per_row = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1 / step
    for a in range(max(i - _WINDOW, 0), min(i + _WINDOW + 1, inlines)):
        for b in range(max(j - _WINDOW, 0), min(j + _WINDOW + 1, crosslines)):
            up, down, left, right = max(a - 1, 0), min(a + 1, inlines - 1), max(b - 1, 0), min(b + 1, crosslines - 1)
            near = (_WINDOW + 1) ** 2 - (a - i) ** 2 - (b - j) ** 2
            north, south, west, east, own = rows[up, b], rows[down, b], rows[a, left], rows[a, right], rows[a, b]
            per_inline, per_crossline = 1 / max(down - up, 1), 1 / max(right - left, 1)
            for c in range(max(row - _WINDOW, 0), min(row + _WINDOW + 1, count)):
                weight = near - (c - row) ** 2
                if weight > 0:
                    at, above, below = np.uint64(c), np.uint64(max(c - 1, 0)), np.uint64(min(c + 1, count - 1))
                    x, y = (south[at] - north[at]) * per_inline, (east[at] - west[at]) * per_crossline
                    z = (own[below] - own[above]) * (per_row / 2 if 0 < c < count - 1 else per_row)
                    xx, xy, xz = xx + weight * (x * x), xy + weight * (x * y), xz + weight * (x * z)
                    yy, yz, zz = yy + weight * (y * y), yz + weight * (y * z), zz + weight * (z * z)
    trace = xx + yy + zz + 1e-30
    xx, xy, xz, yy, yz, zz = xx / trace, xy / trace, xz / trace, yy / trace, yz / trace, zz / trace
    x, y, z = (xx, xy, xz) if xx > yy else (xy, yy, yz)
    for _ in range(8):
        x, y, z = xx * x + xy * y + xz * z, xy * x + yy * y + yz * z, xz * x + yz * y + zz * z
    length = np.sqrt(x * x + y * y + z * z) + 1e-30
    return x / length, y / length, z / length
