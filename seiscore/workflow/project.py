"""A project as a script sees it: in line numbers and the survey's vertical unit."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore.horizons.picks import as_points
from seiscore.io.convention import ZConvention
from seiscore.io.layout import Crop, layout_of
from seiscore.project.store import State, Store
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Mask, Surface
from seiscore.survey.geometry import Geometry
from seiscore.workflow.chronology.scripting import RgtScripting
from seiscore.workflow.faults.scripting import FaultScripting
from seiscore.workflow.faults.set_scripting import FaultSetScripting
from seiscore.workflow.faults.training import NEEDS
from seiscore.workflow.horizons.scripting import HorizonScripting
from seiscore.workflow.items.scripting import warn
from seiscore.workflow.running.resources import Resources, default_memory, parse_size
from seiscore.workflow.survey import Survey
from seiscore.workflow.volumes.scripting import VolumeScripting

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from seiscore.workflow.depth.scripting import Wells
    from seiscore.workflow.prospects.scripting import Study


class Project(VolumeScripting, FaultScripting, FaultSetScripting, RgtScripting, HorizonScripting):
    """An open project. Get one from `open_project` or `import_survey`, and close it, or use it in a `with` block."""

    def __init__(self, path: str | PathLike[str], *, writable: bool = True) -> None:
        store = Store(Path(path), writable=writable)
        self._survey = Survey(store)
        self._summary = self._survey.depth.summary
        super().__init__(store, self._survey.items)

    def close(self) -> None:
        """Let other programs write to the project. Everything is saved already."""
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def path(self) -> Path:
        return self._store.path

    @property
    def geometry(self) -> Geometry:
        return self._store.geometry

    @property
    def live(self) -> Mask:
        """`(inline, crossline)`: the traces that exist."""
        return self._store.live.copy()

    def stages(self) -> dict[str, State]:
        """The state of every stage, in the order in which they run."""
        from seiscore.workflow.planning import pipeline  # loads every method

        return {name: self._store.state(name) for name in pipeline.STAGES}

    def parameters(self) -> dict[str, dict[str, Any]]:
        """The project's parameters, by stage and name. None stands for a value taken from the data."""
        from seiscore.workflow.planning import pipeline  # loads every method

        return {name: asdict(pipeline.chosen(self._store, name)) for name in pipeline.STAGES}

    def run(
        self,
        *stages: str,
        parameters: Mapping[str, Mapping[str, object]] | str | PathLike[str] | None = None,
        memory: int | str | None = None,
        scheduler: str | None = None,
        force: bool = False,
        progress: Callable[[str, float], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> list[str]:
        """Bring `stages`, or every automatic one, up to date, and return those that ran.

        `parameters` is values by stage and name, or a parameter file; the project remembers them. `memory` is bytes,
        or a size such as `"6GB"`. `progress` gets the running stage and the share done of the whole run.

        Parameters
        ----------
        *stages : str
            Names of stages. Those behind them run too.
        parameters : mapping or path-like, optional
            Values by stage and name.
        memory : int or str, optional
            The budget; by default, 70% of what is free.
        scheduler : str, optional
            The address of a Dask cluster.
        force : bool, optional
            Run `stages` even if they are up to date.
        progress : callable, optional
            Called from any thread.
        cancel : threading.Event, optional
            Setting it raises `Cancelled`.

        Returns
        -------
        list of str
            The stages that ran.
        """
        from seiscore.workflow.planning import pipeline, recipes, runner  # loads every method

        budget = parse_size(memory) if isinstance(memory, str) else memory or default_memory()
        if parameters is not None:
            given = parameters if isinstance(parameters, Mapping) else recipes.read_parameter_file(Path(parameters))
            pipeline.choose(self._store, given)
        self._survey.save_work(self._survey.horizons.with_all_settled())
        ran = runner.run(
            self._store,
            stages or pipeline.AUTOMATIC,
            force=force,
            resources=Resources(budget, scheduler),
            listener=(lambda now: progress(now.stage, now.overall)) if progress else None,
            cancel=cancel,
        )
        warn([*self._items.cautions(), *map(self._items.stale, self._items.outdated())] if ran else [])
        return ran

    def items(self) -> dict[str, str]:
        """The name and kind of each volume, surface and map that the project holds."""
        return {item.name: str(item.form) for item in self._items.listed()}

    def stale(self) -> dict[str, str]:
        """By name, why each volume, surface, tie, model or body that is out of date is so, and what to do about it."""
        return {item.name: why for item in reversed(self._items.kept()) if (why := self._items.stale(item))}

    def update(self, *names: str) -> list[str]:
        """Make stale items again from their sources as those now stand, and return their names.

        Parameters
        ----------
        *names : str
            Some of `stale`. By default, all that can be: the velocity model, bodies, spread logs, tracts and dates.

        Returns
        -------
        list of str
            The items that were made again.
        """
        stale = {item.name: item for item in self._items.outdated() if item.remake}
        for name in (name for name in names if name not in stale):
            raise SeiscoreError(self.stale().get(name) or f"There is no stale item called {name!r}.")
        chosen = [item for item in stale.values() if item.name in names or not names]
        with self.transaction():
            for item in chosen:
                self._store.save_work(item.remake()(self._store.work))  # type: ignore[misc]
        return [item.name for item in chosen]

    def transaction(self) -> AbstractContextManager[None]:
        """The edits in a `with` block are saved together at its end. After an error in it, none of them is kept."""
        return self._store.transaction()

    def set_reference(self, *, crs: str | int | None = None, datum: float | None = None) -> None:
        """Record the coordinate system, as an EPSG code or WKT, and the height above sea level at which Z is zero."""
        self._store.set_reference(crs=None if crs is None else str(crs), datum=datum)

    def surface(self, name: str) -> Surface:
        """`(inline, crossline)`: a horizon or an unconformity in the vertical unit, or a map; NaN where absent.

        Parameters
        ----------
        name : str
            One of `items`, or `age:A`.

        Returns
        -------
        ndarray, (inline, crossline)
            float32.
        """
        item = self._item(name, "horizon", "map")
        if item.form == "map":
            return item.read()
        depths = list(item.read().values())
        if len(depths) != 1:
            raise SeiscoreError(f"{name} is {len(depths)} surfaces. Name one.")
        return (item.geometry or self.geometry).z.value(depths[0]).astype(np.float32)

    @property
    def wells(self) -> Wells:
        """Load and tie wells, make horizons from tops, spread logs, and convert to depth."""
        from seiscore.workflow.depth.scripting import Wells  # loads numba

        return Wells(self._store, self._items)

    @property
    def study(self) -> Study:
        """Maps, closures, fault analysis, systems tracts, geobodies, figures and the report."""
        from seiscore.workflow.prospects.scripting import Study  # loads numba and matplotlib

        return Study(self._store, self._items)

    def train_faults(self, sticks: Sequence[ArrayLike] = ()) -> str:
        """Train the fault classifier on picked sections, earlier ones too, and on accepted and deleted faults.

        The faults, and all that follows from them, are stale until the next `run`.

        Parameters
        ----------
        sticks : sequence of array_like, (n, 3)
            Line numbers, and Z in the vertical unit. An inline or crossline that holds one is taken as wholly picked.

        Returns
        -------
        str
            In words: the share of the picks that it finds, and of its finds that are picked.
        """
        rows = [self.geometry.points_from_lines(as_points(stick)) for stick in sticks]
        self.run(*NEEDS)
        classifier, account, warnings = self._survey.training.trained(rows)
        self._survey.save_work(self._survey.work.with_kept(classifier))
        warn(warnings)
        return account

    def save_fault_classifier(self, path: str | PathLike[str]) -> None:
        """Write the trained classifier, for another survey."""
        self._survey.training.save(Path(path))

    def use_fault_classifier(self, path: str | PathLike[str] | None) -> None:
        """Find faults with the classifier in a file, in the place of the project's. With None, use none."""
        training, work = self._survey.training, self._survey.work
        self._survey.save_work(training.forgotten() if path is None else work.with_kept(training.loaded(Path(path))))

    def export(
        self,
        name: str,
        path: str | PathLike[str],
        *,
        format: str | None = None,
        negative_down: bool = False,
        z_unit: Literal["ms", "s", "m", "ft"] | None = None,
    ) -> list[Path]:
        """Write an item in world coordinates, as `seiscore export` does, and return the files.

        Parameters
        ----------
        name : str
            One of `items`.
        path : path-like
            The file.
        format : str, optional
            By default, from the extension.
        negative_down : bool, optional
            Write Z as an elevation.
        z_unit : {"ms", "s", "m", "ft"}, optional
            By default, the survey's.

        Returns
        -------
        list of Path
            What was written.
        """
        convention = ZConvention(negative_down=negative_down, unit=z_unit)
        written = self._survey.exporter.export(name, Path(path), format=format, convention=convention)
        warn(written.cautions)
        return written.paths

    def export_all(self, folder: str | PathLike[str], *, formats: Sequence[str] = ()) -> list[Path]:
        """Write every item into `folder`, each in the first of `formats` that suits it, else in the usual one."""
        from seiscore.workflow.exchange.exporting import by_form

        written = self._survey.exporter.export_all(Path(folder), formats=by_form(formats))
        warn(written.cautions)
        return written.paths


def open_project(path: str | PathLike[str], *, writable: bool = True) -> Project:
    """Open a project folder. It has one writer at a time, and any number of readers.

    Parameters
    ----------
    path : path-like
        The folder.
    writable : bool, optional
        False takes no lock, and saves nothing.

    Returns
    -------
    Project
        To be closed after use.
    """
    return Project(path, writable=writable)


def import_survey(
    survey: str | PathLike[str],
    project: str | PathLike[str],
    *,
    inlines: tuple[float, float] | None = None,
    crosslines: tuple[float, float] | None = None,
    z: tuple[float, float] | None = None,
    overwrite: bool = False,
    crs: str | int = "",
    datum: float = 0.0,
    **layout: Any,
) -> Project:
    """Make a project from a SEG-Y or .npy file, cropped to the given ranges, and open it.

    `layout` takes the options of `seiscore import`, such as `inline_byte=9`; whatever is not given is detected.
    `crs` and `datum` are as for `Project.set_reference`.

    Parameters
    ----------
    survey : path-like
        The file.
    project : path-like
        The new folder.
    inlines : (float, float), optional
        The first and last line numbers to keep.
    crosslines : (float, float), optional
        The same.
    z : (float, float), optional
        The same, in the vertical unit.
    overwrite : bool, optional
        Replace a project that is there.
    crs : str or int, optional
        An EPSG code or WKT.
    datum : float, optional
        The height above sea level at which Z is zero.
    **layout
        The options of `seiscore import`, such as `inline_byte=9`.

    Returns
    -------
    Project
        Open for writing.
    """
    from seiscore.workflow.volumes.importing import import_file  # loads numba

    crop, given = Crop(inlines, crosslines, z), layout_of(layout)
    import_file(Path(survey), Path(project), layout=given, crop=crop, overwrite=overwrite, crs=str(crs), datum=datum)
    return Project(project)
