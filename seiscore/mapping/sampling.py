"""A volume read at scattered points."""

from __future__ import annotations

import numpy as np

from seiscore.horizons.picks import inside_survey
from seiscore.survey.arrays import Floats, Points, Sliceable


def values_along(volume: Sliceable, points: Points) -> Floats:
    """On the nearest traces, between samples; NaN outside the survey."""
    values, inside = np.full(len(points), np.nan), inside_survey(points, volume.shape)
    if inside.any():
        traces, which = np.unique(np.rint(points[inside, :2]).astype(int), axis=0, return_inverse=True)
        read, depth = np.asarray(volume[traces[:, 0], traces[:, 1]]), points[inside, 2]
        above = read[which, depth.astype(int)]
        values[inside] = above + depth % 1 * (read[which, np.ceil(depth).astype(int)] - above)
    return values
