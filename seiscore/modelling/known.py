"""A modelled survey and its known answers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seiscore.survey.arrays import Floats, Mask, Surface, Volume
from seiscore.survey.geometry import Geometry


@dataclass(frozen=True, eq=False)
class ModelledSurvey:
    """Depths, ages and throws are in samples. Surfaces are NaN in dead traces, and where cut out or repeated."""

    seismic: Volume
    """Of unit RMS before noise; zero in dead traces."""
    live: Mask
    geometry: Geometry
    age: Volume
    """Rising downwards by about one a sample, with jumps at faults and hiatuses. Known in dead traces too."""
    fault_labels: NDArray[np.int16]
    """1, 2, … on the samples nearest each fault, where it has slipped half a sample or more; else 0."""
    throw: Volume
    """On those samples; negative for a reverse fault."""
    boundaries: NDArray[np.float32]
    """`(boundary, inline, crossline)`: depth, shallow to deep, running on along the correlative conformity."""
    hiatus: NDArray[np.float32]
    """`(boundary, inline, crossline)`: the age that is missing there."""
    broken: Mask
    """Whether a fault or a hiatus lies between each sample and the next one down; one sample shorter than the rest."""
    channel: Mask
    """`(inline, crossline)`: the traces in which the thin channel lies."""
    channel_age: float | None
    valley_floor: Surface | None
    """The bright reflector that an incised channel cuts down from."""
    reflectivity: Volume | None = None

    @property
    def rgt(self) -> Volume:
        """The age as the workflow would store it: NaN in dead traces."""
        return np.where(self.live[..., None], self.age, np.float32(np.nan))

    def horizon(self, age: float) -> Surface:
        """The depth of one age; NaN also where it is eroded or was never deposited."""
        return zero_crossing(self.age - np.float32(age), self.broken, self.live)


def zero_crossing(field: Floats, broken: Mask, live: Mask) -> Surface:
    """The depth at which `field` rises through zero unbroken, in the live traces where it does so once."""
    if field.shape[2] < 2:
        return np.full(live.shape, np.nan, np.float32)
    rises = (field[..., :-1] <= 0) & (field[..., 1:] > 0) & ~broken
    sample = rises.argmax(axis=2)
    over, under = (np.take_along_axis(field, sample[..., None] + step, 2)[..., 0] for step in (0, 1))
    found = live & (rises.sum(axis=2) == 1)
    return np.where(found, sample + over / np.where(found, over - under, 1), np.nan).astype(np.float32)


def values_on(volume: NDArray, surface: Surface) -> Surface:
    """The values of `volume` on the samples nearest `surface`; NaN where it is absent."""
    nearest = np.rint(np.nan_to_num(surface)).astype(int).clip(0, volume.shape[2] - 1)
    values = np.take_along_axis(volume, nearest[..., None], 2)[..., 0]
    return np.where(np.isfinite(surface), values, np.nan).astype(np.float32)
