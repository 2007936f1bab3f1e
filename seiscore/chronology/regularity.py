"""What holds the levels of a frame to each other, and to the user's horizons."""

from __future__ import annotations

import numpy as np

from seiscore.chronology.frame import Frame
from seiscore.chronology.network import Springs
from seiscore.filters.interpolation import resample
from seiscore.filters.smoothing import gaussian
from seiscore.survey.arrays import Floats

_GENTLE, _RELAXATION = 0.07, 0.6
_FIRM = 40.0
_TREND_KNOTS = 12.0
_NOISE = 0.07  # a share of a bed's thickness; swings beyond it are geology
_LOOSE, _PINNED = 1e-6, 50.0


def gentle_springs(frame: Frame) -> Springs:
    """Where the ties say little, beds drift back towards their mean thickness."""
    excess = np.nan_to_num(_excess(frame))
    return Springs(np.full(excess.shape, _GENTLE, np.float32), excess.clip(None, 2 * frame.step) * _RELAXATION)


def smoothing_springs(frame: Frame) -> Springs:
    """Small swings of thickness from one bed to the next are noise, at the levels where no large ones occur."""
    excess = _excess(frame)
    known = np.isfinite(excess)
    excess[~known] = 0
    trend, share = (gaussian(part, (0, _TREND_KNOTS)) for part in (excess, known.astype(np.float32)))
    swing = (excess - trend / (np.abs(share) + 1e-6)) * known
    usual = (np.abs(swing).sum(axis=0) / known.sum(axis=0).clip(1)).astype(np.float32)
    return Springs(_FIRM / (1 + np.square((swing**2 + 4 * usual**2) / (_NOISE * frame.step) ** 2)), swing)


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
