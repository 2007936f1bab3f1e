"""The globally optimal surface and its thin-plate correction (Wu and Hale, 2013, equations 4 to 11)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from seiscore.filters.filling import fill_from_nearest
from seiscore.horizons.anchors import Anchors
from seiscore.horizons.evidence import CoarseEvidence
from seiscore.horizons.thin_plate import ThinPlate, edges_within, pieces_of, steps_of
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Mask

CURVATURE = 2.0
"""The weight μ of equation 4, in traces squared."""

_PICK_REACH = 2.5  # traces over which a sure pick outweighs the slopes
_PINNED = 1e6  # the weight of a control point
_FAULT_ZONE = 5  # nodes across
_STIFF_SHARE, _LONGEST = 0.25, 200  # the correction bends like a plate over this share of the coarse grid, in nodes
_SLIVER = 0.02  # a piece this small a share of the coarse grid, with no anchor, moves with its neighbours
_MOST_UPDATES, _SETTLED = 10, 0.02  # and the mean change, in samples, that ends them sooner


def optimal_surface(coarse: CoarseEvidence, anchors: Anchors, *, curvature: float = CURVATURE) -> Floats:
    """The surface whose slopes best match the reflectors', corrected after every update to pass the anchors."""
    everywhere = edges_within(np.ones(coarse.live.shape, bool))
    plate = _slope_plate(coarse, everywhere, curvature)
    springs = np.zeros(coarse.live.shape)
    springs[anchors.rows[0], anchors.columns[0]] = 1
    integrate, correct = plate.factorised(springs), thin_plate_spline(anchors, everywhere)
    depth = anchors.depths[0] + correct(anchors.depths - anchors.depths[0])
    for _ in range(_MOST_UPDATES):
        progress.checkpoint()
        update = integrate(plate.pull(coarse.steps_at(depth)))
        update += anchors.above(update)[0]
        previous, depth = depth, update + correct(anchors.above(update))
        if np.abs(depth - previous).mean() < _SETTLED:
            break
    return depth.astype(np.float32)


def along_slopes(coarse: CoarseEvidence, anchors: Anchors, guide: Floats) -> Floats:
    """The optimal surface through the first anchor, which takes the steps of `guide` at faults and beside them."""
    plate = _slope_plate(coarse, edges_within(np.ones(guide.shape, bool)), 0.0)
    springs, node = np.zeros(guide.shape), (anchors.rows[0], anchors.columns[0])
    springs[node] = 1
    at_fault = ndimage.maximum_filter(coarse.faulted(guide).any(axis=0), _FAULT_ZONE)
    integrate, depth = plate.factorised(springs), guide
    for _ in range(_MOST_UPDATES):
        progress.checkpoint()
        update = integrate(plate.pull(np.where(at_fault, steps_of(guide), coarse.steps_at(depth))))
        previous, depth = depth, (update + guide[node] - update[node]).astype(np.float32)
        if np.abs(depth - previous).mean() < _SETTLED:
            break
    return depth


def fitted_to_picks(coarse: CoarseEvidence, picks: Floats, trust: Floats, joined: Mask) -> Floats:
    """Equation 4 with one more term, which draws the surface to `picks` as far as their `trust` allows."""
    springs = trust * (max(coarse.grid.spacing) / _PICK_REACH) ** 2
    return _slope_plate(coarse, joined, CURVATURE).relax(picks, springs, picks, steps=coarse.steps_at(picks))


def thin_plate_spline(anchors: Anchors, joined: Mask, *, reach: float = 4.0) -> Callable[[Floats], Floats]:
    """The interpolator of values at the anchors: a thin plate that is cut wherever edges are not `joined`.

    Fault blocks with no anchor rest at zero, and so does all that is more than `reach` widths of the coarse grid
    from one. Slight tension makes the plate well posed for one, two or collinear points.
    """
    shape, at = joined.shape[1:], (anchors.rows, anchors.columns)
    counts = np.zeros(shape)
    np.add.at(counts, at, 1)
    tension = 1 / (min(_STIFF_SHARE, reach) * min(max(shape), _LONGEST)) ** 2
    grounding = max(tension / (reach * min(max(shape), _LONGEST)) ** 2, 1e-12)
    solve = ThinPlate(joined, tension=tension, bending=1.0).factorised(np.where(counts, _PINNED, grounding))
    pieces = pieces_of(joined)
    stands = np.isin(pieces, pieces[at]) | (np.bincount(pieces.ravel())[pieces] > _SLIVER * pieces.size)

    def interpolate(values: Floats) -> Floats:
        force = np.zeros(shape)
        np.add.at(force, at, _PINNED * values / counts[at])
        return fill_from_nearest(solve(force), stands).astype(np.float32)

    return interpolate


def _slope_plate(coarse: CoarseEvidence, joined: Mask, curvature: float) -> ThinPlate:
    # Dead nodes have no slopes: they only bridge holes.
    tension = np.where(edges_within(coarse.live), 1.0, 1e-3)
    return ThinPlate(joined, tension=tension, bending=curvature / max(coarse.grid.spacing) ** 2)
