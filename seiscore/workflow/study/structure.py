"""A surface's closures and fault polygons, and the horizons on a fault, in world coordinates and the survey's units."""

from __future__ import annotations

import numpy as np

from seiscore.mapping.closures import find_closures
from seiscore.mapping.cutoffs import Cutoffs, FaultPolygon, cutoffs, fault_polygons
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Surface
from seiscore.survey.geometry import Geometry
from seiscore.survey.polygons import Polygon
from seiscore.survey.reference import bin_area, volume_unit
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.edits import user_surfaces
from seiscore.workflow.edits.fault_edits import called
from seiscore.workflow.wells.ages import Table
from seiscore.workflow.wells.velocity import honouring

_LEAST_HEIGHT = 2.0  # samples: a lower closure is within the roughness of a pick


def in_world(geometry: Geometry, places: Floats) -> Floats:
    return np.stack(geometry.to_world(places[..., 0], places[..., 1]), axis=-1)


def vertical(catalogue: Catalogue, name: str, surface: Surface, *, in_depth: bool) -> tuple[Surface, str]:
    """A surface's Z and its unit. In depth it honours the tops of its `name`."""
    geometry = catalogue.store.geometry
    if in_depth and geometry.z_unit == "ms":
        return honouring(catalogue.depth_model(), surface, catalogue.wells(), name), "m"
    return geometry.z.value(surface).astype(np.float32), geometry.z_unit


def closures(catalogue: Catalogue, name: str, surface: Surface, *, in_depth: bool = False) -> list[Polygon]:
    geometry, (z, unit) = _mapped(catalogue), vertical(catalogue, name, surface, in_depth=in_depth)
    polygons = []
    for number, found in enumerate(find_closures(z, _LEAST_HEIGHT * geometry.z.step), 1):
        (crest_x, crest_y), (spill_x, spill_y) = in_world(geometry, np.array([found.crest, found.spill])).tolist()
        properties = {
            "closure": number,
            **{"crest_x": crest_x, "crest_y": crest_y, "crest_z": found.crest_z},
            **{"spill_x": spill_x, "spill_y": spill_y, "spill_z": found.spill_z},
            "area": found.traces * bin_area(geometry),
            "volume": found.volume * bin_area(geometry),
            "volume_unit": volume_unit(geometry, unit),
        }
        polygons.append(Polygon([in_world(geometry, ring) for ring in found.rings], properties))
    return polygons


def traced_faults(catalogue: Catalogue, surface: Surface) -> list[tuple[str, FaultPolygon]]:
    """In indices, of the faults that are not hidden."""
    faults = [entry for entry in catalogue.faults() if not entry.hidden]
    return [
        (one.name, each) for one in progress.counted(faults) for each in fault_polygons(cutoffs(surface, one.fault))
    ]


def heave_polygons(catalogue: Catalogue, surface: Surface) -> list[Polygon]:
    geometry, polygons = _mapped(catalogue), []
    for name, found in traced_faults(catalogue, surface):
        east, north = found.marks[:, 1].mean(axis=0) @ [geometry.inline_vector, geometry.crossline_vector]
        properties = {
            "fault": name,
            "largest_throw": found.largest_throw * geometry.z.step,
            "downthrown_azimuth": float(np.degrees(np.arctan2(east, north)) % 360),
        }
        polygons.append(Polygon([in_world(geometry, found.ring)], properties))
    return polygons


def on_fault(catalogue: Catalogue, fault: str) -> tuple[Floats, dict[str, Cutoffs]]:
    """The distance along strike of each of a fault's columns, and the cutoffs of each surface that it cuts."""
    shape, geometry = called(catalogue.faults(), fault).fault, catalogue.store.geometry
    surfaces = {h.name: user_surfaces.depth_of(catalogue, h) for h in catalogue.store.work.horizons if h.exists}
    surfaces |= {entry.name: entry.depth for entry in catalogue.unconformities() if entry.name not in surfaces}
    found = {name: one for name, depth in surfaces.items() if np.isfinite((one := cutoffs(depth, shape)).throw).any()}
    if not found:
        raise SeiscoreError(f"No surface lies on both sides of {fault}. Pick a horizon across it first.")
    steps = np.linalg.norm(np.diff(in_world(geometry, shape.nodes), axis=0), axis=-1)
    apart = np.nansum(steps, axis=1) / np.maximum(np.isfinite(steps).sum(axis=1), 1)
    return np.cumsum(np.r_[0, apart]), found


def throw_table(catalogue: Catalogue, fault: str) -> Table:
    (along, found), z = on_fault(catalogue, fault), catalogue.store.geometry.z
    return [
        {
            "surface": name,
            "distance": float(along[column]),
            "footwall": float(z.value(one.footwall[column, 2])),
            "hanging_wall": float(z.value(one.hanging_wall[column, 2])),
            "throw": float(one.throw[column] * z.step),
        }
        for name, one in found.items()
        for column in np.flatnonzero(np.isfinite(one.throw))
    ]


def _mapped(catalogue: Catalogue) -> Geometry:
    if catalogue.store.geometry.is_line:
        raise SeiscoreError("A 2D line has no area, and so no polygons. Use a volume.")
    return catalogue.store.geometry
