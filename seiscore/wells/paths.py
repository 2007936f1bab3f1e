"""Where a borehole runs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seiscore.filters.extrapolation import continued
from seiscore.survey.arrays import Floats


@dataclass(frozen=True, eq=False)
class Borehole:
    """Stations, between and beyond which it is straight."""

    md: Floats
    places: Floats
    """Rows of X and Y, in the survey's unit, and metres below sea level."""

    def at(self, md: ArrayLike) -> Floats:
        return np.stack([continued(md, self.md, column) for column in self.places.T], axis=-1)


def minimum_curvature(md: Floats, inclination: Floats, azimuth: Floats) -> Floats:
    """Rows of east, north and down from the first station, along circular arcs. Angles are in degrees."""
    tilt, turn = np.radians(inclination), np.radians(azimuth)
    heading = np.column_stack([np.sin(tilt) * np.sin(turn), np.sin(tilt) * np.cos(turn), np.cos(tilt)])
    half = np.maximum(np.arccos(np.clip((heading[:-1] * heading[1:]).sum(axis=1), -1, 1)) / 2, 1e-9)
    steps = (heading[:-1] + heading[1:]) * (np.diff(md) / 2 * np.tan(half) / half)[:, None]
    return np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])


def borehole_of(
    path: Mapping[str, Floats], head: tuple[float, float] | None, datum: float, xy_metres: float
) -> Borehole:
    """From the columns of a path, or with none a vertical one. Unless it has X and Y, it needs a `head`.

    `xy_metres` is the length of the survey's horizontal unit.
    """
    if "x" in path:
        places = np.column_stack([path["x"], path["y"], path["tvdss"] if "tvdss" in path else path["tvd"] - datum])
        lengths = np.linalg.norm(np.diff(places, axis=0) * (xy_metres, xy_metres, 1), axis=1) + 1e-6
        return Borehole(path.get("md", places[0, 2] + datum + np.cumsum([0, *lengths])), places)
    md, inclination, azimuth = (path.get(name, np.array(usual)) for name, usual in _VERTICAL.items())
    if md[0] > 0:
        md, inclination, azimuth = np.r_[0, md], np.r_[0, inclination], np.r_[azimuth[0], azimuth]
    origin = *(head or (np.nan, np.nan)), md[0] - datum
    return Borehole(md, minimum_curvature(md, inclination, azimuth) / (xy_metres, xy_metres, 1) + origin)


_VERTICAL = {"md": (0.0, 1.0), "inclination": (0.0, 0.0), "azimuth": (0.0, 0.0)}
