"""`seiscore edit`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from seiscore.horizons.picks import SNAPS
from seiscore.io.imports import read_points
from seiscore.io.polygons import read_polygon
from seiscore.runtime import compiling
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Mask
from seiscore.survey.polygons import checked_outline, traces_within
from seiscore.workflow.horizons.surface_editor import SurfaceEditor
from seiscore.workflow.project import Project
from seiscore_app.cli.options import PATH
from seiscore_app.cli.terminal import say

_ACTIONS = (
    *("erase", "limit", "fill", "extend", "smooth", "shift", "snap", "merge", "duplicate", "track-again"),
    *("draw", "guide", "lock", "unlock", "review"),
)
_VALUES = {
    "shift": "how far down, in the vertical unit",
    "snap": f"one of {', '.join(SNAPS)}",
    "merge": "the other surface's name",
    "duplicate": "the copy's name",
    "draw": "a file of points",
    "guide": "a file of points",
}


@click.command("edit", context_settings={"ignore_unknown_options": True})
@click.argument("project", type=PATH)
@click.argument("name")
@click.argument("action", type=click.Choice(_ACTIONS), metavar="ACTION")
@click.argument("value", required=False)
@click.option("--polygon", type=PATH, metavar="FILE", help="The region: within these corners.")
@click.option("--inline", type=float, help="The region: this inline.")
@click.option("--crossline", type=float, help="The region: this crossline.")
@click.option("--block", type=(float, float), metavar="INLINE CROSSLINE", help="The region: this trace's fault block.")
def command(project: Path, name: str, action: str, value: str | None, **where: Any) -> None:
    """Edit the surface NAME.

    \b
    erase, lock             a region
    limit [CONFIDENCE]      keep only a region, or what has this confidence
    fill, extend, unlock    everywhere, or in a region
    smooth [TRACES]         everywhere, or in a region
    shift Z, snap EVENT, merge OTHER, duplicate COPY, track-again
    draw FILE, guide FILE   hold it to a line through points: straight, or along the reflector
    review                  list its jumps and crossings
    """
    with Project(project) as opened, compiling.announced(lambda notice: say(notice, err=True)):
        editor = opened.edit(name)
        if action == "review":
            _list_findings(opened, editor)
            return
        region = _region(opened, editor, **where)
        if value is None and action in _VALUES:
            raise SeiscoreError(f"{action} needs a value. Give {_VALUES[action]}.")
        if region is None and (action in ("erase", "lock") or (action == "limit" and value is None)):
            raise SeiscoreError(f"{action} needs a region. Give --polygon, --inline, --crossline or --block.")
        _act(opened, editor, action, value, region)
        stale = " RGT is stale: `seiscore interpret` brings it up to date." * (opened.stages()["rgt"] == "stale")
        say(f"Edited {name}.{stale}")


def _act(project: Project, editor: SurfaceEditor, action: str, value: Any, region: Any) -> None:
    match action:
        case "erase" | "lock" | "unlock" | "extend":
            getattr(editor, action)(region)
        case "snap" | "merge" | "duplicate":
            getattr(editor, action)(value)
        case "fill":
            editor.fill_holes(region)
        case "limit":
            editor.limit(region, confidence=None if value is None else click.FLOAT(value))
        case "smooth":
            editor.smooth(region=region, **({} if value is None else {"traces": click.FLOAT(value)}))
        case "shift":
            editor.shift(click.FLOAT(value))
        case "track-again":
            editor.track_again()
        case _:
            points = read_points(Path(value), project.geometry).points
            editor.draw(project.geometry.points_to_lines(points), guided=action == "guide")


def _region(
    project: Project,
    editor: SurfaceEditor,
    polygon: Path | None,
    inline: float | None,
    crossline: float | None,
    block: tuple[float, float] | None,
) -> Mask | None:
    region = editor.section(inline=inline, crossline=crossline)
    if polygon:
        region |= traces_within(checked_outline(read_polygon(polygon, project.geometry), project.live), region.shape)
    if block:
        region |= editor.fault_block(*block)
    return region if polygon or block or region.any() else None


def _list_findings(project: Project, editor: SurfaceEditor) -> None:
    findings, unit = editor.review(), project.geometry.z_unit
    for one in findings:
        what = f"Crosses {one.other} by" if one.other else "Jumps"
        inline, crossline, z = one.point
        say(
            f"{what} {one.size:.0f} {unit} at inline {inline:g}, crossline {crossline:g}, {z:.0f} {unit}; traces: "
            f"{one.traces}"
        )
    if not findings:
        say("It has no jump and crosses no other surface.")
