"""From a surface on the coarse grid to a surface on every trace, box by box."""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from seiscore.filters.interpolation import resample
from seiscore.horizons.coarse_surface import CoarseSurface, unbroken
from seiscore.horizons.evidence import CoarseEvidence
from seiscore.horizons.picks import Tracking
from seiscore.horizons.refinement import active_surface, event_curves
from seiscore.horizons.thin_plate import ahead, edges_within, gradient, smooth_within, steps_of
from seiscore.horizons.waveforms import correlations, likeness_of, taper, window_at, windows
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Box, Floats, Integers, Mask, Points, Surface, full_box, grown

_BENDING = {True: 1.0, False: 8.0}  # β at a stiffness of 1, with and without an event to snap to
_NODE_BENDING = 0.3  # β on the nodes
_WINDOW = 0.7  # periods: the σ of the waveform that a trace is matched by
_PER_NODE_AWAY = 0.08  # likeness that a node must gain for each node's distance from a trace
_TEMPLATE_PASSES = 4  # of smoothing, over the nodes' waveforms


class Detail:
    """Any box of a surface. Boxes agree where they meet, and may be asked for from several threads."""

    def __init__(self, coarse: CoarseEvidence, surface: CoarseSurface, points: Points, tracking: Tracking) -> None:
        self._coarse, self._points, self._snap = coarse, points, tracking.snap
        self._bending = tracking.stiffness * _BENDING[tracking.snap != "none"]
        self.halo = math.ceil(4 * self._bending**0.25)
        self._reach, self._lags = round(2 * _WINDOW * coarse.period), math.ceil(0.5 * coarse.period) + 1
        self._weights = taper(_WINDOW * coarse.period, self._reach)
        depth, joined = surface.depth, unbroken(coarse, surface.depth)
        waveforms = windows(coarse.seismic, depth, self._reach)
        above, below = waveforms[coarse.live][:, [self._reach - 1, self._reach + 1]].sum(axis=0)
        self._rising = 1.0 if below >= above else -1.0
        self._strength = float(np.sqrt(np.mean(waveforms[coarse.live] ** 2 @ self._weights))) or 1.0
        if tracking.snap != "none":
            bending = _NODE_BENDING * tracking.stiffness
            depth = active_surface(depth, self._events(waveforms), joined, period=coarse.period, bending=bending)
            waveforms = windows(coarse.seismic, depth, self._reach)
        self._templates = smooth_within(waveforms, joined, _TEMPLATE_PASSES)
        slopes = gradient(depth, joined, coarse.steps_at(depth))
        self._nodes = np.stack([depth, *slopes, surface.erosion, surface.confidence], axis=-1).astype(np.float32)
        self._torn = _near_a_tear(joined)

    def rough(self) -> Surface:
        """The whole surface from the nodes alone, reading nothing."""
        live = self._coarse.evidence.live
        depth, _, _, erosion, _ = self._interpolate_nodes(full_box(live.shape), np.empty((0, 0, 0), np.float32), 0)[0]
        return self._present(depth, erosion, live)

    def within(self, box: Box, *, halo: int | None = None) -> tuple[Surface, Surface]:
        """Depth and confidence in `box`."""
        coarse = self._coarse
        outer, inner = grown(box, self.halo if halo is None else halo, coarse.evidence.live.shape)
        live, pins, samples = coarse.evidence.live[outer], self._pins(outer), self._samples(outer)
        slab = coarse.read(outer, samples)
        slab[~live] = 0
        (base, down, across, erosion, trust), owners = self._interpolate_nodes(outer, slab, samples.start)
        expected = np.stack([down + ahead(down, 0), across + ahead(across, 1)]) / 2
        expected /= np.array(coarse.grid.spacing, np.float32)[:, None, None]
        joined = edges_within(live) & (np.abs(steps_of(base) - expected) < 0.6 * coarse.least_throw)
        wide = windows(slab, base - samples.start, self._reach + self._lags)
        matches = correlations(wide, self._templates.reshape(-1, len(self._weights))[owners], self._weights)
        attraction = matches if self._snap == "none" else self._events(wide)
        depth = active_surface(base, attraction, joined, period=coarse.period, bending=self._bending, pins=pins)
        match = resample(matches, (depth - base + self._lags)[..., None], sinc=False)[..., 0].clip(0, 1)
        pinned = np.isfinite(pins)
        confidence = np.where(pinned, 1, np.sqrt((trust * smooth_within(match, joined, 2)).clip(0, 1)))
        depth = self._present(depth, np.where(pinned, -1, erosion), live)[inner]
        return depth, confidence[inner] + 0 * depth

    def _events(self, waveforms: Floats) -> Floats:
        """The attraction of the event that is snapped to, within about half a period."""
        spare = max(waveforms.shape[-1] // 2 - self._lags - 1, 0)
        near = waveforms[..., spare : waveforms.shape[-1] - spare] / self._strength
        return event_curves(near, self._snap, period=self._coarse.period, rising=self._rising)

    def _present(self, depth: Floats, erosion: Floats, live: Mask) -> Surface:
        inside = (depth >= 0) & (depth <= self._coarse.seismic.shape[2] - 1)
        return np.where(live & inside & (erosion <= 0), depth, np.float32(np.nan))

    def _pins(self, box: Box) -> Floats:
        pins = np.full([side.stop - side.start for side in box], np.nan, np.float32)
        at = self._points[:, :2].astype(int) - (box[0].start, box[1].start)
        inside = ((at >= 0) & (at < pins.shape)).all(axis=1)
        pins[tuple(at[inside].T)] = self._points[inside, 2]
        return pins

    def _samples(self, box: Box) -> slice:
        """The slab that holds every window that the traces of `box` may need."""
        sides = zip(box, self._coarse.grid.spacing, strict=True)
        nodes = self._nodes[tuple(slice(max(s.start // n - 1, 0), (s.stop - 1) // n + 3) for s, n in sides)]
        spare = 2 * np.abs(nodes[..., 1:3]).sum(axis=-1) + self._reach + self._lags + 4
        pins, last = self._pins(box), self._coarse.seismic.shape[2]
        top = np.nanmin(pins - 4, initial=(nodes[..., 0] - spare).min())
        bottom = np.nanmax(pins + 5, initial=(nodes[..., 0] + spare).max())
        first = int(np.clip(top, 0, last - 1))
        return slice(first, int(np.clip(bottom, first + 1, last)))

    def _interpolate_nodes(self, box: Box, slab: Floats, top: int) -> tuple[Floats, Integers]:
        """The nodes' five maps at each trace of `box`, and the node that each trace takes after."""
        rows, columns = (np.arange(s.start, s.stop) / n for s, n in zip(box, self._coarse.grid.spacing, strict=True))
        maps = np.zeros((self._nodes.shape[2], len(rows), len(columns)), np.float32)
        owners = np.zeros(maps.shape[1:], np.int64)
        matching = self._templates, self._weights, slab, float(top), 0.6 * self._coarse.least_throw
        _interpolate_nodes(self._nodes, self._torn, self._coarse.live, rows, columns, *matching, maps, owners)
        return maps, owners


def _near_a_tear(joined: Mask) -> Mask:
    """The cells, each named by its first node, that have a cut edge among the 4 × 4 nodes around them."""
    cut = (edges_within(np.ones(joined.shape[1:], bool)) & ~joined).any(axis=0)
    return ndimage.maximum_filter(cut, 3)


@kernel
def _interpolate_nodes(
    nodes: Floats,
    torn: Mask,
    live: Mask,
    rows: Floats,
    columns: Floats,
    templates: Floats,
    weights: Floats,
    slab: Floats,
    top: float,
    tolerance: float,
    maps: Floats,
    owners: Integers,
) -> None:
    """Each trace follows one node, by its waveform if a fault is near, and blends the nodes that agree with it."""
    height, width = torn.shape
    window = np.empty(len(weights), np.float32)
    for i in range(len(rows)):
        for j in range(len(columns)):
            y, x = rows[i], columns[j]
            row, column = int(y), int(x)
            a0, b0 = min(int(y + 0.5), height - 1), min(int(x + 0.5), width - 1)
            if torn[row, column] and slab.size:
                best = -np.inf
                for a in range(max(row - 1, 0), min(row + 3, height)):
                    for b in range(max(column - 1, 0), min(column + 3, width)):
                        if live[a, b]:
                            depth = nodes[a, b, 0] + nodes[a, b, 1] * (y - a) + nodes[a, b, 2] * (x - b)
                            window_at(slab[i, j], depth - top, window)
                            score = likeness_of(window, templates[a, b], weights)
                            score -= _PER_NODE_AWAY * np.sqrt((y - a) ** 2 + (x - b) ** 2)
                            if score > best:
                                best, a0, b0 = score, a, b
            owners[i, j] = a0 * width + b0
            chosen = nodes[a0, b0, 0] + nodes[a0, b0, 1] * (y - a0) + nodes[a0, b0, 2] * (x - b0)
            total, mean = 1e-3, 1e-3 * chosen
            for k in range(1, len(maps)):
                maps[k, i, j] = 1e-3 * nodes[a0, b0, k]
            for a in range(row, min(row + 2, height)):
                for b in range(column, min(column + 2, width)):
                    depth = nodes[a, b, 0] + nodes[a, b, 1] * (y - a) + nodes[a, b, 2] * (x - b)
                    if not torn[row, column] or abs(depth - chosen) < tolerance:
                        share = (1 - abs(y - a)) * (1 - abs(x - b))
                        total += share
                        mean += share * depth
                        for k in range(1, len(maps)):
                            maps[k, i, j] += share * nodes[a, b, k]
            maps[0, i, j] = mean
            for k in range(len(maps)):
                maps[k, i, j] /= total
