"""A project's wells as a script sees them."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from seiscore.io.layout import Layout
from seiscore.io.wells.units import WellOptions
from seiscore.project.work import Snap, Well, WellTie, checked_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Surface
from seiscore.survey.units import FOOT
from seiscore.survey.wells import Part, WellData
from seiscore.wells.synthetic import WaveletKind
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.exchange import volumes_in
from seiscore.workflow.exchange.exportables import surface_called
from seiscore.workflow.exchange.surfaces_in import pick_horizon
from seiscore.workflow.wells import ages, velocity
from seiscore.workflow.wells.ages import Table
from seiscore.workflow.wells.loading import read_for, with_data
from seiscore.workflow.wells.placed import PlacedWell
from seiscore.workflow.wells.tying import USUAL_SHIFT, TieReport, WellTying

File = str | PathLike[str]


class Wells:
    """From `Project.wells`. Depths are in metres. A table is a list of rows, each a dictionary.

    Whatever a file does not settle, and is assumed, gives a warning. `options` overrule that: `depth_unit` ("m", "ft"),
    `time` ("two-way", "one-way") and `sonic_unit` ("us/m", "us/ft").
    """

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue, self._store = catalogue, catalogue.store

    def names(self) -> list[str]:
        """Those of the project's wells."""
        return [well.name for well in self._store.work.wells]

    def add(
        self,
        name: str,
        *,
        logs: File | None = None,
        path: File | None = None,
        checkshots: File | None = None,
        tops: File | None = None,
        head: tuple[float, float] | None = None,
        datum: float | None = None,
        **options: Any,
    ) -> list[str]:
        """Make a well, or add to one, and return what was understood. `datum` is in `depth_unit`, or else metres.

        Parameters
        ----------
        name : str
            Of the well.
        logs : path-like, optional
            A LAS file.
        path : path-like, optional
            A deviation survey.
        checkshots : path-like, optional
            A table of time against depth.
        tops : path-like, optional
            A table of names and depths.
        head : (float, float), optional
            X and Y.
        datum : float, optional
            The height above sea level at which measured depth is zero.
        **options
            The options of `seiscore well`, such as `depth_unit`.

        Returns
        -------
        list of str
            Notes on what was read.
        """
        files, name = dict(zip(get_args(Part), (logs, path, checkshots, tops), strict=True)), checked_name(name)
        if not np.isfinite([*(head or ()), datum or 0]).all():
            raise SeiscoreError("A well's head and datum must be numbers. Give them again.")
        found = [
            (Path(file), data)
            for part, file in files.items()
            if file is not None
            for data in read_for(self._store.geometry, Path(file), WellOptions(**options), part=part, well=name)
        ]
        well = self._store.work.well(name) or Well(name)
        height = well.datum if datum is None else datum * (FOOT if options.get("depth_unit") == "ft" else 1)
        return self._save(found, replace(well, head=head or well.head, datum=height))

    def load(self, *files: File, **options: Any) -> list[str]:
        """Read files of any kind, for one well or many, and return what was understood."""
        geometry, given = self._store.geometry, WellOptions(**options)
        return self._save([(Path(file), data) for file in files for data in read_for(geometry, Path(file), given)])

    def remove(self, name: str) -> None:
        """Take a well out of the project."""
        self._store.save_work(self._store.work.without_well(self._placed(name).name))

    def tops(self, name: str) -> Table:
        """`name`, `md`, `tvdss`, `x`, `y`, and `z` in the survey's vertical unit."""
        return ages.tops_table(self._placed(name))

    def log(self, name: str, log: str) -> Floats:
        """Rows of measured depth, Z in the survey's vertical unit, and the log's value."""
        well = self._placed(name)
        return np.column_stack([well.log(log).md, well.z_at(well.log(log).md), well.log(log).values])

    def tie(
        self,
        name: str,
        *,
        wavelet: WaveletKind = "statistical",
        shift: float = USUAL_SHIFT,
        phase: bool = True,
        stretch: bool = True,
    ) -> TieReport:
        """Tie a well to the seismic by a bulk shift of up to `shift` ms and, if allowed, by phase and stretching.

        Parameters
        ----------
        name : str
            Of the well.
        wavelet : str, optional
            The kind of wavelet.
        shift : float, optional
            In ms.
        phase : bool, optional
            Let the phase of the wavelet turn.
        stretch : bool, optional
            Let velocities change by up to a tenth.

        Returns
        -------
        TieReport
            Its correlation, beside that of wrong traces.
        """
        tied = WellTying(self._catalogue, self._placed(name)).automatic(
            wavelet, shift=shift, phase=phase, stretch=stretch
        )
        self._store.save_work(self._store.work.with_well(tied))
        return WellTying(self._catalogue, self._placed(name)).report()

    def untie(self, name: str) -> None:
        """Go back to the checkshots and the sonic alone."""
        self._store.save_work(self._store.work.with_well(replace(self._placed(name).well, tie=WellTie())))

    def horizon(self, top: str, *, snap: Snap = "none", use_in_rgt: bool = False) -> Surface:
        """Make the horizon of a top's name through that top in every well. Used in RGT, it gives them all one age."""
        points = list(ages.require_top(self._catalogue.wells(), top).values())
        found = pick_horizon(self._catalogue, top, points, snap=snap, use_in_rgt=use_in_rgt)
        return self._store.geometry.z.value(found.depth).astype(np.float32)

    def misties(self) -> Table:
        """`top`, `well`, `z`, `age`, and `mistie`: how far it lies below the isochron of that top's median age."""
        return ages.misties(self._catalogue, self._catalogue.wells())

    def spread(self, log: str, name: str = "") -> None:
        """Add a volume, called `name` or after the log, in which it is carried between the wells along equal ages."""
        catalogue = self._catalogue
        volume = ages.spread_log(catalogue.volume("rgt"), catalogue.wells(), log, self._store.geometry)
        volumes_in.add_computed(self._store, name or log, volume)

    def velocity_from_wells(self, horizons: Sequence[str] | None = None) -> None:
        """Build the velocity model along RGT, or between these `horizons`; with an empty list, along constant time."""
        catalogue = self._catalogue
        if horizons is None:
            self._keep(*velocity.along_rgt(catalogue))
        else:
            self._keep(
                *velocity.along_horizons(catalogue, {name: surface_called(catalogue, name) for name in horizons})
            )

    def velocity_from_cube(self, path: File, **layout: Any) -> None:
        """Take it from a SEG-Y file of interval velocity in m/s. `z_unit="m"` says that the file is in depth."""
        self._keep(*velocity.from_cube(Path(path), self._store.geometry, Layout(**layout)))

    def velocity_from_function(self, pairs: ArrayLike) -> None:
        """Take it from rows of two-way time and interval velocity in m/s."""
        self._keep(velocity.from_function(pairs, self._store.geometry), "one function")

    def velocity_source(self) -> str:
        """What the velocity model was built from; empty if there is none."""
        return self._store.work.velocity.source if self._store.work.velocity else ""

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
        depth, top = surface_called(self._catalogue, surface), surface if top is None else top
        return velocity.honouring(self._catalogue.depth_model(), depth, self._catalogue.wells(), top)

    def residuals(self, surface: str, top: str | None = None) -> Table:
        """At each well, `residual` is how much deeper its top is than the surface converted without them."""
        depth = surface_called(self._catalogue, surface)
        return velocity.residuals(self._catalogue.depth_model(), depth, self._catalogue.wells(), top or surface)

    def _keep(self, depth: Any, source: str) -> None:
        self._store.save_work(velocity.with_model(self._store, self._store.work, depth, source))

    def _placed(self, name: str) -> PlacedWell:
        return self._catalogue.well(name)

    def _save(self, found: list[tuple[Path, WellData]], *wells: Well) -> list[str]:
        work = self._store.work
        for well in wells:
            work = work.with_well(well)
        self._store.save_work(with_data(self._store, work, [data for _, data in found]))
        names = dict.fromkeys([*(well.name for well in wells), *(data.well.strip() for _, data in found)])
        notes = [f"{file.name}: {note}" for file, data in found for note in data.assumed]
        for note in (*dict.fromkeys(notes), *(note for name in names for note in self._placed(name).warnings())):
            warnings.warn(note, stacklevel=3)
        return [f"{data.well}, {data.part}: {data.summary}" for _, data in found]
