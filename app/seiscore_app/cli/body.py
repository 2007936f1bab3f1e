"""`seiscore body`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from seiscore.workflow.project import Project
from seiscore_app.cli.options import PATH
from seiscore_app.cli.terminal import bar, say


@click.command("body")
@click.argument("project", type=PATH)
@click.argument("name")
@click.option("--seed", type=(float, float, float), metavar="IL XL Z", help="A place in it.")
@click.option("--volume", default="", metavar="NAME", help="The attribute. [default: the interpreted volume]")
@click.option("--reach", type=float, help="In age, each way from the seed. [default: a quarter of a period]")
@click.option("--threshold", type=float, help="[default: half way from the background to the seed's value]")
@click.option("--remove", is_flag=True, help="Take the body out of the project.")
def command(project: Path, name: str, seed: tuple[float, float, float] | None, remove: bool, **options: Any) -> None:
    """Grow the geobody NAME from a seed, within a range of age and of an attribute."""
    if (seed is None) != remove:
        raise click.UsageError("Give either --seed or --remove.")
    with Project(project) as opened:
        if seed is None:
            opened.study.remove_body(name)
            return
        with bar("Growing"):
            found = opened.study.grow_body(name, seed, **options)
    say(f"{name} has a volume of {found['volume']:,.0f} {found['volume_unit']}.")
