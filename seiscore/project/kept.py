"""The arrays that the user's work refers to by key. A file is named after its content, and never changes."""

from __future__ import annotations

import shutil
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from seiscore.project.files import Arrays, Damaged, digest, inside, read_arrays, write_arrays
from seiscore.project.work import FaultEdit, Horizon, KeptItem, UnconformityEdit, Work
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import PARTIAL, written_aside
from seiscore.survey.wells import Well

SURFACES, ARRAYS = "surfaces", "arrays"
SOLVED = "solved"
"""Where formats 1 and 2 kept solved surfaces."""

Part = Horizon | FaultEdit | UnconformityEdit | Well | KeptItem
_GRACE = 30 * 24 * 3600  # seconds for which a file outlives the last work that is known to refer to it


def files_of(part: Part) -> list[tuple[str, str]]:
    """The folder and the key of each file that a part of the work cannot do without."""
    if isinstance(part, Horizon):
        folder, keys = SURFACES, [part.imported, part.locked, part.solution]
    elif isinstance(part, UnconformityEdit):
        folder, keys = SURFACES, [part.surface, part.strength]
    elif isinstance(part, FaultEdit):
        folder, keys = ARRAYS, [part.shapes]
    else:
        folder, keys = ARRAYS, [*part.logs, part.path, part.checkshots] if isinstance(part, Well) else [part.arrays]
    return [(folder, key) for key in keys if key]


def parts_of(work: Work) -> list[Part]:
    return [*work.horizons, *work.fault_edits, *work.unconformity_edits, *work.wells, *work.kept]


class KeptFiles:
    def __init__(self, project: Path, traces: tuple[int, ...]) -> None:
        self._project, self._traces = project, traces
        self._made: set[Path] = set()

    def write(self, folder: str, arrays: Mapping[str, ArrayLike], key: str = "") -> str:
        key = key or self.key_of(arrays)
        path = inside(self._project, folder, f"{key}.npz")
        if not path.exists():
            self._made.add(path)
        write_arrays(path, arrays)
        return key

    @staticmethod
    def key_of(arrays: Mapping[str, ArrayLike]) -> str:
        values = {name: np.asarray(one) for name, one in arrays.items()}
        return digest([(name, one.shape, digest(one.tobytes())) for name, one in values.items()])

    def read(self, folder: str, key: str) -> Arrays:
        path, earlier = (inside(self._project, one, f"{key}.npz") for one in (folder, SOLVED))
        arrays = read_arrays(earlier if not path.exists() and earlier.exists() else path)
        if folder == SURFACES and ("depth" not in arrays or arrays["depth"].shape != self._traces):
            raise Damaged("it holds no surface of this survey", path=path)
        return arrays

    def damage(self, part: Part) -> str:
        """What is wrong with its files, if anything."""
        try:
            for file in files_of(part):
                self.read(*file)
        except Damaged as error:
            return str(error)
        return ""

    def adopt_solved(self) -> None:
        """Copy the surfaces of an earlier format to where they are kept now. Any that does not fit is read in place."""
        for path in self._entries(SOLVED):
            with suppress(SeiscoreError, OSError):
                source, target = inside(path.parent, path.name), inside(self._project, SURFACES, path.name)
                if not target.exists():
                    with source.open("rb") as old, written_aside(target) as new:
                        shutil.copyfileobj(old, new)

    def sweep(self, work: Work, copies: Iterable[Work]) -> None:
        """Remove the files that no state of the work refers to, if this writer made them or they are long unused."""
        used = {key for one in (work, *copies) for part in parts_of(one) for _, key in files_of(part)}
        used |= {key for horizon in work.horizons for _, key in horizon.solutions}
        for path in (*self._entries(SURFACES), *self._entries(ARRAYS), *self._entries(SOLVED)):
            with suppress(OSError):
                spare = (
                    path in self._made or path.name.endswith(PARTIAL) or time.time() - path.lstat().st_mtime > _GRACE
                )
                if spare and path.stem not in used:
                    path.unlink()

    def _entries(self, folder: str) -> Iterator[Path]:
        path = inside(self._project, folder)
        return iter(list(path.iterdir()) if path.is_dir() else [])
