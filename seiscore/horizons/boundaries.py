"""A sequence boundary on the nodes. It has no waveform of its own, so it takes its shape from a guide."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from seiscore.filters.filling import fill_from_nearest
from seiscore.horizons.anchors import Anchors
from seiscore.horizons.coarse_surface import CoarseSurface, unbroken
from seiscore.horizons.events import isochron, track_event
from seiscore.horizons.evidence import CoarseEvidence
from seiscore.horizons.optimal import optimal_surface, thin_plate_spline
from seiscore.horizons.refinement import active_surface
from seiscore.horizons.waveforms import windows
from seiscore.survey.arrays import Floats

_ON_IT = 0.35  # periods from a detected unconformity
_STAND_OFF = 0.9  # periods from the boundary to the beds that guide it
_PARALLEL = 0.15  # periods of scatter within which beds are taken to run along the boundary
_HALF_CONFIDENCE = 300.0  # traces from a point


def track_boundary(coarse: CoarseEvidence, anchor: Anchors) -> CoarseSurface:
    """Through one point: along its isochron. Without RGT, along the unconformity it lies on, else the beds above."""
    guide = _detected(coarse, anchor) if coarse.rgt is None else isochron(coarse, anchor)
    if guide is None:
        guide = _beds(coarse, anchor, -1)
    return _with_confidence(coarse, guide + np.float32(anchor.above(guide)[0]), anchor)


def boundary_along_beds(coarse: CoarseEvidence, anchors: Anchors) -> CoarseSurface:
    """Without RGT: along the beds on whichever side fits the points, else the optimal surface of the slopes."""
    guide = _detected(coarse, anchors)
    if guide is None:
        beds = [_beds(coarse, anchors.only(0), side) for side in (-1, 1)]
        guide = min(beds, key=lambda depth: anchors.above(depth).std())
        if anchors.above(guide).std() > _PARALLEL * coarse.period or coarse.likelihood is not None:
            guide = _on_likelihood(coarse, optimal_surface(coarse, anchors))
    guide = guide + np.float32(np.median(anchors.above(guide)))
    return _with_confidence(
        coarse, guide + thin_plate_spline(anchors, unbroken(coarse, guide))(anchors.above(guide)), anchors
    )


def _beds(coarse: CoarseEvidence, anchor: Anchors, side: int) -> Floats:
    """A horizon just above (-1) or just below (1) the anchor, moved back on to it."""
    away = side * _STAND_OFF * coarse.period
    beside = replace(anchor, depths=anchor.depths + away)
    return track_event(coarse, beside, stratal=True, side=side).depth - np.float32(away)


def _detected(coarse: CoarseEvidence, anchors: Anchors) -> Floats | None:
    """The detected unconformity that most of the anchors lie on, if there is one."""
    surfaces = [fill_from_nearest(surface) for surface in coarse.unconformities if np.isfinite(surface).any()]
    distances = [np.median(np.abs(anchors.above(surface))) for surface in surfaces]
    return surfaces[int(np.argmin(distances))] if surfaces and min(distances) < _ON_IT * coarse.period else None


def _on_likelihood(coarse: CoarseEvidence, depth: Floats) -> Floats:
    """`depth` drawn on to the ridge of the unconformity likelihood, where there is one within a period."""
    if coarse.likelihood is None:
        return depth
    attraction = windows(coarse.likelihood, depth, round(coarse.period))
    return active_surface(depth, attraction, unbroken(coarse, depth), period=2 * coarse.period, bending=10.0)


def _with_confidence(coarse: CoarseEvidence, depth: Floats, anchors: Anchors) -> CoarseSurface:
    nodes = np.moveaxis(np.indices(depth.shape), 0, -1) * coarse.grid.spacing
    distance, _ = KDTree(nodes[anchors.rows, anchors.columns]).query(nodes)
    return replace(
        CoarseSurface.from_depth(depth), confidence=(0.5 ** (distance / _HALF_CONFIDENCE)).astype(np.float32)
    )
