"""Coordinate systems, through pyproj, and areas and directions on the map."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats
from seiscore.survey.geometry import Geometry
from seiscore.survey.units import METRES

HIGHEST_DATUM = 30_000


def checked_crs(text: str, geometry: Geometry) -> str:
    """An EPSG number, an authority's code or WKT as it is stored: the code if it is exactly one, else WKT."""
    if not (text := text.strip()):
        return ""
    import pyproj  # takes a moment to load

    try:
        crs = pyproj.CRS.from_user_input(int(text) if text.isdecimal() else text)
    except (pyproj.exceptions.CRSError, UnicodeError, RecursionError) as error:
        raise SeiscoreError(
            f"{text[:60]!r} is not a coordinate system. Give an EPSG code such as EPSG:23031, or WKT."
        ) from error
    if not (crs.is_projected or crs.is_geographic or crs.is_engineering):
        raise SeiscoreError(f"{crs.name} does not place points on a map. Give the system of the survey's X and Y.")
    axis = crs.axis_info[0]
    if (
        geometry.xy_unit
        and not crs.is_geographic
        and abs(axis.unit_conversion_factor - METRES[geometry.xy_unit]) > 1e-3
    ):
        raise SeiscoreError(
            f"{crs.name} counts in {axis.unit_name}, and the survey's X and Y are in {geometry.xy_unit}. "
            "Give another system, or import the survey with the right --xy-unit."
        )
    code = crs.to_authority(min_confidence=100)
    return ":".join(code) if code else crs.to_wkt()


def checked_datum(datum: float) -> float:
    if not math.isfinite(datum) or abs(datum) > HIGHEST_DATUM:
        raise SeiscoreError(f"A datum of {datum:g} is no height on Earth. Give the height above sea level of Z = 0.")
    return float(datum)


def crs_name(crs: str) -> str:
    """A stored system in words."""
    import pyproj  # takes a moment to load

    try:
        name = pyproj.CRS.from_user_input(crs).name
    except pyproj.exceptions.CRSError:
        return crs[:60]
    return name if "[" in crs else f"{name} ({crs})"


def datum_unit(geometry: Geometry) -> str:
    return "ft" if geometry.z_unit == "ft" else "m"


def normal_on_map(geometry: Geometry, normal: ArrayLike) -> Floats:
    """Unit vectors, east and north, at right angles to lines that have these `(..., 2)` normals on the grid.

    Oblong bins turn a line and its normal opposite ways, so a normal is not carried over as a step would be.
    """
    turned = np.asarray(normal, float) @ np.linalg.inv([geometry.inline_vector, geometry.crossline_vector]).T
    return turned / np.linalg.norm(turned, axis=-1, keepdims=True)


def bin_area(geometry: Geometry) -> float:
    (a, b), (c, d) = geometry.inline_vector, geometry.crossline_vector
    return abs(a * d - b * c)


def volume_unit(geometry: Geometry, vertical: str) -> str:
    across = geometry.xy_unit or "trace"
    return f"{across}³" if vertical == across else f"{across}²·{vertical}"
