"""What is measured of a volume when it is imported, and from which the methods take their lengths."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.survey.arrays import Floats

_LONGEST_PERIOD = 10_000


@dataclass(frozen=True)
class Signal:
    centre: float = 0.0
    """The median value."""
    spike: float | None = None
    """A value further than this from the centre is a spike."""
    impedance: bool = False
    """The values are an absolute impedance or the like, whose vertical derivative holds the reflections."""
    periods: tuple[float, float, float] = (8.0, 8.0, 8.0)
    """The dominant period at the top, the middle and the base of the survey, in samples."""
    lateral_scale: tuple[float, float] = (1.0, 1.0)
    """How many inlines, and how many crosslines, apart traces could lie and still hold all the detail."""

    def __post_init__(self) -> None:
        if not all(1 <= length <= _LONGEST_PERIOD for length in (*self.periods, *self.lateral_scale)):
            raise ValueError("a period or a lateral scale is out of range")

    def period_by_sample(self, count: int) -> Floats:
        """The dominant period at each sample of a trace of `count`."""
        return np.exp(np.interp(np.linspace(0, 1, count), (0, 0.5, 1), np.log(self.periods)))
