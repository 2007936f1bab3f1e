"""`seiscore velocity`."""

from __future__ import annotations

from pathlib import Path

import click

from seiscore.io.wells.reading import read_velocities
from seiscore.workflow.project import Project
from seiscore_app.cli.options import PATH
from seiscore_app.cli.terminal import bar, say


@click.command("velocity")
@click.argument("project", type=PATH)
@click.option("--between", multiple=True, metavar="SURFACE", help="Follow these surfaces, and not RGT.")
@click.option("--cube", type=PATH, metavar="FILE", help="Take it from SEG-Y of interval velocity in m/s, on any grid.")
@click.option("--z-unit", type=click.Choice(("ms", "m", "ft")), help="The cube's vertical unit, if it does not say.")
@click.option("--function", type=PATH, metavar="FILE", help="Take it from rows of time in ms and interval velocity.")
@click.option("--constant", type=float, metavar="M/S", help="Take one velocity.")
def command(
    project: Path,
    between: tuple[str, ...],
    cube: Path | None,
    z_unit: str | None,
    function: Path | None,
    constant: float | None,
) -> None:
    """Build the velocity model: from the wells along RGT, unless another source is given.

    Then `seiscore export PROJECT depth:ITEM FILE` writes a horizon, the faults or a volume in depth.
    """
    if sum(map(bool, (between, cube, function, constant is not None))) > 1:
        raise click.UsageError("Give only one of --between, --cube, --function and --constant.")
    with Project(project) as opened, bar("Building"):
        if cube:
            opened.wells.velocity_from_cube(cube, z_unit=z_unit)
        elif function or constant is not None:
            opened.wells.velocity_from_function(read_velocities(function) if function else [(0, constant or 0)])
        else:
            opened.wells.velocity_from_wells(between or None)
        source = opened.wells.velocity_source()
    say(f"Built the velocity model from {source}.")
