"""`seiscore faults`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click
import numpy as np

from seiscore.io.polygons import read_polygon
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.words import count_of
from seiscore.workflow.project import Project
from seiscore_app.cli.options import PATH
from seiscore_app.cli.terminal import say

_ON_FAULTS = "list", "set", "add", "remove", "lock", "unlock", "merge"
_USES: dict[str, Any] = {"show": "shown", "rgt": "rgt", "polygons": "polygons"}
_WORDS = {
    "rename": ("SET", "NAME"),
    "colour": ("SET", "#RRGGBB"),
    "forget": ("SET",),
    "delete-set": ("SET",),
    "sets": (),
}
_IN_WORDS = {"shown": "shown", "rgt": "used in RGT", "polygons": "used for fault polygons"}


@click.command("faults")
@click.argument("project", type=PATH)
@click.argument("action", type=click.Choice([*_ON_FAULTS, *_USES, *_WORDS]), metavar="ACTION")
@click.argument("names", nargs=-1)
@click.option("--largest", type=int, metavar="N", help="Only the N largest of those that meet the rest.")
@click.option("--min-area", type=float, help="In the square of the survey's horizontal unit.")
@click.option("--max-area", type=float)
@click.option("--min-height", type=float, help="From top to base, in the vertical unit.")
@click.option("--max-height", type=float)
@click.option("--min-score", type=float, help="From 0 to 1: confidence or, until throws are known, evidence.")
@click.option("--max-score", type=float)
@click.option("--strike", type=(float, float), metavar="FROM TO", help="Degrees clockwise, whichever way it dips.")
@click.option("--cuts", metavar="SURFACE", help="It passes through this horizon or unconformity.")
@click.option("--polygon", type=PATH, metavar="FILE", help="Half of it or more lies within these corners.")
@click.option(
    "--corner", type=(float, float), multiple=True, metavar="INLINE CROSSLINE", help="The same, a corner at a time."
)
def command(project: Path, action: str, names: tuple[str, ...], **options: Any) -> None:
    """Select faults, keep them in sets, and lock or merge them.

    FAULTS are names of faults or of sets, with all that meet the options.

    \b
    list [FAULTS]                       their names
    set SET FAULTS                      make a set, or give it other members
    add SET FAULTS, remove SET FAULTS   change its members
    sets                                list the sets
    rename SET NAME, colour SET #RRGGBB, delete-set SET
    forget SET                          drop the members that a run has lost
    show, rgt, polygons [SETS]          use only these sets for that; with none, every fault
    lock FAULTS, unlock FAULTS          accept them as they are, whatever later runs find
    merge FAULTS                        make them one
    """
    with Project(project, writable=action not in ("list", "sets")) as opened:
        criteria = _criteria(opened, options)
        if criteria and action not in _ON_FAULTS:
            raise click.UsageError(f"{action} selects no faults, and takes no options.")
        if action in _WORDS and len(names) != len(_WORDS[action]):
            raise click.UsageError(f"{action} takes {' '.join(_WORDS[action]) or 'no names'}.")
        if action in _ON_FAULTS:
            _on_faults(opened, action, names, criteria)
        else:
            _on_sets(opened, action, names)
        if action not in ("list", "sets") and opened.stages()["rgt"] == "stale":
            say("RGT is stale: `seiscore interpret` brings it up to date.")


def _criteria(project: Project, options: dict[str, Any]) -> dict[str, Any]:
    criteria = {name: options[name] for name in ("largest", "strike", "cuts")}
    for name in ("area", "height", "score"):
        ends = options[f"min_{name}"], options[f"max_{name}"]
        criteria[name] = None if ends == (None, None) else ends
    if options["polygon"] and options["corner"]:
        raise click.UsageError("Give --polygon or --corner, and not both.")
    criteria["polygon"] = options["corner"] or None
    if options["polygon"]:
        geometry = project.geometry
        i, j = read_polygon(options["polygon"], geometry).T
        criteria["polygon"] = np.column_stack([geometry.inlines.value(i), geometry.crosslines.value(j)])
    return {name: value for name, value in criteria.items() if value is not None}


def _on_faults(project: Project, action: str, names: tuple[str, ...], criteria: dict[str, Any]) -> None:
    of_set = action in ("set", "add", "remove")
    name, faults = "".join(names[:of_set]), list(names[of_set:])
    if action != "list" and (len(names) < of_set or not (faults or criteria)):
        what = "a set and its faults" if of_set else "faults"
        raise click.UsageError(f"{action} needs {what}. Name them, or select faults by options such as --largest.")
    if criteria or not faults:
        faults += project.select_faults(**criteria)
    if not faults and action != "list":
        raise SeiscoreError("No fault meets these criteria. Loosen them.")
    match action:
        case "list":
            locked = set(project.locked_faults())
            for fault in project.faults(*faults) if faults else ():
                say(fault + "  (locked)" * (fault in locked))
        case "lock" | "unlock":
            (project.lock_faults if action == "lock" else project.unlock_faults)(*faults)
            say(f"Locked now: {', '.join(project.locked_faults()) or 'none'}.")
        case "merge":
            say(f"Merged into {project.merge_faults(*faults)}.")
        case "set":
            project.make_fault_set(name, faults)
        case "add":
            project.change_fault_set(name, add=faults)
        case _:
            project.change_fault_set(name, remove=faults)
    if of_set:
        _describe(project, name.strip())


def _on_sets(project: Project, action: str, names: tuple[str, ...]) -> None:
    match action:
        case "rename":
            project.change_fault_set(names[0], rename=names[1])
        case "colour":
            project.change_fault_set(names[0], colour=names[1])
        case "forget":
            project.change_fault_set(names[0], forget_lost=True)
        case "delete-set":
            project.remove_fault_set(names[0])
        case "show" | "rgt" | "polygons":
            project.use_fault_sets(_USES[action], *names)
    _describe(project)


def _describe(project: Project, only: str = "") -> None:
    sets = project.fault_sets()
    for name, one in sets.items():
        count = len(one["faults"])
        facts = [count_of(count, "fault"), one["colour"], *(_IN_WORDS[use] for use in one["uses"])]
        if only in ("", name):
            say(f"{name}: {', '.join(facts)}")
    if not sets:
        say("The project has no fault set.")
