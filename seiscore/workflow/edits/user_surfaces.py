"""The user's horizons and boundaries as surfaces: solved once, and remembered in the project."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from seiscore.horizons.picks import Start, TrackedSurface, Tracking
from seiscore.project.store import Store
from seiscore.project.work import Horizon
from seiscore.survey.arrays import Mask, Surface
from seiscore.workflow.catalogue import Catalogue

if TYPE_CHECKING:
    from seiscore.workflow.picking import Picker

_MOST_STEPS_BACK = 12


def tracking(horizon: Horizon) -> Tracking:
    return Tracking(horizon.boundary, horizon.snap, horizon.stiffness)


def locked(store: Store, horizon: Horizon) -> Mask:
    return ~np.isnan(store.kept_surface(horizon.locked)) if horizon.locked else np.zeros(store.live.shape, bool)


def start(store: Store, horizon: Horizon, *before: Horizon) -> Start | None:
    """What a horizon's points correct: the surface as it was before the last of them or, failing that, as it was kept.

    `before` are earlier states of it to look for first.
    """
    kept = store.kept_surface(horizon.imported) if horizon.imported else None
    earlier = next(filter(None, (remembered(store, one) for one in chain(before, _earlier(horizon)))), None)
    if earlier is None and kept is not None:
        earlier = _as_kept(kept)
    if earlier is None:
        return None
    erased = None if kept is None else np.isnan(kept) & np.isnan(earlier.depth) & store.live
    return Start(
        earlier.depth, earlier.confidence, erased, store.kept_surface(horizon.locked) if horizon.locked else None
    )


def _earlier(horizon: Horizon) -> Iterator[Horizon]:
    if horizon.lines:
        yield replace(horizon, lines=horizon.lines[:-1])
    for count in range(len(horizon.points) - 1, max(len(horizon.points) - _MOST_STEPS_BACK, 0) - 1, -1):
        yield replace(horizon, points=horizon.points[:count])


def _as_kept(depth: Surface) -> TrackedSurface:
    return TrackedSurface(depth, 1 + 0 * depth, np.empty((0, 3)))


def remember(store: Store, horizon: Horizon, surface: TrackedSurface) -> None:
    """Keep what was solved for `horizon`, so that it is there when the project is next opened."""
    arrays = {"depth": surface.depth, "confidence": surface.confidence, "points": surface.points}
    store.save_solution(horizon, arrays | {"problems": np.array(surface.problems, str)})


def remembered(store: Store, horizon: Horizon) -> TrackedSurface | None:
    arrays = store.solution(horizon)
    if arrays is None or not {"confidence", "points", "problems"} <= set(arrays):
        return None
    return TrackedSurface(arrays["depth"], arrays["confidence"], arrays["points"], tuple(arrays["problems"].tolist()))


def recalled(store: Store, horizon: Horizon) -> TrackedSurface | None:
    """The surface, unless it has yet to be solved."""
    surface = remembered(store, horizon)
    if surface is None and horizon.imported and not horizon.is_picked:
        return _as_kept(store.kept_surface(horizon.imported))
    return surface


def solved(catalogue: Catalogue, horizon: Horizon, picker: Picker | None = None) -> TrackedSurface:
    """Any of the user's surfaces, solved now unless it is remembered."""
    store, surface = catalogue.store, recalled(catalogue.store, horizon)
    if surface is None:
        from seiscore.workflow import picking  # loads numba

        surface = (picker or picking.Picker(catalogue)).track(horizon.pins, tracking(horizon), start(store, horizon))
        if store.writable:
            remember(store, horizon, surface)
    return surface


def depth_of(catalogue: Catalogue, horizon: Horizon) -> Surface:
    return solved(catalogue, horizon).depth
