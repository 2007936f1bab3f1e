"""`seiscore figure`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from seiscore.workflow.project import Project
from seiscore_app.cli.options import PATH, SIZE
from seiscore_app.cli.terminal import say


@click.command("figure")
@click.argument("project", type=PATH)
@click.argument("file", type=PATH)
@click.option("--inline", type=float, help="[default: the middle one]")
@click.option("--crossline", type=float)
@click.option("--fault", metavar="NAME", help="Draw this fault's throws and juxtaposition, and no section.")
@click.option("--wheeler", is_flag=True, help="Draw the section by age.")
@click.option("--volume", default="", metavar="NAME", help="[default: the interpreted one]")
@click.option("--overlay", default="", metavar="NAME", help="Another volume, such as rgt, tracts or bodies.")
@click.option("--title", default="")
@click.option("--faults/--no-faults", default=True)
@click.option("--unconformities/--no-unconformities", default=True)
@click.option("--wells/--no-wells", default=True)
@click.option("--points", is_flag=True, help="Draw the control points.")
@SIZE
def command(project: Path, file: Path, fault: str | None, size: tuple[float, float], **options: Any) -> None:
    """Draw a section or a fault's plane as PNG, PDF or SVG."""
    with Project(project, writable=False) as opened:
        if fault:
            opened.study.save_fault_plane(file, fault, size=size)
        else:
            opened.study.save_section(file, size=size, **options)
    say(f"Wrote {file}")
