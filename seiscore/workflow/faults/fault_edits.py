"""The user's fault edits: making them, and replaying them over the detected faults."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore.faults.editing import fault_from_sticks, merge_faults, split_fault
from seiscore.faults.slip.ties import crosses, fault_between
from seiscore.faults.sticks import section_sticks
from seiscore.mapping.anchors import fault_anchor, find_faults, lying_on
from seiscore.mapping.twins import beyond, twins, widest_gap
from seiscore.project.files import Arrays, digest
from seiscore.project.results import Result
from seiscore.project.work import FaultEdit, PointList, checked_name, point_list, unused_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.surfaces import Fault
from seiscore.workflow.faults import locks
from seiscore.workflow.items.identities import Roster
from seiscore.workflow.running.stage import Context

_OPTIONAL = "hide", "show", "delete", "untie"
"""Nothing is lost if the fault of such an edit is no longer found."""
_LEAST_GAP, _GAP_SHARE = 10.0, 0.25
"""Faults lie far apart if the gap is over so many traces, and over this share of the smallest one's extent."""


@dataclass(frozen=True, eq=False)
class NamedFault:
    fault: Fault
    name: str
    identity: str = ""
    number: int = 0
    """Stays with its identity, and chooses its colour."""
    hidden: bool = False
    drawn: bool = False
    ties: tuple[PointList, ...] = ()
    detected: bool = False
    """It is as it was found. Only such a fault is rejected if it offsets nothing."""
    sticks: tuple[PointList, ...] = ()
    """Those that the user drew it through, for as long as it has that shape."""
    earlier: tuple[str, ...] = ()
    """The identities of the faults that it was merged or split from."""
    locked: bool = False

    @property
    def lineage(self) -> tuple[str, ...]:
        return self.identity, *self.earlier


@dataclass(frozen=True, eq=False)
class Replayed:
    """The detected faults after some edits."""

    faults: list[NamedFault]
    known: Collection[str]
    """Every identity that the runs so far have given."""
    read: Callable[[str], Arrays]
    """The arrays that the work keeps under a key."""
    edits: tuple[FaultEdit, ...] = ()
    cautions: tuple[str, ...] = ()
    deleted: frozenset[str] = frozenset()
    """The lineage of the faults that the user has deleted."""

    @classmethod
    def of(cls, result: Result | None, read: Callable[[str], Arrays]) -> Replayed:
        found = result.faults() if result else []
        roster = Roster.of(result, len(found))
        named = zip(found, roster.identities, roster.numbers, strict=False)
        faults = [NamedFault(one, f"F{n}", key, n, detected=True) for one, key, n in named]
        return cls(faults, set(roster.identities), read)

    def after(self, edits: tuple[FaultEdit, ...], *, line: bool) -> Replayed:
        """`edits` begin with its own. One whose faults are no longer found, or no longer allow it, waits unapplied."""
        faults, cautions, deleted = self.faults, list(self.cautions), set(self.deleted)
        locked = {target.partition("/")[0] for edit in edits if edit.action == "lock" for target in edit.targets}
        for number, edit in enumerate(edits[len(self.edits) :], len(self.edits) + 1):
            found = _found(faults, edit, self.known)
            if edit.action == "delete":
                deleted.update(edit.targets, *(faults[index].lineage for index in found))
            try:
                if edit.action == "lock":
                    faults = _locked(faults, edit, self.read(edit.shapes)) if edit.targets else faults
                elif edit.action in ("draw", "redraw"):
                    faults = _drawn(faults, edit, found, number, line, cautions)
                elif found:
                    faults = _changed(faults, edit, found)
                elif edit.action not in _OPTIONAL:
                    raise SeiscoreError("Its fault is no longer detected.")
            except SeiscoreError as error:
                # A lock holds what the edits before it made.
                if edit.action == "lock" or not (edit.targets and edit.targets[0].partition("/")[0] in locked):
                    cautions.append(f"A fault edit is not applied ({f'{edit.action} {edit.name}'.strip()}). {error}")
        return replace(self, faults=faults, edits=edits, cautions=tuple(cautions), deleted=frozenset(deleted))


def _edit(action: Any, entries: Sequence[NamedFault], **more: Any) -> FaultEdit:
    if action in ("delete", "merge", "split", "redraw"):
        refuse_locked(entries)
    anchors = tuple(point_list(fault_anchor(entry.fault)) for entry in entries)
    return FaultEdit(action, anchors, targets=tuple(entry.identity for entry in entries), **more)


def refuse_locked(entries: Sequence[NamedFault]) -> None:
    if names := [entry.name for entry in entries if entry.locked]:
        others = f", with {len(names) - 1} more" * (len(names) > 1)
        raise SeiscoreError(f"{names[0]} is accepted and locked{others}. Unlock it first.")


def rename(entry: NamedFault, name: str) -> FaultEdit:
    return _edit("rename", [entry], name=checked_name(name))


def hide(entries: Sequence[NamedFault], hidden: bool = True) -> FaultEdit:
    return _edit("hide" if hidden else "show", entries)


def delete(entries: Sequence[NamedFault]) -> FaultEdit:
    return _edit("delete", entries)


def merge(entries: Sequence[NamedFault]) -> FaultEdit:
    """Like `split`, this raises `SeiscoreError` now if the edit cannot be made."""
    refuse_locked(entries)
    merge_faults([entry.fault for entry in entries])
    return _edit("merge", entries)


def merge_caution(entries: Sequence[NamedFault]) -> str:
    """Empty unless they lie far apart."""
    faults = [entry.fault for entry in entries]
    extent = min(float(np.linalg.norm(np.ptp(one.nodes[one.present], axis=0))) for one in faults)
    if (gap := widest_gap(faults)) <= max(_LEAST_GAP, _GAP_SHARE * extent):
        return ""
    names = " and ".join(entry.name for entry in entries) if len(entries) == 2 else f"These {len(entries)} faults"
    return (
        f"{names} lie far apart: the merged fault bridges {gap:.0f} traces or samples on which neither was found. "
        "Check it on the sections between them, and undo or split it if they are not one."
    )


def lock(entries: Sequence[NamedFault], among: Sequence[NamedFault], keep: Callable[[Arrays], str]) -> FaultEdit:
    """`among` is all the faults, rejected ones too. `keep` stores arrays and gives their key."""
    faults = [entry.fault for entry in entries]
    records = [
        locks.Locked(
            *(one.name, one.identity, one.number, one.hidden, one.drawn, one.ties, one.sticks, one.earlier),
            beside=tuple(among[index].identity for index in found),
        )
        for one, found in zip(entries, twins(faults, [one.fault for one in among]), strict=True)
    ]
    shapes = keep(locks.as_arrays(faults, records))
    return FaultEdit("lock", targets=tuple(entry.identity for entry in entries), shapes=shapes)


def split(entry: NamedFault, at: ArrayLike, *, horizontally: bool = False) -> FaultEdit:
    split_fault(entry.fault, at, horizontally=horizontally)
    return _edit("split", [entry], sticks=(point_list(at),), horizontally=horizontally)


def tie(entries: Sequence[NamedFault], clicks: ArrayLike) -> FaultEdit:
    """Two points on one reflector, on either side of one of `entries`."""
    between = entries[fault_between([entry.fault for entry in entries], clicks)]
    return _edit("tie", [between], sticks=(point_list(clicks),))


def untie(entries: Sequence[NamedFault]) -> FaultEdit:
    return _edit("untie", entries)


def redraw(entry: NamedFault) -> FaultEdit:
    """Still without its sticks. The fault stands even if a later run does not find the one that it was."""
    return _edit("redraw", [entry], name=entry.name)


def sticks_of(entry: NamedFault, through: tuple[float, float] | None = None) -> tuple[PointList, ...]:
    return entry.sticks or tuple(map(point_list, section_sticks(entry.fault, through)))


def _found(faults: Sequence[NamedFault], edit: FaultEdit, known: Collection[str]) -> list[int]:
    """By identity. Anchors serve where an edit has none, or one that the stage has lost track of."""
    places = {one.identity: index for index, one in enumerate(faults)}
    found = {places[target] for target in edit.targets if target in places}
    targets = edit.targets or [""] * len(edit.anchors)
    lost = [
        anchor
        for anchor, target in zip(edit.anchors, targets, strict=False)
        if target not in places and target.partition("/")[0] not in known
    ]
    free = [index for index, one in enumerate(faults) if not (edit.targets and one.sticks)] if lost else []
    matches = find_faults(lost, [faults[index].fault for index in free]) if free else []
    return sorted(found | {free[match] for match in matches if match is not None})


def _drawn(
    faults: list[NamedFault], edit: FaultEdit, found: list[int], number: int, line: bool, cautions: list[str]
) -> list[NamedFault]:
    shape = fault_from_sticks([np.array(stick) for stick in edit.sticks], line=line, convex=edit.action == "draw")
    if found:
        old = faults[found[0]]
        new = replace(old, fault=shape, ties=_crossing(shape, old.ties), sticks=edit.sticks, detected=False)
        faults = [new if one is old else one for one in faults]
    else:
        name = edit.name or f"Drawn {sum(fault.drawn for fault in faults) + 1}"
        new = NamedFault(shape, name, f"drawn:{number}", number, drawn=edit.action == "draw", sticks=edit.sticks)
        faults = [*faults, new]
    if edit.targets and edit.action == "redraw" and not new.drawn:
        # A run may find the same fault again in pieces.
        detected = [one for one in faults if one.detected]
        pieces = [detected[index] for index in lying_on(shape, [one.fault for one in detected])]
        cautions += [f"{one.name} lies on the redrawn {edit.name}, which stands for it." for one in pieces]
        faults = [one for one in faults if one not in pieces]
    identity = edit.targets[0] if edit.targets else new.identity
    return _named(faults, new, (edit.targets and edit.name) or new.name, edit, identity=identity)


def _locked(faults: list[NamedFault], edit: FaultEdit, arrays: Arrays) -> list[NamedFault]:
    """Each takes its successor's place, and what else a run has found on it is cut away."""
    stored = [(shape, one) for shape, one in locks.from_arrays(arrays) if one.identity in edit.targets]
    by_identity = {one.identity: one for one in faults}
    for shape, one in stored:
        own = {name: value for name, value in vars(one).items() if name != "beside"}
        by_identity[one.identity] = NamedFault(shape, locked=True, **own)
    free = [one for one in by_identity.values() if not (one.locked or one.sticks)]
    found = twins([shape for shape, _ in stored], [one.fault for one in free])
    for (shape, one), indices in zip(stored, found, strict=True):
        for identity in (free[index].identity for index in indices):
            if identity not in one.beside and (twin := by_identity.get(identity)):
                if rest := beyond(twin.fault, shape):
                    by_identity[identity] = replace(twin, fault=rest)
                else:
                    del by_identity[identity]
    faults, names = list(by_identity.values()), {one.name for _, one in stored}
    for place, other in enumerate(faults):
        if other.name in names and other.identity not in edit.targets:
            faults[place] = replace(other, name=_unused(other.name, faults))
    return faults


def _named(faults: list[NamedFault], entry: NamedFault, name: str, edit: FaultEdit, **more: Any) -> list[NamedFault]:
    """The user's name stands, and a detected fault that has since got the same gives way."""
    others = [one for one in faults if one is not entry]
    name = _unused(name, [one for one in others if not (edit.targets and one.detected)])
    renamed = {one: replace(one, name=_unused(name, others)) for one in others if one.name == name}
    return [replace(entry, name=name, **more) if one is entry else renamed.get(one, one) for one in faults]


def _changed(faults: list[NamedFault], edit: FaultEdit, found: list[int]) -> list[NamedFault]:
    first, others = faults[found[0]], [fault for index, fault in enumerate(faults) if index not in found]
    changes: dict[int, list[NamedFault]] = {index: [] for index in found}
    if edit.action == "rename":
        return _named(faults, first, edit.name, edit, detected=False)
    if edit.action in ("hide", "show"):
        changes = {index: [replace(faults[index], hidden=edit.action == "hide")] for index in found}
    elif edit.action == "tie":
        changes = {found[0]: [replace(first, ties=(*first.ties, *edit.sticks))]}
    elif edit.action == "untie":
        changes = {index: [replace(faults[index], ties=())] for index in found}
    elif edit.action == "merge":
        ties, pieces = (pair for index in found for pair in faults[index].ties), [faults[k].fault for k in found]
        named = next((faults[index] for index in found if faults[index].identity in edit.targets[:1]), first)
        earlier = tuple(dict.fromkeys(identity for index in found for identity in faults[index].lineage))
        changes[found[0]] = [replace(named, fault=merge_faults(pieces), ties=tuple(ties), sticks=(), earlier=earlier)]
    elif edit.action == "split":
        for k, part in enumerate(split_fault(first.fault, edit.sticks[0][0], horizontally=edit.horizontally)):
            name, identity = _unused(first.name + "ab"[k], others), f"{first.identity}/{k}"
            half = replace(first, fault=part, name=name, identity=identity, number=first.number + k, sticks=())
            changes[found[0]].append(replace(half, ties=_crossing(part, first.ties), earlier=first.lineage))
    changes = {index: [replace(one, detected=False) for one in new] for index, new in changes.items()}
    return [new for index, old in enumerate(faults) for new in changes.get(index, [old])]


def _crossing(fault: Fault, ties: Sequence[PointList]) -> tuple[PointList, ...]:
    return tuple(pair for pair in ties if crosses(fault, pair))


def _unused(name: str, faults: Sequence[NamedFault]) -> str:
    return unused_name(name, {fault.name for fault in faults})


def to_measure(context: Context) -> list[NamedFault]:
    """The faults as the user has left them, for a stage that saves them in the same order with their throws."""
    store = context.store
    detected = Replayed.of(context.inputs.get("faults") or store.result("faults"), store.kept_arrays)
    return detected.after(context.work.fault_edits, line=store.geometry.is_line).faults


def among(faults: Sequence[Fault], entries: Sequence[NamedFault]) -> list[Fault]:
    """Those of `faults` that have the shape of one of `entries`."""
    prints = {_fingerprint(entry.fault) for entry in entries}
    return [fault for fault in faults if _fingerprint(fault) in prints]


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
