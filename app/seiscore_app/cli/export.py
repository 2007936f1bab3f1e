"""`seiscore export`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from seiscore.io.convention import ZConvention
from seiscore.io.formats import FORMATS
from seiscore.workflow.exchange import exporting
from seiscore.workflow.survey import Survey
from seiscore_app.cli.options import PATH, vertical_options
from seiscore_app.cli.terminal import bar, say

_FORMAT_NAMES = ", ".join(format.name for format in FORMATS)


@vertical_options
@click.command("export")
@click.argument("project", type=PATH)
@click.argument("item", required=False)
@click.argument("file", type=PATH, required=False)
@click.option(
    "--format",
    "formats",
    metavar="FORMAT",
    multiple=True,
    help=f"Where the extension does not settle it; with `all`, one for each kind of item. {_FORMAT_NAMES}.",
)
def command(
    project: Path, item: str | None, file: Path | None, formats: tuple[str, ...], z_sign: str | None, z_unit: Any
) -> None:
    """Write ITEM to FILE, in world coordinates. With no ITEM, list what there is.

    \b
    ITEM is a volume's name, a surface's, a fault's, or one of:
      all                      everything listed, into the folder FILE
      faults, unconformities   as a labelled volume (.npy, .sgy), or as surfaces in any other format
      horizons                 all your surfaces
      NAME:MAP                 amplitude, dip, confidence or points; of a boundary, hiatus, below or above
      age:A                    the horizon of age A, in the units of RGT
      age:A:ATTRIBUTE          its stratal slice of amplitude or rms, or of rgb as a .png
      isosurfaces:N            N horizons evenly spread in age
      wheeler:VOLUME           any volume by age
      depth:ITEM               a horizon, faults, a body or a volume in depth; residuals:NAME at a horizon's tops
      velocity-model           interval velocity, as a volume
      WELL:tops, misties       tables; also tracts and dates
      NAME:closures            polygons; also NAME:depth-closures and NAME:fault-polygons
      FAULT:throws             each surface's throw along that fault
      body:NAME                a geobody's mesh; body:NAME:thickness is its map
    """  # fmt: skip
    opened, convention = Survey.open(project), ZConvention(negative_down=z_sign == "up", unit=z_unit)
    if item is None:
        for entry in opened.items.listed():
            say(f"{entry.name:<32} {entry.form:<8} {entry.title}")
        return
    if file is None:
        raise click.UsageError("Missing argument 'FILE'.")
    everything = item == "all"
    if len(formats) > 1 and not everything:
        raise click.UsageError("One item takes one --format.")
    with bar("Exporting"):
        if everything:
            written = opened.exporter.export_all(file, formats=exporting.by_form(formats), convention=convention)
        else:
            written = opened.exporter.export(item, file, format=next(iter(formats), None), convention=convention)
    for caution in written.cautions:
        say(caution, err=True)
    first, count = written.paths[0], len(written.paths)
    say(f"Wrote {first}" if count == 1 else f"Wrote {count} files to {first.parent}")
