"""Logs, a path or checkshots from columns of numbers, whatever file they came from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from seiscore.io.wells.units import Units
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Integers
from seiscore.survey.wells import WellData, is_sonic

Column = tuple[Floats, str]
"""Values and their unit."""
DEPTHS = "tvdss", "md", "tvd"


def logs_of(depth: Column, curves: Sequence[tuple[str, Floats, str]], units: Units) -> WellData:
    curves = [curve for curve in curves if np.isfinite(curve[1]).any()]
    if not curves or not np.isfinite(depth[0]).any():
        raise SeiscoreError(f"{units.name} holds no log values. Export it again with its data.")
    md = depth[0] * units.metres(depth[1])
    rows = _in_order(md, units)
    named = [units.sonic(name, values, unit) if is_sonic(name) else unit for name, values, unit in curves]
    columns = {
        "md": md[rows],
        "names": np.array([name for name, _, _ in curves], str),
        "units": np.array(named, str),
        "values": np.column_stack([values[rows] for _, values, _ in curves]).astype(np.float32),
    }
    listed = ", ".join(columns["names"][:8]) + ", …" * (len(curves) > 8)
    return WellData("logs", columns=columns, summary=f"{listed} from {md[rows[0]]:.0f} to {md[rows[-1]]:.0f} m")


def path_of(given: Mapping[str, Column], units: Units) -> WellData:
    """From X, Y and a vertical depth if it has those, and otherwise from its angles."""
    vertical = next((role for role in ("tvdss", "tvd") if role in given), None)
    azimuth = next((role for role in ("azimuth", "true azimuth") if role in given), None)
    columns = {"md": given["md"][0] * units.metres(given["md"][1])} if "md" in given else {}
    if vertical and {"x", "y"} <= given.keys():
        depth = given[vertical][0] * units.metres(given[vertical][1])
        known = depth[np.isfinite(depth)]
        columns |= {"x": given["x"][0], "y": given["y"][0], vertical: depth if known[-1] >= known[0] else -depth}
    elif columns and azimuth and "inclination" in given:
        columns |= {"inclination": given["inclination"][0], "azimuth": given[azimuth][0]}
        if np.nanmax(np.abs(columns["inclination"] - 90)) > 90:
            raise SeiscoreError(f"{units.name} has an inclination outside 0 to 180 degrees. Check its columns.")
        units.assumed += ["Its azimuths are from true north, and are taken as from grid north."] * (
            azimuth != "azimuth"
        )
    else:
        raise SeiscoreError(f"{units.name} is no well path. Give MD, inclination and azimuth, or X, Y and depth.")
    table = np.column_stack(list(columns.values()))
    along = columns["md"] if "md" in columns else np.arange(len(table), dtype=float)
    rows = _in_order(np.where(np.isfinite(table).all(axis=1), along, np.nan), units)
    if len(rows) < 2:
        raise SeiscoreError(f"{units.name} has fewer than two stations. Give the whole path.")
    kind = "X, Y and depth" if "x" in columns else "MD, inclination and azimuth"
    return WellData("path", columns={k: v[rows] for k, v in columns.items()}, summary=f"{len(rows)} stations of {kind}")


def checkshots_of(given: Mapping[str, Column], units: Units) -> WellData:
    basis = next((role for role in DEPTHS if role in given), None)
    kind = next((role for role in ("twt", "owt", "time") if role in given), None)
    if basis is None or kind is None or np.isfinite(given[basis][0] + given[kind][0]).sum() < 1:
        raise SeiscoreError(f"{units.name} holds no checkshots. Give a column of depths and one of times.")
    depth = given[basis][0] * units.metres(given[basis][1])
    depth = -depth if np.nanmedian(depth) < 0 else depth
    depth = np.where(np.isfinite(given[kind][0]), depth, np.nan)
    time = units.two_way_ms(given[kind][0] + 0 * depth, depth, kind, given[kind][1])
    rows = _in_order(depth, units)
    rising = time[rows] > np.maximum.accumulate(np.concatenate([[-np.inf], time[rows][:-1]]))
    if not rising.all():
        units.say(f"Rows left out because their time does not rise with depth: {(~rising).sum()}.")
    depth, time = depth[rows][rising], time[rows][rising]
    summary = f"{len(time)} pairs of {basis.upper()} and time, to {depth[-1]:.0f} m at {time[-1]:.0f} ms two-way"
    return WellData("checkshots", columns={basis: depth, "time": time}, summary=summary)


def _in_order(depths: Floats, units: Units) -> Integers:
    """The rows that have a depth, downwards, and the first of any that repeat."""
    known = np.flatnonzero(np.isfinite(depths))
    rows = known[np.unique(depths[known], return_index=True)[1]]
    if len(rows) < len(known):
        units.say(f"Rows left out because they repeat a depth: {len(known) - len(rows)}.")
    if (np.diff(rows) < 0).any() and (np.diff(rows) > 0).any():
        units.say("The rows were sorted by depth.")
    return rows
