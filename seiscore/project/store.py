"""An open project folder. Every method may be called from any thread."""

from __future__ import annotations

import shutil
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal, Self, TypeAlias
from weakref import WeakValueDictionary, finalize

import numpy as np
from numpy.typing import ArrayLike

from seiscore.project import copies, kept, locking, migration, results, sources
from seiscore.project.creating import recover
from seiscore.project.files import WORK_FILE, Arrays, Damaged, Superseded, Unreadable, digest, inside, write_json
from seiscore.project.kept import ARRAYS, SOLVED, SURFACES, KeptFiles
from seiscore.project.manifest import ADDED, FILE_NAME, FORMAT_VERSION, SURVEY, Manifest, Record, Values, read_manifest
from seiscore.project.results import Draft, Result
from seiscore.project.sources import WORK, Sources
from seiscore.project.work import Horizon, Work
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import PARTIAL
from seiscore.survey.arrays import Mask, Surface
from seiscore.survey.geometry import Geometry
from seiscore.survey.reference import checked_crs, checked_datum
from seiscore.survey.surfaces import far_outside
from seiscore.survey.working_grid import WorkingGrid

State: TypeAlias = Literal["not run", "stale", "done", "damaged"]

_PARAMETERS = ":parameters"


def has_strays(work: Work, shape: tuple[int, int, int]) -> bool:
    sticks = [*work.sticks, *(stick for edit in work.fault_edits for stick in edit.sticks)]
    return bool(far_outside(np.reshape([point for stick in sticks for point in stick], (-1, 3)), shape).any())


class Store:
    """A project, open for reading or, by one process at a time, for writing."""

    def __init__(self, path: Path, *, writable: bool = False) -> None:
        self.path = Path(path).resolve()
        recover(self.path)
        self.manifest = read_manifest(Path(path))
        self.damage: dict[str, str] = {}
        """What `check` found wrong with each stage's result."""
        # Readers take only `_listing`, so that they never wait for the disk.
        self._guard, self._listing = threading.RLock(), threading.Lock()
        self._held: WeakValueDictionary[str, Result] = WeakValueDictionary()
        self._removals: list[finalize[..., Result]] = []
        self._lock = locking.lock(self.path) if writable else None
        self._in_use = ExitStack()
        self._let_go = finalize(self, self._in_use.close)
        self._kept = KeptFiles(self.path, self.geometry.shape[:2])
        self._copied = self._deferring = False
        try:
            self._read()
            self.live = self._read_live()
            if writable:
                self._tidy()
        except BaseException:
            self._release()
            raise

    def _read(self) -> None:
        """A reader marks its files as in use, and reads again if a writer has changed anything meanwhile."""
        if not self.writable:
            self._in_use.enter_context(locking.in_use(self.path))
        found = None
        while found != (found := read_manifest(self.path)):
            self.manifest = migration.migrated(found)
            for identifier in () if self.writable else self.manifest.records:
                with suppress(Damaged):
                    self._in_use.enter_context(locking.in_use(inside(self.path, results.FOLDER, identifier)))
            self._read_work(found.version)

    def _read_work(self, version: int) -> None:
        saved = inside(self.path, WORK_FILE)
        if saved.exists():
            self.work = migration.read_work(self.path, saved, self.manifest)
        elif version >= 3 or any((self.path / name).exists() for name in (SURFACES, ARRAYS, SOLVED, copies.FOLDER)):
            raise Unreadable(saved, "is missing")
        else:
            self.work = Work()
        if has_strays(self.work, self.geometry.shape):
            raise Unreadable(saved, "has a fault stick that runs far outside the survey")
        self._in_this_format = version == FORMAT_VERSION and not migration.is_earlier(saved)

    def close(self) -> None:
        with self._guard:
            while self._removals:
                self._removals.pop()()
            if self.writable:
                self._sweep_kept()
            self._release()

    def _release(self) -> None:
        self._let_go()
        if self._lock:
            self._lock.release()
        self._lock = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def writable(self) -> bool:
        return self._lock is not None

    @property
    def geometry(self) -> Geometry:
        return self.manifest.geometry

    @property
    def period(self) -> float:
        return self.manifest.period

    def owns(self, path: Path) -> bool:
        """Whether `path` is, or lies in, one of the files and folders that make up the project."""
        own = (
            self.path / name
            for name in (
                FILE_NAME,
                locking.FILE_NAME,
                results.FOLDER,
                WORK_FILE,
                SURFACES,
                SOLVED,
                ARRAYS,
                copies.FOLDER,
            )
        )
        return any(path.resolve().is_relative_to(part) for part in own)

    def result(self, stage: str) -> Result | None:
        """The stage's last finished result, even if it is stale."""
        with self._listing:
            record = self.manifest.results.get(stage)
            return self._held_result(record) if record else None

    def sources(self, result: Result) -> dict[str, Result]:
        """What a result's volumes on demand are computed from, by stage."""
        with self._listing:
            return {stage: self._held_result(record) for stage, record in result.record.sources.items()}

    def _held_result(self, record: Record) -> Result:
        return self._held.setdefault(record.identifier, Result(self.path, self.geometry.shape, record))

    def require(self, stage: str) -> Result:
        result = self.result(stage)
        if result is None:
            raise SeiscoreError(f"The stage {stage} has not been run. Run `seiscore interpret PROJECT --to {stage}`.")
        return result

    def state(self, stage: str) -> State:
        """A result is stale once its parameters, the work it honours, or any result behind it has changed."""
        if stage not in self.manifest.results:
            return "not run"
        return "damaged" if stage in self.damage else "stale" if self.changed(self.as_now([stage])) else "done"

    def as_now(self, names: Iterable[str]) -> Sources:
        """Sources as they stand, to be recorded with what is made from them."""
        manifest, work = self.manifest, self.work
        return sources.as_now(names, lambda source: manifest.version_of(source, work))

    def changed(self, made_from: Sources) -> list[str]:
        """Why something that was `made_from` these is stale: the sources behind it that differ now. Empty if none do.

        A stage stands for itself when other parameters have been chosen for it.
        """
        manifest, work = self.manifest, self.work

        def version(source: str) -> str:
            if source.endswith(_PARAMETERS) and (record := manifest.results.get(stage := source[: -len(_PARAMETERS)])):
                used = record.provenance.parameters
                return "" if manifest.parameters.get(stage, used) == used else "other"
            return manifest.version_of(source, work)

        def origins(source: str) -> Sources:
            if source.startswith(WORK):
                return work.made_from(source.removeprefix(WORK))
            # An added volume may be both made from RGT and interpreted. No run could then bring the stages up to date.
            if source not in manifest.results or (source.startswith(ADDED) and source not in dict(made_from)):
                return ()
            return (source + _PARAMETERS, ""), *manifest.results[source].provenance.sources

        return list(
            dict.fromkeys(one.removesuffix(_PARAMETERS) for one in sources.changed(made_from, version, origins))
        )

    def check(self, stages: Iterable[str] | None = None, *, thorough: bool = False) -> dict[str, str]:
        """Look for damage in the results, remember it until they are recomputed, and return it by stage."""
        for stage in progress.counted(list(self.manifest.results if stages is None else stages)):
            try:
                if result := self.result(stage):
                    result.check(thorough=thorough)
            except Superseded:
                raise
            except Damaged as error:
                self.damage[stage] = str(error)
        return self.damage

    def damaged_work(self) -> list[str]:
        """What is wrong with the files that the user's work refers to."""
        return [damage for part in kept.parts_of(self.work) if (damage := self._kept.damage(part))]

    def choose_parameters(self, chosen: Mapping[str, Values]) -> None:
        """By stage: all of them, or none."""
        with self._guard:
            if (parameters := self.manifest.parameters | dict(chosen)) != self.manifest.parameters:
                self._save(replace(self.manifest, parameters=parameters))

    def set_reference(self, *, crs: str | None = None, datum: float | None = None) -> None:
        """Record the coordinate system, the datum or both."""
        with self._guard:
            crs = self.geometry.crs if crs is None else checked_crs(crs, self.geometry)
            datum = self.geometry.datum if datum is None else checked_datum(datum)
            self._save(replace(self.manifest, geometry=replace(self.geometry, crs=crs, datum=datum)))

    def draft(self, stage: str, grid: WorkingGrid | None = None) -> Draft:
        self._require_writable()
        return Draft(self.path, grid or WorkingGrid(self.geometry.shape), stage)

    def commit(self, stage: str, record: Record | None, chosen: Mapping[str, Values] | None = None) -> None:
        """Make a finished draft, or nothing, the stage's result in one step. The old one goes once nobody reads it."""
        with self._guard:
            with self._listing:
                before = [self._held_result(one) for one in self.manifest.records.values()]
            records = self.manifest.results | {stage: record}
            standing, parameters = {name: one for name, one in records.items() if one}, self.manifest.parameters
            self._save(replace(self.manifest, results=standing, parameters=parameters | dict(chosen or {})))
            self.damage.pop(stage, None)
            for old in (one for one in before if one.record.identifier not in self.manifest.records):
                with suppress(Damaged):
                    self._removals.append(
                        finalize(old, _remove, inside(self.path, results.FOLDER, old.record.identifier))
                    )

    def save_work(self, work: Work) -> None:
        """Make `work` the project's. If it cannot be saved, the work before it stands."""
        with self._guard:
            self._require_writable()
            if has_strays(work, self.geometry.shape):
                raise SeiscoreError("A fault stick runs far outside the survey. Move or remove that point.")
            if not self._in_this_format:
                self._save(self.manifest)
            if not self._deferring:
                # The work that a program found is always kept, however soon after the last copy it changes it.
                self._copied |= copies.keep_copy(self.path, self.work, always=not self._copied)
                self._write_work(work)
            self.work = work

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """The enclosed changes to the work are saved together at its end. After any error, none has been made."""
        before, deferring, self._deferring = self.work, self._deferring, True
        try:
            yield
        finally:
            after, self.work, self._deferring = self.work, before, deferring
        if after != before:
            self.save_work(after)

    def keep_surface(self, depth: Surface) -> str:
        """Store an imported or accepted surface, and return the key by which `Work` refers to it."""
        self._require_writable()
        depth = np.ascontiguousarray(depth, np.float32)
        return self._kept.write(SURFACES, {"depth": depth}, digest(depth.tobytes()))

    def kept_surface(self, key: str) -> Surface:
        return self._kept.read(SURFACES, key)["depth"]

    def keep_arrays(self, arrays: Mapping[str, ArrayLike]) -> str:
        """Store what belongs to a well or the like, and return the key by which `Work` refers to it."""
        self._require_writable()
        return self._kept.write(ARRAYS, arrays)

    def kept_arrays(self, key: str) -> Arrays:
        return self._kept.read(ARRAYS, key)

    def keep_solution(self, horizon: Horizon, arrays: Mapping[str, ArrayLike]) -> Horizon:
        """`horizon` with the surface solved for it as it now stands: `depth`, and any other arrays."""
        self._require_writable()
        return horizon.with_solution(
            self._kept.write(SURFACES, arrays, digest([horizon.key, KeptFiles.key_of(arrays)]))
        )

    def solution(self, horizon: Horizon) -> Arrays | None:
        """What `keep_solution` was given for these points and settings, if it was."""
        return self._kept.read(SURFACES, horizon.solution) if horizon.solution else None

    def depth(self, horizon: Horizon) -> Surface | None:
        """One of the user's surfaces; None while it is pending."""
        key = horizon.solution if horizon.is_picked else horizon.imported
        return self.kept_surface(key) if key else None

    def _read_live(self) -> Mask:
        live = self.require(SURVEY).arrays("live").get("live")
        if live is None or live.shape != self.geometry.shape[:2]:
            folder = self.path / results.FOLDER / self.manifest.results[SURVEY].identifier
            raise Damaged("it does not fit the survey", path=folder / "live.npz")
        return live.astype(bool)

    def _require_writable(self) -> None:
        if not self.writable:
            raise SeiscoreError(f"{self.path} is not open for writing. Open it again, as its only writer.")

    def _save(self, manifest: Manifest) -> None:
        self._require_writable()
        if not self._in_this_format:
            self._write_work(
                self.work
            )  # first, while its items can still be matched to the results that they came from
        self.manifest = write_json(self.path / FILE_NAME, manifest)
        copies.keep_latest(self.path, FILE_NAME)
        self._in_this_format = True

    def _write_work(self, work: Work) -> None:
        write_json(inside(self.path, WORK_FILE), work)
        copies.keep_latest(self.path, WORK_FILE)

    def _tidy(self) -> None:
        """Remove what a killed run left. The work as last saved is copied, if it has been changed from outside."""
        self._kept.adopt_solved()
        with suppress(Damaged):
            saved = copies.latest_work(self.path)
            if saved and saved != self.work and copies.keep_copy(self.path, saved, always=True):
                copies.keep_latest(self.path, WORK_FILE)
        for path in [*self.path.glob(f"*{PARTIAL}"), *self.path.glob(f"{copies.FOLDER}/*{PARTIAL}")]:
            _remove(path)
        for path in list(inside(self.path, results.FOLDER).iterdir()):
            if path.name not in self.manifest.records:
                _remove(path)

    def _sweep_kept(self) -> None:
        """Only if every state of the work can be read, and nobody else has the project open."""
        with suppress(Damaged, OSError), locking.unless_in_use(self.path) as alone:
            paths = [inside(self.path, WORK_FILE), *copies.dated_copies(self.path).values()]
            states = [*(migration.read_work(self.path, path) for path in paths), copies.latest_work(self.path)]
            if alone:
                self._kept.sweep(self.work, filter(None, states))


def _remove(path: Path) -> None:
    """A result that a reader still uses is left for a later writer."""
    with suppress(OSError), locking.unless_in_use(path) as alone:
        if path.is_symlink() or not path.is_dir():
            path.unlink()
        elif alone:
            shutil.rmtree(path)
