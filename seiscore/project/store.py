"""An open project folder. Every method may be called from any thread."""

from __future__ import annotations

import shutil
import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal, Self, TypeAlias
from weakref import WeakValueDictionary, finalize

import numpy as np
from numpy.typing import ArrayLike

from seiscore.project import copies, locking, results
from seiscore.project.creating import recover
from seiscore.project.files import Arrays, Damaged, digest, inside, read_arrays, read_json, write_arrays, write_json
from seiscore.project.manifest import FILE_NAME, FORMAT_VERSION, SURVEY, Manifest, Record, Values, read_manifest
from seiscore.project.migration import migrated
from seiscore.project.results import Draft, Result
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

_WORK, _KEPT, _SOLVED, _ARRAYS = "work.json", "surfaces", "solved", "arrays"
_SOLUTIONS_KEPT_FOR_UNDO = 24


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
        try:
            # Read again under the lock: the last writer may have finished since the first look.
            found = read_manifest(self.path)
            self.manifest, self._in_this_format = migrated(found), found.version == FORMAT_VERSION
            saved = inside(self.path, _WORK)
            self.work = read_json(saved, Work) if saved.exists() else Work()
            self._check_sticks(self.work)
            self.live = self._read_live()
            if writable:
                self._sweep()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with self._guard:
            while self._removals:
                self._removals.pop()()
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
            for name in (FILE_NAME, locking.FILE_NAME, results.FOLDER, _WORK, _KEPT, _SOLVED, _ARRAYS, copies.FOLDER)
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
        manifest, work = self.manifest, self.work
        if stage not in manifest.results:
            return "not run"
        if stage in self.damage:
            return "damaged"
        behind = [stage]
        for name in behind:
            made = manifest.results[name].provenance
            current = {other: record.identifier for other, record in manifest.results.items() if other in made.inputs}
            if (
                made.parameters != manifest.parameters.get(name, made.parameters)
                or made.inputs != current
                or any(work.digest(aspect) != then for aspect, then in made.work.items())
            ):
                return "stale"
            behind += [other for other in made.inputs if other not in behind]
        return "done"

    def check(self, stages: Iterable[str] | None = None, *, thorough: bool = False) -> dict[str, str]:
        """Look for damage in the results, remember it until they are recomputed, and return it by stage."""
        for stage in progress.counted(list(self.manifest.results if stages is None else stages)):
            try:
                if result := self.result(stage):
                    result.check(thorough=thorough)
            except Damaged as error:
                self.damage[stage] = str(error)
        return self.damage

    def choose_parameters(self, stage: str, values: Values) -> None:
        with self._guard:
            if self.manifest.parameters.get(stage) != values:
                self._save(replace(self.manifest, parameters=self.manifest.parameters | {stage: values}))

    def set_reference(self, *, crs: str | None = None, datum: float | None = None) -> None:
        """Record the coordinate system, the datum or both. No result depends on them."""
        with self._guard:
            crs = self.geometry.crs if crs is None else checked_crs(crs, self.geometry)
            datum = self.geometry.datum if datum is None else checked_datum(datum)
            self._save(replace(self.manifest, geometry=replace(self.geometry, crs=crs, datum=datum)))

    def draft(self, stage: str, grid: WorkingGrid | None = None) -> Draft:
        self._require_writable()
        return Draft(self.path, grid or WorkingGrid(self.geometry.shape), stage)

    def commit(self, stage: str, record: Record | None) -> None:
        """Make a finished draft, or nothing, the stage's result in one step. The old one goes once nobody reads it."""
        with self._guard:
            with self._listing:
                before = [self._held_result(one) for one in self.manifest.records.values()]
            records = self.manifest.results | {stage: record}
            self._save(replace(self.manifest, results={name: one for name, one in records.items() if one}))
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
            self._check_sticks(work)
            if not self._in_this_format:
                self._save(self.manifest)
            copies.keep_copy(self.path, self.work)
            write_json(inside(self.path, _WORK), work)
            self.work = work

    def keep_surface(self, depth: Surface) -> str:
        """Store an imported or accepted surface, and return the key by which `Work` refers to it."""
        depth = np.ascontiguousarray(depth, np.float32)
        key = digest(depth.tobytes())
        self._write_surface(_KEPT, key, {"depth": depth})
        return key

    def kept_surface(self, key: str) -> Surface:
        return self._read_surface(_KEPT, key)["depth"]

    def keep_arrays(self, arrays: Arrays) -> str:
        """Store what belongs to a well or the like, and return the key by which `Work` refers to it."""
        key = digest([(name, values.shape, digest(values.tobytes())) for name, values in arrays.items()])
        self._write_surface(_ARRAYS, key, arrays)
        return key

    def kept_arrays(self, key: str) -> Arrays:
        return read_arrays(inside(self.path, _ARRAYS, f"{key}.npz"))

    def save_solution(self, horizon: Horizon, arrays: Mapping[str, ArrayLike]) -> None:
        """Remember the surface solved for `horizon` as it now stands: `depth`, and any other arrays."""
        with self._guard:
            self._write_surface(_SOLVED, horizon.key, arrays)
            used = {other.key for other in (horizon, *self.work.horizons)}
            spare = [path for path in self._entries(_SOLVED) if path.stem not in used]
            for path in sorted(spare, key=lambda path: path.lstat().st_mtime)[:-_SOLUTIONS_KEPT_FOR_UNDO]:
                _remove(path)

    def solution(self, horizon: Horizon) -> Arrays | None:
        """What `save_solution` was given for these points and settings; None if it must be solved again."""
        try:
            return self._read_surface(_SOLVED, horizon.key)
        except Damaged:
            return None

    def _check_sticks(self, work: Work) -> None:
        sticks = [*work.sticks, *(stick for edit in work.fault_edits for stick in edit.sticks)]
        points = np.reshape([point for stick in sticks for point in stick], (-1, 3))
        if far_outside(points, self.geometry.shape).any():
            raise SeiscoreError(
                f"A fault stick for {self.path / _WORK} runs far outside the survey. Remove that point."
            )

    def _read_live(self) -> Mask:
        live = self.require(SURVEY).arrays("live").get("live")
        if live is None or live.shape != self.geometry.shape[:2]:
            raise Damaged("its live-trace mask does not fit its survey", path=self.path)
        return live.astype(bool)

    def _write_surface(self, folder: str, key: str, arrays: Mapping[str, ArrayLike]) -> None:
        self._require_writable()
        write_arrays(inside(self.path, folder, f"{key}.npz"), arrays)

    def _read_surface(self, folder: str, key: str) -> Arrays:
        path = inside(self.path, folder, f"{key}.npz")
        arrays = read_arrays(path)
        if "depth" not in arrays or arrays["depth"].shape != self.geometry.shape[:2]:
            raise Damaged("it holds no surface of this survey", path=path)
        return arrays

    def _require_writable(self) -> None:
        if not self.writable:
            raise SeiscoreError(f"{self.path} is not open for writing. Open it again, as its only writer.")

    def _save(self, manifest: Manifest) -> None:
        self._require_writable()
        self.manifest = write_json(self.path / FILE_NAME, manifest)
        self._in_this_format = True

    def _entries(self, folder: str) -> list[Path]:
        path = inside(self.path, folder)
        return list(path.iterdir()) if path.is_dir() else []

    def _sweep(self) -> None:
        """Remove what a killed run left, and surfaces that only an undo history referred to."""
        used = set(self.manifest.records)
        used |= {f"{horizon.key}.npz" for horizon in self.work.horizons}
        for work in (self.work, *copies.readable_copies(self.path).values()):
            used |= {f"{key}.npz" for horizon in work.horizons for key in (horizon.imported, horizon.locked)}
            used |= {f"{key}.npz" for edit in work.unconformity_edits for key in (edit.surface, edit.strength)}
            used |= {f"{key}.npz" for key in work.array_keys}
        held = [path for folder in (results.FOLDER, _KEPT, _SOLVED, _ARRAYS) for path in self._entries(folder)]
        for path in [*held, *self.path.glob(f"*{PARTIAL}"), *self.path.glob(f"{copies.FOLDER}/*{PARTIAL}")]:
            if path.name not in used:
                _remove(path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()
