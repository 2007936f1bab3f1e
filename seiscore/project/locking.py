"""One writer to a folder. The lock is the operating system's, so it ends with the process that held it."""

from __future__ import annotations

from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from seiscore.project.files import inside
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import writing

FILE_NAME = "lock"


class Busy(SeiscoreError):
    """Another window or command is writing to the project."""


def lock(folder: Path) -> BaseFileLock:
    held = FileLock(inside(folder, FILE_NAME), thread_local=False)
    with writing(folder):
        try:
            held.acquire(blocking=False)
        except Timeout as error:
            raise Busy(
                f"{folder} is locked: another Seiscore window or command is writing to it. Close that one, or wait."
            ) from error
    return held
