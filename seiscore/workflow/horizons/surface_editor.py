"""One of the user's surfaces as a script sees it: in line numbers and the survey's vertical unit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from seiscore.horizons.picks import as_points
from seiscore.horizons.review import Finding
from seiscore.project.store import Store
from seiscore.project.work import Horizon, Snap, checked_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Mask
from seiscore.survey.polygons import checked_outline, traces_within
from seiscore.workflow.horizons.horizon_edits import HorizonEdits
from seiscore.workflow.horizons.subject import Horizons
from seiscore.workflow.items.registry import Items


class SurfaceEditor:
    """Edits one of your horizons or boundaries, from `Project.edit`. Each edit is saved as it is made.

    A region is a polygon, as rows of inline and crossline, or a boolean `(inline, crossline)` mask. Locked traces keep
    their values through every edit.
    """

    def __init__(self, store: Store, items: Items, name: str) -> None:
        self._store, self._horizons, self._name = store, items[Horizons], name
        self._store.work.require_horizon(name)

    def erase(self, region: ArrayLike) -> None:
        """Take the surface, and its control points, out of a region."""
        self._save(self._edits().erase(self._mask(region)))

    def limit(self, region: ArrayLike | None = None, *, confidence: float | None = None) -> None:
        """Keep only what lies in a region, or has at least this confidence, or both.

        Parameters
        ----------
        region : array_like, optional
            Rows of inline and crossline round it, or a boolean (inline, crossline) mask.
        confidence : float, optional
            From 0 to 1.
        """
        with self._store.transaction():
            if region is not None:
                self.erase(~self._mask(region))
            if confidence is not None:
                self._save(self._edits().limit_to_confidence(confidence))

    def fill_holes(self, region: ArrayLike | None = None) -> None:
        """Interpolate the holes that the surface encloses, or all that is absent in a region."""
        self._save(self._edits().fill_holes(None if region is None else self._mask(region)))

    def extend(self, region: ArrayLike | None = None) -> None:
        """Track on from the surface's edges, over the whole survey or in a region."""
        self._save(self._edits().extend(None if region is None else self._mask(region)))

    def smooth(self, traces: float = 4.0, region: ArrayLike | None = None) -> None:
        """Take out the detail that is narrower than so many traces. Faults and control points stay.

        Parameters
        ----------
        traces : float, optional
            From 1 to 20.
        region : array_like, optional
            Rows of inline and crossline round it, or a boolean (inline, crossline) mask.
        """
        self._save(self._edits().smooth(traces, None if region is None else self._mask(region)))

    def shift(self, z: float) -> None:
        """Move the surface down by `z`, in the vertical unit."""
        self._save(self._edits().shift(z / self._store.geometry.z.step))

    def snap(self, event: Snap) -> None:
        """Move the surface on to the nearest peak, trough or zero crossing, and have later points follow that."""
        self._save(self._edits().snap(event))

    def merge(self, other: str) -> None:
        """Take another of your surfaces wherever this one is absent."""
        self._save(self._edits().merge(self._store.work.require_horizon(other)))

    def duplicate(self, name: str) -> None:
        """Make a copy that RGT and the mask take no notice of."""
        self._store.work.require_unused(name)
        self._save(replace(self._horizon(), name=checked_name(name), use_in_rgt=False, excludes="", colour=""))

    def track_again(self) -> None:
        """Solve afresh from the control points and lines, with the faults and RGT that the project has now."""
        self._save(self._edits().track_again())

    def draw(self, points: ArrayLike, *, guided: bool = False) -> None:
        """Hold the surface to a line through rows of inline, crossline and Z: straight, or along the reflector.

        Parameters
        ----------
        points : array_like, (n, 3)
            Line numbers, and Z in the vertical unit.
        guided : bool, optional
            Follow the reflector between them.
        """
        corners = self._store.geometry.points_from_lines(as_points(points))
        self._save(self._horizons.with_line(self._horizon(), corners, guided=guided))

    def lock(self, region: ArrayLike) -> None:
        """Keep a region as it is, whatever is picked, edited or run afterwards."""
        self._save(self._edits().lock(self._mask(region)))

    def unlock(self, region: ArrayLike | None = None) -> None:
        """Unlock a region, or all of the surface."""
        self._save(self._edits().lock(self.locked() if region is None else self._mask(region), False))

    def locked(self) -> Mask:
        """The traces that are locked."""
        return self._horizons.locked(self._horizon())

    def section(self, *, inline: float | None = None, crossline: float | None = None) -> Mask:
        """The region of one inline, or one crossline, or both."""
        region = np.zeros(self._store.live.shape, bool)
        for axis, line in enumerate((inline, crossline)):
            if line is not None:
                np.moveaxis(region, axis, 0)[self._index(axis, line)] = True
        return region

    def fault_block(self, inline: float, crossline: float) -> Mask:
        """The region of the fault block that holds a trace."""
        return self._edits().fault_block((self._index(0, inline), self._index(1, crossline)))

    def review(self) -> list[Finding]:
        """Where the surface jumps at no known fault, or crosses another of yours, worst first."""
        geometry = self._store.geometry
        return [
            replace(
                one,
                point=tuple(geometry.points_to_lines(np.array(one.point)).tolist()),
                size=one.size * geometry.z.step,
            )
            for one in self._edits().review()
        ]

    def _horizon(self) -> Horizon:
        return self._store.work.require_horizon(self._name)

    def _edits(self) -> HorizonEdits:
        return self._horizons.edits(self._horizon())

    def _save(self, horizon: Horizon) -> None:
        self._store.save_work(self._store.work.with_horizon(self._horizons.settled(horizon)))

    def _index(self, axis: int, line: float) -> int:
        along = self._store.geometry.axes[axis]
        if not along.first <= line <= along.last:
            name = ("inline", "crossline")[axis]
            raise SeiscoreError(f"The survey has no {name} {line:g}. Give one from {along.first:g} to {along.last:g}.")
        return round(float(along.index(line)))

    def _mask(self, region: ArrayLike) -> Mask:
        given, live = np.asarray(region), self._store.live
        if given.dtype == bool:
            if given.shape != live.shape:
                raise SeiscoreError(f"A mask of shape {given.shape} does not fit. Give one of shape {live.shape}.")
            return given
        corners: Floats = given.astype(float)
        if corners.shape[1:] == (2,):
            corners = np.column_stack(
                [axis.index(corners[:, k]) for k, axis in enumerate(self._store.geometry.axes[:2])]
            )
        return traces_within(checked_outline(corners, live), live.shape)
