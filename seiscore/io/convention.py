"""The sign and the unit of Z in a file: chosen on the way out, recognised on the way in."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats
from seiscore.survey.geometry import Geometry
from seiscore.survey.units import METRES

_TIMES = {"ms": 1.0, "s": 1000.0}
Z_UNITS = (*_TIMES, *METRES)
Z_SIGNS = ("down", "up")
"""The direction in which Z grows."""
_TOO_NEAR_ZERO = 2
"""Nobody picks a whole surface within this many samples of time zero."""


class AmbiguousZ(SeiscoreError):
    """The sign or the unit of a file's Z cannot be told, and the user has to give it."""


def units_for(geometry: Geometry) -> tuple[str, ...]:
    """The units in which this survey's Z can be written, its own first."""
    family = _TIMES if geometry.z_unit in _TIMES else METRES
    return tuple(sorted(family, key=lambda unit: unit != geometry.z_unit))


@dataclass(frozen=True)
class ZConvention:
    """How Z is written. By default it is positive downwards, in the survey's unit."""

    negative_down: bool = False
    unit: str | None = None

    def factor(self, geometry: Geometry) -> float:
        """From the survey's Z to the file's."""
        units, sizes = units_for(geometry), _TIMES | METRES
        if self.unit not in (None, *units):
            raise SeiscoreError(
                f"The survey is in {geometry.z_unit}, so Z cannot be in {self.unit}. Give {' or '.join(units)}."
            )
        return (-1 if self.negative_down else 1) * sizes[geometry.z_unit] / sizes[self.unit or geometry.z_unit]

    def describe(self, geometry: Geometry) -> str:
        return f"in {self.unit or geometry.z_unit}, {'negative' if self.negative_down else 'positive'} downwards"


def recognise(z: Floats, geometry: Geometry, source: str, *, sign: str | None, unit: str | None) -> ZConvention:
    """The one convention that puts the values `z` of the file `source` in the survey, given what is known of it."""
    if sign not in (None, *Z_SIGNS):
        raise SeiscoreError(f"--z-sign cannot be {sign}. Give {' or '.join(Z_SIGNS)}.")
    axis = geometry.z
    near_zero = np.abs(z).max() <= _TOO_NEAR_ZERO * axis.step
    # Feet and metres are too alike to be told apart by their size.
    units = [unit] if unit else list(_TIMES) if geometry.z_unit in _TIMES else [geometry.z_unit]
    signs = [sign == "up"] if sign else [False, True]
    readings = [ZConvention(negative, name) for name in units for negative in signs]
    shares = {reading: _share_inside(z, geometry, reading) for reading in readings}
    best = max(shares.values())
    found = f"Z in {source} runs from {z.min():g} to {z.max():g}"
    extent = f"{axis.first:g} to {axis.last:g} {geometry.z_unit}"
    if best == 0:
        if not unit and (other := next(filter(None, (other_length(z, geometry, one) for one in readings)), None)):
            raise AmbiguousZ(f"{found}, outside the survey's {extent}. If it is in {other}, give --z-unit {other}.")
        raise AmbiguousZ(f"{found}, outside the survey's {extent}. Check the file, or give --z-sign and --z-unit.")
    fitting = [reading for reading, share in shares.items() if share > 0.75 * best]
    if near_zero and z.any() and not unit:
        if geometry.z_unit not in _TIMES:
            raise AmbiguousZ(f"{found}, which is too small for depths. If they are, give --z-unit {geometry.z_unit}.")
        fitting = [reading for reading in fitting if reading.unit == "s"] or fitting
    if np.mean(z >= 0) > 0.5:
        fitting = [reading for reading in fitting if not reading.negative_down] or fitting
    if len(fitting) > 1 and z.any():
        choices = " or ".join(reading.describe(geometry) for reading in fitting[:2])
        raise AmbiguousZ(f"{found}, and may be {choices}. Say which with --z-sign down|up and --z-unit.")
    return fitting[0]


def other_length(z: Floats, geometry: Geometry, reading: ZConvention) -> str | None:
    """Feet for a survey in metres, or the reverse, if most of `z` would lie in the survey in that unit."""
    if geometry.z_unit in _TIMES:
        return None
    other = units_for(geometry)[1]
    return other if _share_inside(z, geometry, replace(reading, unit=other)) > 0.5 else None


def _share_inside(z: Floats, geometry: Geometry, reading: ZConvention) -> float:
    samples = geometry.z.index(z / reading.factor(geometry))
    return float(np.mean((samples >= -1) & (samples <= geometry.z.count)))
