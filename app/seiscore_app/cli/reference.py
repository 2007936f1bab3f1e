"""`seiscore reference`."""

from __future__ import annotations

from pathlib import Path

import click

from seiscore.workflow.survey import Survey
from seiscore_app.cli.info import reference_lines
from seiscore_app.cli.options import PATH, reference_options
from seiscore_app.cli.terminal import say


@reference_options
@click.command("reference")
@click.argument("project", type=PATH)
def command(project: Path, crs: str | None, datum: float | None) -> None:
    """Record a project's coordinate system and datum; with no option, print them."""
    with Survey.open(project, writable=(crs, datum) != (None, None)) as opened:
        if (crs, datum) != (None, None):
            opened.set_reference(crs=crs, datum=datum)
        for line in reference_lines(opened.geometry):
            say(line)
        for item in opened.items.outdated() if datum is not None else ():
            say(opened.items.stale(item), err=True)
