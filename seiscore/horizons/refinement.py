"""The active surface (Wu and Hale, 2013, equations 12 to 15)."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from seiscore.horizons.picks import Snap
from seiscore.horizons.thin_plate import ThinPlate
from seiscore.horizons.waveforms import nearest_crest
from seiscore.survey.arrays import Floats, Mask

_UPDATES = 3  # of the parabola at each crest
_ROUNDING = 0.08  # periods
_TETHER, _STRONGEST = 0.02, 2.0  # springs, where 1 is that of a wave of unit amplitude


def active_surface(
    depth: Floats, attraction: Floats, joined: Mask, *, period: float, bending: float, pins: Floats | None = None
) -> Floats:
    """Deform `depth` to climb `attraction`, against the bending of a plate that is cut where it is not `joined`.

    `attraction` is `(row, column, lag)`, centred on `depth`: minus the external energy. Each update replaces it by the
    parabola at its crest nearest the surface, which makes equation 15 linear. Where `pins` are finite they are kept.
    """
    plate = ThinPlate(joined, bending=bending)
    held = np.zeros(depth.shape, bool) if pins is None else np.isfinite(pins)
    surface = depth if pins is None else np.where(held, pins, depth)
    iterations = round(10 * (1 + bending) ** 0.5)
    for _ in range(_UPDATES):
        lag, sharpness = nearest_crest(attraction, surface - depth)
        springs = np.minimum(sharpness * np.float32((period / (2 * np.pi)) ** 2), _STRONGEST)
        # A crest a quarter of a period off is past the point of inflection, and as likely another event's. Where the
        # event has died out, the surface must not creep to such a one update by update.
        springs *= np.exp(-(((depth + lag - surface) / np.float32(0.3 * period)) ** 2))
        springs *= np.exp(-(np.square(lag / np.float32(0.3 * period)) ** 3))
        targets = depth + lag * springs / (springs + _TETHER)
        surface = plate.relax(surface, springs + _TETHER, targets, held=held, iterations=iterations)
    return surface


def event_curves(waveforms: Floats, snap: Snap, *, period: float, rising: float = 1.0) -> Floats:
    """Curves whose crests are the peaks, the troughs or the zero crossings of `(..., lag)` waveforms.

    Of zero crossings, `rising` chooses those on which the amplitude rises (1) or falls (-1) with depth.
    """
    if snap == "zero":
        return -np.float32(rising) * (np.cumsum(waveforms, axis=-1) - 0.5 * waveforms)
    # A clipped event has a flat top, whose middle only smoothing finds.
    curves = ndimage.gaussian_filter1d(waveforms, _ROUNDING * period, mode="nearest", truncate=3)
    return -curves if snap == "trough" else curves
