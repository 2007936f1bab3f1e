"""A project's wells as a script sees them."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from seiscore.io.wells.units import WellOptions
from seiscore.project.work import Snap, checked_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Surface
from seiscore.survey.units import FOOT
from seiscore.survey.wells import Part, Well, WellData, WellTie
from seiscore.wells.survey_tie import USUAL_SHIFT, TieReport
from seiscore.wells.synthetic import WaveletKind
from seiscore.workflow.horizons.subject import Horizons
from seiscore.workflow.items.kinds import Table
from seiscore.workflow.items.scripting import File, Scripting, warn
from seiscore.workflow.wells.loading import read_for
from seiscore.workflow.wells.subject import Boreholes


class WellScripting(Scripting):
    @property
    def _wells(self) -> Boreholes:
        return self._items[Boreholes]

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
        self._store.save_work(self._store.work.without_well(self._wells.called(name).name))

    def tops(self, name: str) -> Table:
        """`name`, `md`, `tvdss`, `x`, `y`, and `z` in the survey's vertical unit."""
        return self._item(f"{self._wells.called(name).name}:tops", "table").read()

    def log(self, name: str, log: str) -> Floats:
        """Rows of measured depth, Z in the survey's vertical unit, and the log's value."""
        well = self._wells.called(name)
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
        tied = self._wells.tying(name).automatic(wavelet, shift=shift, phase=phase, stretch=stretch)
        self._store.save_work(self._store.work.with_well(tied))
        return self._wells.tying(name).report()

    def untie(self, name: str) -> None:
        """Go back to the checkshots and the sonic alone."""
        self._store.save_work(self._store.work.with_well(replace(self._wells.called(name).well, tie=WellTie())))

    def horizon(self, top: str, *, snap: Snap = "none", use_in_rgt: bool = False) -> Surface:
        """Make the horizon of a top's name through that top in every well. Used in RGT, it gives them all one age."""
        points, left_out = self._wells.top_points(top)
        warn(left_out)
        work, found = self._items[Horizons].pick(top, points, snap=snap, use_in_rgt=use_in_rgt)
        self._store.save_work(self._wells.from_tops(work, top.strip()))
        return self._store.geometry.z.value(found.depth).astype(np.float32)

    def misties(self) -> Table:
        """`top`, `well`, `z`, `age`, and `mistie`: how far it lies below the isochron of that top's median age."""
        return self._wells.misties()

    def spread(self, log: str, name: str = "") -> None:
        """Add a volume, called `name` or after the log, in which it is carried between the wells along equal ages."""
        self._wells.interpolate_log(log, name or log)
        warn(f"{well.name} has no log {log}, and is left out." for well in self._wells.all() if log not in well.logs)

    def _save(self, found: list[tuple[Path, WellData]], *wells: Well) -> list[str]:
        work = self._store.work
        for well in wells:
            work = work.with_well(well)
        self._store.save_work(self._wells.loaded([data for _, data in found], work))
        names = dict.fromkeys([*(well.name for well in wells), *(data.well.strip() for _, data in found)])
        notes = [f"{file.name}: {note}" for file, data in found for note in data.assumed]
        warn([*notes, *(note for name in names for note in self._wells.called(name).warnings())])
        return [f"{data.well}, {data.part}: {data.summary}" for _, data in found]
