"""`seiscore tie-fault`."""

from __future__ import annotations

from pathlib import Path

import click

from seiscore.workflow.project import Project
from seiscore_app.cli.options import PATH
from seiscore_app.cli.terminal import say


@click.command("tie-fault")
@click.argument("project", type=PATH)
@click.option(
    "--from",
    "start",
    type=(float, float, float),
    required=True,
    metavar="INLINE CROSSLINE Z",
    help="A reflector beside the fault.",
)
@click.option(
    "--to",
    "end",
    type=(float, float, float),
    required=True,
    metavar="INLINE CROSSLINE Z",
    help="The same reflector on its other side.",
)
def command(project: Path, start: tuple[float, ...], end: tuple[float, ...]) -> None:
    """Say which reflectors on the two sides of a fault are one, and so decide its throw."""
    with Project(project) as opened:
        name = opened.tie_fault([start, end])
    say(f"Tied across {name}. `seiscore interpret` on the project brings the results up to date.")
