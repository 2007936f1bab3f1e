"""A new project, built beside its place and renamed into it, so that no half-made one is ever seen."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from seiscore.project import locking
from seiscore.project.manifest import is_project
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import writing


def check_vacant(path: Path, *, overwrite: bool) -> None:
    """Refuse a place that holds anything, except a project that `overwrite` gives up."""
    if is_project(path):
        if not overwrite:
            raise SeiscoreError(f"{path} is already a project. Choose another folder, or replace it with --overwrite.")
    elif path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise SeiscoreError(f"{path} already exists and is not a Seiscore project. Choose a new or empty folder.")


@contextmanager
def building(path: Path, *, overwrite: bool = False) -> Iterator[Path]:
    """An empty folder that becomes `path` if the enclosed work succeeds, and vanishes if not."""
    check_vacant(path, overwrite=overwrite)
    path = path.resolve()
    yard = path.with_name(f".{path.name}.importing")
    with writing(path):
        yard.mkdir(parents=True, exist_ok=True)
    held = locking.lock(yard)
    try:
        with writing(path):
            for left_by_a_killed_import in ("new", "old"):
                shutil.rmtree(yard / left_by_a_killed_import, ignore_errors=True)
            (yard / "new").mkdir()
        if is_project(path):
            locking.lock(path).release()
        yield yard / "new"
        check_vacant(path, overwrite=overwrite)
        with writing(path):
            _move_in(yard / "new", path, yard / "old")
    finally:
        held.release()
        shutil.rmtree(yard, ignore_errors=True)


def _move_in(new: Path, path: Path, old: Path) -> None:
    if is_project(path):
        locking.lock(path).release()
        path.rename(old)
    if not path.exists():
        new.rename(path)
        return
    # An empty folder is filled where it stands: it may be a mount point, or somebody's working directory.
    for entry in sorted(new.iterdir(), key=Path.is_file):
        shutil.move(entry, path / entry.name)
