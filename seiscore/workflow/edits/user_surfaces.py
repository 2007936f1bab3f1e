"""The user's horizons and boundaries as surfaces: solved once, and remembered in the project."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from seiscore.horizons.picks import PickedSurface, Tracking
from seiscore.project.store import Store
from seiscore.project.work import Horizon
from seiscore.survey.arrays import Surface
from seiscore.workflow.catalogue import Catalogue

_MAPS = ("depth", "confidence", "amplitude", "dip")


def tracking(horizon: Horizon) -> Tracking:
    return Tracking(horizon.boundary, horizon.snap, horizon.stiffness)


def given(store: Store, horizon: Horizon) -> Surface | None:
    """The surface that a horizon's points correct, if it was not made by points alone."""
    return store.kept_surface(horizon.imported) if horizon.imported else None


def remember(store: Store, horizon: Horizon, picked: PickedSurface) -> None:
    """Keep what was solved for `horizon`, so that it is there when the project is next opened."""
    arrays = {name: getattr(picked, name) for name in (*_MAPS, "points")}
    store.save_solution(horizon, arrays | {"problems": np.array(picked.problems, str)})


def remembered(store: Store, horizon: Horizon) -> PickedSurface | None:
    arrays = store.solution(horizon)
    if arrays is None or not {*_MAPS, "points", "problems"} <= set(arrays):
        return None
    maps: Mapping[str, Surface] = {name: arrays[name] for name in _MAPS}
    return PickedSurface(**maps, points=arrays["points"], problems=tuple(arrays["problems"].tolist()))


def solved(catalogue: Catalogue, horizon: Horizon) -> PickedSurface:
    """The surface through a horizon's control points, solved now unless it is remembered."""
    picked = remembered(catalogue.store, horizon)
    if picked is None:
        from seiscore.workflow.picking import Picker  # loads numba

        picked = Picker(catalogue).track(
            np.reshape(horizon.points, (-1, 3)), tracking(horizon), given(catalogue.store, horizon)
        )
        if catalogue.store.writable:
            remember(catalogue.store, horizon, picked)
    return picked


def depth_of(catalogue: Catalogue, horizon: Horizon) -> Surface:
    """Any of the user's surfaces, whether imported or picked."""
    depth = catalogue.depth(horizon)
    return solved(catalogue, horizon).depth if depth is None else depth
