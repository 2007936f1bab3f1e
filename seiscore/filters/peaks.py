"""Placing a peak between samples."""

from __future__ import annotations

from typing import Any

import numpy as np


def parabolic_shift(before: Any, top: Any, after: Any, most: float = 0.5) -> Any:
    """How far past the middle of three evenly spaced values their parabola peaks, up to `most` steps; 0 in a trough.

    It takes numbers or arrays. Kernels call it as `interpolation.peak_shift`.
    """
    curvature = 2.0 * top - (before + after)
    shift = 0.5 * (after - before) * (curvature > 0) / np.maximum(curvature, 1e-30)
    return np.minimum(np.maximum(shift, -most), most)
