"""A project as a script sees it: in line numbers and the survey's vertical unit."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, fields
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore.horizons.picks import as_points
from seiscore.io.convention import ZConvention
from seiscore.io.layout import Crop, Layout
from seiscore.project.manifest import CONDITIONING
from seiscore.project.store import State, Store
from seiscore.project.work import Snap
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Mask, Sliceable, Surface
from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.surfaces import Fault
from seiscore.workflow import pipeline, recipes
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.edits import exclusions
from seiscore.workflow.exchange import exportables, exporting, volumes_in
from seiscore.workflow.exchange.importing import import_file
from seiscore.workflow.exchange.surfaces_in import pick_horizon, with_fault
from seiscore.workflow.rgt_solution import evaluated_rgt
from seiscore.workflow.running import runner
from seiscore.workflow.running.resources import Resources, default_memory, parse_size

if TYPE_CHECKING:
    from seiscore.workflow.study.interface import Study
    from seiscore.workflow.surface_editor import SurfaceEditor
    from seiscore.workflow.wells.interface import Wells


class Project:
    """An open project. Get one from `open_project` or `import_survey`, and close it, or use it in a `with` block."""

    def __init__(self, path: str | PathLike[str], *, writable: bool = True) -> None:
        self._store = Store(Path(path), writable=writable)
        self._catalogue = Catalogue(self._store)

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
        return {name: self._store.state(name) for name in pipeline.STAGES}

    def parameters(self) -> dict[str, dict[str, Any]]:
        """The project's parameters, by stage and name. None stands for a value taken from the data."""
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
        budget = parse_size(memory) if isinstance(memory, str) else memory or default_memory()
        if parameters is not None:
            given = parameters if isinstance(parameters, Mapping) else recipes.read_parameter_file(Path(parameters))
            pipeline.choose(self._store, given)
        return runner.run(
            self._store,
            stages or pipeline.AUTOMATIC,
            force=force,
            resources=Resources(budget, scheduler),
            listener=(lambda now: progress(now.stage, now.overall)) if progress else None,
            cancel=cancel,
        )

    def items(self) -> dict[str, str]:
        """The name and kind of each volume, surface and map that the project holds."""
        return {entry.name: entry.kind for entry in exportables.exportables(self._catalogue)}

    def volume(self, name: str) -> Sliceable:
        """A volume that is read as it is indexed: `[12]` for one inline, `[...]` for the whole array.

        Parameters
        ----------
        name : str
            One of `items`.

        Returns
        -------
        array-like, (inline, crossline, sample or age)
            Indexed like an array.
        """
        return self._load(name, "volume").load()

    def add_volume(self, name: str, path: str | PathLike[str], *, interpret: bool = False, **layout: Any) -> None:
        """Copy a SEG-Y or .npy file on the survey's grid into the project. With `interpret`, work on it from now on.

        `layout` is as for `import_survey`. A file that covers only part of the survey gives a warning.

        Parameters
        ----------
        name : str
            What the project calls it.
        path : path-like
            The file.
        interpret : bool, optional
            Make it the volume that the stages and picking work on.
        **layout
            The options of `seiscore import`, such as `inline_byte=9`.
        """
        for note in volumes_in.add_volume(self._store, Path(path), name, layout=_layout(layout)):
            warnings.warn(note, stacklevel=2)
        if interpret:
            pipeline.choose(self._store, {CONDITIONING: {"volume": name.strip()}})

    def remove_volume(self, name: str) -> None:
        """Take an added volume out of the project."""
        volumes_in.remove_volume(self._store, name)

    def exclude(self, surface: str, side: Literal["above", "below"] | None) -> None:
        """Leave out all that lies on one side of one of your surfaces; with None, nothing by that surface."""
        self._store.save_work(exclusions.beyond(self._store.work, surface, side or ""))

    def exclude_outside(self, polygon: ArrayLike | None) -> None:
        """Leave out all that lies outside rows of inline and crossline; with None, no trace."""
        corners = None if polygon is None else np.asarray(polygon, float)
        if corners is not None and corners.shape[1:] == (2,):
            corners = np.column_stack([axis.index(corners[:, k]) for k, axis in enumerate(self.geometry.axes[:2])])
        self._store.save_work(exclusions.outside(self._store.work, corners, self._store))

    def set_reference(self, *, crs: str | int | None = None, datum: float | None = None) -> None:
        """Record the coordinate system, as an EPSG code or WKT, and the height above sea level at which Z is zero."""
        self._store.set_reference(crs=None if crs is None else str(crs), datum=datum)

    def evaluated_rgt(self) -> Sliceable:
        """RGT computed from its stored coarse solution as it is indexed: one section costs only that section."""
        return evaluated_rgt(self._store)

    def ages(self) -> Axis:
        """The third axis of the Wheeler volume, in the units of RGT."""
        return self._catalogue.ages()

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
        entry = self._load(name, "horizon", "map")
        if entry.kind == "map":
            return entry.load()
        depths = list(entry.load().values())
        if len(depths) != 1:
            raise SeiscoreError(f"{name} is {len(depths)} surfaces. Name one.")
        return (entry.geometry or self.geometry).z.value(depths[0]).astype(np.float32)

    def faults(self) -> dict[str, Fault]:
        """The faults by name, after the user's edits, in indices and samples."""
        return {entry.name: entry.fault for entry in self._catalogue.faults()}

    def fault_sticks(self, name: str) -> list[Floats]:
        """A fault as a few sticks, each as rows of inline, crossline and Z, to be changed and given to `draw_fault`."""
        from seiscore.workflow.edits import fault_edits  # loads scipy

        sticks = fault_edits.sticks_of(fault_edits.called(self._catalogue.faults(), name))
        return [self.geometry.points_to_lines(np.array(stick)) for stick in sticks]

    def draw_fault(self, name: str, sticks: Sequence[ArrayLike]) -> None:
        """Make a fault through sticks of inline, crossline and Z, or give the one of that name their shape.

        Parameters
        ----------
        name : str
            Of the fault.
        sticks : sequence of array_like, (n, 3)
            Line numbers, and Z in the vertical unit.
        """
        rows = [self.geometry.points_from_lines(as_points(stick)) for stick in sticks]
        self._store.save_work(with_fault(self._catalogue, name, rows))

    @property
    def wells(self) -> Wells:
        """Load and tie wells, make horizons from tops, spread logs, and convert to depth."""
        from seiscore.workflow.wells.interface import Wells  # loads numba

        return Wells(self._catalogue)

    @property
    def study(self) -> Study:
        """Maps, closures, fault analysis, systems tracts, geobodies, figures and the report."""
        from seiscore.workflow.study.interface import Study  # loads numba and matplotlib

        return Study(self._catalogue)

    def edit(self, name: str) -> SurfaceEditor:
        """The editor of one of your surfaces: erase, fill, smooth, shift, lock, draw and more."""
        from seiscore.workflow.surface_editor import SurfaceEditor  # loads numba

        return SurfaceEditor(self._catalogue, name)

    def tie_fault(self, ends: ArrayLike) -> str:
        """Tie one reflector across a fault, by a row of inline, crossline and Z on each side. Returns the fault's name.

        Its throws, and all that follows from them, are stale until the next `run`.

        Parameters
        ----------
        ends : array_like, (2, 3)
            Line numbers, and Z in the vertical unit.

        Returns
        -------
        str
            The fault between them.
        """
        from seiscore.workflow.edits.ties import tie_reflector  # loads scipy

        return tie_reflector(self._catalogue, ends)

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
        indices = self.geometry.points_from_lines(as_points(points))
        picked = pick_horizon(
            self._catalogue,
            name,
            indices,
            boundary=boundary,
            snap=snap,
            stiffness=stiffness,
            use_in_rgt=use_in_rgt,
            add=add,
        )
        for problem in picked.problems:
            warnings.warn(problem, stacklevel=2)
        return self.geometry.z.value(picked.depth).astype(np.float32)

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
        return self._warned(
            [name], exporting.export(self._catalogue, name, Path(path), format=format, convention=convention)
        )

    def export_all(self, folder: str | PathLike[str], *, formats: Sequence[str] = ()) -> list[Path]:
        """Write every item into `folder`, each in the first of `formats` that suits it, else in the usual one."""
        return self._warned(
            None, exporting.export_all(self._catalogue, Path(folder), formats=exporting.by_kind(formats))
        )

    def _warned(self, names: list[str] | None, written: list[Path]) -> list[Path]:
        for doubt in exporting.doubts(self._catalogue, names, written):
            warnings.warn(doubt, stacklevel=3)
        return written

    def _load(self, name: str, *kinds: str) -> exportables.Exportable:
        entry = exportables.find(self._catalogue, name)
        if entry.kind not in kinds:
            raise SeiscoreError(f"{name} is of the kind {entry.kind}, and not a {' or '.join(kinds)}.")
        return entry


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
    crop, given = Crop(inlines, crosslines, z), _layout(layout)
    import_file(Path(survey), Path(project), layout=given, crop=crop, overwrite=overwrite, crs=str(crs), datum=datum)
    return Project(project)


def _layout(layout: Mapping[str, Any]) -> Layout:
    known = [option.name for option in fields(Layout)]
    if unknown := set(layout) - set(known):
        raise SeiscoreError(f"There is no import option {min(unknown)!r}. The options are: {', '.join(known)}.")
    return Layout(**layout)
