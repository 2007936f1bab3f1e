"""`seiscore load`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from seiscore.io.imports import read_surfaces
from seiscore.workflow.survey import Survey
from seiscore_app.cli.options import PATH, vertical_options
from seiscore_app.cli.terminal import say


@vertical_options
@click.command("load")
@click.argument("project", type=PATH)
@click.argument("file", type=PATH)
@click.option("--name", default="", help="The name to give what is loaded. [default: the one in the file]")
@click.option("--format", help="The file's format, if it is detected wrongly.")
@click.option("--as", "kind", type=click.Choice(("horizon", "faults")), help="What it holds, if that is told wrongly.")
@click.option("--encoding", help="The file's code page, such as cp1251, if it is not Unicode.")
@click.option("--boundary", is_flag=True, help="The surfaces are sequence boundaries.")
@click.option("--use-in-rgt", is_flag=True, help="Have RGT honour the surfaces when it is next computed.")
@click.option("--redraw", is_flag=True, help="Give the faults that have these names the shape of the sticks.")
def command(
    project: Path, file: Path, name: str, boundary: bool, use_in_rgt: bool, redraw: bool, **reading: Any
) -> None:
    """Add the horizons or the fault sticks in FILE to a project. A name that is taken gets a number."""
    with Survey.open(project, writable=True) as opened:
        read = read_surfaces(file, opened.geometry, **reading)
        if redraw:
            opened.save_work(opened.faults.reshaped({name or own: sticks for own, sticks in read.sticks.items()}))
            for warning in read.notes:
                say(warning, err=True)
            say(f"Drew from {file.name}: {', '.join(name or own for own in read.sticks) or 'no fault'}")
            return
        work, names, problems = opened.horizons.loaded(read, name=name, boundary=boundary, use_in_rgt=use_in_rgt)
        opened.save_work(work)
    for warning in (*read.notes, *problems):
        say(warning, err=True)
    say(f"Loaded from {file.name}, as {read.format}: {', '.join(names)}")
    say(f"Read as horizons: {len(read.horizons)}. Read as faults: {len(read.sticks)}.")
