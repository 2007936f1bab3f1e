"""The user's verdicts on detected unconformities: making them, and replaying them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any, Literal

import numpy as np

from seiscore.mapping.anchors import find_surface, surface_anchor
from seiscore.project.results import Result
from seiscore.project.store import Store
from seiscore.project.work import UnconformityEdit, Work, checked_name, point_list
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Mask, Surface
from seiscore.workflow.items.identities import Roster


@dataclass(frozen=True, eq=False)
class Unconformity:
    name: str
    depth: Surface
    status: Literal["detected", "accepted"] = "detected"
    index: int | None = None
    """Its place among the detected surfaces; None for one accepted from an earlier run."""
    strength: Surface | None = None
    """From 1 where it is an unconformity to 0 on its correlative conformity; None if it was found by release 1.0.0."""
    identity: str = ""
    number: int = 0

    @property
    def conformable(self) -> Mask:
        return np.zeros(self.depth.shape, bool) if self.strength is None else self.strength < 0.5


def _edit(action: Any, unconformity: Unconformity, *more: str) -> UnconformityEdit:
    return replace(
        UnconformityEdit(action, point_list(surface_anchor(unconformity.depth)), *more), target=unconformity.identity
    )


def rename(work: Work, unconformity: Unconformity, name: str) -> Work:
    return work.with_edit(_edit("rename", unconformity, checked_name(name)))


def accept(work: Work, unconformity: Unconformity, store: Store) -> Work:
    """Keep the surface as it is, whatever later runs detect."""
    kept = store.keep_surface(unconformity.depth)
    strength = "" if unconformity.strength is None else store.keep_surface(unconformity.strength)
    return work.with_edit(_edit("accept", unconformity, unconformity.name, kept, strength))


def delete(work: Work, unconformity: Unconformity) -> Work:
    return work.with_edit(_edit("delete", unconformity))


def replace_with(work: Work, unconformity: Unconformity, name: str) -> Work:
    """Drop the surface, and have RGT honour the user's surface called `name` as a boundary in its place."""
    boundary = work.horizon(name)
    if boundary is None:
        raise SeiscoreError(f"There is no surface called {name!r}. Pick or import the boundary first.")
    work = work.with_horizon(replace(boundary, boundary=True, use_in_rgt=True))
    return work.with_edit(_edit("replace", unconformity, name))


def standing(result: Result | None, work: Work, store: Store) -> list[Unconformity]:
    """The unconformities in the stage's `result` that stand after the user's verdicts, shallow to deep."""
    maps = result.arrays("unconformities") if result else {}
    depths = maps.get("depth", ())
    roster = Roster.of(result, len(depths))
    kept = [
        Unconformity(f"U{roster.numbers[k]}", depth, "detected", k, strength, roster.identities[k], roster.numbers[k])
        for k, (depth, strength) in enumerate(zip_longest(depths, maps.get("strength", ())))
    ]
    for count, edit in enumerate(work.unconformity_edits, 1):
        at = next((k for k, one in enumerate(kept) if one.identity == edit.target), None)
        if at is None and edit.target not in roster.identities:
            at = find_surface(edit.anchor, [one.depth for one in kept])
        old = None if at is None else kept.pop(at)
        if edit.action == "accept":
            depth = store.kept_surface(edit.surface)
            index = old.index if old and np.array_equal(old.depth, depth, equal_nan=True) else None
            strength = store.kept_surface(edit.strength) if edit.strength else None
            name = edit.name if edit.target and all(one.name != edit.name for one in kept) else f"{edit.name} (kept)"
            old = old or Unconformity(name, depth, identity=edit.target or f"accepted:{count}", number=count)
            kept.append(replace(old, depth=depth, status="accepted", index=index, strength=strength))
        elif edit.action == "rename" and old:
            kept.append(replace(old, name=edit.name))
    return sorted(kept, key=lambda unconformity: _mean_depth(unconformity.depth))


def _mean_depth(depth: Surface) -> float:
    known = depth[np.isfinite(depth)]
    return float(known.mean()) if known.size else np.inf
