"""`seiscore wells`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from seiscore.workflow.project import Project
from seiscore_app.cli.options import PATH
from seiscore_app.cli.terminal import bar, say
from seiscore_app.cli.well import unit_options


@click.command("wells")
@click.argument("project", type=PATH)
@click.argument("files", type=PATH, nargs=-1)
@unit_options
@click.option("--horizon", "tops", multiple=True, metavar="TOP", help="Make a horizon through this top in every well.")
@click.option("--use-in-rgt", is_flag=True, help="Have RGT give each of those tops one age when it is next computed.")
@click.option(
    "--spread", "logs", multiple=True, metavar="LOG", help="Add a volume of this log, spread along equal ages."
)
def command(
    project: Path, files: tuple[Path, ...], tops: tuple[str, ...], use_in_rgt: bool, logs: tuple[str, ...], **units: Any
) -> None:
    """Load FILES of any kind, for one well or many; make horizons from tops; spread logs. With nothing, list the
    wells."""
    with Project(project, writable=bool(files or tops or logs)) as opened:
        for line in opened.wells.load(*files, **units) if files else ():
            say(line)
        for top in tops:
            opened.wells.horizon(top, use_in_rgt=use_in_rgt)
            say(f"Made the horizon {top}.")
        for log in logs:
            with bar("Spreading"):
                opened.wells.spread(log)
            say(f"Added the volume {log}.")
        say(f"Wells: {', '.join(opened.wells.names()) or 'none'}")
