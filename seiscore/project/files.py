"""Files that are replaced whole or not at all, and read without trusting them."""

from __future__ import annotations

import errno
import hashlib
import os
import secrets
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias, TypeVar

import msgspec
import numpy as np
from numpy.typing import ArrayLike, NDArray

from seiscore.runtime.errors import SeiscoreError

T = TypeVar("T")
Arrays: TypeAlias = dict[str, NDArray[Any]]

PARTIAL = ".partial"


class Damaged(SeiscoreError):
    """A file of a project is missing, or is not what was written."""

    def __init__(self, message: str = "", *, path: Path | None = None) -> None:
        remedy = "Run `seiscore interpret` on the project to recompute it, or restore it from a copy."
        super().__init__(f"{path} is damaged: {message}. {remedy}" if path else message)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write at `path` into a message for the user."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
            raise SeiscoreError(f"The disk is full while writing {path}. Free some space and try again.") from error
        raise SeiscoreError(f"Cannot write {path}: {error.strerror or error}. Choose another place.") from error


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is complete and on the disk."""
    partial = path.with_name(f"{secrets.token_hex(6)}{PARTIAL}")
    with writing(path):
        try:
            with partial.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


def inside(folder: Path, *names: str) -> Path:
    """`folder / names`, refusing any name or link that leads elsewhere."""
    path = folder
    for name in names:
        if not name or name.startswith(".") or not all(c.isascii() and (c.isalnum() or c in "._-") for c in name):
            raise Damaged(f"it names the file {name!r}, which no project holds", path=folder)
        path /= name
        if path.is_symlink():
            raise Damaged("it is a link, and a project holds only its own files", path=path)
    return path


def _plain(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise NotImplementedError(f"{type(value)} has no JSON form")


def digest(value: object) -> str:
    """A short name for a value that changes whenever the value does."""
    content = value if isinstance(value, bytes) else msgspec.json.encode(value, enc_hook=_plain, order="sorted")
    return hashlib.sha256(content).hexdigest()[:16]


def write_json(path: Path, value: T) -> T:
    """Save a dataclass, and return it as it will be read back. What could not be read back is never written."""
    text = msgspec.json.encode(value, enc_hook=_plain)
    try:
        saved = msgspec.json.decode(text, type=type(value))
    except msgspec.ValidationError as error:
        raise SeiscoreError(f"Cannot save {path.name}: {error}.") from error
    with replacing(path) as file:
        file.write(msgspec.json.format(text, indent=1))
    return saved


def read_json(path: Path, kind: type[T]) -> T:
    try:
        return msgspec.json.decode(path.read_bytes(), type=kind)
    except OSError as error:
        raise Damaged(f"{path} cannot be read: {error.strerror}. Restore it from a copy.") from error
    except (ValueError, RecursionError) as error:
        raise Damaged(f"{path} is damaged: {error}. Restore it from a copy.") from error


def write_arrays(path: Path, arrays: Mapping[str, ArrayLike]) -> None:
    with replacing(path) as file:
        np.savez(file, allow_pickle=False, **arrays)


def read_arrays(path: Path) -> Arrays:
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            return {name: np.asarray(archive[name]) for name in archive.files}
    except FileNotFoundError as error:
        raise Damaged("it is missing", path=path) from error
    except (OSError, ValueError, EOFError, MemoryError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise Damaged("it is not the archive of arrays that was written", path=path) from error
