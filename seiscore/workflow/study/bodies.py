"""A project's geobodies."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from seiscore.mapping.geobodies import BodyGrower, Geobody
from seiscore.project.store import Store
from seiscore.project.work import Body, Work, checked_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Points, Surface
from seiscore.survey.reference import bin_area, volume_unit
from seiscore.survey.surfaces import Mesh
from seiscore.workflow import inputs
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.study.labels import cells

USUAL_SHARE = 0.5
"""Of the way from the background to the seed's value, at which a body ends."""
_COLOURS = "#ffc53d", "#38bdf8", "#f472b6", "#35d07f", "#fb8b3c", "#a78bfa"


def usual_reach(store: Store) -> float:
    """In age, each way from the seed: about half of one loop of the wavelet."""
    return store.period / 4


def grower(catalogue: Catalogue, seed: Points, volume: str = "", reach: float | None = None) -> BodyGrower:
    store = catalogue.store
    if not ((seed >= 0) & (seed <= np.subtract(store.geometry.shape, 1))).all():
        raise SeiscoreError("The seed lies outside the survey. Give an inline, a crossline and a Z within it.")
    attribute = catalogue.on_survey(volume or inputs.interpreted(store))
    return BodyGrower(attribute, catalogue.volume("rgt"), seed, usual_reach(store) if reach is None else reach)


def with_body(store: Store, work: Work, name: str, grown: Geobody) -> Work:
    """In the place of any of that name."""
    others = tuple(body for body in work.bodies if body.name != checked_name(name))
    key = store.keep_arrays({"corner": np.array(grown.corner), "inside": grown.inside, "edges": grown.edges})
    return replace(work, bodies=(*others, Body(name.strip(), key, _COLOURS[len(others) % len(_COLOURS)])))


def called(store: Store, name: str) -> Body:
    if found := next((body for body in store.work.bodies if body.name == name), None):
        return found
    known = ", ".join(body.name for body in store.work.bodies) or "none"
    raise SeiscoreError(f"There is no body called {name!r}. The project has: {known}.")


def thickness(catalogue: Catalogue, grown: Geobody) -> tuple[Surface, str]:
    """And its unit, which is metres if there is a velocity model."""
    geometry = catalogue.store.geometry
    if catalogue.store.work.velocity is None:
        return grown.thickness(geometry.shape) * np.float32(geometry.z.step), geometry.z_unit
    model, depths = catalogue.depth_model(), np.empty_like(grown.edges)
    i, j = np.mgrid[grown.box]
    for level in range(depths.shape[2]):
        depths[..., level] = model.depth_at(np.dstack([i, j, grown.edges[..., level]]))
    return grown.thickness(geometry.shape, depths), "m"


def thickness_map(catalogue: Catalogue, body: Body) -> Surface:
    return thickness(catalogue, cells(catalogue.store, body))[0]


def mesh(store: Store, body: Body) -> Mesh:
    return cells(store, body).mesh()


def summary(catalogue: Catalogue, grown: Geobody) -> dict[str, object]:
    geometry, (heights, unit) = catalogue.store.geometry, thickness(catalogue, grown)
    return {
        "area": int(np.isfinite(heights).sum()) * bin_area(geometry),
        "greatest_thickness": float(np.nanmax(heights)),
        "volume": float(np.nansum(heights, dtype=float)) * bin_area(geometry),
        "volume_unit": volume_unit(geometry, unit),
    }
