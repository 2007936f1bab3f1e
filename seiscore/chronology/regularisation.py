"""What holds the levels of a frame to each other, and to the user's horizons."""

from __future__ import annotations

import numpy as np

from seiscore.chronology.frame import Frame
from seiscore.chronology.shift_system import Thickening
from seiscore.filters.interpolation import resample
from seiscore.filters.smoothing import gaussian
from seiscore.survey.arrays import Floats

_GENTLE = 2.5e-4
"""For nodes one trace apart. Where slopes are clear, beds may thicken tenfold or thin to nothing."""
_RELAXATION = 0.6  # the share of a bed's excess thickness that a pass asks to remove
_FIRM = 40.0  # the weight of smoothness, where thickness hardly varies
_TREND_KNOTS = 12.0  # over which the trend of thickness is taken
_NOISE = 0.07  # a share of a bed's thickness; swings beyond it are geology
_LOOSE, _PINNED = 1e-6, 50.0  # weights that hold a shift to zero: anywhere, and at a horizon


def usual_thickness(frame: Frame, spacing: int, continuity: Floats) -> Thickening:
    """Where the lags say little, beds drift back to their usual thickness. `continuity` is low at a boundary."""
    stretch = np.nan_to_num(_excess(frame)).clip(None, 2 * frame.step) * _RELAXATION
    return Thickening(np.float32(_GENTLE * spacing**2) * continuity, stretch)


def smooth_thickness(frame: Frame, continuity: Floats) -> Thickening:
    """Small swings of thickness from one bed to the next are noise, at the levels where no large ones occur."""
    excess = _excess(frame)
    known = (np.isfinite(excess) * np.clip(2 * continuity - 1, 0, 1)).astype(np.float32)
    excess = np.nan_to_num(excess)
    trend, share = (gaussian(part, (0, _TREND_KNOTS)) for part in (excess * known, known))
    swing = excess - trend / (np.abs(share) + 1e-6)
    usual = (np.abs(swing * known).sum(axis=0) / known.sum(axis=0).clip(1)).astype(np.float32)
    stiffness = _FIRM / (1 + np.square((swing**2 + 4 * usual**2) / (_NOISE * frame.step) ** 2))
    return Thickening(stiffness * known, swing)


def pins(frame: Frame, horizons: Floats) -> Floats:
    """Weights that hold still the knots on either side of `(node, n)` horizon depths."""
    pinning = np.full(frame.knots.shape, _LOOSE, np.float32)
    nodes, which = np.nonzero(np.isfinite(horizons))
    if len(nodes):
        above = (resample(frame.age, horizons, sinc=False)[nodes, which] / frame.step).astype(int)
        for knot in above, above + 1:
            pinning[nodes, knot.clip(0, frame.knots.shape[1] - 1)] = _PINNED
    return pinning


def _excess(frame: Frame) -> Floats:
    """How much thicker than its mean the bed under each knot is."""
    return np.diff(frame.knots, axis=1, append=np.float32(np.nan)) - frame.step
