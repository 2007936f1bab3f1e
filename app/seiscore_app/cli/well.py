"""`seiscore well`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from seiscore.workflow.project import Project
from seiscore_app.cli.options import PATH
from seiscore_app.cli.terminal import say

F = TypeVar("F", bound=Callable[..., Any])
UNITS = "depth_unit", "time", "sonic_unit"


def unit_options(command: F) -> F:
    for name, choices, what in (
        ("--sonic-unit", ("us/m", "us/ft"), "The sonic's unit"),
        ("--time", ("two-way", "one-way"), "The kind of the checkshots' times"),
        ("--depth-unit", ("m", "ft"), "The unit of depths, and of --datum"),
    ):
        command = click.option(name, type=click.Choice(choices), help=f"{what}, where a file does not say.")(command)
    return command


@click.command("well")
@click.argument("project", type=PATH)
@click.argument("name")
@click.option("--logs", type=PATH, metavar="FILE", help="LAS or CSV.")
@click.option("--path", type=PATH, metavar="FILE", help="MD, inclination and azimuth; or X, Y and depth.")
@click.option("--checkshots", type=PATH, metavar="FILE", help="Depths and times.")
@click.option("--tops", type=PATH, metavar="FILE", help="Names and measured depths.")
@click.option("--head", type=(float, float), metavar="X Y", help="Where it starts, if no file says.")
@click.option("--datum", type=float, metavar="ELEVATION", help="The height above sea level from which MD is measured.")
@unit_options
@click.option(
    "--tie", type=click.Choice(("statistical", "ricker", "least-squares", "none")), help="Tie it, by this wavelet."
)
@click.option("--shift", type=float, default=24.0, show_default=True, help="The largest shift of a tie, in ms.")
@click.option("--phase/--no-phase", default=True, help="Let the tie turn the wavelet's phase.")
@click.option("--stretch/--no-stretch", default=True, help="Let the tie change velocities by up to a tenth.")
@click.option("--remove", is_flag=True, help="Take the well out of the project.")
def command(
    project: Path, name: str, tie: Any, shift: float, phase: bool, stretch: bool, remove: bool, **given: Any
) -> None:
    """Make the well NAME, add to it, or tie it to the seismic."""
    with Project(project) as opened, opened.transaction():
        if remove:
            opened.wells.remove(name)
            say(f"Removed {name}.")
            return
        if tie is None or any(value is not None for value in given.values()):
            for line in opened.wells.add(name, **given):
                say(line)
        if tie == "none":
            opened.wells.untie(name)
        elif tie:
            say(str(opened.wells.tie(name, wavelet=tie, shift=shift, phase=phase, stretch=stretch)))
