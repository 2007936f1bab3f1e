"""The subjects of one survey, and their items: listed, found by name, and marked stale."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from seiscore.project.manifest import ADDED
from seiscore.project.sources import DATUM, WORK
from seiscore.project.store import Store
from seiscore.project.work import Horizon, KeptItem, unused_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.items.kinds import Form, Item, ItemKind

if TYPE_CHECKING:
    from seiscore.plotting.maps import MapSheet
    from seiscore.plotting.sections import SectionSheet
    from seiscore.workflow.running.stage import Stage

T = TypeVar("T")
S = TypeVar("S", bound="Subject")

_IN_WORDS = {
    DATUM: "the datum",
    WORK + "faults": "your fault edits",
    WORK + "rgt-faults": "the fault sets used in RGT",
    WORK + "unconformities": "your verdicts on unconformities",
    WORK + "classifier": "the fault classifier",
    WORK + "constraints": "the surfaces used in RGT",
}


class MissingVolume(SeiscoreError):
    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


class Subject:
    """What the window, the command and scripts know of one part of a survey's interpretation.

    Any thread may use it, and it notices new results and edits by itself. An edit returns the changed `Work` and saves
    nothing. Its module loads quickly: numba and scipy are imported where they are first needed.
    """

    def __init__(self, store: Store, items: Items) -> None:
        self._store, self._items = store, items
        self._memo: dict[str, tuple[Hashable, Any]] = {}

    @staticmethod
    def stages() -> Sequence[Stage[Any]]:
        return ()

    def kinds(self) -> Iterable[ItemKind]:
        return ()

    def _remembered(self, what: str, token: Hashable, make: Callable[[], T]) -> T:
        """What `make` gives, made again only when `token` changes."""
        held = self._memo.get(what)
        if held is None or held[0] != token:
            held = self._memo[what] = token, make()
        return held[1]

    def _identifier(self, stage: str) -> str | None:
        record = self._store.manifest.results.get(stage)
        return record.identifier if record else None


class Items:
    def __init__(self, store: Store, subjects: Sequence[type[Subject]]) -> None:
        self._store = store
        self._subjects = {subject: subject(store, self) for subject in subjects}

    def __getitem__(self, subject: type[S]) -> S:
        return self._subjects[subject]  # type: ignore[return-value]

    @cached_property
    def kinds(self) -> list[ItemKind]:
        return [kind for subject in self._subjects.values() for kind in subject.kinds()]

    def stages(self) -> Iterator[Stage[Any]]:
        """A subject's methods are loaded only if the search gets as far as it."""
        return (stage for subject in self._subjects for stage in subject.stages())

    def of(self, kind: ItemKind, *, unlisted: bool = False) -> Iterator[Item]:
        return (_completed(item, kind) for item in (*kind.listed(), *(kind.others() if unlisted else ())))

    def listed(self, form: Form | None = None) -> list[Item]:
        """What "all" means, or those of it that have one form. Each has a name of its own."""
        found: dict[str, Item] = {}
        for item in (item for kind in self._by_precedence if form in (None, kind.form) for item in self.of(kind)):
            name = unused_name(item.name, {*found, "all", "horizons"}) if form is None else item.name
            found.setdefault(name, replace(item, name=name))
        return list(found.values())

    def offered(self, age: float) -> list[Item]:
        """The listed items, then those that follow from them and from the age on show."""
        names = (name for kind in self.kinds for name in kind.offered(age))
        return [*self.listed(), *map(self.find, dict.fromkeys(names))]

    def find(self, name: str, *forms: Form) -> Item:
        """Of the items with this name, the first that has one of `forms`, or else the first."""
        first = None
        try:
            for item in self._called(name):
                if not forms or item.form in forms:
                    return item
                first = first or item
        except MissingVolume as missing:
            self._refuse_if_awaited(missing.name)
            raise
        if first:
            return first
        self._refuse_if_awaited(name)
        known = ", ".join(item.name for item in self.listed() if item.form not in ("map", "points", "table"))
        raise SeiscoreError(f"The project has no item {name!r}. It has: {known}.")

    def surface(self, name: str) -> Item:
        return self.find(name, "horizon")

    def identified(self, identity: str) -> Item | None:
        """The listed surface that has this identity, if it is still there."""
        return next((item for item in self.listed("horizon") if item.identity == identity), None)

    def stale(self, item: Item) -> str:
        """Why it is out of date, and what to do; empty if it is not."""
        store = self._store
        if not (causes := store.changed(store.as_now(item.sources))):
            return ""
        behind = [one for one in self.kept() if one.identity in item.sources and (one.remake or one.remedy)]
        remedies = ["`seiscore interpret` brings the stages up to date."] * any(
            store.state(stage) == "stale" for stage in store.manifest.results if not stage.startswith(ADDED)
        )
        remedies += [one.remedy or f"`seiscore update` renews {one.title}." for one in (item, *behind) if _own(one)]
        words = ", ".join(dict.fromkeys(map(self._in_words, causes)))
        return " ".join([f"{item.title}: stale after a change to {words}.", *dict.fromkeys(remedies)])

    def kept(self) -> list[Item]:
        return [item for kind in self.kinds if kind.kept for item in self.of(kind, unlisted=True)]

    def outdated(self) -> list[Item]:
        """The stale items that running the stages does not mend, each after those that it is made from."""
        return [item for item in self.kept() if _own(item) and self._store.changed(self._store.as_now(item.sources))]

    def cautions(self) -> list[str]:
        """What a stage or a kind of item is leaving out, or is in doubt of."""
        facts = (record.facts.get("caution") for record in self._store.manifest.results.values())
        return [*map(str, filter(None, facts)), *(caution for kind in self.kinds for caution in kind.cautions())]

    def on_section(self, sheet: SectionSheet) -> None:
        for kind in self._by_precedence:
            if kind.on_section:
                kind.on_section(sheet)
            for item in self.of(kind) if kind.form == "horizon" and not kind.on_section else ():
                sheet.surface(item.name, item.depth(), item.colour)

    def on_map(self, sheet: MapSheet) -> None:
        for kind in self.kinds:
            kind.on_map(sheet)

    @cached_property
    def _by_precedence(self) -> list[ItemKind]:
        return sorted(self.kinds, key=lambda kind: kind.precedence)

    def _called(self, name: str) -> Iterator[Item]:
        """The one place where a name is parsed."""
        for kind in self._by_precedence:
            yield from (item for item in self.of(kind, unlisted=True) if item.name == name)
        if name.endswith(")"):
            yield from (item for item in self.listed() if item.name == name)
        for kind in self.kinds:
            for pattern, make in kind.patterns.items():
                words = re.fullmatch(re.escape(pattern).replace(r"\*\*", "(.+)").replace(r"\*", "([^:]+)"), name)
                if words and (item := make(*words.groups())):
                    yield _completed(replace(item, name=name), kind)

    def _refuse_if_awaited(self, name: str) -> None:
        """For a volume that the project lacks: name the stage that makes it, if one does."""
        makers = {info.name: stage.name for stage in self.stages() for info in stage.items if info.listed}
        makers |= {drawn.info.name: drawn.stage for kind in self.kinds for drawn in kind.volumes}
        if (stage := makers.get(name)) and not self._store.result(stage):
            raise SeiscoreError(
                f"The project has no volume {name!r} yet. Run `seiscore interpret PROJECT --to {stage}`."
            )

    def _in_words(self, source: str) -> str:
        work = self._store.work
        own: list[Horizon | KeptItem] = [*work.horizons, *work.kept]
        names = _IN_WORDS | {item.identity: item.name for item in own}
        if source in names or not source.startswith(WORK):
            return names.get(source) or (
                source.removeprefix(ADDED) if source.startswith(ADDED) else f"the stage {source}"
            )
        part, _, which = source.removeprefix(WORK).partition(":")
        return which if part == "well" else "an item that has been deleted" if which else f"the {part}"


def _completed(item: Item, kind: ItemKind) -> Item:
    return replace(item, form=item.form or kind.form, identity=item.identity or item.name)


def _own(item: Item) -> bool:
    return bool(item.remake or item.remedy)
