"""`seiscore export`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from seiscore.io.convention import ZConvention
from seiscore.io.formats import FORMATS
from seiscore.project.store import Store
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.exchange import exporting
from seiscore.workflow.exchange.exportables import exportables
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
      depth:ITEM               a horizon, faults or a volume in depth; residuals:NAME at a horizon's tops
      WELL:tops, misties       tables
      NAME:closures            polygons; also NAME:depth-closures and NAME:fault-polygons
      FAULT:throws             each surface's throw along that fault
      body:NAME                a geobody's mesh; body:NAME:thickness is its map
    """  # fmt: skip
    catalogue, convention = Catalogue(Store(project)), ZConvention(negative_down=z_sign == "up", unit=z_unit)
    if item is None:
        for entry in exportables(catalogue):
            say(f"{entry.name:<32} {entry.kind:<8} {entry.title}")
        return
    if file is None:
        raise click.UsageError("Missing argument 'FILE'.")
    everything = item == "all"
    if len(formats) > 1 and not everything:
        raise click.UsageError("One item takes one --format.")
    with bar("Exporting"):
        if everything:
            written = exporting.export_all(catalogue, file, formats=exporting.by_kind(formats), convention=convention)
        else:
            written = exporting.export(catalogue, item, file, format=next(iter(formats), None), convention=convention)
    for doubt in exporting.doubts(catalogue, None if everything else [item], written):
        say(doubt, err=True)
    if stale := exporting.stale_stages(catalogue, None if everything else item):
        say(
            f"This came from stale results ({', '.join(stale)}). `seiscore interpret` brings them up to date.", err=True
        )
    say(f"Wrote {written[0]}" if len(written) == 1 else f"Wrote {len(written)} files to {written[0].parent}")
