"""A project's wells and its conversion to depth, as a script sees them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from seiscore.io.layout import layout_of
from seiscore.project.work import KeptItem
from seiscore.survey.arrays import Surface
from seiscore.workflow.depth.subject import Depth
from seiscore.workflow.items.kinds import Table
from seiscore.workflow.items.scripting import File, warn
from seiscore.workflow.wells.scripting import WellScripting


class Wells(WellScripting):
    """From `Project.wells`. Depths are in metres. A table is a list of rows, each a dictionary.

    Whatever a file does not settle, and is assumed, gives a warning. `options` overrule that: `depth_unit` ("m", "ft"),
    `time` ("two-way", "one-way") and `sonic_unit` ("us/m", "us/ft").
    """

    def velocity_from_wells(self, horizons: Sequence[str] | None = None) -> None:
        """Build the velocity model along RGT, or between these `horizons`; with an empty list, along constant time."""
        along = None if horizons is None else [self._item(name, "horizon").identity for name in horizons]
        self._keep(self._items[Depth].from_wells(along))
        warn(self._items[Depth].wells_left_out())

    def velocity_from_cube(self, path: File, **layout: Any) -> None:
        """Take it from a SEG-Y file of interval velocity in m/s. `z_unit="m"` says that the file is in depth."""
        self._keep(self._items[Depth].from_cube(Path(path), layout_of(layout)))

    def velocity_from_function(self, pairs: ArrayLike) -> None:
        """Take it from rows of two-way time and interval velocity in m/s."""
        self._keep(self._items[Depth].from_function(pairs))

    def velocity_source(self) -> str:
        """What the velocity model was built from; empty if there is none."""
        return self._items[Depth].source()

    def depth(self, surface: str, top: str | None = None) -> Surface:
        """A surface in metres below sea level. It honours `top`, by default that of its own name; "" for none.

        Parameters
        ----------
        surface : str
            One of your surfaces, an unconformity, or `age:A`.
        top : str, optional
            The well top that it must pass through.

        Returns
        -------
        ndarray, (inline, crossline)
            In metres.
        """
        return self._items[Depth].z(self._surface(surface), surface if top is None else top, in_depth=True)[0]

    def residuals(self, surface: str, top: str | None = None) -> Table:
        """At each well, `residual` is how much deeper its top is than the surface converted without them."""
        return self._items[Depth].residuals(self._surface(surface), top or surface)

    def _surface(self, name: str) -> Surface:
        warn([self._items[Depth].stale()])
        return self._item(name, "horizon").depth()

    def _keep(self, model: KeptItem) -> None:
        self._store.save_work(self._store.work.with_kept(model))
