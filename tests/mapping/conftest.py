"""A section through a delta that is built under a known sea-level curve."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pytest
from numpy.typing import NDArray

from seiscore.survey.arrays import Floats


class ModelledDelta(NamedTuple):
    rgt: Floats
    """`(trace, sample)`, in time steps before the youngest bed."""
    tracts: NDArray[np.str_]
    """The systems tract of each age."""


@pytest.fixture
def model_delta():
    return _model_delta


def _model_delta(traces: int = 600, steps: int = 300, cycles: float = 2.0, swing: float = 14.0) -> ModelledDelta:
    """Sea level swings by `swing` samples each way about a slow rise, and the supply is steady.

    The shore advances by the supply, less what it takes to fill the room that the rise makes.
    """
    time, x = np.arange(steps + 1), np.arange(traces)
    sea = 60 + 0.2 * time + swing * np.sin(2 * np.pi * cycles * time / steps)
    rise = np.gradient(sea)
    advance = traces / steps * (1.05 - 2.0 * np.maximum(rise, 0))
    shore = 0.2 * traces + np.cumsum(advance)
    tops: list[Floats] = []
    for step in time:
        offshore = (x - shore[step]) / (0.08 * traces)
        profile = sea[step] * np.exp(-(np.maximum(offshore, 0) ** 2))
        tops.append(np.maximum(profile, tops[-1] + 0.002) if tops else profile)
    depths = np.max(tops) + 2 - np.array(tops[::-1])
    samples = np.arange(int(depths.max()) + 3)
    rgt = np.array(
        [np.interp(samples, np.r_[-1, column, len(samples)], np.arange(-1, steps + 2)) for column in depths.T]
    )
    after_fall = np.gradient(rise) > 0
    regressive = np.where(after_fall, "Lowstand", "Highstand")
    names = np.select([rise < 0, advance < 0], ["Falling stage", "Transgressive"], regressive)
    return ModelledDelta(rgt.astype(np.float32), names[::-1])
