"""Shifts that jump by the slip at faults and vary as little as they can elsewhere (Wu and Hale, 2016, equation 1).

With the slips held exactly, the equation asks for the field whose differences are nearest to the jump on each cut
edge and to zero on every other. That is Poisson's equation with constant coefficients, which a cosine transform
solves outright. It is solved on a coarse grid, and the cuts put each jump back between the two samples it belongs to.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from seiscore.faults.slip.cuts import Cuts
from seiscore.runtime import progress
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Box, Floats, Integers, Shape

_ONE = np.float32(1)
_REACH = 80.0
"""Samples or traces over which a fault's shifts die away.

Without that the slips of a row of tilted blocks add up, and push whole traces out of the survey.
"""


def node_positions(count: int, step: int) -> NDArray[np.int64]:
    """Every `step`th of `count` indices, and the last."""
    return np.minimum(np.arange(0, count - 1 + step, step, dtype=np.int64), count - 1)


@dataclass(frozen=True)
class ShiftField:
    """Vector shifts for every sample of a survey, kept as a coarse grid and the cuts through it."""

    shape: Shape
    step: int
    nodes: NDArray[np.float32]
    """`(inline, crossline, sample, 3)` at the `node_positions` of each axis."""
    cuts: list[Cuts]
    """Along the inline, crossline and sample axes."""

    def nodes_round(self, box: Box) -> Box:
        """The range of nodes that encloses `box`."""
        rows, columns = (slice(s.start // self.step, (s.stop - 2) // self.step + 2) for s in box)
        return rows, columns

    def in_box(self, box: Box) -> NDArray[np.float32]:
        """`(inline, crossline, sample, 3)`: the shift of every sample in `box`."""
        coarse = (*self.nodes_round(box), slice(None))
        places = [node_positions(count, self.step)[part] for count, part in zip(self.shape, coarse, strict=True)]
        covered = slice(places[0][0], places[0][-1] + 1), slice(places[1][0], places[1][-1] + 1)
        values = np.ascontiguousarray(self.nodes[coarse])
        for axis in (2, 0, 1):
            values = _refine(values, places, axis, *self.cuts[axis].within(covered, self.shape))
            places[axis] = np.arange(places[axis][0], places[axis][-1] + 1)
        return values[tuple(slice(s.start - c.start, s.stop - c.start) for s, c in zip(box, covered, strict=True))]


def solve_shifts(cuts: list[Cuts], shape: Shape, step: int) -> ShiftField:
    """The least-squares shifts for `cuts` found on a grid of spacing `step`."""
    places = [node_positions(count, step) for count in shape]
    nodes = np.zeros((*map(len, places), 3), np.float32)
    for axis, along in enumerate(cuts):
        at = np.unravel_index(along.samples, shape)
        on_line = np.all([(at[k] % step == 0) | (at[k] == shape[k] - 1) for k in range(3) if k != axis], axis=0)
        node = [(at[k][on_line] + (k != axis) * (step - 1)) // step for k in range(3)]
        jumps = along.jumps[on_line].astype(np.float32)
        np.subtract.at(nodes, tuple(node), jumps)
        node[axis] += 1
        np.add.at(nodes, tuple(node), jumps)

    i, j, k = ((4 * np.sin(np.pi / 2 * np.arange(n) / n) ** 2).astype(np.float32) for n in nodes.shape[:3])
    eigenvalues = i[:, None, None] + j[:, None] + k + np.float32((step / _REACH) ** 2)
    for component in progress.counted(range(3)):
        spectrum = fft.dctn(nodes[..., component]) / eigenvalues
        progress.checkpoint()
        nodes[..., component] = fft.idctn(spectrum, overwrite_x=True)
    return ShiftField(shape, step, nodes, cuts)


def _refine(
    values: NDArray[np.float32], places: list[NDArray[np.int64]], axis: int, at: tuple[Integers, ...], jumps: Floats
) -> NDArray[np.float32]:
    """Fill in every index between the nodes along `axis`: linearly, but for a step at each cut."""
    nodes = places[axis] - places[axis][0]
    index = [at[k] - places[k][0] if k == axis else np.searchsorted(places[k], at[k]) for k in range(3)]
    inside = index[axis] < nodes[-1]
    shape = (*values.shape[:axis], int(nodes[-1]) + 1, *values.shape[axis + 1 :])
    starts = 3 * np.ravel_multi_index([part[inside] for part in index], shape[:3]).astype(np.int64)
    lines = values.reshape(int(np.prod(shape[:axis])), len(nodes), -1)
    refined = np.empty((len(lines), shape[axis], lines.shape[2]), np.float32)
    _refine_lines(lines, nodes, starts, jumps[inside], refined)
    return refined.reshape(shape)


@kernel
def _refine_lines(lines: Floats, nodes: Integers, starts: Integers, jumps: Floats, refined: Floats) -> None:
    length, width = refined.shape[1:]
    cell_of = np.zeros(length, np.int64)
    for cell in range(len(nodes) - 1):
        for p in range(nodes[cell], nodes[cell + 1] + 1):
            cell_of[p] = cell
    for line in range(len(lines)):
        for p in range(length):
            cell, following = cell_of[p], min(cell_of[p] + 1, len(nodes) - 1)
            share = np.float32(p - nodes[cell]) / np.float32(max(nodes[following] - nodes[cell], 1))
            before, after, out = lines[line, cell], lines[line, following], refined[line, p]
            for k in range(width):
                out[k] = (_ONE - share) * before[k] + share * after[k]
    for cut in range(len(starts)):
        line, place, offset = starts[cut] // (length * width), starts[cut] // width % length, starts[cut] % width
        first, last = nodes[cell_of[place]], nodes[cell_of[place] + 1]
        for p in range(first + 1, last):
            sawtooth = np.float32((p > place) - (p - first) / (last - first))
            for k in range(3):
                refined[line, p, offset + k] += sawtooth * jumps[cut, k]
