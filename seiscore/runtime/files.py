"""Files that are replaced whole or not at all."""

from __future__ import annotations

import errno
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from seiscore.runtime.errors import SeiscoreError

PARTIAL = ".partial"
_PAUSES = (0.02, 0.1, 0.3, 0.6, 1.0)  # seconds


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write at `path` into a message for the user."""
    try:
        yield
    except OSError as error:
        cause = "the disk is full" if error.errno in (errno.ENOSPC, errno.EDQUOT) else error.strerror or error
        raise SeiscoreError(f"{path} cannot be written: {cause}. Make room or choose another place.") from error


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
def written_aside(path: Path) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` once it is complete. On any failure `path` is left as it was."""
    aside = path.parent / f".seiscore-{secrets.token_hex(6)}{PARTIAL}"
    with writing(path):
        try:
            if path.is_dir():
                raise SeiscoreError(f"{path} is a folder. Give a file name.")
            path.parent.mkdir(parents=True, exist_ok=True)
            with aside.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            rename(aside, path)
        finally:
            with suppress(OSError):
                aside.unlink()
