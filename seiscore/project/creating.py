"""A new project, built beside its place and renamed into it, so that no half-made one is ever seen."""

from __future__ import annotations

import errno
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from seiscore.project import locking
from seiscore.project.manifest import is_project
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import rename, writing


def check_vacant(path: Path, *, overwrite: bool) -> None:
    """Refuse a place that holds anything, except a project that `overwrite` gives up."""
    recover(path)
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
    staging = _staging_folder(path)
    with writing(path):
        staging.mkdir(parents=True, exist_ok=True)
    held = locking.lock(staging)
    try:
        with writing(path):
            for left_by_a_killed_import in ("new", "old"):
                shutil.rmtree(staging / left_by_a_killed_import, ignore_errors=True)
            (staging / "new").mkdir()
        if is_project(path):
            locking.lock(path).release()
        yield staging / "new"
        check_vacant(path, overwrite=overwrite)
        with writing(path):
            _move_in(staging / "new", path, staging / "old")
    finally:
        held.release()
        # If the old project could not be put back, this is the only copy of it.
        if path.exists() or not is_project(staging / "old"):
            shutil.rmtree(staging, ignore_errors=True)


def recover(path: Path) -> None:
    """Put back a project that a killed or failed import had moved aside, and not yet replaced."""
    path = path.resolve()
    old = _staging_folder(path) / "old"
    if is_project(old) and not path.exists():
        held = locking.lock(old.parent)
        try:
            with writing(path):
                rename(old, path)
        finally:
            held.release()


def _staging_folder(path: Path) -> Path:
    return path.parent / f".{path.name}.importing"


def _move_in(new: Path, path: Path, old: Path) -> None:
    """If this fails, all is as it was."""
    moves = [(new, path)]
    if is_project(path):
        locking.lock(path).release()
        moves.insert(0, (path, old))
    elif path.exists():
        # An empty folder is filled where it stands: it may be a mount point, or somebody's working directory.
        moves = [(entry, path / entry.name) for entry in sorted(new.iterdir(), key=Path.is_file)]
    with ExitStack() as undoing:
        for source, target in moves:
            _move(source, target)
            undoing.callback(_move, target, source)
        undoing.pop_all()


def _move(source: Path, target: Path) -> None:
    try:
        rename(source, target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        shutil.move(source, target)
