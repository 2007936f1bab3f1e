"""The user's fault edits: making them, and replaying them over the detected faults."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from seiscore.faults.editing import fault_from_sticks, merge_faults, split_fault
from seiscore.faults.slip.ties import crosses, fault_between
from seiscore.faults.sticks import section_sticks
from seiscore.project.files import digest
from seiscore.project.results import Result
from seiscore.project.work import FaultEdit, PointList, checked_name, point_list, unused_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Points
from seiscore.survey.surfaces import Fault
from seiscore.workflow.edits.anchors import fault_anchor, find_faults
from seiscore.workflow.stage import Context


@dataclass(frozen=True, eq=False)
class NamedFault:
    fault: Fault
    name: str
    hidden: bool = False
    drawn: bool = False
    ties: tuple[PointList, ...] = ()
    detected: bool = False
    """It is as it was found. Only such a fault is rejected if it offsets nothing."""
    sticks: tuple[PointList, ...] = ()
    """Those that the user drew it through, for as long as it has that shape."""


def rename(fault: Fault, name: str) -> FaultEdit:
    return FaultEdit("rename", (fault_anchor(fault),), checked_name(name))


def hide(faults: Sequence[Fault], hidden: bool = True) -> FaultEdit:
    return FaultEdit("hide" if hidden else "show", tuple(map(fault_anchor, faults)))


def delete(faults: Sequence[Fault]) -> FaultEdit:
    return FaultEdit("delete", tuple(map(fault_anchor, faults)))


def merge(faults: Sequence[Fault]) -> FaultEdit:
    """Like `split` and `draw`, this raises `SeiscoreError` now if the edit cannot be made."""
    merge_faults(faults)
    return FaultEdit("merge", tuple(map(fault_anchor, faults)))


def split(fault: Fault, at: ArrayLike, *, horizontally: bool = False) -> FaultEdit:
    split_fault(fault, at, horizontally=horizontally)
    return FaultEdit("split", (fault_anchor(fault),), sticks=(point_list(at),), horizontally=horizontally)


def tie(faults: Sequence[Fault], clicks: ArrayLike) -> FaultEdit:
    """Two points on one reflector, on either side of one of `faults`."""
    return FaultEdit("tie", (fault_anchor(faults[fault_between(faults, clicks)]),), sticks=(point_list(clicks),))


def untie(faults: Sequence[Fault]) -> FaultEdit:
    return FaultEdit("untie", tuple(map(fault_anchor, faults)))


def draw(sticks: Sequence[Points], name: str = "", *, line: bool = False) -> FaultEdit:
    fault_from_sticks(sticks, line=line)
    return FaultEdit("draw", name=checked_name(name) if name else "", sticks=tuple(map(point_list, sticks)))


def redraw(anchor: PointList, sticks: Sequence[Points], *, line: bool = False) -> FaultEdit:
    """Give the fault at `anchor` the shape of `sticks`. It stands even if a later run does not find that fault."""
    fault_from_sticks(sticks, line=line, convex=False)
    return FaultEdit("redraw", (anchor,), sticks=tuple(map(point_list, sticks)))


def called(faults: Sequence[NamedFault], name: str) -> NamedFault:
    if found := next((entry for entry in faults if entry.name == name), None):
        return found
    raise SeiscoreError(f"There is no fault called {name!r}. `seiscore export PROJECT fault-surfaces` lists them.")


def sticks_of(entry: NamedFault, through: tuple[float, float] | None = None) -> tuple[PointList, ...]:
    return entry.sticks or tuple(map(point_list, section_sticks(entry.fault, through)))


def named(detected: Sequence[Fault]) -> list[NamedFault]:
    return [NamedFault(fault, f"F{number}", detected=True) for number, fault in enumerate(detected, 1)]


def replay(faults: Sequence[NamedFault], edits: Sequence[FaultEdit], *, line: bool) -> list[NamedFault]:
    """`faults` after `edits`. An edit whose faults are no longer found, or no longer allow it, waits unapplied."""
    faults = list(faults)
    for edit in edits:
        with suppress(SeiscoreError):
            faults = _apply(faults, edit, line)
    return faults


def _apply(faults: list[NamedFault], edit: FaultEdit, line: bool) -> list[NamedFault]:
    surfaces = [fault.fault for fault in faults]
    found = find_faults(edit.anchors, surfaces) if edit.anchors else []
    if edit.action in ("draw", "redraw"):
        drawn = fault_from_sticks([np.array(stick) for stick in edit.sticks], line=line, convex=edit.action == "draw")
        if not found:
            name = edit.name or f"Drawn {sum(fault.drawn for fault in faults) + 1}"
            return [*faults, NamedFault(drawn, _unused(name, faults), drawn=True, sticks=edit.sticks)]
        old = faults[found[0]]
        new = replace(old, fault=drawn, ties=_crossing(drawn, old.ties), sticks=edit.sticks, detected=False)
        return [new if one is old else one for one in faults]
    if not found:
        return faults
    first, others = faults[found[0]], [fault for index, fault in enumerate(faults) if index not in found]
    changes: dict[int, list[NamedFault]] = {index: [] for index in found}
    if edit.action in ("hide", "show"):
        changes = {index: [replace(faults[index], hidden=edit.action == "hide")] for index in found}
    elif edit.action == "tie":
        changes = {found[0]: [replace(first, ties=(*first.ties, *edit.sticks))]}
    elif edit.action == "untie":
        changes = {index: [replace(faults[index], ties=())] for index in found}
    elif edit.action == "rename":
        changes = {found[0]: [replace(first, name=_unused(edit.name, others))]}
    elif edit.action == "merge":
        ties = tuple(pair for index in found for pair in faults[index].ties)
        changes[found[0]] = [
            replace(first, fault=merge_faults([surfaces[index] for index in found]), ties=ties, sticks=())
        ]
    elif edit.action == "split":
        parts = split_fault(first.fault, edit.sticks[0][0], horizontally=edit.horizontally)
        names = (_unused(first.name + letter, others) for letter in "ab")
        changes[found[0]] = [
            replace(first, fault=part, name=name, ties=_crossing(part, first.ties), sticks=())
            for part, name in zip(parts, names, strict=True)
        ]
    changes = {index: [replace(one, detected=False) for one in new] for index, new in changes.items()}
    return [new for index, old in enumerate(faults) for new in changes.get(index, [old])]


def _crossing(fault: Fault, ties: Sequence[PointList]) -> tuple[PointList, ...]:
    return tuple(pair for pair in ties if crosses(fault, pair))


def _unused(name: str, faults: Sequence[NamedFault]) -> str:
    return unused_name(name, {fault.name for fault in faults})


def to_measure(context: Context) -> list[NamedFault]:
    """The faults as the user has left them, for a stage that saves them in the same order with their throws."""
    detected = named(context.inputs["faults"].faults())
    return replay(detected, context.work.fault_edits, line=context.store.geometry.is_line)


def save_origins(context: Context, entries: Sequence[NamedFault], rejected: Sequence[bool]) -> None:
    prints = np.array([_fingerprint(entry.fault) for entry in entries], "U16")
    context.output.save_arrays("origins", {"fingerprint": prints, "rejected": np.array(rejected, bool)})


def measured(throws: Result) -> Callable[[Sequence[NamedFault]], list[NamedFault]]:
    """From faults to those that stand, each with its throw unless it has been edited since `throws` measured it."""
    origins = throws.arrays("origins")
    prints = origins.get("fingerprint", ())
    known: dict[str, Fault] = dict(zip(prints, throws.faults(), strict=False))
    rejected = {one for one, verdict in zip(prints, origins.get("rejected", ()), strict=False) if verdict}
    print_of = cache(_fingerprint)

    def standing(entries: Sequence[NamedFault]) -> list[NamedFault]:
        kept = [entry for entry in entries if not (entry.detected and print_of(entry.fault) in rejected)]
        return [replace(entry, fault=known.get(print_of(entry.fault), entry.fault)) for entry in kept]

    return standing


def _fingerprint(fault: Fault) -> str:
    return digest(np.nan_to_num(fault.nodes, nan=-1).astype(np.float32).tobytes())
