"""The user's verdicts on detected unconformities: making them, and replaying them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Literal

import numpy as np

from seiscore.project.results import Result
from seiscore.project.store import Store
from seiscore.project.work import UnconformityEdit, Work, checked_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Mask, Surface
from seiscore.workflow.edits.anchors import find_surface, surface_anchor


@dataclass(frozen=True, eq=False)
class Unconformity:
    name: str
    depth: Surface
    status: Literal["detected", "accepted"] = "detected"
    index: int | None = None
    """Its place among the detected surfaces; None for one accepted from an earlier run."""
    strength: Surface | None = None
    """From 1 where it is an unconformity to 0 on its correlative conformity; None if it was found by release 1.0.0."""

    @property
    def conformable(self) -> Mask:
        return np.zeros(self.depth.shape, bool) if self.strength is None else self.strength < 0.5


def rename(work: Work, unconformity: Unconformity, name: str) -> Work:
    return work.with_edit(UnconformityEdit("rename", surface_anchor(unconformity.depth), checked_name(name)))


def accept(work: Work, unconformity: Unconformity, store: Store) -> Work:
    """Keep the surface as it is, whatever later runs detect."""
    kept = store.keep_surface(unconformity.depth)
    strength = "" if unconformity.strength is None else store.keep_surface(unconformity.strength)
    anchor = surface_anchor(unconformity.depth)
    return work.with_edit(UnconformityEdit("accept", anchor, unconformity.name, kept, strength))


def delete(work: Work, unconformity: Unconformity) -> Work:
    return work.with_edit(UnconformityEdit("delete", surface_anchor(unconformity.depth)))


def replace_with(work: Work, unconformity: Unconformity, name: str) -> Work:
    """Drop the surface, and have RGT honour the user's surface called `name` as a boundary in its place."""
    boundary = work.horizon(name)
    if boundary is None:
        raise SeiscoreError(f"There is no surface called {name!r}. Pick or import the boundary first.")
    work = work.with_horizon(replace(boundary, boundary=True, use_in_rgt=True))
    return work.with_edit(UnconformityEdit("replace", surface_anchor(unconformity.depth), name))


def standing(result: Result | None, work: Work, store: Store) -> list[Unconformity]:
    """The unconformities in the stage's `result` that stand after the user's verdicts, shallow to deep."""
    maps = result.arrays("unconformities") if result else {}
    kept = [
        Unconformity(f"U{index + 1}", depth, index=index, strength=strength)
        for index, (depth, strength) in enumerate(zip_longest(maps.get("depth", ()), maps.get("strength", ())))
    ]
    for edit in work.unconformity_edits:
        at = find_surface(edit.anchor, [unconformity.depth for unconformity in kept])
        old = None if at is None else kept.pop(at)
        if edit.action == "accept":
            depth = store.kept_surface(edit.surface)
            index = old.index if old and np.array_equal(old.depth, depth, equal_nan=True) else None
            strength = store.kept_surface(edit.strength) if edit.strength else None
            kept.append(Unconformity(old.name if old else f"{edit.name} (kept)", depth, "accepted", index, strength))
        elif edit.action == "rename" and old:
            kept.append(replace(old, name=edit.name))
    return sorted(kept, key=lambda unconformity: _mean_depth(unconformity.depth))


def _mean_depth(depth: Surface) -> float:
    known = depth[np.isfinite(depth)]
    return float(known.mean()) if known.size else np.inf
