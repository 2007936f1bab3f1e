"""What every subject's part of the scripting interface has."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from seiscore.project.store import Store
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.items.kinds import Form, Item
from seiscore.workflow.items.registry import Items

File: TypeAlias = str | PathLike[str]


class Scripting:
    """In line numbers and the survey's vertical unit. Each edit is saved as it is made."""

    def __init__(self, store: Store, items: Items) -> None:
        self._store, self._items = store, items

    def _item(self, name: str, *forms: Form) -> Item:
        """With a warning if it is stale."""
        item = self._items.find(name, *forms)
        if item.form not in forms:
            raise SeiscoreError(f"{name} is of the kind {item.form}, and not a {' or '.join(forms)}.")
        warn([self._items.stale(item)])
        return item


def warn(notes: Iterable[str]) -> None:
    """Each points at the line of the caller's own script."""
    ours, frame, level = str(Path(__file__).parents[1]), inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(ours):
        frame, level = frame.f_back, level + 1
    for note in dict.fromkeys(filter(None, notes)):
        warnings.warn(note, stacklevel=level)
