"""Flags that several subcommands share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeAlias

import click

from seiscore.io.convention import Z_SIGNS, Z_UNITS
from seiscore.io.layout import Crop, Layout

Decorator: TypeAlias = Callable[[click.Command], click.Command]

PATH = click.Path(path_type=Path, readable=False)
SIZE = click.option("--size", type=(float, float), default=(24.0, 16.0), metavar="WIDTH HEIGHT", help="In centimetres.")


def adding(*options: click.Option) -> Decorator:
    """Append `options` to a command, so that they come after its own in the help."""

    def add(command: click.Command) -> click.Command:
        command.params.extend(options)
        return command

    return add


def _layout_option(name: str, rules: Mapping[str, Any]) -> click.Option:
    flag = f"--{name.replace('_', '-')}"
    if rules["type"] is bool:
        return click.Option([flag], is_flag=True, default=None, help=rules["help"])
    kind = click.Choice(rules["choices"]) if "choices" in rules else rules["type"]
    return click.Option([flag], type=kind, help=rules["help"])


def _crop_option(name: str, what: str) -> click.Option:
    return click.Option([f"--{name}"], type=float, nargs=2, metavar="FIRST LAST", help=f"Keep only these {what}.")


_LAYOUT = [_layout_option(option.name, option.metadata) for option in fields(Layout)]
layout_options = adding(*_LAYOUT)
reference_options = adding(
    click.Option(["--crs"], metavar="CODE", help="The coordinate system of X and Y: an EPSG code, or WKT."),
    click.Option(["--datum"], type=float, help="The height above sea level at which Z is zero. [default: 0]"),
)
survey_options = adding(
    _crop_option("inlines", "inlines"),
    _crop_option("crosslines", "crosslines"),
    _crop_option("z", "times or depths"),
    *_LAYOUT,
)
vertical_options = adding(
    click.Option(["--z-sign"], type=click.Choice(Z_SIGNS), help="Which way Z grows in the file."),
    click.Option(["--z-unit"], type=click.Choice(Z_UNITS), help="The unit of Z in the file."),
)
overwrite_option = click.option("--overwrite", is_flag=True, help="Replace the project if there is one already.")


def layout_of(given: Mapping[str, Any]) -> Layout:
    """From the values of `layout_options`."""
    return Layout(**{option.name: given[option.name] for option in fields(Layout)})


def layout_and_crop(given: Mapping[str, Any]) -> tuple[Layout, Crop]:
    """From the values of `survey_options`."""
    return layout_of(given), Crop(**{option.name: given[option.name] for option in fields(Crop)})
