"""Dated copies of the user's work."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from seiscore.project.files import Damaged, inside, read_json, write_json
from seiscore.project.work import Work
from seiscore.runtime.errors import SeiscoreError

FOLDER = "copies"
_STAMP = "work-%Y%m%d-%H%M%S.json"
_INTERVAL = timedelta(minutes=10)
_RECENT, _DAYS = 12, 30  # all the newest are kept, and then the last of each day


def dated_copies(project: Path) -> dict[datetime, Path]:
    """Newest first."""
    folder = inside(project, FOLDER)
    names = [path.name for path in folder.glob("work-*.json") if re.fullmatch(r"work-\d{8}-\d{6}\.json", path.name)]
    found = {}
    for name in sorted(names, reverse=True):
        with suppress(ValueError):
            found[datetime.strptime(name, _STAMP).replace(tzinfo=UTC)] = inside(folder, name)
    return found


def readable_copies(project: Path) -> dict[datetime, Work]:
    found = {}
    for when, path in dated_copies(project).items():
        with suppress(Damaged):
            found[when] = read_json(path, Work)
    return found


def keep_copy(project: Path, work: Work) -> None:
    """Of work that is about to be replaced, unless there is a recent one. A copy that fails stops no save."""
    now = datetime.now(UTC)
    with suppress(SeiscoreError, OSError):
        held = dated_copies(project)
        if work == Work() or any(abs(now - when) < _INTERVAL for when in held):
            return
        write_json(inside(project, FOLDER, now.strftime(_STAMP)), work)
        daily = list({when.date(): when for when in reversed(held)}.values())[-_DAYS:]
        for when in list(held)[_RECENT:]:
            if when not in daily:
                held[when].unlink()
