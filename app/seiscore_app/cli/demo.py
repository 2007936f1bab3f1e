"""`seiscore demo`."""

from __future__ import annotations

from pathlib import Path

import click
import platformdirs

from seiscore.project.manifest import is_project, read_manifest
from seiscore.survey.arrays import Shape
from seiscore.workflow import demo
from seiscore_app.cli import opening, unattended
from seiscore_app.cli.options import PATH, overwrite_option
from seiscore_app.cli.terminal import bar, say


@click.command("demo")
@click.option("-o", "--output", type=PATH, metavar="PROJECT", help="The project's folder.")
@overwrite_option
@click.option("--no-window", is_flag=True, help="Write the exports and a picture, as with no display.")
@click.option("--shape", type=click.IntRange(1, 1000), nargs=3, help="Inlines, crosslines and samples to model.")
def command(output: Path | None, overwrite: bool, no_window: bool, shape: Shape | None) -> int:
    """Model a survey, interpret it and show it. A demo made earlier is opened again, with your picks."""
    window = opening.has_display() and not no_window
    own_folder = platformdirs.user_data_path("Seiscore", appauthor=False)
    folder = output or (own_folder / "Demo" if window else Path("seiscore-demo"))
    made = read_manifest(folder) if is_project(folder) else None
    if (
        overwrite
        or not made
        or made.source.fingerprint != demo.SOURCE.fingerprint
        or shape not in (None, made.geometry.shape)
    ):
        with bar("Modelling"):
            demo.create_demo(folder, shape=shape, overwrite=overwrite)
        say(f"Modelled a survey in {folder}")
    if not window:
        unattended.deliver(folder)
        return 0
    return opening.show(folder, interpret=True)
