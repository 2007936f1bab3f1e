"""A sequence boundary on the nodes of a coarse grid.

An unconformity has no waveform of its own, so a boundary borrows its shape from a guide and is then corrected to pass
its control points. The guides are the detected unconformity, the beds above, those below, and its own reflector. Beds
that end against the boundary lose, because the horizons grown in them from different points do not meet. If all fit
badly, the guide is the optimal surface of the slopes.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from seiscore.filters.filling import fill_from_nearest
from seiscore.horizons.anchors import Anchors
from seiscore.horizons.evidence import CoarseEvidence, values_at
from seiscore.horizons.optimal import optimal_surface, thin_plate, unbroken
from seiscore.horizons.plate import Plate, steps_of
from seiscore.horizons.refinement import active_surface
from seiscore.horizons.sketch import Sketch, follow
from seiscore.horizons.waveforms import windows
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Floats

_STAND_OFF = 0.9  # periods from the boundary to the beds that guide it
_PARALLEL = 0.3  # periods of misfit within which beds are taken to run along the boundary
_PLAINLY_PARALLEL = 0.08  # and within which no other beds are tried
_DETECTION_ERROR = 0.1  # periods
_FAULT_ZONE = 7  # nodes across
_LOOSE = 1e-6  # a spring that only makes the bridging well posed


def sketch_boundary(coarse: CoarseEvidence, anchors: Anchors) -> Sketch:
    """The boundary through `anchors`."""
    detected = _detected(coarse, anchors)
    tried = []
    if detected is not None:
        residuals = anchors.above(detected)
        votes = 2 * _scatter(residuals, coarse) + _DETECTION_ERROR * coarse.period / len(residuals)
        tried.append((votes, _plain(coarse, detected)))
    for sides in ((-1, 1), (0,)):
        guides = parallel_map(lambda side: _beds(coarse, anchors, side), sides)
        fits = [_misfit(coarse, anchors, beds, detected) for beds in guides]
        tried += zip(fits, guides, strict=True)
        if min(fits) < _PLAINLY_PARALLEL * coarse.period:
            break
    misfit, guide = min(tried, key=lambda pair: pair[0])
    if misfit > _PARALLEL * coarse.period:
        guide = _plain(coarse, _on_likelihood(coarse, optimal_surface(coarse, anchors)))
    guide = _bridged(coarse, guide)
    sureness = guide.sureness * _held(coarse, anchors, misfit)
    depth = guide.depth + thin_plate(anchors, guide.joined)(anchors.above(guide.depth))
    return Sketch(depth, guide.joined, np.full_like(depth, -1), sureness)


def _beds(coarse: CoarseEvidence, anchors: Anchors, side: int) -> Sketch:
    """A horizon just above (-1), just below (1) or at (0) the anchors, moved back on to them."""
    away = side * _STAND_OFF * coarse.period
    sketch = follow(coarse, replace(anchors, depths=anchors.depths + away), stratal=True, side=side)
    return replace(sketch, depth=sketch.depth - np.float32(away))


def _bridged(coarse: CoarseEvidence, guide: Sketch) -> Sketch:
    """`guide` without the steps between different points' beds, where the faults are known and none is there."""
    if guide.owners is None or (coarse.rgt is None and not coarse.evidence.faults):
        return guide
    near_fault = ndimage.maximum_filter(coarse.faulted(guide.depth).any(axis=0), _FAULT_ZONE)
    false = (steps_of(guide.owners.astype(float)) != 0) & ~guide.joined & ~near_fault
    if not false.any():
        return guide
    joined = guide.joined | false
    plate = Plate(joined, tension=1.0)
    mending = np.where(false, coarse.steps_at(guide.depth) - steps_of(guide.depth), 0)
    change = plate.factorised(np.full(guide.depth.shape, _LOOSE))(plate.pull(mending))
    return replace(guide, depth=(guide.depth + change).astype(np.float32), joined=joined)


def _plain(coarse: CoarseEvidence, depth: Floats) -> Sketch:
    return Sketch(depth, unbroken(coarse, depth), np.zeros_like(depth), np.ones_like(depth))


def _scatter(distances: Floats, coarse: CoarseEvidence) -> float:
    return float(np.abs(distances - np.median(distances)).clip(max=0.5 * coarse.period).mean())


def _detected(coarse: CoarseEvidence, anchors: Anchors) -> Floats | None:
    """The detected unconformity that most of the anchors lie on, if there is one."""
    surfaces = [fill_from_nearest(surface) for surface in coarse.unconformities if np.isfinite(surface).any()]
    distances = [np.median(np.abs(anchors.above(surface))) for surface in surfaces]
    return surfaces[int(np.argmin(distances))] if surfaces and min(distances) < 0.5 * coarse.period else None


def _misfit(coarse: CoarseEvidence, anchors: Anchors, guide: Sketch, detected: Floats | None) -> float:
    """How far, in samples, a bed is from running along the boundary.

    Every point but the first has a vote, and what is known of the unconformity has one.
    """
    votes = guide.discord * (len(anchors.depths) - 1)
    if detected is not None:
        votes += _scatter((guide.depth - detected)[coarse.live], coarse)
    elif coarse.likelihood is not None:
        votes += _PARALLEL * coarse.period * (1 - values_at(coarse.likelihood, guide.depth)[coarse.live].mean())
    return float(votes / len(anchors.depths))


def _on_likelihood(coarse: CoarseEvidence, depth: Floats) -> Floats:
    """`depth` drawn on to the ridge of the unconformity likelihood, where there is one within a period."""
    if coarse.likelihood is None:
        return depth
    attraction = windows(coarse.likelihood, depth, round(coarse.period))
    return active_surface(depth, attraction, unbroken(coarse, depth), period=2 * coarse.period, bending=10.0)


def _held(coarse: CoarseEvidence, anchors: Anchors, misfit: float) -> Floats:
    """From 1 at the anchors, falling with distance from them the faster the worse the guide fits."""
    nodes = np.moveaxis(np.indices(coarse.live.shape), 0, -1)
    distance, _ = KDTree(np.column_stack([anchors.rows, anchors.columns])).query(nodes)
    error = (misfit / coarse.period + _DETECTION_ERROR) * 4 * distance / max(coarse.live.shape)
    return np.exp(-2 * error).astype(np.float32)
