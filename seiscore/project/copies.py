"""Copies of the manifest and the user's work as they were last saved, and dated copies of earlier work."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from seiscore.project.files import WORK_FILE, Damaged, inside, write_json
from seiscore.project.migration import read_work
from seiscore.project.work import Work
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import PARTIAL

FOLDER = "copies"
_STAMP = "work-%Y%m%d-%H%M%S.json"
_INTERVAL = timedelta(minutes=10)
_RECENT, _DAYS = 24, 30  # all the newest are kept, and then the last of each day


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
            found[when] = read_work(project, path)
    return found


def latest(project: Path, name: str) -> Path:
    """The copy of the manifest or of the work as it was last saved."""
    return inside(project, FOLDER, f"latest-{name}")


def keep_latest(project: Path, name: str) -> None:
    """Of a file that has just been saved. It is not flushed, and a copy that fails stops no save."""
    with suppress(SeiscoreError, OSError):
        copy = latest(project, name)
        copy.parent.mkdir(exist_ok=True)
        aside = inside(copy.parent, copy.name + PARTIAL)
        aside.write_bytes(inside(project, name).read_bytes())
        aside.replace(copy)


def latest_work(project: Path) -> Work | None:
    path = latest(project, WORK_FILE)
    return read_work(project, path) if path.exists() else None


def keep_copy(project: Path, work: Work, *, always: bool = False) -> bool:
    """Of work that is about to be replaced, unless there is a recent one. False if it could not be written."""
    now = datetime.now(UTC).replace(microsecond=0)
    with suppress(SeiscoreError, OSError):
        held = dated_copies(project)
        if work == Work() or (not always and any(abs(now - when) < _INTERVAL for when in held)):
            return True
        # Copies made within one second keep their order.
        now = max([now, *(when + timedelta(seconds=1) for when in held if abs(now - when) < _INTERVAL)])
        write_json(inside(project, FOLDER, now.strftime(_STAMP)), work)
        daily = list({when.date(): when for when in reversed(held)}.values())[-_DAYS:]
        for when in list(held)[_RECENT:]:
            if when not in daily:
                held[when].unlink()
        return True
    return False
