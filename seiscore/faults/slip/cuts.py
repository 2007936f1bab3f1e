"""Dip-slip vectors, and the edges between neighbouring samples that they cut."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from seiscore.faults.slip.confidence import trusted_throw
from seiscore.faults.slip.extension import Extension, extend
from seiscore.runtime import progress
from seiscore.runtime.parallel import kernel
from seiscore.runtime.processes import process_map
from seiscore.survey.arrays import Box, Floats, Integers, Mask, Shape
from seiscore.survey.surfaces import Fault

_Found: TypeAlias = tuple[NDArray[np.int64], NDArray[np.int8], NDArray[np.float16]]
"""The sample, axis and jump of each cut."""

_NOTHING: _Found = np.empty(0, np.int64), np.empty(0, np.int8), np.empty((0, 3), np.float16)
_FAULTS_AT_ONCE = 256  # between reports of progress
_RIM = 5
"""Faults are seldom followed into the last few samples at a survey's edge, though they run on through them."""
_LEAST_THROW = 0.05  # samples: less is not undone
_NUDGES = (1.41421356e-4, 1.73205081e-4, 2.23606798e-4)
"""Irrational offsets, so that no grid line passes exactly through a side shared by two triangles."""


@dataclass(frozen=True)
class Cuts:
    """The edges along one axis that faults cross."""

    samples: NDArray[np.int64]
    """Ascending flat index of the sample at the start of each edge."""
    jumps: NDArray[np.float16]
    """`(cut, 3)`: the shift at the end of the edge less that at its start."""

    def within(self, box: Box, shape: Shape) -> tuple[tuple[Integers, ...], NDArray[np.float32]]:
        """The indices in the survey, and the jumps, of the cuts that start in `box`."""
        inlines = np.arange(box[0].start, box[0].stop) * shape[1]
        first, last = (np.searchsorted(self.samples, (inlines + j) * shape[2]) for j in (box[1].start, box[1].stop))
        counts = last - first
        chosen = np.arange(counts.sum()) + np.repeat(last - np.cumsum(counts), counts)
        return np.unravel_index(self.samples[chosen], shape), self.jumps[chosen].astype(np.float32)


def find_cuts(faults: Sequence[Fault], shape: Shape, live: Mask, step: int) -> list[Cuts]:
    """The cuts along each axis, on the lines that refining a grid of spacing `step` runs along.

    Those are: vertical lines through its nodes, lines across the inlines on its crosslines, and every line across
    the crosslines.
    """
    cuts_of, found = partial(_cuts_of, inset=_inset(live), shape=shape, step=step), [_NOTHING]
    for first in progress.counted(range(0, len(faults), _FAULTS_AT_ONCE)):
        found += process_map(cuts_of, faults[first : first + _FAULTS_AT_ONCE])
    samples, axes, jumps = (np.concatenate(part) for part in zip(*found, strict=True))
    del found
    order = np.argsort(samples, kind="stable")
    return [Cuts(samples[chosen], jumps[chosen]) for chosen in (order[axes[order] == axis] for axis in range(3))]


def _cuts_of(fault: Fault, *, inset: Integers, shape: Shape, step: int) -> _Found:
    if fault.throw is None or not (np.abs(throw := trusted_throw(fault)) > _LEAST_THROW).any():
        return _NOTHING
    extension, throw = _fade_out(fault, throw, inset, shape[2])
    return _cut_by(extension, _walk_down_dip(extension, throw), shape, step)


def _inset(live: Mask) -> Integers:
    """How many traces lie between each trace and the nearest dead one or side of the survey. A line has two sides.

    Counts stop at `_RIM`, so that the map is small to send to a worker.
    """
    margins = [(int(count > 1),) * 2 for count in live.shape]
    if live.size == 1:
        return np.zeros(live.shape, int)
    distance = ndimage.distance_transform_cdt(np.pad(live, margins))
    distance = np.minimum(distance, _RIM + 1).astype(np.int8)
    return distance[tuple(slice(start, start + n) for (start, _), n in zip(margins, live.shape, strict=True))] - 1


def _fade_out(fault: Fault, throw: Floats, inset: Integers, samples: int) -> tuple[Extension, Floats]:
    """The fault extended, with a throw that dies away beyond its edges: one that stopped dead would fold the rock."""
    reach = int(np.abs(throw).max()) + _RIM + 2
    extension = extend(fault, rows=reach, columns=reach)
    throw = throw[extension.nearest]
    i, j, depth = (np.rint(extension.nodes[..., axis]).astype(int) for axis in range(3))
    inside = inset[i.clip(0, inset.shape[0] - 1), j.clip(0, inset.shape[1] - 1)]
    inside = np.minimum(inside, np.minimum(depth, samples - 1 - depth))
    beyond = extension.distance - (_RIM - inside.clip(0, _RIM))
    return extension, throw * np.clip(1 - beyond / (np.abs(throw) + 2), 0, 1)


def _walk_down_dip(extension: Extension, throw: Floats) -> NDArray[np.float32]:
    """The vector from half the throw above each node, along the fault, to half the throw below it."""
    outward = np.sum(extension.nodes[..., :2] * extension.facing[:, None], axis=-1)
    column, row = np.indices(throw.shape)
    ends = (np.clip(row + half * throw, 0, throw.shape[1] - 1) for half in (-0.5, 0.5))
    upper, lower = (np.interp(column * throw.shape[1] + end, np.arange(throw.size), outward.ravel()) for end in ends)
    return np.dstack([(lower - upper)[..., None] * extension.facing[:, None], throw]).astype(np.float32)


def _cut_by(extension: Extension, slips: NDArray[np.float32], shape: Shape, step: int) -> _Found:
    along = np.diff(extension.nodes[..., :2], axis=0).sum(axis=1)
    handedness = np.sign(np.sum(along[:, 1] * extension.facing[1:, 0] - along[:, 0] * extension.facing[1:, 1]))
    nodes = extension.nodes + np.array(_NUDGES)
    room = 2 * slips[..., 0].size
    while True:
        edges, jumps = np.empty((room, 4), np.int64), np.empty((room, 3), np.float32)
        count = _cross_lines(nodes, slips, np.array(shape, np.int64), step, edges, jumps)
        if count <= room:
            break
        room = count
    samples = np.ravel_multi_index(tuple(edges[:count, :3].T), shape).astype(np.int64)
    return samples, edges[:count, 3].astype(np.int8), (handedness * jumps[:count]).astype(np.float16)


@kernel
def _cross_lines(nodes: Floats, slips: Floats, shape: Integers, step: int, edges: Integers, jumps: Floats) -> int:
    """Intersect grid lines with each cell's two triangles. Returns the count, which may exceed the room given."""
    count = 0
    for column in range(nodes.shape[0] - 1):
        for half_row in range(2 * (nodes.shape[1] - 1)):
            row, half = half_row // 2, half_row % 2
            a, b, c = (column + half, row + half), (column + 1 - half, row + half), (column + half, row + 1 - half)
            if max(abs(slips[a[0], a[1], 2]), abs(slips[b[0], b[1], 2]), abs(slips[c[0], c[1], 2])) < _LEAST_THROW:
                continue
            for axis in range(3):
                u, v = (axis + 1) % 3, (axis + 2) % 3
                au, av, aw = nodes[a[0], a[1], u], nodes[a[0], a[1], v], nodes[a[0], a[1], axis]
                bu, bv, bw = nodes[b[0], b[1], u] - au, nodes[b[0], b[1], v] - av, nodes[b[0], b[1], axis] - aw
                cu, cv, cw = nodes[c[0], c[1], u] - au, nodes[c[0], c[1], v] - av, nodes[c[0], c[1], axis] - aw
                area = bu * cv - bv * cu
                first_p, last_p = int(np.ceil(au + min(0.0, bu, cu))), int(np.floor(au + max(0.0, bu, cu)))
                first_q, last_q = int(np.ceil(av + min(0.0, bv, cv))), int(np.floor(av + max(0.0, bv, cv)))
                for p in range(max(first_p, 0), min(last_p + 1, shape[u])):
                    if axis != 1 and p % step and p != shape[u] - 1:
                        continue
                    for q in range(max(first_q, 0), min(last_q + 1, shape[v])):
                        if axis == 2 and q % step and q != shape[v] - 1:
                            continue
                        to_b, to_c = ((p - au) * cv - (q - av) * cu) / area, (bu * (q - av) - bv * (p - au)) / area
                        place = aw + to_b * bw + to_c * cw
                        if not (to_b >= 0 and to_c >= 0 and to_b + to_c <= 1 and 0 <= place < shape[axis] - 1):
                            continue
                        if count < len(edges):
                            edges[count, axis], edges[count, u], edges[count, v] = int(place), p, q
                            edges[count, 3] = axis
                            for k in range(3):
                                slip = (1 - to_b - to_c) * slips[a[0], a[1], k] + to_b * slips[b[0], b[1], k]
                                jumps[count, k] = np.sign(area) * (slip + to_c * slips[c[0], c[1], k])
                        count += 1
    return count
