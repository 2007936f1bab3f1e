"""Surfaces that enter a project from outside the window: read from files, or solved through given points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from seiscore.horizons.picks import TrackedSurface
from seiscore.project.store import Store
from seiscore.project.work import Horizon, Snap, Work, checked_name, point_list, unused_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Points
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.edits import fault_edits, user_surfaces
from seiscore.workflow.edits.anchors import fault_anchor

if TYPE_CHECKING:
    from seiscore.io.imports import SurfacesRead


@dataclass(frozen=True)
class Added:
    work: Work
    """With the surfaces in it, and yet to be saved."""
    names: tuple[str, ...]
    problems: tuple[str, ...]
    """One message for each that was left out."""


def add_surfaces(
    store: Store, work: Work, read: SurfacesRead, *, name: str = "", boundary: bool = False, use_in_rgt: bool = False
) -> Added:
    """`work` with the horizons and the faults that were read. None takes the place of one that is there."""
    names, problems = [], []
    for own_name, depth in read.horizons.items():
        new = unused_name(name or own_name, {horizon.name for horizon in work.horizons})
        work = work.with_horizon(Horizon(new, (), boundary, imported=store.keep_surface(depth), use_in_rgt=use_in_rgt))
        names.append(new)
    for own_name, sticks in read.sticks.items():
        try:
            work = work.with_edit(fault_edits.draw(sticks, name or own_name, line=store.geometry.is_line))
            names.append(name or own_name)
        except SeiscoreError as error:
            problems.append(f"The fault {own_name} was left out. {error}")
    if not names:
        raise SeiscoreError(problems[0] if problems else "The file holds no horizon or fault within this survey.")
    return Added(work, tuple(names), tuple(problems))


def with_fault(catalogue: Catalogue, name: str, sticks: Sequence[Points]) -> Work:
    """The project's work, with the fault of this name drawn through `sticks`, whether it is there already or not."""
    work, line = catalogue.store.work, catalogue.store.geometry.is_line
    old = next((entry for entry in catalogue.faults() if entry.name == name.strip()), None)
    if old is None:
        return work.with_edit(fault_edits.draw(sticks, name, line=line))
    return work.with_edit(fault_edits.redraw(fault_anchor(old.fault), sticks, line=line))


def pick_horizon(
    catalogue: Catalogue,
    name: str,
    points: ArrayLike,
    *,
    boundary: bool = False,
    snap: Snap = "none",
    stiffness: float = 1.0,
    use_in_rgt: bool = False,
    add: bool = False,
) -> TrackedSurface:
    """Solve a surface through rows of indices and save it, with its usable points.

    It takes the place of any of that name, whose colour and exclusion it keeps. With `add`, that one is corrected.
    """
    from seiscore.workflow.edits.horizon_edits import refuse_locked  # loads numba
    from seiscore.workflow.picking import Picker

    store, name = catalogue.store, checked_name(name)
    if catalogue.has(name):
        raise SeiscoreError(f"{name} is the name of a volume. Give the surface another.")
    picker, old = Picker(catalogue), store.work.horizon(name)
    kept = replace(old or Horizon(name), boundary=boundary, snap=snap, stiffness=stiffness, use_in_rgt=use_in_rgt)
    tracking = user_surfaces.tracking(kept)
    if kept.locked and not add:
        raise SeiscoreError(f"{name} is locked in part. Add the points to it, unlock it, or choose another name.")
    kept = kept if add else replace(kept, points=(), lines=(), imported="")
    new, problems = picker.usable(picker.snap(np.asarray(points, float).reshape(-1, 3), snap))
    if not len(new):
        raise SeiscoreError(f"There is no usable control point. {(*problems.values(), 'Give at least one.')[0]}")
    refuse_locked(catalogue, kept, new)
    rest = kept.without_traces({(i, j) for i, j, _ in new.tolist()})
    horizon = replace(rest, points=rest.points + point_list(new))
    given = user_surfaces.start(store, horizon, kept) if add else None
    picked = replace(picker.track(horizon.pins, tracking, given), problems=tuple(problems.values()))
    store.save_work(store.work.with_horizon(horizon))
    user_surfaces.remember(store, horizon, picked)
    return picked
