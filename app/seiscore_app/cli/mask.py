"""`seiscore mask`."""

from __future__ import annotations

from pathlib import Path

import click

from seiscore.io.polygons import read_polygon
from seiscore.project.manifest import CONDITIONING
from seiscore.workflow.survey import Survey
from seiscore_app.cli.options import PATH
from seiscore_app.cli.terminal import bar, say


@click.command("mask")
@click.argument("project", type=PATH)
@click.option("--above", multiple=True, metavar="SURFACE", help="Leave out all that lies above this surface.")
@click.option("--below", multiple=True, metavar="SURFACE", help="Leave out all that lies below it: salt, basement.")
@click.option("--outside", type=PATH, metavar="FILE", help="Leave out all outside this polygon's corners.")
@click.option("--water", is_flag=True, help="Pick the seabed, as an import does, and leave out the water.")
@click.option("--clear", is_flag=True, help="First forget all that is left out now. The surfaces are kept.")
def command(
    project: Path, above: tuple[str, ...], below: tuple[str, ...], outside: Path | None, water: bool, clear: bool
) -> None:
    """Choose what is left out of the interpretation, besides nulls, spikes and mutes; with no option, list it."""
    with Survey.open(project, writable=any((above, below, outside, water, clear))) as opened:
        horizons = opened.horizons
        with opened.transaction():
            if clear:
                opened.save_work(horizons.excluding_nothing())
            for name in above:
                opened.save_work(horizons.excluding(name, "above"))
            for name in below:
                opened.save_work(horizons.excluding(name, "below"))
            if outside:
                opened.save_work(horizons.excluding_outside(read_polygon(outside, opened.geometry)))
            if water:
                with bar("Picking the seabed"):
                    opened.save_work(opened.work.with_horizon(horizons.seabed()))
        work = opened.work
        left_out = [f"{horizon.excludes} {horizon.name}" for horizon in work.exclusions]
        left_out += [f"outside a polygon of {len(work.outline)} corners"] * bool(work.outline)
        say(f"Left out: {'; '.join(left_out) or 'only nulls, spikes and mutes'}.")
        if opened.state(CONDITIONING) == "stale":
            say("The results are stale: `seiscore interpret` on the project brings them up to date.")
