"""The wrong patch that a control point lands in.

The point brings a surface of its own, which differs from the present one by D. Distance is measured so that it is long
where D is small, as the two are one there, and where a surface leaves its reflector or crosses a fault. The point's
surface takes over as far as the point is near, and nearer than the earlier ones.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from seiscore.horizons.coarse_surface import CoarseSurface
from seiscore.horizons.evidence import CoarseEvidence
from seiscore.horizons.thin_plate import ahead, steps_of
from seiscore.horizons.waveforms import likeness, taper, windows
from seiscore.survey.arrays import Floats, Mask

# Distances are in units of the one at which a point has half its say.
_MEETING, _WIDEST = 0.3, 3.0  # of D at the point: with less the two surfaces are one, and more counts no more
_UNLIKE = 0.1  # the length of a step between unrelated waveforms
_JUMP, _FAULT = 0.3, 0.1  # of a step of half a period, and of one across a known fault
_CHAOS = 0.9  # one minus the correlation of neighbours that have nothing in common
_FURTHEST = 2.0  # where a point has no say


@dataclass(frozen=True)
class Reach:
    """How far a point is believed."""

    traces: float
    """A unit of distance, along a perfect reflector."""
    by_waveform: bool = True
    """A change of waveform, or a step, is a likely place for the patch to end. Otherwise only chaos is."""


def share_taken(
    coarse: CoarseEvidence,
    present: CoarseSurface,
    offered: CoarseSurface,
    node: tuple[int, int],
    held: Mask,
    reach: Reach,
) -> Floats:
    """From 1 at `node` to 0 at the `held` nodes: how far `present` moves to `offered`. A hole is filled from within."""
    apart = np.where(present.erosion > 0, coarse.period / 2, np.abs(offered.depth - present.depth))
    relative = np.minimum(apart / max(apart[node], 0.5), _WIDEST)
    scale = 1 / (np.stack([np.minimum(relative, ahead(relative, axis)) for axis in (0, 1)]) ** 2 + _MEETING**2)
    start, lengths = np.ravel_multi_index(node, held.shape), _lengths(coarse, offered.depth, reach)
    own = csgraph.dijkstra(_graph(scale * lengths), directed=False, indices=start, limit=_FURTHEST)
    share = 0.5 + 0.5 * np.cos(np.pi * np.minimum(own / _FURTHEST, 1))
    hole = (share > 0.5) & (present.erosion.ravel() > 0) & (present.erosion[node] > 0)
    if len(others := np.setdiff1d(np.flatnonzero(held), start)):
        graph = _graph(scale * np.maximum(lengths, _lengths(coarse, present.depth, reach)))
        own, theirs = (csgraph.dijkstra(graph, False, seeds, min_only=True) for seeds in ([start], others))
        share = np.minimum(share, np.maximum(0.5 + (theirs - own) / (2 * theirs[start]), 0))
    return np.maximum(share, hole).reshape(held.shape).astype(np.float32)


def _lengths(coarse: CoarseEvidence, depth: Floats, reach: Reach) -> Floats:
    """Of a surface's edges."""
    half, faulted = round(1.5 * coarse.period), coarse.faulted(depth)
    waves, weights = windows(coarse.seismic, depth, half), taper(0.7 * coarse.period, half)
    unlike = np.stack([1 - likeness(waves, ahead(waves, axis), weights) for axis in (0, 1)]).clip(0, 1)
    step = np.minimum(np.abs(steps_of(depth) - coarse.steps_at(depth)) / (coarse.period / 2), 1)
    # One bad trace is no chaotic zone, and would put a step in a time line.
    chaotic = (ndimage.median_filter(unlike, (1, 3, 3)) > _CHAOS) & (step < 0.5)
    doubt = _UNLIKE * unlike**3 + _JUMP * step**4 if reach.by_waveform else _UNLIKE * chaotic
    return doubt + _FAULT * faulted + np.array(coarse.grid.spacing)[:, None, None] / reach.traces


def _graph(lengths: Floats) -> sparse.csr_array:
    """Each node joined to its eight neighbours. A diagonal is the shorter way round the corner, cut short."""
    down, right = lengths[0, :-1], lengths[1, :, :-1]
    index = np.arange(lengths[0].size).reshape(lengths.shape[1:])
    west, east, north, south = down[:, :-1], down[:, 1:], right[:-1], right[1:]
    edges = [
        (index[:-1], index[1:], down),
        (index[:, :-1], index[:, 1:], right),
        (index[:-1, :-1], index[1:, 1:], np.minimum(np.hypot(west, south), np.hypot(north, east))),
        (index[:-1, 1:], index[1:, :-1], np.minimum(np.hypot(east, south), np.hypot(north, west))),
    ]
    first, second, length = (np.concatenate([edge[k].ravel() for edge in edges]) for k in range(3))
    return sparse.csr_array((length, (first, second)), shape=(index.size, index.size))
