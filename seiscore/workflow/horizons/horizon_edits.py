"""Edits of one of the user's surfaces, other than by control points.

Each takes the surface as it stands, changes its depths, and keeps the result whole, so that it no longer depends on
how it was tracked. Later control points correct that.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from seiscore.filters.filling import fill_from_nearest
from seiscore.horizons import editing, lines, regions
from seiscore.horizons.picks import Snap, TrackedSurface, Tracking
from seiscore.horizons.review import Finding, review
from seiscore.project.store import Store
from seiscore.project.work import Horizon, PointList, point_list
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Mask, Points, Surface
from seiscore.workflow.faults.subject import Faults
from seiscore.workflow.horizons import solutions
from seiscore.workflow.horizons.picker import Picker

SMOOTHING_RANGE = 1.0, 20.0
_GUESSED = 0.3  # the confidence of what is interpolated


class HorizonEdits:
    """Each method returns the horizon to put in the place of `horizon`. Locked traces keep their values."""

    def __init__(self, store: Store, faults: Faults, picker: Picker, horizon: Horizon) -> None:
        if not horizon.exists:
            raise SeiscoreError(f"{horizon.name} has no surface yet. Pick a point on it first.")
        self._store, self._faults, self._picker, self._horizon = store, faults, picker, horizon
        self._surface = solutions.solved(store, horizon, lambda: picker)
        self._depth, self._locked = self._surface.depth, solutions.locked(store, horizon)

    def erase(self, region: Mask) -> Horizon:
        return self._kept(np.where(region, np.nan, self._depth))

    def limit_to_confidence(self, least: float) -> Horizon:
        if not 0 <= least <= 1:
            raise SeiscoreError(f"A confidence of {least} is out of range. Give one from 0 to 1.")
        return self.erase(self._surface.confidence < least)

    def fill_holes(self, region: Mask | None = None) -> Horizon:
        """Interpolate the holes that the surface encloses, or all that is absent in `region`."""
        depth = editing.interpolated(self._depth, editing.holes(self._depth) if region is None else region)
        return self._kept(depth, np.nan_to_num(self._surface.confidence, nan=_GUESSED))

    def extend(self, region: Mask | None = None) -> Horizon:
        """Track on from the surface's edges, over the whole survey or in `region`."""
        tracked = self._picker.extend(self._depth, solutions.tracking(self._horizon))
        new = np.isnan(self._depth) & (True if region is None else region)
        return self._kept(*(np.where(new, *pair) for pair in self._pairs(tracked)))

    def smooth(self, traces: float, region: Mask | None = None) -> Horizon:
        low, high = SMOOTHING_RANGE
        if not low <= traces <= high:
            raise SeiscoreError(f"A surface cannot be smoothed over {traces} traces. Give {low:g} to {high:g}.")
        held = self._locked | (False if region is None else ~region)
        held[tuple(self._horizon.pins[:, :2].astype(int).T)] = True
        return self._kept(editing.smoothed(self._depth, traces, held))

    def shift(self, samples: float) -> Horizon:
        return self._kept(self._depth + np.float32(samples))

    def snap(self, snap: Snap) -> Horizon:
        Tracking(snap=snap)
        depth = self._depth if snap == "none" else self._picker.snap_surface(self._depth, snap, self._horizon.stiffness)
        return self._kept(depth, snap=snap)

    def merge(self, other: Horizon) -> Horizon:
        """Take `other` wherever this surface is absent."""
        absent, theirs = np.isnan(self._depth), solutions.solved(self._store, other, lambda: self._picker)
        return self._kept(*(np.where(absent, *pair) for pair in self._pairs(theirs)))

    def track_again(self) -> Horizon:
        """From the points and lines alone, with the faults and RGT that the project has now, and no further than
        now."""
        if not self._horizon.is_picked:
            raise SeiscoreError(f"{self._horizon.name} has no control point to track from. Pick one on it first.")
        if not self._horizon.imported:
            return replace(self._horizon, edition=self._horizon.edition + 1)
        tracked = self._picker.track(self._horizon.pins, solutions.tracking(self._horizon))
        return self._kept(tracked.depth + 0 * self._depth, tracked.confidence)

    def lock(self, region: Mask, locked: bool = True) -> Horizon:
        chosen = self._locked | region if locked else self._locked & ~region
        values = np.where(chosen, np.nan_to_num(self._depth, nan=np.inf), np.nan)
        return self._kept(self._depth, locked=self._store.keep_surface(values) if chosen.any() else "")

    def fault_block(self, trace: tuple[int, int]) -> Mask:
        return regions.fault_block(self._depth, [entry.fault for entry in self._faults.all()], trace)

    def review(self) -> list[Finding]:
        """Its jumps, and its crossings with the user's other horizons. A boundary may cut those off."""
        work, faults = self._store.work, [entry.fault for entry in self._faults.all()]
        solved = ((one, self._store.depth(one)) for one in work.horizons if one.name != self._horizon.name)
        others = {
            one.name: depth for one, depth in solved if depth is not None and not one.boundary & self._horizon.boundary
        }
        return review(self._depth, others, faults, period=self._picker.period(), skipped=self._locked)

    def _pairs(self, other: TrackedSurface) -> list[tuple[Surface, Surface]]:
        return [(other.depth, self._depth), (other.confidence, self._surface.confidence)]

    def _kept(self, depth: Surface, confidence: Surface | None = None, **changes: str) -> Horizon:
        store, old = self._store, self._horizon
        inside = store.live & (depth >= 0) & (depth <= store.geometry.shape[2] - 1)
        depth = np.where(self._locked, self._depth, np.where(inside, depth, np.nan)).astype(np.float32)
        if not np.isfinite(depth).any():
            raise SeiscoreError(f"That would leave nothing of {old.name}. Delete the surface if you mean to.")
        confidence = fill_from_nearest(self._surface.confidence if confidence is None else confidence) + 0 * depth
        drawn = tuple(filter(None, (_on(depth, line) for line in old.lines)))
        new = replace(old, imported=store.keep_surface(depth), points=_on(depth, old.points), lines=drawn, **changes)  # type: ignore[arg-type]
        return solutions.kept(store, new, TrackedSurface(depth, confidence.astype(np.float32), new.pins))


def _on(depth: Surface, points: PointList) -> PointList:
    """Those of `points` on whose traces the surface exists, at its depth."""
    return tuple((i, j, float(depth[int(i), int(j)])) for i, j, _ in points if np.isfinite(depth[int(i), int(j)]))


def with_line(store: Store, picker: Picker, horizon: Horizon, corners: Points, *, guided: bool) -> Horizon:
    """`horizon` with a line through `corners`, in the place of any earlier points on its traces."""
    if len(corners) < 2 or len(picker.usable(corners)[0]) < len(corners):
        raise SeiscoreError("A line needs two points or more, on different live traces of the survey. Give others.")
    corners = picker.snap(corners, horizon.snap if guided else "none")
    parts = [picker.guide(*ends) if guided else lines.straight_line(*ends) for ends in pairwise(corners)]
    line = picker.usable(np.concatenate(parts))[0]
    free = ~solutions.locked(store, horizon)[tuple(line[:, :2].astype(int).T)]
    if not free.any():
        solutions.refuse_locked(store, horizon, line)
    new = point_list(line[free])
    rest = horizon.without_traces({point[:2] for point in new})
    return replace(rest, lines=(*rest.lines, new))
