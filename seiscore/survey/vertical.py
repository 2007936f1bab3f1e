"""What a vertical value is measured in, and from where."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from seiscore.survey.arrays import Floats
from seiscore.survey.geometry import Geometry
from seiscore.survey.units import METRES


@dataclass(frozen=True)
class Vertical:
    """Values grow downwards from `datum`, a height above sea level: in feet if the unit is, and otherwise in metres."""

    unit: Literal["ms", "m", "ft"]
    datum: float = 0.0

    @classmethod
    def of(cls, geometry: Geometry) -> Vertical:
        return cls(geometry.z_unit, geometry.datum)

    @property
    def quantity(self) -> str:
        return "Time" if self.unit == "ms" else "Depth"

    @property
    def zero(self) -> str:
        """In words."""
        side = "above" if self.datum > 0 else "below"
        return (
            f"{abs(self.datum):g} {'ft' if self.unit == 'ft' else 'm'} {side} sea level" if self.datum else "sea level"
        )

    def below_sea_level(self, depths: ArrayLike) -> Floats:
        """In metres. Times need a velocity model."""
        return (np.asarray(depths, float) - self.datum) * METRES[self.unit]


BELOW_SEA_LEVEL = Vertical("m")
