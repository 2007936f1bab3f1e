"""Correcting a given surface with control points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage

from seiscore.horizons.maps import dip_map
from seiscore.horizons.picks import PickedSurface
from seiscore.survey.arrays import Surface

_SAME_EVENT = 0.25  # periods


def patched(given: Surface, tracked: PickedSurface, period: float) -> PickedSurface:
    """`given`, with each patch in which it is on another event than `tracked`, and a point lies, taken from that."""
    at = tuple(tracked.points[:, :2].astype(int).T)
    differs = np.isfinite(tracked.depth) & ~(np.abs(tracked.depth - given) < _SAME_EVENT * period)
    patches, _ = ndimage.label(differs)
    taken = differs & np.isin(patches, patches[at])
    taken[at] = True
    depth = np.where(taken, tracked.depth, given)
    # Where the two disagree and no point has settled it, neither is to be trusted.
    confidence = np.where(np.isfinite(depth), np.nan_to_num(tracked.confidence) * (taken | ~differs), np.nan)
    return replace(tracked, depth=depth, confidence=confidence.astype(np.float32), dip=dip_map(depth))
