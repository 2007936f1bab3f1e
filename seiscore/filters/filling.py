"""Filling the holes in a map."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from seiscore.survey.arrays import Floats, Mask, Surface

_FAULT_GAP = 9  # traces


def fill_from_nearest(values: Floats, known: Mask | None = None) -> Floats:
    """`values` with each trace that is not `known` (by default, not finite) taken from the nearest that is."""
    known = np.isfinite(values) if known is None else known
    if known.all() or not known.any():
        return values
    return values[tuple(ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True))]


def fill_fault_gaps(depth: Surface) -> Surface:
    """`depth` with the narrow gaps that faults leave in it filled from the nearest trace. Wider holes stay NaN."""
    covered = ndimage.minimum_filter(ndimage.maximum_filter(np.isfinite(depth), _FAULT_GAP), _FAULT_GAP)
    return np.where(covered, fill_from_nearest(depth), np.float32(np.nan))
