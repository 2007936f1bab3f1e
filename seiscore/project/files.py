"""A project's small files: saved whole or not at all, and read without trusting them."""

from __future__ import annotations

import hashlib
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import msgspec
import numpy as np
from numpy.typing import ArrayLike, NDArray

from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import written_aside

MANIFEST, WORK_FILE = "seiscore.json", "work.json"

_REMEDIES = {
    "survey": "`seiscore recover PROJECT --survey FILE` reads it again.",
    "volume": "Add the volume again, under the same name.",
}

T = TypeVar("T")
Arrays: TypeAlias = dict[str, NDArray[Any]]


class Damaged(SeiscoreError):
    """A file of a project is missing, or is not what was written."""

    def __init__(self, message: str = "", *, path: Path | None = None) -> None:
        folders = path.parts[-3:-1] if path else ()
        remedy = "`seiscore recover` on the project mends that."
        if folders[:1] == ("results",):
            remedy = _REMEDIES.get(folders[1].rpartition("-")[0], "`seiscore interpret` on the project recomputes it.")
        super().__init__(f"{path} is damaged: {message}. {remedy}" if path else message)


class Unreadable(Damaged):
    """The manifest or the user's work, without which the project does not open."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"{path} {cause}. `seiscore recover` on the project brings back its latest copy.")


class Superseded(Damaged):
    """A result that another program has replaced, where the system could not keep it for this one."""


def missing(path: Path, cause: str) -> Damaged:
    """The error for a file of a result that is not there. It is no damage if the project no longer lists the result."""
    result = path.parent
    with suppress(OSError):
        if result.parent.name == "results" and result.name.encode() not in (result.parents[1] / MANIFEST).read_bytes():
            return Superseded(f"{result.parents[1]} has newer results than when it was opened. Open it again.")
    return Damaged(cause, path=path)


def inside(folder: Path, *names: str) -> Path:
    """`folder / names`, refusing any name or link that leads elsewhere."""
    path = folder
    for name in names:
        if not name or name.startswith(".") or not all(c.isascii() and (c.isalnum() or c in "._-") for c in name):
            raise Damaged(f"it names the file {name!r}, which no project holds", path=folder)
        path /= name
        if path.is_symlink() or (path.exists() and not path.is_dir() and not path.is_file()):
            raise Damaged("it is a link or a device, and a project holds only its own files", path=path)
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
    with written_aside(path) as file:
        file.write(msgspec.json.format(text, indent=1))
    return saved


def read_json(path: Path, kind: type[T]) -> T:
    try:
        return msgspec.json.decode(path.read_bytes(), type=kind)
    except OSError as error:
        raise Unreadable(path, f"cannot be read: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise Unreadable(path, f"is damaged: {error}") from error


def write_arrays(path: Path, arrays: Mapping[str, ArrayLike]) -> None:
    with written_aside(path) as file:
        np.savez(file, allow_pickle=False, **arrays)


def read_arrays(path: Path) -> Arrays:
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            return {name: np.asarray(archive[name]) for name in archive.files}
    except FileNotFoundError as error:
        raise missing(path, "it is missing") from error
    except (OSError, ValueError, EOFError, MemoryError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise Damaged("it is not the archive of arrays that was written", path=path) from error
