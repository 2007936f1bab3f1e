"""`seiscore map`."""

from __future__ import annotations

from pathlib import Path
from typing import Any, get_args

import click

from seiscore.workflow.project import Project
from seiscore.workflow.prospects.maps import Measure
from seiscore_app.cli.options import PATH, SIZE
from seiscore_app.cli.terminal import bar, say


@click.command("map")
@click.argument("project", type=PATH)
@click.argument("surface")
@click.argument("file", type=PATH)
@click.option("--measure", type=click.Choice(get_args(Measure)), default="structure", show_default=True)
@click.option("--base", default="", metavar="SURFACE", help="The other surface of a thickness or an interval.")
@click.option("--volume", default="", metavar="NAME", help="The one that is measured. [default: the interpreted one]")
@click.option("--window", type=(float, float), metavar="ABOVE BELOW", help="Widen the interval, in the vertical unit.")
@click.option("--in-depth", is_flag=True, help="Convert by the velocity model.")
@click.option("--title", default="")
@click.option("--colours", default="", metavar="NAME", help="One of matplotlib's colour maps.")
@click.option("--limits", type=(float, float), metavar="LOW HIGH", help="The range of the colours.")
@click.option("--interval", type=float, help="Of the contours; 0 for none.")
@click.option("--faults/--no-faults", default=True, help="Draw fault polygons.")
@click.option("--closures", is_flag=True, help="Draw closures and their spill points.")
@click.option("--wells/--no-wells", default=True)
@click.option("--points", is_flag=True, help="Draw the control points.")
@SIZE
def command(project: Path, surface: str, file: Path, **options: Any) -> None:
    """Write a map of SURFACE: as a figure if FILE ends in .png, .pdf or .svg, else as values, such as GeoTIFF."""
    with Project(project, writable=False) as opened, bar("Mapping"):
        opened.study.save_map(file, surface, **options)
    say(f"Wrote {file}")
