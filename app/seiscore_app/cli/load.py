"""`seiscore load`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from seiscore.io.imports import read_surfaces
from seiscore.project.store import Store
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.exchange.surfaces_in import add_surfaces, with_fault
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
    with Store(project, writable=True) as store:
        read = read_surfaces(file, store.geometry, **reading)
        if redraw:
            for own_name, sticks in read.sticks.items():
                store.save_work(with_fault(Catalogue(store), name or own_name, sticks))
            say(f"Drew from {file.name}: {', '.join(name or own for own in read.sticks) or 'no fault'}")
            return
        added = add_surfaces(store, store.work, read, name=name, boundary=boundary, use_in_rgt=use_in_rgt)
        store.save_work(added.work)
    for warning in (*read.notes, *added.problems):
        say(warning, err=True)
    say(f"Loaded from {file.name}, as {read.format}: {', '.join(added.names)}")
    say(f"Read as horizons: {len(read.horizons)}. Read as faults: {len(read.sticks)}.")
