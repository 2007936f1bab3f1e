"""`seiscore import`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import click

from seiscore.io.layout import Crop, Layout
from seiscore.project.manifest import is_project, read_manifest
from seiscore.survey.arrays import Shape
from seiscore.workflow.survey import Survey
from seiscore.workflow.volumes.importing import fingerprint, import_file
from seiscore_app.cli.info import grid_lines, signal_lines
from seiscore_app.cli.options import PATH, layout_and_crop, overwrite_option, reference_options, survey_options
from seiscore_app.cli.terminal import bar, say

Check: TypeAlias = Callable[[Shape], None] | None


@reference_options
@survey_options
@click.command("import")
@click.argument("survey", type=PATH)
@click.option("-o", "--output", type=PATH, required=True, metavar="PROJECT", help="The new project's folder.")
@overwrite_option
def command(survey: Path, output: Path, overwrite: bool, crs: str | None, datum: float | None, **given: Any) -> None:
    """Make a project from a SEG-Y or .npy file. The layout is detected, and the options override any part of it."""
    import_and_report(survey, output, *layout_and_crop(given), overwrite=overwrite, crs=crs or "", datum=datum or 0)


def import_and_report(
    survey: Path,
    folder: Path,
    layout: Layout,
    crop: Crop,
    *,
    overwrite: bool,
    check: Check = None,
    crs: str = "",
    datum: float = 0,
) -> None:
    with bar("Importing"):
        import_file(survey, folder, layout=layout, crop=crop, overwrite=overwrite, check=check, crs=crs, datum=datum)
    opened = Survey.open(folder)
    say(f"Imported {survey.name} into {folder}")
    for line in (*grid_lines(opened.geometry), *opened.manifest.source.notes, *signal_lines(opened)):
        say(f"  {line}")


def import_or_resume(
    survey: Path, folder: Path, layout: Layout, crop: Crop, *, overwrite: bool = False, check: Check = None
) -> None:
    """Import, unless `folder` is a project of this very file and these options."""
    comparable = not overwrite and survey.is_file() and is_project(folder)
    if comparable and read_manifest(folder).source.fingerprint == fingerprint(survey, layout, crop):
        say(f"{folder} already holds {survey.name}: going on from where it stands.")
    else:
        import_and_report(survey, folder, layout, crop, overwrite=overwrite, check=check)
