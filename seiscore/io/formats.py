"""The formats that can be written, and what each can hold."""

from __future__ import annotations

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Literal, TypeAlias

from seiscore.runtime.errors import SeiscoreError

Kind: TypeAlias = Literal["horizon", "faults", "volume", "points", "table", "polygons", "body"]


@dataclass(frozen=True)
class Format:
    name: str
    """As `--format` takes it."""
    title: str
    extensions: tuple[str, ...]
    """The usual one first."""
    kinds: tuple[Kind, ...]
    holds_several: bool = False
    """Whether one file can hold more than one horizon."""


FORMATS = (
    Format("xyz", "X Y Z text", (".xyz",), ("horizon", "points")),
    Format("charisma", "Charisma 3D interpretation lines (Petrel)", (".txt", ".dat", ".charisma"), ("horizon",)),
    Format("opendtect", "OpendTect ASCII horizon", (".dat", ".txt"), ("horizon",), holds_several=True),
    Format("irap", "Irap classic ASCII grid", (".irap", ".fgr"), ("horizon",)),
    Format("zmap", "ZMAP+ grid", (".zmap", ".zmp"), ("horizon",)),
    Format("tsurf", "GOCAD TSurf", (".ts", ".tsurf"), ("horizon", "faults", "body"), holds_several=True),
    Format("charisma-sticks", "Charisma fault sticks (Petrel)", (".txt", ".dat", ".charisma"), ("faults",)),
    Format("opendtect-sticks", "OpendTect fault sticks", (".dat", ".txt"), ("faults",)),
    Format("opendtect-fault", "OpendTect single fault, with no name", (".dat", ".txt"), ("faults",)),
    Format("vtk", "VTK polygons", (".vtk",), ("horizon", "faults", "body"), holds_several=True),
    Format("csv", "CSV table", (".csv",), ("horizon", "faults", "points", "table", "polygons"), holds_several=True),
    Format("geotiff", "GeoTIFF", (".tif", ".tiff"), ("horizon",)),
    Format("geojson", "GeoJSON", (".geojson", ".json"), ("polygons",)),
    Format("segy", "SEG-Y", (".sgy", ".segy"), ("volume",)),
    Format("zgy", "ZGY (Petrel)", (".zgy",), ("volume",)),
    Format("npy", "NumPy array", (".npy",), ("volume", "horizon")),
)
_PLURALS = {"horizon": "surfaces", "volume": "volumes", "table": "tables", "body": "bodies"}


def formats_for(kind: Kind) -> tuple[Format, ...]:
    return tuple(format for format in FORMATS if kind in format.kinds)


def choose_format(kind: Kind, path: str | PathLike[str], name: str | None = None) -> Format:
    """The format called `name`, or else the one that the extension of `path` settles."""
    offered, extension = formats_for(kind), Path(path).suffix.lower()
    if name:
        found = [format for format in offered if format.name in (name.lower(), f"{name.lower()}-sticks")]
        problem = f"There is no format '{name}' for {_PLURALS.get(kind, kind)}."
    else:
        found = [format for format in offered if extension in format.extensions]
        problem = f"The name {Path(path).name} does not settle a format for {_PLURALS.get(kind, kind)}."
    if len(found) != 1:
        raise SeiscoreError(f"{problem} Give --format with one of {', '.join(f.name for f in found or offered)}.")
    return found[0]
