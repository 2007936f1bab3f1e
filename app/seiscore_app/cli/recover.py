"""`seiscore recover`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow import folders
from seiscore_app.cli.options import PATH, layout_of, layout_options
from seiscore_app.cli.terminal import bar, say


@layout_options
@click.command("recover")
@click.argument("project", type=PATH)
@click.option("--list", "listing", is_flag=True, help="List the earlier states of your work, and change nothing.")
@click.option("--copy", type=click.IntRange(1), metavar="NUMBER", help="Go back to this one of them.")
@click.option(
    "--survey", type=PATH, metavar="FILE", help="Read damaged amplitudes again from the file that was imported."
)
@click.option("--unlock", is_flag=True, help="Clear the lock of a crashed program, on a drive that has no locks.")
def command(project: Path, listing: bool, copy: int | None, survey: Path | None, unlock: bool, **given: Any) -> None:
    """Mend a project from the copies that it keeps. Whatever is replaced is itself kept as a copy."""
    earlier = folders.readable_copies(project)
    if listing:
        for number, (when, work) in enumerate(earlier.items(), 1):
            counts = f"{len(work.horizons)} surfaces, {len(work.fault_edits)} fault edits, {len(work.wells)} wells"
            say(f"{number:>3}  {when.astimezone():%Y-%m-%d %H:%M:%S}  {counts}")
        if not earlier:
            say("There is no earlier state yet.")
        return
    if copy and copy > len(earlier):
        raise SeiscoreError(f"There is no copy {copy}. `seiscore recover PROJECT --list` lists them.")
    if unlock:
        folders.unlock(project)
    done = folders.recover(project, list(earlier)[copy - 1] if copy else None)
    if survey:
        with bar("Reading"):
            done.append(folders.recover_survey(project, survey, layout_of(given)))
    for line in done or ["Your work and the list of results are whole. `seiscore info --check` tests the results."]:
        say(line)
