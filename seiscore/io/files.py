"""Opening the user's files, and naming new ones after the user's text."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from seiscore.runtime.errors import SeiscoreError

_LONGEST_NAME = 150
_DEVICES = re.compile(r"(CON|PRN|AUX|NUL|COM\d|LPT\d) *(\.|$)", re.IGNORECASE)
"""Names that Windows keeps for itself, with any extension."""


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """`path` open for reading. A missing, empty or unreadable file raises `SeiscoreError`."""
    try:
        if path.is_dir():
            raise SeiscoreError(f"{path} is a folder. Give a file.")
        if path.stat().st_size == 0:
            raise SeiscoreError(f"{path.name} is empty. Copy or export it again.")
        with path.open("rb") as file:
            yield file
    except FileNotFoundError:
        raise SeiscoreError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise SeiscoreError(f"{path} cannot be read: {error.strerror}. Check the file and its permissions.") from error


def file_names(names: Iterable[str]) -> list[str]:
    """The users' `names` as stems that every system accepts, that stay in their folder and that differ in any case."""
    taken: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^\w\-+()=,. ]", "_", name).encode()[:_LONGEST_NAME].decode(errors="ignore").strip(". ") or "_"
        if _DEVICES.match(stem):
            stem = "_" + stem
        numbered = (stem if k == 1 else f"{stem}-{k}" for k in itertools.count(1))
        free = next(candidate for candidate in numbered if candidate.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())
