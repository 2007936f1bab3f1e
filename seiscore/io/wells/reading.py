"""Any well file: what it holds, and for which wells."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from seiscore.io.text import is_number, read_text
from seiscore.io.wells import parts
from seiscore.io.wells.tables import WellTable, read_well_table
from seiscore.io.wells.units import Units, WellOptions
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats
from seiscore.survey.wells import Part, WellData

_UNTITLED_WORDS = re.compile(
    r"(?i)[-_ .]*(logs?|td|checkshots?|markers?|tops|picks|surv(ey)?|path|dev(iation)?(_survey)?)$"
)
_FEWEST_LOG_ROWS = 500
_GLANCE = 4096  # bytes
_OF_A_WELL = re.compile(rb"(?i)~V|\b(md|tvd(ss)?|measured depth|check ?shots?|well ?name)\b")


def read_well_file(path: Path, part: Part | None = None, options: WellOptions | None = None) -> list[WellData]:
    """One entry for each well and part in the file. With `part`, only that, which is otherwise told from its
    columns."""
    from seiscore.io.wells import las  # loads lasio

    text, options = read_text(path), options or WellOptions()
    if las.is_las(text):
        found = [one for one in las.read_las(text, options) if part in (None, "logs", one.part)]
        if not found:
            raise SeiscoreError(f"{path.name} is a LAS file with no {part}. Give it as logs.")
        return found
    table = read_well_table(text)
    roles = table.roles()
    part = part or _part_of(table, roles)
    wells = (
        table.cells(roles["well"]) if "well" in roles else [_stated(table, r"well ?name\s*:\s*(.+)")] * len(table.rows)
    )
    found = []
    for well in dict.fromkeys(wells):
        units = Units(path.name, options, table.preamble)
        data = _read(table.only([k for k, one in enumerate(wells) if one == well]), part, roles, units)
        x, y = (_stated(table, rf"well head {axis}-coordinate:\s*(-?[\d.]+)") for axis in "xy")
        datum = re.search(r"(?i)well datum.*:\s*(-?\d+\.?\d*)\s*\((\w+)\)", table.preamble)
        head, height = (float(x), float(y)) if x and y else None, datum and float(datum[1]) * units.metres(datum[2])
        found.append(replace(data, well=well, head=head, datum=height, assumed=tuple(units.assumed)))
    return found


def is_well_file(path: Path) -> bool:
    """By its start: LAS, or a table that has a measured depth or says that it is of a well."""
    try:
        with path.open("rb") as file:
            start = file.read(_GLANCE).replace(b"\0", b"")
    except OSError:
        return False
    return path.suffix.lower() in (".las", ".dev") or bool(_OF_A_WELL.search(start))


def read_velocities(path: Path) -> Floats:
    """The first two columns of a table: times and velocities."""
    table = read_well_table(read_text(path))
    return np.column_stack([table.numbers(0), table.numbers(1)])


def well_name_of(path: Path) -> str:
    """For a file that does not name its well."""
    return _UNTITLED_WORDS.sub("", path.stem) or path.stem


def _stated(table: WellTable, pattern: str) -> str:
    match = re.search(pattern, table.preamble, re.IGNORECASE)
    return match[1].strip() if match else ""


def _part_of(table: WellTable, roles: dict[str, int]) -> Part:
    width = len(table.rows[0])
    if "name" in roles or (not roles and not all(map(table.is_numeric, range(width)))):
        return "tops"
    if roles.keys() & {"twt", "owt", "time"} and len(table.rows) < 10 * _FEWEST_LOG_ROWS:
        return "checkshots"
    if {"x", "y"} <= roles.keys() or "inclination" in roles:
        return "path"
    return "logs" if table.titles else "checkshots" if width == 2 else "path"


def _read(table: WellTable, part: Part, roles: dict[str, int], units: Units) -> WellData:
    if part == "tops":
        return _tops(table, roles, units)
    if part == "logs":
        if "md" not in roles:
            raise SeiscoreError(f"{units.name} has no column titled MD or DEPTH. Title its columns.")
        others = [
            k for k in range(len(table.titles)) if k != roles["md"] and k != roles.get("well") and table.is_numeric(k)
        ]
        curves = [(table.titles[k], table.numbers(k), table.units[k]) for k in others]
        return parts.logs_of((table.numbers(roles["md"]), table.units[roles["md"]]), curves, units)
    roles = roles or _by_position(table, part, units)
    given = {
        role: (table.numbers(k), table.units[k] if table.units else "")
        for role, k in roles.items()
        if role not in ("well", "name")
    }
    return parts.path_of(given, units) if part == "path" else parts.checkshots_of(given, units)


def _by_position(table: WellTable, part: Part, units: Units) -> dict[str, int]:
    width = len(table.rows[0])
    if part == "checkshots" and width == 2:
        order = ["md", "time"]
    elif part == "path" and width == 3 and np.nanmax(np.abs(table.numbers(1))) <= 180:
        order = ["md", "inclination", "azimuth"]
    elif part == "path" and width in (3, 4) and np.nanmax(np.abs(table.numbers(1))) > 180:
        order = ["x", "y", "tvdss", "md"][:width]
    else:
        raise SeiscoreError(f"The {width} columns of {units.name} have no titles that tell what they are. Title them.")
    units.say(f"The columns have no known titles: taken as {', '.join(order)}.")
    return {role: column for column, role in enumerate(order)}


def _tops(table: WellTable, roles: dict[str, int], units: Units) -> WellData:
    if "name" in roles and "md" in roles:
        names, depths, unit = table.cells(roles["name"]), table.numbers(roles["md"]), table.units[roles["md"]]
    elif roles:
        raise SeiscoreError(f"The tops in {units.name} need a name and a measured depth. Title those Name and MD.")
    else:
        leading = is_number(table.rows[0][0])
        rows = [[cell for cell in row if cell] for row in table.rows]
        names, unit = [" ".join(row[1:] if leading else row[:-1]) for row in rows], ""
        cells = [row[0] if leading else row[-1] for row in rows]
        depths = table.text.numbers(cells, table.at, "the depth", decimal=table.decimal)
        units.say("The columns have no titles: taken as a name and a measured depth.")
    depths = depths * units.metres(unit)
    tops = sorted(
        {(name, md) for name, md in zip(names, depths.tolist(), strict=True) if name and np.isfinite(md)},
        key=lambda top: top[::-1],
    )
    if len(tops) < len(names):
        units.say(f"Rows left out because they repeat, or lack a name or a depth: {len(names) - len(tops)}.")
    return WellData(
        "tops",
        tops=tuple(tops),
        summary=f"{len(tops)} tops" + (f", from {tops[0][0]} to {tops[-1][0]}" if tops else ""),
    )
