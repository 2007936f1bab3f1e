"""The event through control points: grown node by node, then fitted to the slopes by least squares."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from seiscore.filters.filling import fill_from_nearest
from seiscore.horizons.anchors import Anchors
from seiscore.horizons.coarse_surface import CoarseSurface, unbroken
from seiscore.horizons.evidence import CoarseEvidence, values_at
from seiscore.horizons.growth import grow
from seiscore.horizons.optimal import fitted_to_picks
from seiscore.horizons.thin_plate import pieces_of, smooth_within
from seiscore.horizons.waveforms import likeness, taper, windows
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Integers, Mask

_SMALLEST_BLOCK = 5  # nodes: fewer that step away from all round them, with no fault to say so, have skipped a cycle
_LEAST_SCORE = 0.2  # the correlation that a grown depth is trusted as having, at least
_OFF_AGE = 0.6  # the share of confidence that is lost where the waveform has overruled the RGT


def track_event(coarse: CoarseEvidence, anchors: Anchors, *, stratal: bool, side: int = 0) -> CoarseSurface:
    """The reflector on which `anchors` lie. `stratal` and `side` are as for `grow`."""
    growth = grow(coarse, anchors, stratal=stratal, side=side)
    progress.checkpoint()
    blocks = pieces_of(unbroken(coarse, growth.depth) | coarse.faulted(growth.depth))
    believed = np.bincount(blocks.ravel()) >= _SMALLEST_BLOCK
    believed[blocks[anchors.rows, anchors.columns]] = True
    picks = fill_from_nearest(growth.depth, believed[blocks])
    joined = unbroken(coarse, picks)
    depth = fitted_to_picks(coarse, picks, growth.score.clip(_LEAST_SCORE) ** 2, joined)
    confidence = growth.worst.clip(0) * _waveform_similarity(coarse, depth, joined, growth.owner)
    if coarse.rgt is not None:
        ages = values_at(coarse.rgt, growth.depth)
        off_age = np.abs(ages - ages.ravel()[growth.owner]) > 0.5 * coarse.period
        confidence *= 1 - _OFF_AGE * smooth_within(off_age.astype(np.float32), joined, 2)
    # Ages jump across a fault as they do across a hiatus, but only over a node or two.
    return CoarseSurface(depth, ndimage.grey_opening(growth.erosion, 3), confidence)


def isochron(coarse: CoarseEvidence, anchors: Anchors) -> Floats:
    """The surface that has the first anchor's age. It runs along a hiatus that holds that age."""
    assert coarse.rgt is not None
    samples = np.arange(coarse.rgt.shape[2])
    age = np.interp(anchors.depths[0], samples, coarse.rgt[anchors.rows[0], anchors.columns[0]])
    below = (coarse.rgt < age).sum(axis=2).clip(1, max(len(samples) - 1, 1)).astype(np.float32)
    young, old = values_at(coarse.rgt, below - 1), values_at(coarse.rgt, below)
    depth = below - 1 + (age - young) / np.maximum(old - young, 0.1)
    return fill_from_nearest(depth.astype(np.float32), coarse.live)


def _waveform_similarity(coarse: CoarseEvidence, depth: Floats, joined: Mask, owners: Integers) -> Floats:
    """From 0 to 1: how like the waveform at its own anchor each node's is, once both are stacked to quieten noise."""
    reach = round(2.5 * coarse.period)
    waveforms = smooth_within(windows(coarse.seismic, depth, reach), joined, 3)
    at_owners = waveforms.reshape(depth.size, -1)[owners]
    return 0.5 + 0.5 * likeness(waveforms, at_owners, taper(1.5 * coarse.period, reach))
