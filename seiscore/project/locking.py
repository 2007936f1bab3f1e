"""One writer to a folder. The lock is the operating system's, so it ends with the process that held it."""

from __future__ import annotations

import errno
import sys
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
            crashed = f" This drive has no locks, so if none is, delete {marker}." * soft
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
