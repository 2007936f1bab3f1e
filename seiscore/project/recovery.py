"""Bring back a project that does not open, or whose work has lost a file. What is replaced is kept in `copies`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from seiscore.project import copies, locking
from seiscore.project.files import MANIFEST, WORK_FILE, Damaged, Unreadable, inside, read_json, write_arrays, write_json
from seiscore.project.kept import KeptFiles, Part, parts_of
from seiscore.project.manifest import SEISMIC, SURVEY, Manifest, read_manifest
from seiscore.project.migration import migrated, read_work
from seiscore.project.results import Result
from seiscore.project.store import has_strays
from seiscore.project.volumes import tile_shape, verified
from seiscore.project.work import FaultEdit, Horizon, UnconformityEdit, Work
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import writing, written_aside
from seiscore.survey.arrays import Box, Mask, Volume, tiles


def unlock(project: Path) -> None:
    """Clear the marker that a crashed writer left on a drive that has no locks."""
    with writing(project):
        inside(project, locking.MARKER).unlink(missing_ok=True)


def recover(project: Path, copy: datetime | None = None) -> list[str]:
    """Mend the manifest and the work from their copies, or go back to the dated `copy`. Returns what was done."""
    with suppress(Unreadable):
        read_manifest(project)  # refuses what is no project
    held, done = locking.lock(project), list[str]()
    try:
        manifest, earlier = _manifest(project, done), copies.readable_copies(project)
        with suppress(Damaged):
            earlier = {datetime.max: latest} | earlier if (latest := copies.latest_work(project)) else earlier
        found = None
        with suppress(Damaged):
            found = read_work(project, inside(project, WORK_FILE), manifest)
        work = earlier[copy] if copy else found or next(iter(earlier.values()), Work())
        if copy or found is None:
            when = copy or next(iter(earlier), None)
            state = (
                "as it was last saved"
                if when == datetime.max
                else when and f"as it stood on {when.astimezone():%Y-%m-%d %H:%M:%S}"
            )
            done.append(
                f"Your work is back {state}." if state else "No copy of your work can be read, so it starts empty."
            )
        work = _sound(project, manifest, work, list(earlier.values()), done)
        if work != found:
            if found is None:
                _set_aside(project, WORK_FILE)
            elif not copies.keep_copy(project, found, always=True):
                raise SeiscoreError(f"The present work cannot be copied aside in {project}. Make room on the disk.")
            write_json(
                inside(project, WORK_FILE), replace(work, numbered=max(work.numbered, found.numbered if found else 0))
            )
            copies.keep_latest(project, WORK_FILE)
    finally:
        held.release()
    return done


def _manifest(project: Path, done: list[str]) -> Manifest:
    with suppress(Unreadable):
        return migrated(read_manifest(project))
    try:
        manifest = read_json(copies.latest(project, MANIFEST), Manifest)
    except Unreadable as error:
        raise SeiscoreError(
            f"{project / MANIFEST} cannot be read, and has no copy. Bring the folder back from your own backup."
        ) from error
    _set_aside(project, MANIFEST)
    done.append("The list of results is back as it was last saved.")
    return write_json(inside(project, MANIFEST), manifest)


def _set_aside(project: Path, name: str) -> None:
    if (path := inside(project, name)).is_file():
        with written_aside(inside(project, copies.FOLDER, f"damaged-{datetime.now(UTC):%Y%m%d-%H%M%S}-{name}")) as file:
            file.write(path.read_bytes())


def _sound(project: Path, manifest: Manifest, work: Work, earlier: Sequence[Work], done: list[str]) -> Work:
    """Each part whose files are damaged gives way to its latest state that is whole, or else is left out."""
    files, shape = KeptFiles(project, manifest.geometry.shape[:2]), manifest.geometry.shape

    def whole(part: Part) -> Part | None:
        if not files.damage(part):
            return part
        if isinstance(part, FaultEdit):
            done.append("The shapes of some locked faults had a damaged file, and those faults are unlocked.")
            return replace(part, targets=(), shapes="")
        states = (one for old in earlier for one in parts_of(old) if type(one) is type(part) and one.name == part.name)
        options = [] if isinstance(part, UnconformityEdit) else list(states)
        if isinstance(part, Horizon) and part.is_picked:
            # Its points are newer than any copy's, and are the user's own.
            options[:0] = replace(part, solutions=()), replace(part, solutions=(), imported="", locked="")
        found = next((one for one in options if not files.damage(one)), None)
        again = isinstance(found, Horizon) and found.pending
        outcome = (
            "is solved again through its points" if again else "is back as it was earlier" if found else "is left out"
        )
        done.append(f"{part.name} had a damaged file, and {outcome}.")
        return found

    lists = {
        name: tuple(filter(None, map(whole, getattr(work, name))))
        for name in ("horizons", "fault_edits", "unconformity_edits", "wells", "kept")
    }
    work = replace(work, **lists)  # type: ignore[arg-type]
    if has_strays(work, shape):
        done.append("Fault sticks that ran far outside the survey are left out.")
        edits = tuple(edit for edit in work.fault_edits if not has_strays(Work(fault_edits=(edit,)), shape))
        work = replace(
            work,
            fault_edits=edits,
            sticks=tuple(one for one in work.sticks if not has_strays(Work(sticks=(one,)), shape)),
        )
    return work


@verified()
def restore_amplitudes(project: Path, read: Callable[[Box], Volume], live: Mask) -> int:
    """Write the damaged tiles of the survey again, if all the others are as `read` gives them. Returns how many."""
    held = locking.lock(project)
    try:
        manifest = read_manifest(project)
        volume, damaged = Result(project, manifest.geometry.shape, manifest.results[SURVEY]).volume(SEISMIC), []
        for box in progress.counted(tiles(volume.shape, tile_shape(volume.shape))):
            try:
                stored = volume[box]
            except Damaged:
                damaged.append(box)
                continue
            if not np.array_equal(stored, read(box), equal_nan=True):
                raise SeiscoreError(
                    "That file's samples are not the project's. Give the file and options that it was imported with."
                )
        write_arrays(inside(volume.folder.parent, "live.npz"), {"live": live})
        if not volume.folder.exists():
            volume.create()
        for box in damaged:
            volume.write(box, read(box))
    finally:
        held.release()
    return len(damaged)
