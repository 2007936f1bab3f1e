"""The user's surfaces as a script sees them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from seiscore.horizons.picks import as_points
from seiscore.project.work import Snap
from seiscore.survey.arrays import Surface
from seiscore.workflow.horizons.subject import Horizons
from seiscore.workflow.items.scripting import Scripting, warn

if TYPE_CHECKING:
    from seiscore.workflow.horizons.surface_editor import SurfaceEditor


class HorizonScripting(Scripting):
    def pick(
        self,
        name: str,
        points: ArrayLike,
        *,
        boundary: bool = False,
        snap: Snap = "none",
        stiffness: float = 1.0,
        use_in_rgt: bool = False,
        add: bool = False,
    ) -> Surface:
        """Make and save a surface through rows of inline, crossline and Z. An unusable point gives a warning.

        With `add`, the points correct the surface that has this name, be it picked, loaded or the seabed.

        Parameters
        ----------
        name : str
            Of the surface.
        points : array_like, (n, 3)
            Line numbers, and Z in the vertical unit.
        boundary : bool, optional
            Follow an unconformity and not a reflector.
        snap : {"none", "peak", "trough", "zero"}, optional
            The event that points move to, and that the surface keeps to.
        stiffness : float, optional
            From 0.01 to 100. Less brings out detail; more rides over noise.
        use_in_rgt : bool, optional
            Have RGT honour the surface.
        add : bool, optional
            Correct the surface of that name.

        Returns
        -------
        ndarray, (inline, crossline)
            In the vertical unit; NaN where absent.
        """
        geometry, settings = self._store.geometry, {"boundary": boundary, "snap": snap, "stiffness": stiffness}
        indices = geometry.points_from_lines(as_points(points))
        work, picked = self._items[Horizons].pick(name, indices, add=add, use_in_rgt=use_in_rgt, **settings)
        self._store.save_work(work)
        warn(picked.problems)
        return geometry.z.value(picked.depth).astype(np.float32)

    def edit(self, name: str) -> SurfaceEditor:
        """The editor of one of your surfaces: erase, fill, smooth, shift, lock, draw and more."""
        from seiscore.workflow.horizons.surface_editor import SurfaceEditor  # loads numba

        return SurfaceEditor(self._store, self._items, name)

    def exclude(self, surface: str, side: Literal["above", "below"] | None) -> None:
        """Leave out all that lies on one side of one of your surfaces; with None, nothing by that surface."""
        self._store.save_work(self._items[Horizons].excluding(surface, side or ""))

    def exclude_outside(self, polygon: ArrayLike | None) -> None:
        """Leave out all that lies outside rows of inline and crossline; with None, no trace."""
        corners = None if polygon is None else np.asarray(polygon, float)
        if corners is not None and corners.shape[1:] == (2,):
            corners = np.column_stack(
                [axis.index(corners[:, k]) for k, axis in enumerate(self._store.geometry.axes[:2])]
            )
        self._store.save_work(self._items[Horizons].excluding_outside(corners))
