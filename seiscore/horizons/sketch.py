"""A horizon on the nodes of a coarse grid: all of it that depends on the whole survey."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from seiscore.filters.filling import fill_from_nearest
from seiscore.horizons.anchors import Anchors
from seiscore.horizons.drift import drift
from seiscore.horizons.evidence import CoarseEvidence, values_at
from seiscore.horizons.growth import grow
from seiscore.horizons.optimal import settle, thin_plate, unbroken
from seiscore.horizons.plate import pieces_of, smooth_within
from seiscore.horizons.seams import close_seams
from seiscore.horizons.waveforms import likeness, taper, windows
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Integers, Mask

_REACH = 0.12  # of the survey's width. A reflector holds the horizon, so a point's residual is only local
_DISSENT = 0.6  # the share of sureness that is lost where the waveform has overruled the RGT
_AGREEING = 0.1  # periods
_SPECK = 4  # nodes


@dataclass(frozen=True)
class Sketch:
    """Maps over the coarse grid."""

    depth: Floats
    joined: Mask
    """The edges that no fault crosses."""
    erosion: Floats
    """Positive where the surface has been cut out."""
    sureness: Floats
    """From 0 to 1: that the way here from a control point kept to one event."""
    discord: float = 0.0
    """How far apart, in samples, the surfaces grown from different control points typically meet."""
    owners: Integers | None = None
    """Which control point each node was grown from, if it was grown."""


def sketch_horizon(coarse: CoarseEvidence, anchors: Anchors, *, stratal: bool) -> Sketch:
    """The horizon through `anchors`. If `stratal` it keeps to one age, where its reflector's phase slowly changes."""
    sketch = follow(coarse, anchors, stratal=stratal)
    progress.checkpoint()
    depth = sketch.depth + drift(coarse, sketch.depth) if stratal else sketch.depth
    if stratal and coarse.rgt is not None:
        # The drift and the RGT err in different ways, so where they nearly agree their mean is better than either.
        ages = values_at(coarse.rgt, depth)
        older = np.nan_to_num(ages - ages.ravel()[sketch.owners]).clip(-coarse.period, coarse.period)
        depth = depth - 0.5 * older * np.exp(-((older / (_AGREEING * coarse.period)) ** 4))
    return replace(sketch, depth=depth + thin_plate(anchors, sketch.joined, reach=_REACH)(anchors.above(depth)))


def follow(coarse: CoarseEvidence, anchors: Anchors, *, stratal: bool, side: int = 0) -> Sketch:
    """The reflector grown from `anchors` and settled on the slopes, which leaves it near them but not on them."""
    growth = grow(coarse, anchors, stratal=stratal, side=side)
    progress.checkpoint()
    depth, seams = close_seams(coarse, growth.depth, growth.owner, growth.owner[anchors.rows[0], anchors.columns[0]])
    depth = _without_specks(coarse, anchors, depth)
    joined = unbroken(coarse, depth) | seams
    trust = growth.score.clip(0.2) ** 2
    depth = settle(coarse, depth, np.where(ndimage.maximum_filter(seams.any(axis=0), 7), 0.1 * trust, trust), joined)
    sureness = growth.worst.clip(0) * _kinship(coarse, depth, joined, growth.owner)
    if coarse.rgt is not None:
        ages = values_at(coarse.rgt, growth.depth)
        dissent = np.abs(ages - ages.ravel()[growth.owner]) > 0.5 * coarse.period
        sureness *= 1 - _DISSENT * smooth_within(dissent.astype(np.float32), joined, 2)
    # Ages jump across a fault as they do across a hiatus, but only over a node or two.
    erosion = ndimage.grey_opening(growth.erosion, 3)
    disputes = growth.dispute[np.isfinite(growth.dispute)].clip(max=0.5 * coarse.period)
    unmet = 0.5 * coarse.period * (len(anchors.depths) > 1)
    return Sketch(depth, joined, erosion, sureness, float(disputes.mean()) if disputes.size else unmet, growth.owner)


def _without_specks(coarse: CoarseEvidence, anchors: Anchors, depth: Floats) -> Floats:
    """A few nodes that step away from all around them, with no fault or anchor to say so, have skipped a cycle."""
    pieces = pieces_of(unbroken(coarse, depth) | coarse.faulted(depth))
    kept = np.bincount(pieces.ravel()) > _SPECK
    kept[pieces[anchors.rows, anchors.columns]] = True
    return fill_from_nearest(depth, kept[pieces])


def _kinship(coarse: CoarseEvidence, depth: Floats, joined: Mask, owners: Integers) -> Floats:
    """From 0 to 1: how like the waveform at its own anchor each node's is, once both are stacked to quieten noise."""
    reach = round(2.5 * coarse.period)
    waveforms = smooth_within(windows(coarse.seismic, depth, reach), joined, 3)
    at_owners = waveforms.reshape(depth.size, -1)[owners]
    return 0.5 + 0.5 * likeness(waveforms, at_owners, taper(1.5 * coarse.period, reach))
