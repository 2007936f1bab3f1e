"""The surfaces solved through the user's points. They depend on the order of the clicks, and so are kept."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from seiscore.horizons.picks import Start, TrackedSurface, Tracking
from seiscore.project.files import Damaged
from seiscore.project.store import Store
from seiscore.project.work import Horizon
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Mask, Points, Surface

if TYPE_CHECKING:
    from seiscore.workflow.horizons.picker import Picker


def tracking(horizon: Horizon) -> Tracking:
    return Tracking(horizon.boundary, horizon.snap, horizon.stiffness)


def locked(store: Store, horizon: Horizon) -> Mask:
    return ~np.isnan(store.kept_surface(horizon.locked)) if horizon.locked else np.zeros(store.live.shape, bool)


def refuse_locked(store: Store, horizon: Horizon, points: Points) -> None:
    """Raise if any of `points`, which lie in the survey, is on a locked trace."""
    traces = tuple(np.rint(np.reshape(points, (-1, 3))[:, :2]).astype(int).T)
    if horizon.locked and locked(store, horizon)[traces].any():
        raise SeiscoreError(f"{horizon.name} is locked there. Unlock it first.")


def start(store: Store, horizon: Horizon, *before: Horizon) -> Start | None:
    """What a horizon's points correct: the surface as it was before the last of them or, failing that, as it was kept.

    `before` are earlier states of it to look for first.
    """
    given = store.kept_surface(horizon.imported) if horizon.imported else None
    earlier = None if given is None else _as_kept(given)
    for one in (one for one in chain(before, horizon.earlier()) if one.solution):
        with suppress(Damaged):  # an earlier copy of the work keeps only its latest surface
            earlier = stored(store, one)
            break
    if earlier is None:
        return None
    erased = None if given is None else np.isnan(given) & np.isnan(earlier.depth) & store.live
    return Start(
        earlier.depth, earlier.confidence, erased, store.kept_surface(horizon.locked) if horizon.locked else None
    )


def _as_kept(depth: Surface) -> TrackedSurface:
    return TrackedSurface(depth, 1 + 0 * depth, np.empty((0, 3)))


def kept(store: Store, horizon: Horizon, surface: TrackedSurface) -> Horizon:
    """`horizon` with this surface, which is stored. The project has it once the work is saved with that horizon."""
    arrays = {"depth": surface.depth, "confidence": surface.confidence, "points": surface.points}
    return store.keep_solution(horizon, arrays | {"problems": np.array(surface.problems, str)})


def stored(store: Store, horizon: Horizon) -> TrackedSurface | None:
    """The surface, unless it is pending or there is none."""
    arrays = store.solution(horizon)
    if arrays is None:
        return _as_kept(store.kept_surface(horizon.imported)) if horizon.imported and not horizon.is_picked else None
    problems = tuple(arrays["problems"].tolist()) if "problems" in arrays else ()
    return TrackedSurface(
        arrays["depth"], arrays.get("confidence", 1 + 0 * arrays["depth"]), arrays.get("points", horizon.pins), problems
    )


def solved(store: Store, horizon: Horizon, picker: Callable[[], Picker]) -> TrackedSurface:
    """A pending surface is solved, and not stored."""
    return stored(store, horizon) or picker().track(horizon.pins, tracking(horizon), start(store, horizon))
