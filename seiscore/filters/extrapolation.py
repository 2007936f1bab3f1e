"""Values beyond the last that are known."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from seiscore.survey.arrays import Floats


def continued(x: ArrayLike, known: Floats, values: Floats) -> Floats:
    """Linear interpolation that carries the first and the last slope on."""
    x = np.asarray(x, float)
    first, last = np.diff(values)[[0, -1]] / np.diff(known)[[0, -1]]
    return np.interp(x, known, values) + first * np.minimum(x - known[0], 0) + last * np.maximum(x - known[-1], 0)
