"""The direction and the bending of a surface on the ground. The steps at faults are left out."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from seiscore.horizons.editing import untorn
from seiscore.horizons.thin_plate import gradient
from seiscore.survey.arrays import Floats, Surface
from seiscore.survey.geometry import Geometry

_SMOOTHING = 2.0  # traces, against the roughness of picks


def azimuth(depth: Surface, geometry: Geometry) -> Surface:
    """The direction down dip, in degrees clockwise from north."""
    east, north = _slopes(depth, geometry)
    return (np.degrees(np.arctan2(east, north)) % 360 + 0 * depth).astype(np.float32)


def curvature(depth: Surface, geometry: Geometry) -> Surface:
    """The most positive curvature, in samples per square unit of distance: positive on a ridge or a dome."""
    (xx, xy), (yx, yy) = (_on_ground(np.gradient(slope), geometry) for slope in _slopes(depth, geometry))
    return ((xx + yy) / 2 + np.hypot((xx - yy) / 2, (xy + yx) / 2) + 0 * depth).astype(np.float32)


def _slopes(depth: Surface, geometry: Geometry) -> Floats:
    known = np.isfinite(depth)
    weight = ndimage.gaussian_filter(known.astype(float), _SMOOTHING) + 1e-12
    along = (ndimage.gaussian_filter(np.where(known, one, 0), _SMOOTHING) for one in gradient(depth, untorn(depth)))
    return _on_ground([one / weight for one in along], geometry)


def _on_ground(by_index: Sequence[Floats], geometry: Geometry) -> Floats:
    """From derivatives by index to those by X and Y."""
    inverse = np.linalg.inv([geometry.inline_vector, geometry.crossline_vector])
    return np.tensordot(inverse, by_index, 1)
