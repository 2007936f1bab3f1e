"""Files that are replaced whole or not at all."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from seiscore.runtime.errors import SeiscoreError

PARTIAL = ".partial"
_PAUSES = (0.02, 0.1, 0.3, 0.6, 1.0)  # seconds
_NO_ROOM = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk is full",
    errno.EFBIG: "the disk has no room for a file this large",
}


class NoRoom(SeiscoreError):
    """A file does not fit, so those that would follow it to the same place need not be tried."""

    @classmethod
    def at(cls, path: Path, cause: str) -> NoRoom:
        return cls(f"{path} cannot be written: {cause}. Make room or choose another place.")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write at `path` into a message for the user."""
    try:
        yield
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise NoRoom.at(path, _NO_ROOM[error.errno]) from error
        raise SeiscoreError(f"{path} cannot be written: {error.strerror or error}. Choose another place.") from error


def rename(source: Path, target: Path) -> None:
    """Rename, and flush the folder. Windows refuses while a scanner holds a file, so a refusal is tried again."""
    for pause in _PAUSES:
        try:
            source.replace(target)
            break
        except PermissionError:
            time.sleep(pause)
    else:
        source.replace(target)
    flush_folder(target.parent)


def flush_folder(folder: Path) -> None:
    """Have its entries outlast a power cut, on the systems that allow it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def written_aside(path: Path, *, size: int = 0) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` once it is complete. On any failure `path` is left as it was.

    A file that is known to need `size` bytes is refused at once where they are not free.
    """
    with written_together() as new_file, new_file(path) as file:
        # Some network and virtual disks report no size at all.
        if size and (disk := shutil.disk_usage(path.parent)).total and size > disk.free:
            raise NoRoom.at(path, f"it needs {size / 1e6:,.1f} MB, and the disk has {disk.free / 1e6:,.1f} MB free")
        yield file


@contextmanager
def written_together() -> Iterator[Callable[[Path], AbstractContextManager[BinaryIO]]]:
    """Opens new files, none of which takes the place of an old one until all are complete."""
    places: dict[Path, Path] = {}

    @contextmanager
    def new_file(path: Path) -> Iterator[BinaryIO]:
        aside = path.parent / f".seiscore-{secrets.token_hex(6)}{PARTIAL}"
        places[aside] = path
        with writing(path):
            if path.is_dir():
                raise SeiscoreError(f"{path} is a folder. Give a file name.")
            path.parent.mkdir(parents=True, exist_ok=True)
            with aside.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())

    try:
        yield new_file
        for aside, path in places.items():
            with writing(path):
                rename(aside, path)
    finally:
        for aside in places:
            with suppress(OSError):
                aside.unlink()
