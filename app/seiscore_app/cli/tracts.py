"""`seiscore tracts`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from seiscore.workflow.project import Project
from seiscore_app.cli.options import PATH
from seiscore_app.cli.terminal import say


@click.command("tracts")
@click.argument("project", type=PATH)
@click.option("--propose", is_flag=True, help="From how the depocentre and the terminations move on a dip section.")
@click.option("--inline", type=float, help="That section. [default: the middle inline]")
@click.option("--crossline", type=float)
@click.option("--within", "ages_within", type=(float, float), metavar="YOUNGEST OLDEST", help="Only these ages of RGT.")
@click.option("--top", "tops", type=(float, str), multiple=True, metavar="AGE NAME", help="A tract from this age down.")
@click.option("--date", "dates", type=(str, float), multiple=True, metavar="SURFACE MA", help="Date a surface.")
def command(
    project: Path,
    propose: bool,
    tops: tuple[tuple[float, str], ...],
    dates: tuple[tuple[str, float], ...],
    **section: Any,
) -> None:
    """Propose or set the systems tracts, date surfaces in millions of years, and list the tracts."""
    with Project(project, writable=bool(propose or tops or dates)) as opened, opened.transaction():
        if propose:
            opened.study.propose_tracts(**section)
        if tops:
            opened.study.set_tracts(tops)
        for surface, ma in dates:
            opened.study.date(surface, ma)
        for tract in opened.study.tracts():
            say(f"{tract['youngest']:8.1f} to {tract['oldest']:8.1f}  {tract['name']}")
