"""Maps as GeoTIFF and polygons as GeoJSON, with the survey's coordinate system."""

from __future__ import annotations

import io
import json
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from seiscore.io.surfaces.shapes import FileCoordinates, Horizon
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.geometry import Geometry
from seiscore.survey.polygons import Polygon
from seiscore.survey.units import FOOT

_TRANSFORMATION, _GEO_KEYS, _GEO_TEXT, _NO_DATA = 34264, 34735, 34737, 42113  # TIFF tags
_MODEL, _RASTER, _GEOGRAPHIC, _PROJECTED, _CITATION = 1024, 1025, 2048, 3072, 3073  # GeoTIFF keys
_USER_DEFINED = 32767
_UNKNOWN = 'LOCAL_CS["Not recorded",UNIT["{}",{}]]'
"""GeoJSON that names no system is read as longitude and latitude."""


def write_geotiff(file: BinaryIO, horizons: Sequence[Horizon], coordinates: FileCoordinates) -> None:
    """A pixel for each trace, on the survey's own grid however it is turned, so that nothing is resampled."""
    import tifffile  # takes a moment to load

    geometry = coordinates.geometry
    if geometry.is_line:
        raise SeiscoreError("A 2D line has no area for a GeoTIFF. Choose a format of points, such as xyz.")
    matrix = np.zeros((4, 4))
    matrix[:2, 0], matrix[:2, 1] = geometry.crossline_vector, np.negative(geometry.inline_vector)
    matrix[:2, 3], matrix[3, 3] = geometry.to_world(geometry.shape[0] - 0.5, -0.5), 1
    keys, text = _geo_keys(geometry.crs)
    directory = np.ravel([(1, 1, 0, len(keys)), *sorted(keys)]).tolist()
    tags = [(_TRANSFORMATION, "d", 16, matrix.ravel().tolist()), (_GEO_KEYS, "H", len(directory), directory)]
    tags += [(_NO_DATA, "s", 0, "nan"), *([(_GEO_TEXT, "s", 0, text)] if text else [])]
    values = coordinates.z(horizons[0].depth)[::-1].astype(np.float32)
    tifffile.imwrite(
        content := io.BytesIO(), values, compression="zlib", metadata=None, extratags=[(*tag, True) for tag in tags]
    )
    file.write(content.getvalue())


def write_geojson(file: BinaryIO, polygons: Sequence[Polygon], geometry: Geometry) -> None:
    """In the survey's own X and Y, with the `crs` member of GeoJSON 2008, which GDAL and QGIS honour."""
    unknown = _UNKNOWN.format(*(("foot", FOOT) if geometry.xy_unit == "ft" else ("metre", 1)))
    crs = geometry.crs or unknown
    features = [
        {
            "type": "Feature",
            "properties": dict(polygon.properties),
            "geometry": {"type": "Polygon", "coordinates": [ring.round(8).tolist() for ring in polygon.rings]},
        }
        for polygon in polygons
    ]
    named = {"type": "name", "properties": {"name": crs if "[" in crs else f"urn:ogc:def:crs:{crs.replace(':', '::')}"}}
    file.write(json.dumps({"type": "FeatureCollection", "crs": named, "features": features}).encode())


def _geo_keys(crs: str) -> tuple[list[tuple[int, int, int, int]], str]:
    """Rows of a key, the tag that holds its value or 0, a count, and the value or its place; and the keys' text."""
    pixel_is_area = _RASTER, 0, 1, 1
    if not crs:
        return [pixel_is_area], ""
    import pyproj  # takes a moment to load

    system = pyproj.CRS.from_user_input(crs).to_2d()
    if (code := system.to_epsg(100)) and code < _USER_DEFINED:
        model, key = (2, _GEOGRAPHIC) if system.is_geographic else (1, _PROJECTED)
        return [pixel_is_area, (_MODEL, 0, 1, model), (key, 0, 1, code)], ""
    text = f"ESRI PE String = {system.to_wkt('WKT1_ESRI')}|".encode("ascii", "replace").decode()
    return [pixel_is_area, (_MODEL, 0, 1, _USER_DEFINED), (_CITATION, _GEO_TEXT, len(text), 0)], text
