"""`seiscore update`."""

from __future__ import annotations

from pathlib import Path

import click

from seiscore.workflow.project import Project
from seiscore_app.cli.options import PATH
from seiscore_app.cli.terminal import bar, say


@click.command("update")
@click.argument("project", type=PATH)
@click.argument("items", nargs=-1)
def command(project: Path, items: tuple[str, ...]) -> None:
    """Make the stale ITEMS, or all that can be, again from their sources. `seiscore info` lists what is stale."""
    with Project(project) as opened:
        with bar("Updating"):
            made = opened.update(*items)
        say(f"Made again: {', '.join(made)}." if made else "Nothing was made again.")
        for why in list(opened.stale().values())[:3]:
            say(why, err=True)
