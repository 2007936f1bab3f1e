"""Well files into a project."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from seiscore.io.wells.reading import read_well_file, well_name_of
from seiscore.io.wells.units import WellOptions
from seiscore.project.store import Store
from seiscore.project.work import Work, checked_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.geometry import Geometry
from seiscore.survey.wells import Part, Well, WellData, WellTie


def read_for(
    geometry: Geometry, path: Path, options: WellOptions, *, part: Part | None = None, well: str = ""
) -> list[WellData]:
    """What a file holds, each entry with its well's name. With `well`, only that one's, or the file's only one."""
    feet = "ft" in (geometry.z_unit, geometry.xy_unit)
    found = read_well_file(path, part, replace(options, usual_unit="ft" if feet else "m"))
    names = list(dict.fromkeys(one.well for one in found))
    if well and len(names) > 1:
        found = [one for one in found if one.well == well] or [one for one in found if one.well.endswith(f" {well}")]
        if not found:
            raise SeiscoreError(f"{path.name} has no well {well!r}. It has: {', '.join(names[:12])}.")
    return [replace(one, well=well or one.well or well_name_of(path)) for one in found]


def with_data(store: Store, work: Work, found: Sequence[WellData]) -> Work:
    """Logs are added to a well's; a path, checkshots or tops take the place of those it has."""
    for data in found:
        name = checked_name(data.well)
        well = work.well(name) or Well(name)
        well = replace(well, head=well.head or data.head, datum=data.datum if well.datum is None else well.datum)
        key = store.keep_arrays(data.columns) if data.columns else ""
        if data.part == "logs":
            well = replace(well, logs=(*(old for old in well.logs if old != key), key))
        elif data.part == "tops":
            well = replace(well, tops=data.tops)
        elif data.part == "path":
            well = replace(well, path=key)
        elif key != well.checkshots:
            well = replace(well, checkshots=key, tie=WellTie())
        work = work.with_well(well)
    return work
