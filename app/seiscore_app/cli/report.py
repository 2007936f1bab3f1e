"""`seiscore report`."""

from __future__ import annotations

from pathlib import Path

import click

from seiscore.workflow.project import Project
from seiscore_app.cli.options import PATH
from seiscore_app.cli.terminal import bar, say


@click.command("report")
@click.argument("project", type=PATH)
@click.option("-o", "--output", type=PATH, metavar="FILE", help="[default: PROJECT-report.html]")
def command(project: Path, output: Path | None) -> None:
    """Write one HTML page of sections, maps, the Wheeler diagram, the tables and the parameters."""
    with Project(project, writable=False) as opened, bar("Drawing"):
        output = output or opened.path.with_name(f"{opened.path.name}-report.html")
        opened.study.report(output)
    say(f"Wrote {output}")
