"""A surface through control points, on the nodes: all of it that depends on the whole survey.

Points are taken in order. The first brings the whole surface, unless there is one already. A later one that lies on
another event replaces the patch that it lands in. What is then left between the surface and its points is spread by
the thin-plate spline of Wu and Hale (2013, equations 6 to 11).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from seiscore.horizons.anchors import Anchors
from seiscore.horizons.boundaries import boundary_along_beds, track_boundary
from seiscore.horizons.coarse_surface import CoarseSurface, unbroken
from seiscore.horizons.events import track_event
from seiscore.horizons.evidence import CoarseEvidence
from seiscore.horizons.optimal import along_slopes, thin_plate_spline
from seiscore.horizons.patches import Reach, share_taken
from seiscore.horizons.picks import Tracking
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Mask

_SAME_EVENT = 0.3  # periods
_EVENT, _TIME_LINE, _BOUNDARY = Reach(250), Reach(3000, by_waveform=False), Reach(120)
"""A time line need not keep to one waveform. Beds end against a boundary, so a point says little of its far parts."""
_HORIZON_SPLINE, _BOUNDARY_SPLINE = 0.12, 1.0
"""Of the survey's width. Away from a point a horizon's reflector knows better, and a boundary has none."""
_NEGLIGIBLE = 0.02  # samples, or a share


@dataclass(frozen=True, eq=False)
class Solved:
    surface: CoarseSurface
    tracked: Mask
    """The nodes that were tracked anew."""
    spline: Floats
    """What the spline added."""


def solve(
    coarse: CoarseEvidence,
    anchors: Anchors,
    tracking: Tracking,
    given: CoarseSurface | None = None,
    held: Mask | None = None,
    erased: Mask | None = None,
) -> Solved:
    """The surface through `anchors`, or `given` corrected by them. The `held` nodes of that stay as they are.

    So do its `erased` nodes, unless an anchor is among them.
    """
    held = np.zeros(coarse.live.shape, bool) if held is None else held.copy()
    erased = np.zeros_like(held) if erased is None else erased
    tracked = np.full(coarse.live.shape, given is None)
    if given is None and tracking.boundary and coarse.rgt is None:
        return Solved(boundary_along_beds(coarse, anchors), tracked, np.zeros(held.shape, np.float32))
    rows, columns = np.nonzero(held)
    surface = given or _track(coarse, anchors.only(0), tracking)
    reach = _BOUNDARY if tracking.boundary else _TIME_LINE if tracking.snap == "none" else _EVENT
    for k, node in enumerate(zip(anchors.rows.tolist(), anchors.columns.tolist(), strict=True)):
        progress.checkpoint()
        off = abs(anchors.depths[k] - surface.depth[node]) > _SAME_EVENT * coarse.period
        if (off or surface.erosion[node] > 0) and not held[node] and (k or given):
            offered = _track_correction(coarse, anchors.only(k), tracking)
            share = share_taken(coarse, surface, offered, node, held, reach) * (~erased | erased[node])
            if tracking.snap != "none":
                share = np.rint(share)
            share *= share > _NEGLIGIBLE
            surface, tracked = surface.towards(offered, share), tracked | (share > 0)
        held[node] = True
    anchors = anchors.joined(Anchors(rows, columns, surface.depth[rows, columns]))
    spline = _spline(coarse, surface.depth, anchors, _BOUNDARY_SPLINE if tracking.boundary else _HORIZON_SPLINE)
    return Solved(replace(surface, depth=surface.depth + spline), tracked, spline)


def _track(coarse: CoarseEvidence, anchor: Anchors, tracking: Tracking) -> CoarseSurface:
    if tracking.boundary:
        return track_boundary(coarse, anchor)
    return track_event(coarse, anchor, stratal=tracking.snap == "none")


def _track_correction(coarse: CoarseEvidence, anchor: Anchors, tracking: Tracking) -> CoarseSurface:
    """A correction shows the RGT to be wrong nearby, so a time line is taken half from it and half from the slopes."""
    if tracking.snap != "none" or coarse.rgt is None:
        return _track(coarse, anchor, tracking)
    guide = track_boundary(coarse, anchor)
    return replace(guide, depth=(guide.depth + along_slopes(coarse, anchor, guide.depth)) / 2)


def _spline(coarse: CoarseEvidence, depth: Floats, anchors: Anchors, reach: float) -> Floats:
    residuals = anchors.above(depth)
    if np.abs(residuals).max() < _NEGLIGIBLE:
        return np.zeros_like(depth)
    spline = thin_plate_spline(anchors, unbroken(coarse, depth), reach=reach)(residuals)
    return np.sign(spline) * np.maximum(np.abs(spline) - np.float32(_NEGLIGIBLE), 0)
