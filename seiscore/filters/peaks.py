"""Placing a peak between samples."""

from __future__ import annotations

import numpy as np

from seiscore.survey.arrays import Floats


def parabolic_shift(before: Floats, top: Floats, after: Floats) -> Floats:
    """How far past the middle of three evenly spaced values their parabola peaks; at most half a step."""
    curvature = 2 * top - before - after
    return np.clip(0.5 * (after - before) / np.where(curvature > 0, curvature, np.inf), -0.5, 0.5)
