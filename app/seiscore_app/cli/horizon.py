"""`seiscore horizon`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click
import numpy as np
from click.core import ParameterSource

from seiscore.horizons.picks import SNAPS
from seiscore.io.imports import read_points
from seiscore.runtime import compiling
from seiscore.runtime.words import count_of
from seiscore.workflow.survey import Survey
from seiscore_app.cli.options import PATH, vertical_options
from seiscore_app.cli.terminal import bar, say


@vertical_options
@click.command("horizon")
@click.argument("project", type=PATH)
@click.argument("name")
@click.option("--points", "file", type=PATH, required=True, metavar="FILE", help="Columns inline,crossline,z.")
@click.option("--boundary", is_flag=True, help="Follow an unconformity, and not a reflector.")
@click.option("--snap", type=click.Choice(SNAPS), default="none", show_default=True, help="The event to follow.")
@click.option("--stiffness", type=float, default=1.0, show_default=True, help="Less brings out detail when snapping.")
@click.option("--use-in-rgt", is_flag=True, help="Have RGT honour the surface when it is next computed.")
@click.option("--add", is_flag=True, help="Keep the points and settings that the surface has already.")
def command(project: Path, name: str, file: Path, add: bool, z_sign: Any, z_unit: Any, **settings: Any) -> None:
    """Make the surface NAME through the control points in FILE, in the place of any surface of that name."""
    with Survey.open(project, writable=True) as opened, compiling.announced(lambda notice: say(notice, err=True)):
        read, old = read_points(file, opened.geometry, z_sign=z_sign, z_unit=z_unit), opened.work.horizon(name.strip())
        if old and add:
            source = click.get_current_context().get_parameter_source
            settings |= {key: getattr(old, key) for key in settings if source(key) is ParameterSource.DEFAULT}
        with bar("Tracking"):
            work, picked = opened.horizons.pick(name, read.points, add=add, **settings)
        opened.save_work(work)
        for warning in (*read.notes, *picked.problems):
            say(warning, err=True)
        covered = np.isfinite(picked.depth).sum() / max(opened.live.sum(), 1)
        count = count_of(len(picked.points), "control point")
        say(f"{'Replaced' if old else 'Made'} {name}: {count}, on {covered:.0%} of the live traces.")
        if opened.state("rgt") == "stale":
            say("RGT is stale: `seiscore interpret` on the project brings it up to date.")
