"""One writer to a folder, and readers whose files stay. Locks are the operating system's, and end with a process."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from seiscore.project.files import inside
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import writing

FILE_NAME, MARKER = "lock", "lock-marker"


class Busy(SeiscoreError):
    """Another window or command is writing to the project."""


def lock(folder: Path) -> BaseFileLock:
    """Where the file system has no locks, as on some network drives, a marker file stands in for one."""
    path, marker = inside(folder, FILE_NAME), inside(folder, MARKER)
    with writing(folder):
        soft = not _can_lock(path)
        held = SoftFileLock(marker, thread_local=False) if soft else FileLock(path, thread_local=False)
        try:
            held.acquire(blocking=False)
        except Timeout as error:
            crashed = (
                f" This drive has no locks, so if none is, `seiscore recover --unlock` clears its {MARKER}." * soft
            )
            raise Busy(
                f"{folder} is locked: another Seiscore window or command is writing to it. Close that one, or "
                f"wait.{crashed}"
            ) from error
    return held


def _can_lock(path: Path) -> bool:
    if sys.platform == "win32":
        return True
    import fcntl

    with path.open("ab") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
    return True


@contextmanager
def in_use(folder: Path) -> Iterator[None]:
    """Keep other programs from clearing a folder away, where the system has locks on folders."""
    with _folder_lock(folder, shared=True):
        yield


@contextmanager
def unless_in_use(folder: Path) -> Iterator[bool]:
    """Whether no reader has the folder `in_use`. If so, none can begin to during the enclosed work."""
    with _folder_lock(folder, shared=False) as free:
        yield free


@contextmanager
def _folder_lock(folder: Path, *, shared: bool) -> Iterator[bool]:
    descriptor, free = None, True
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_SH if shared else fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                free = False
    try:
        yield free
    finally:
        if descriptor is not None:
            os.close(descriptor)
