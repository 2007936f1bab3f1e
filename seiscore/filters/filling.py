"""Filling the holes in a map."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from seiscore.survey.arrays import Floats, Mask


def fill_from_nearest(values: Floats, known: Mask | None = None) -> Floats:
    """`values` with each trace that is not `known` (by default, not finite) taken from the nearest that is."""
    known = np.isfinite(values) if known is None else known
    if known.all() or not known.any():
        return values
    return values[tuple(ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True))]
