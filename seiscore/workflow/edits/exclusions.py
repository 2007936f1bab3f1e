"""The user's choice of what is left out of the interpretation."""

from __future__ import annotations

from dataclasses import replace
from typing import get_args

from numpy.typing import ArrayLike

from seiscore.project.store import Store
from seiscore.project.work import Side, Work
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.polygons import checked_outline
from seiscore.workflow.exchange.importing import with_seabed


def beyond(work: Work, name: str, side: Side) -> Work:
    """Leave out all that lies on one `side` of the surface called `name`; with no side, nothing by that surface."""
    horizon = work.require_horizon(name)
    if side not in get_args(Side):
        raise SeiscoreError(f"A surface has no side {side!r}. Give above or below.")
    return work.with_horizon(replace(horizon, excludes=side))


def outside(work: Work, corners: ArrayLike | None, store: Store) -> Work:
    """Leave out all that lies outside a polygon of inline and crossline indices; with None, no trace."""
    return replace(work, outline=() if corners is None else checked_outline(corners, store.live))


def water(work: Work, store: Store) -> Work:
    """Pick the seabed anew, and leave out what is above it."""
    if found := with_seabed(store, work):
        return found
    raise SeiscoreError(
        "No strong reflector lies under quiet water on most traces. Pick the seabed, and exclude what is above it."
    )


def nothing(work: Work) -> Work:
    """The surfaces stay."""
    return replace(work, outline=(), horizons=tuple(replace(horizon, excludes="") for horizon in work.horizons))
