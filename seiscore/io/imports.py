"""Reading horizons, fault sticks and control points onto a survey, with the format detected."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np

from seiscore.io.surfaces import (
    charisma,
    columns,
    gridding,
    grids,
    iesx,
    irap,
    legacy_vtk,
    recognising,
    spreadsheet,
    tsurf,
    zmap,
)
from seiscore.io.surfaces.placing import inside, place
from seiscore.io.surfaces.shapes import Picks, groups
from seiscore.io.text import Text, read_text
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Integers, Points, Surface
from seiscore.survey.geometry import Geometry
from seiscore.survey.surfaces import far_outside, wild_nodes

_RECOGNISED = {
    "table": spreadsheet.recognises_horizons,
    "tsurf": tsurf.recognises,
    "vtk": legacy_vtk.recognises,
    "zmap": zmap.recognises,
    "irap": irap.recognises,
    "cps3": grids.recognises_cps3,
    "surfer": grids.recognises_surfer,
    "esri": grids.recognises_esri,
    "iesx": iesx.recognises,
    "charisma": charisma.recognises_lines,
    "charisma-sticks": charisma.recognises_sticks,
}
_READERS: dict[str, Callable[[Text], list[Picks]]] = {
    "tsurf": tsurf.read,
    "vtk": legacy_vtk.read,
    "zmap": zmap.read,
    "irap": irap.read,
    "cps3": grids.read_cps3,
    "surfer": grids.read_surfer,
    "esri": grids.read_esri,
    "iesx": iesx.read,
    "charisma": charisma.read_lines,
    "charisma-sticks": charisma.read_sticks,
    **dict.fromkeys(("opendtect-sticks", "opendtect-fault"), partial(columns.read, sticks=True)),
    **dict.fromkeys(("opendtect", "xyz", "ijxyz"), partial(columns.read, sticks=False)),
    **dict.fromkeys(("csv", "table"), columns.read),
}
_BY_STRUCTURE = "The points run steeply up and down, so they were read as fault sticks (--as)."
_NO_SURFACES: dict[str | None, str] = {
    "map": "a map, whose values need not be times or depths",
    "body": "a closed body",
}
_HEAD_LINES = 100
_MIXED_UNITS = 300


@dataclass(frozen=True, eq=False)
class PointsRead:
    points: Points
    """In the file's order, with those outside the survey, so that they can be named."""
    lines: Integers
    """The line of the file, from 1, that each came from."""
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class SurfacesRead:
    format: str
    horizons: dict[str, Surface]
    sticks: dict[str, list[Points]]
    """Of each fault."""
    notes: tuple[str, ...]
    boundaries: frozenset[str] = frozenset()
    """The horizons that the file calls unconformities."""


def parse(path: str | PathLike[str], format: str | None = None) -> tuple[str, list[Picks]]:
    """The format of a surface file, and what it holds in its own coordinates."""
    return _parse(read_text(Path(path)), format)


def _parse(text: Text, format: str | None) -> tuple[str, list[Picks]]:
    head = [line for line in text.lines[:_HEAD_LINES] if line.strip()]
    if not head and not any(line.strip() for line in text.lines):
        raise SeiscoreError(f"{text.path.name} is empty. Save or export it again.")
    if head and spreadsheet.recognises_fault_table(head):
        raise SeiscoreError(
            f"{text.path.name} is a table of faults' measures, without their shapes. Export them as sticks or TSurf."
        )
    format = format or next((name for name, recognises in _RECOGNISED.items() if head and recognises(head)), "table")
    if format not in _READERS:
        raise SeiscoreError(f"There is no format '{format}' to read. Give one of {', '.join(_READERS)}.")
    found = _READERS[format](text)
    if not any(np.isfinite(picks.z).any() for picks in found):
        raise SeiscoreError(
            f"{text.path.name}, read as {format}, has no point with a Z. Check the file and the format."
        )
    return format, found


def read_points(
    path: str | PathLike[str], geometry: Geometry, *, z_sign: str | None = None, z_unit: str | None = None
) -> PointsRead:
    """Control points from a table of inline, crossline and Z, or of X, Y and Z, or from any surface file."""
    path = Path(path)
    _, found = parse(path)
    if any(picks.kind == "map" for picks in found):
        raise SeiscoreError(f"{path.name} holds {_NO_SURFACES['map']}. Give points or a horizon.")
    placed, notes = place(found, geometry, path.name, z_sign, z_unit, xy_first=path.suffix.lower() == ".xyz")
    lines = np.concatenate([picks.source_lines for picks in found]) + 1
    order = np.argsort(lines, kind="stable")
    points, lines = np.concatenate(placed)[order], lines[order]
    whole = np.isfinite(points).all(axis=1)
    if not whole.all() and found[0].grid_shape is None:
        notes.append(_left_out(path, lines[~whole]))
    if found[0].grid_shape is None:
        _refuse_mixed_units(path, geometry.z.value(points[whole, 2]), lines[whole])
    return PointsRead(points[whole], lines[whole], tuple(notes))


def read_surfaces(
    path: str | PathLike[str],
    geometry: Geometry,
    *,
    z_sign: str | None = None,
    z_unit: str | None = None,
    format: str | None = None,
    kind: Literal["horizon", "faults"] | None = None,
    encoding: str | None = None,
) -> SurfacesRead:
    """Horizons on the survey's grid, and the sticks of faults. `kind` overrules what the file seems to hold."""
    path = Path(path)
    text = read_text(path, encoding)
    format, found = _parse(text, format)
    notes = []
    if text.guessed:
        notes.append(f"{path.name} is not UTF-8, and was read in the encoding {text.guessed} (--encoding).")
    found, codes = recognising.without_recurring_nulls(_only_surfaces(path, found, kind, notes))
    placed, placing = place(found, geometry, path.name, z_sign, z_unit, xy_first=True)
    notes += [*placing, *(f"A Z of {code:g} was taken to mean no value." for code in codes)]
    told = [
        part
        for picks, points in zip(found, placed, strict=True)
        for part in _told_apart(picks, points, geometry, kind, notes)
    ]
    boundaries = set()
    horizons: dict[str, Surface] = {}
    sticks: dict[str, list[Points]] = {}
    spoiled: list[str] = []
    for picks, points in progress.counted(told):
        name = picks.name.strip() or path.stem
        while name in horizons or name in sticks:
            name += "+"
        if picks.kind == "faults":
            wild = wild_nodes(points, geometry.shape)
            if wild.any() and not wild.all():
                # Where the file holds nothing else, the fault without that node is of more use than a refusal.
                lost = f"that node of {name}" if len(told) == 1 else f"the fault {name}"
                notes.append(
                    f"{path.name}, line {picks.source_lines[wild][0] + 1}: a node has no position or lies far outside "
                    f"the survey, so {lost} was left out. Correct or remove the line."
                )
                if len(told) > 1:
                    spoiled.append(notes[-1])
                    continue
            far = far_outside(points, geometry.shape)
            if within := _sticks(picks, np.where(far[:, None], np.nan, points), geometry):
                sticks[name] = within
                if (far & ~wild).any():
                    notes.append(f"{name} runs far outside the survey, and was cut short there.")
        elif np.isfinite(surface := _surface(picks, points, geometry)).any():
            horizons[name] = surface
            if picks.kind == "boundary":
                boundaries.add(name)
            known = np.isfinite(points).all(axis=1)
            if picks.triangles is None and not picks.grid_shape and gridding.is_decimated(points[known]):
                notes.append(f"{name} skips lines evenly, and was filled in between them.")
            if len(unplaced := picks.source_lines[np.isfinite(picks.z) & ~known]):
                notes.append(_left_out(path, unplaced + 1))
            if outside := np.count_nonzero(known & ~inside(points, geometry)):
                notes.append(f"{name}: {outside:,} of {known.sum():,} points lie outside the survey and were left out.")
        if name not in horizons and name not in sticks:
            notes.append(f"{name} lies outside the survey and was left out.")
    if not horizons and not sticks:
        elsewhere = f"Nothing in {path.name} lies within the survey. Check that it belongs to this survey."
        raise SeiscoreError(spoiled[0] if spoiled else elsewhere)
    return SurfacesRead(format, horizons, sticks, tuple(notes), frozenset(boundaries))


def _only_surfaces(path: Path, found: list[Picks], kind: str | None, notes: list[str]) -> list[Picks]:
    """Without the maps and the bodies, unless the user gives a `kind`."""
    found = [
        replace(picks, kind="body") if not picks.kind and recognising.is_closed(picks) else picks for picks in found
    ]
    others = [picks for picks in found if picks.kind in _NO_SURFACES]
    if not kind and len(others) == len(found):
        raise SeiscoreError(
            f"{path.name} holds {_NO_SURFACES[others[0].kind]}, and only horizons and faults can be loaded. "
            "To take it as a horizon all the same, give --as horizon."
        )
    outcome = "was loaded all the same" if kind else "was left out"
    notes += [f"{picks.name or path.name} is {_NO_SURFACES[picks.kind]}, and {outcome} (--as)." for picks in others]
    return [picks for picks in found if kind or picks.kind not in _NO_SURFACES]


def _without_strays(points: Points, geometry: Geometry) -> Points:
    """A stray would bend what is interpolated around it. Where most nodes stand so far apart, it is a coarse mesh."""
    known = np.isfinite(points).all(axis=1)
    wild = wild_nodes(points, geometry.shape) & known
    return np.where(wild[:, None], np.nan, points) if 2 * wild.sum() < known.sum() else points


def _refuse_mixed_units(path: Path, z: Floats, lines: Integers) -> None:
    """One value in seconds, or with a dot between thousands, would pass for a point at the very top of a survey."""
    small = (z > 0) & (z < z.max(initial=0) / _MIXED_UNITS)
    if small.any():
        raise SeiscoreError(
            f"{path.name}, line {lines[small][0]}: Z is {z[small][0]:g}, and {z.max():g} on line {lines[z.argmax()]}. "
            "Give every Z in one unit, with no separator between thousands."
        )


def _left_out(path: Path, lines: Integers) -> str:
    listed = ", ".join(map(str, lines[:10])) + (" and more" if len(lines) > 10 else "")
    return f"{path.name}, line {listed}: a value is empty or null, so the point was left out."


def _whole_triangles(picks: Picks, points: Points) -> Integers:
    triangles = np.empty((0, 3), int) if picks.triangles is None else picks.triangles
    return triangles[np.isfinite(points[triangles]).all(axis=(1, 2))]


def _told_apart(
    picks: Picks, points: Points, geometry: Geometry, kind: Literal["horizon", "faults"] | None, notes: list[str]
) -> list[tuple[Picks, Points]]:
    """`picks` with its kind settled: by the user, else by the file, else by its structure. It may be many faults."""
    content = picks.kind if kind is None or (kind, picks.kind) == ("horizon", "boundary") else kind
    if content is None:
        sound = _without_strays(points, geometry)
        whole = np.isfinite(sound).all(axis=1)
        if picks.triangles is not None:
            content = recognising.content_of_mesh(sound, _whole_triangles(picks, sound))
        elif picks.stick is not None:
            content = recognising.content_of_numbered(sound[whole], picks.stick[whole])
        else:
            content = recognising.content_of_points(sound[whole])
        if content == "faults" and picks.stick is None and _BY_STRUCTURE not in notes:
            notes.append(_BY_STRUCTURE)
    if content == "faults" and picks.grid_shape:
        raise SeiscoreError("A grid has no sticks, so it cannot be a fault. Load it as a horizon, or export sticks.")
    if content != "faults" or picks.stick is not None or len(_whole_triangles(picks, points)):
        return [(replace(picks, kind=content), points)]
    labels = [""] * len(points) if picks.labels is None or picks.name else picks.labels.tolist()
    return [
        (
            Picks(
                name or picks.name,
                picks.z[k],
                picks.source_lines[k],
                stick=recognising.stick_numbers(points[k]),
                kind=content,
            ),
            points[k],
        )
        for name, k in groups(labels).items()
    ]


def _sticks(picks: Picks, points: Points, geometry: Geometry) -> list[Points]:
    """Whole sticks, since their ends beyond the survey still shape the fault within it; none if all are outside."""
    known = np.isfinite(points).all(axis=1)
    if picks.stick is not None:
        sticks = np.split(points[known], np.flatnonzero(np.diff(picks.stick[known])) + 1)
    elif geometry.is_line and (np.abs(points[known, 0]) < 1).all():  # a ribbon along the line
        depths, level = np.unique(points[known, 2], return_inverse=True)
        sticks = [np.column_stack([0 * depths, np.bincount(level, points[known, 1]) / np.bincount(level), depths])]
    else:
        triangles = _whole_triangles(picks, points)
        sticks = gridding.sticks_of_mesh(points, triangles) if len(triangles) else []
    spanned = (
        known.any() and (points[known].max(axis=0) > -1).all() and (points[known].min(axis=0) < geometry.shape).all()
    )
    return sticks if spanned else []


def _surface(picks: Picks, points: Points, geometry: Geometry) -> Surface:
    points = _without_strays(points, geometry)
    known = np.isfinite(points).all(axis=1)
    if picks.grid_shape and picks.xy is not None:
        surface = gridding.from_grid(np.column_stack([picks.xy, points[:, 2]]).reshape(*picks.grid_shape, 3), geometry)
    elif known.any():
        triangles = (np.cumsum(known) - 1)[_whole_triangles(picks, points)]
        surface = gridding.from_points(points[known], geometry.shape, None if picks.triangles is None else triangles)
    else:
        surface = np.full(geometry.shape[:2], np.nan, np.float32)
    within = (surface > -0.5) & (surface < geometry.z.count - 0.5)
    return np.where(within, np.clip(surface, 0, geometry.z.count - 1), np.float32(np.nan))
