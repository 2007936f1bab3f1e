"""Named sets of faults. A set holds identities, so it follows its faults through edits and runs."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from seiscore.project.edit_digests import FAULT_SET
from seiscore.project.store import Store
from seiscore.project.work import KeptItem, Work, checked_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.words import first_few
from seiscore.survey.surfaces import Fault
from seiscore.workflow.items.kinds import Item, ItemKind
from seiscore.workflow.items.registry import Items

if TYPE_CHECKING:
    from seiscore.workflow.faults.fault_edits import NamedFault

Use: TypeAlias = Literal["shown", "rgt", "polygons"]
"""Each takes the faults of the sets that have it or, if none has, every fault."""
USES: tuple[Use, ...] = get_args(Use)

_COLOURS = "#f25f5c", "#ffc53d", "#35d07f", "#e879f9", "#fb8b3c", "#2dd4bf", "#a78bfa", "#b5e048"
_RESERVED = "all", "horizons", "faults", "fault-surfaces", "unconformities"
_MOST_NAMED = 8


@dataclass(frozen=True)
class FaultSet:
    name: str
    colour: str
    identity: str
    members: Mapping[str, str]
    """By identity, the name that each had when it joined."""
    uses: Collection[str]

    def holds(self, entry: NamedFault) -> bool:
        return any(identity in self.members for identity in entry.lineage)


def sets_of(work: Work) -> list[FaultSet]:
    return [
        FaultSet(one.name, one.colour, one.identity, one.settings.get("members", {}), one.settings.get("uses", ()))
        for one in work.kept_of(FAULT_SET)
    ]


def used_for(use: Use, work: Work, entries: Sequence[NamedFault]) -> list[NamedFault]:
    chosen = [one for one in sets_of(work) if use in one.uses]
    return [entry for entry in entries if not chosen or any(one.holds(entry) for one in chosen)]


class FaultSets:
    """As with a `Subject`, an edit returns the changed `Work` and saves nothing."""

    def __init__(
        self,
        store: Store,
        items: Items,
        faults: Callable[[], list[NamedFault]],
        deleted: Callable[[], Collection[str]],
    ) -> None:
        self._store, self._items, self._faults, self._deleted = store, items, faults, deleted

    def kind(self, sources: tuple[str, ...]) -> ItemKind:
        def items(filled: bool) -> Iterator[Item]:
            for one in (one for one in self.all() if bool(self.members(one)) == filled):
                read = self._reader(one)
                yield Item(one.name, one.name, read, sources, one.identity, colour=one.colour, caution=self.loss(one))

        return ItemKind(
            name=FAULT_SET,
            form="faults",
            listed=lambda: items(True),
            others=lambda: items(False),
            precedence=3,
            group="Structure",
            cautions=lambda: filter(None, map(self.loss, self.all())),
        )

    def all(self) -> list[FaultSet]:
        return sets_of(self._store.work)

    def called(self, name: str) -> FaultSet:
        if found := next((one for one in self.all() if one.name == name), None):
            return found
        known = ", ".join(one.name for one in self.all()) or "none"
        raise SeiscoreError(f"There is no fault set called {name!r}. Make it first. The project has: {known}.")

    def members(self, one: FaultSet) -> list[NamedFault]:
        return [entry for entry in self._faults() if one.holds(entry)]

    def lost(self, one: FaultSet) -> dict[str, str]:
        """The members that are gone, though the user did not delete them. A later run may find them again."""
        there = {identity for entry in self._faults() for identity in entry.lineage}.union(self._deleted())
        return {identity: name for identity, name in one.members.items() if identity not in there}

    def loss(self, one: FaultSet) -> str:
        if not (names := list(self.lost(one).values())):
            return ""
        return (
            f"The fault set {one.name} has lost {first_few(names, _MOST_NAMED)}, which the last run did not find. "
            "Run with the earlier parameters, or have the set forget what it has lost."
        )

    def made(self, name: str, entries: Sequence[NamedFault], colour: str = "") -> Work:
        """A set of that name keeps its colour and its uses, and has these members in place of its own."""
        name, sets = checked_name(name), self.all()
        if not entries:
            raise SeiscoreError(f"No fault is selected for {name}. Select some, or loosen the criteria.")
        if (one := next((one for one in sets if one.name == name), None)) is None:
            self._require_unused(name)
            taken = [other.colour for other in sets]
            one = FaultSet(name, min(_COLOURS, key=taken.count), "", {}, ())
        return self._with(replace(one, members=_by_identity(entries), colour=_checked(colour or one.colour)))

    def added(self, one: FaultSet, entries: Sequence[NamedFault]) -> Work:
        new = _by_identity(entry for entry in entries if not one.holds(entry))
        return self._with(replace(one, members={**one.members, **new}))

    def removed(self, one: FaultSet, entries: Sequence[NamedFault]) -> Work:
        """The other half of a member that was split stays, under its own identity."""
        gone, own = {key for entry in entries for key in entry.lineage}, _by_identity(entries)
        rest = replace(one, members={key: name for key, name in one.members.items() if key not in gone})
        return self.added(rest, [entry for entry in self.members(one) if entry.identity not in own])

    def without_lost(self, one: FaultSet) -> Work:
        lost = self.lost(one)
        return self._with(replace(one, members={key: name for key, name in one.members.items() if key not in lost}))

    def renamed(self, one: FaultSet, name: str) -> Work:
        if checked_name(name) != one.name:
            self._require_unused(name.strip())
        return self._store.work.with_kept_renamed(one.identity, name)

    def coloured(self, one: FaultSet, colour: str) -> Work:
        return self._with(replace(one, colour=_checked(colour)))

    def without(self, one: FaultSet) -> Work:
        return self._store.work.without_kept(one.identity)

    def using(self, use: str, names: Collection[str]) -> Work:
        """With just the sets of these `names` for one of `USES`; with no names, every fault."""
        if use not in USES:
            raise SeiscoreError(f"Fault sets have no use {use!r}. Choose from {', '.join(USES)}.")
        work, chosen = self._store.work, {self.called(name).name for name in names}
        for one in self.all():
            uses = [each for each in USES if (one.name in chosen if each == use else each in one.uses)]
            work = self._with(replace(one, uses=uses), work)
        return work

    def _with(self, one: FaultSet, work: Work | None = None) -> Work:
        settings = {"members": dict(one.members), "uses": list(one.uses)}
        return (work or self._store.work).with_kept(KeptItem(FAULT_SET, one.name, "", one.colour, settings))

    def _require_unused(self, name: str) -> None:
        """A set is exported by its name, which must therefore mean nothing else."""
        taken = name in _RESERVED
        with suppress(SeiscoreError):
            taken = taken or bool(self._items.find(name))
        if taken:
            raise SeiscoreError(f"The project already has an item called {name!r}. Choose another name for the set.")

    def _reader(self, one: FaultSet) -> Callable[[], dict[str, Fault]]:
        def read() -> dict[str, Fault]:
            if not (members := self.members(one)):
                raise SeiscoreError(f"The fault set {one.name} holds no fault. Add some to it first.")
            return {entry.name: entry.fault for entry in members}

        return read


def _by_identity(entries: Iterable[NamedFault]) -> dict[str, str]:
    return {entry.identity: entry.name for entry in entries}


def _checked(colour: str) -> str:
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", colour):
        raise SeiscoreError(f"{colour!r} is not a colour. Give it as #rrggbb.")
    return colour.lower()
