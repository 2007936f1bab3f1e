"""Strikes on the grid as azimuths on the ground."""

from __future__ import annotations

import numpy as np

from seiscore.survey.arrays import Floats, Volume

_STEPS_A_DEGREE = 20


def strike_azimuth(strike: Volume, steps: Floats) -> Volume:
    """The strikes of `FaultScan` in degrees clockwise from north, with the fault still dipping towards strike + 90.

    The rows of `steps` are the `(east, north)` vectors from a trace to the next inline, and to the next crossline.
    """
    to_north_east = steps.T[::-1]
    angles = np.radians(np.arange(360 * _STEPS_A_DEGREE + 1) / _STEPS_A_DEGREE)
    north, east = np.sign(np.linalg.det(to_north_east)) * to_north_east @ [np.cos(angles), np.sin(angles)]
    table = (np.degrees(np.arctan2(east, north)) % 360).astype(np.float32)
    return np.stack([table.take((line * _STEPS_A_DEGREE + 0.5).astype(np.intp)) for line in strike])
