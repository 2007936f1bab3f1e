"""`seiscore volume`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from seiscore.project.manifest import CONDITIONING
from seiscore.workflow.survey import Survey
from seiscore_app.cli.options import PATH, layout_of, layout_options
from seiscore_app.cli.terminal import bar, say


@layout_options
@click.command("volume")
@click.argument("project", type=PATH)
@click.argument("name")
@click.option("--file", type=PATH, metavar="FILE", help="Add this SEG-Y or .npy file, which is on the survey's grid.")
@click.option("--interpret", is_flag=True, help="Have the stages and picking work on this volume.")
@click.option("--remove", is_flag=True, help="Take the volume out of the project.")
def command(project: Path, name: str, file: Path | None, interpret: bool, remove: bool, **given: Any) -> None:
    """Add the volume NAME to a project, choose it as the one that is interpreted, or remove it."""
    if remove == bool(file or interpret):
        raise click.UsageError("Give --file, --interpret or both; or else --remove.")
    with Survey.open(project, writable=True) as opened:
        if remove:
            opened.volumes.remove(name)
            say(f"Removed {name}.")
        if file:
            with bar("Importing"):
                notes = opened.volumes.add(file, name, layout=layout_of(given), interpret=interpret)
            for note in notes:
                say(note, err=True)
            say(f"Added {file.name} as {name}.")
        if interpret:
            opened.stages.choose({CONDITIONING: {"volume": name.strip()}})
            say(f"{name} is the interpreted volume: `seiscore interpret` brings the results up to date.")
