"""Everything the user has made, as one immutable value. Undo is a return to an earlier value.

Positions are `(inline index, crossline index, sample)`. An edit names a detected fault or unconformity by its identity
and by an anchor, a few points on it, which finds its successor if a run no longer gives that identity.
"""

from __future__ import annotations

from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from seiscore.project.edit_digests import FAULT_SET, of_fault_edits, of_rgt_faults, unnamed
from seiscore.project.files import digest
from seiscore.project.sources import WORK, Sources
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Points
from seiscore.survey.wells import Well, WellTie

Point: TypeAlias = tuple[float, float, float]
PointList: TypeAlias = tuple[Point, ...]
Snap: TypeAlias = Literal["none", "peak", "trough", "zero"]
Side: TypeAlias = Literal["", "above", "below"]
Aspect: TypeAlias = Literal["faults", "rgt-faults", "classifier", "unconformities", "constraints", "mask"]
"""A part of the work that a stage honours, and goes stale with."""

CLASSIFIER = "classifier"
"""The kind of the kept item whose settings are the weights of the fault classifier."""

_LONGEST_NAME = 120
_SOLUTIONS_KEPT = 12
_Numbered = TypeVar("_Numbered", "Horizon", "KeptItem")


def point_list(points: ArrayLike) -> PointList:
    """Rows of three numbers in the form that `Work` holds."""
    return tuple((i, j, k) for i, j, k in np.asarray(points, float).reshape(-1, 3).tolist())


def checked_name(name: str) -> str:
    """`name` without outer spaces. Any printable text will do: names are never used as paths."""
    name = name.strip()
    if not name or len(name) > _LONGEST_NAME or not name.isprintable():
        raise SeiscoreError(f"{name[:40]!r} cannot be a name. Give 1 to {_LONGEST_NAME} printable characters.")
    return name


def unused_name(name: str, taken: Container[str]) -> str:
    """`name`, with a number after it if it is taken."""
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate


@dataclass(frozen=True)
class Horizon:
    """A horizon or sequence boundary of the user's: solved through control points, or imported."""

    name: str
    points: PointList = ()
    boundary: bool = False
    snap: Snap = "none"
    stiffness: float = 1.0
    imported: str = ""
    """The key that `Store.keep_surface` gave, for a surface that was loaded, found whole or edited. Points correct
    it."""
    use_in_rgt: bool = False
    colour: str = ""
    excludes: Side = ""
    """The side of it that is left out of the interpretation: water above a seabed, salt or basement below."""
    lines: tuple[PointList, ...] = ()
    """Drawn by the user, each with a point on every trace."""
    locked: str = ""
    """The key of the depths that nothing may change: infinite for an absent trace, and NaN for one that is free."""
    edition: int = 0
    """Counts the times that it was tracked again."""
    solutions: tuple[tuple[str, str], ...] = ()
    """The `key` of each of its latest states, with that of the surface solved for it. A surface depends on the order of
    the clicks, so it cannot be solved again; the earlier ones are what a moved or removed point goes back to."""
    made_from: Sources = ()
    """Of one made from well tops."""
    number: int = field(default=0, compare=False)
    """Given by `Work`, and never again to another item."""

    @property
    def identity(self) -> str:
        return f"{WORK}horizon:{self.number}"

    @property
    def is_picked(self) -> bool:
        return bool(self.points or self.lines)

    @property
    def exists(self) -> bool:
        return self.is_picked or bool(self.imported)

    @property
    def pins(self) -> Points:
        """The control points, then the points of the lines."""
        return np.reshape([*self.points, *(point for line in self.lines for point in line)], (-1, 3))

    def without_traces(self, traces: Container[tuple[float, float]]) -> Horizon:
        """With no point, of its own or of a line, on any of `traces`."""
        points, *lines = (tuple(one for one in part if one[:2] not in traces) for part in (self.points, *self.lines))
        return replace(self, points=points, lines=tuple(filter(None, lines)))

    @cached_property
    def key(self) -> str:
        """Changes with its points, lines and settings. Formats 1 and 2 recorded just this digest."""
        shape = {"name": "", "use_in_rgt": False, "colour": "", "imported": self.imported, "snap": self.snap}
        shape |= {
            "points": point_list(self.points),
            "boundary": bool(self.boundary),
            "stiffness": float(self.stiffness),
        }
        later = {"lines": tuple(map(point_list, self.lines)), "locked": self.locked, "edition": self.edition}
        return digest(shape | {name: value for name, value in later.items() if value})

    @property
    def solution(self) -> str:
        """The key of its solved surface; empty if it needs none, or is `pending`."""
        return dict(self.solutions).get(self.key, "")

    @property
    def pending(self) -> bool:
        """It has points that its surface has yet to be solved through."""
        return self.is_picked and not self.solution

    @property
    def version(self) -> str:
        """Changes whenever its surface does."""
        return self.solution or self.key

    def with_solution(self, solution: str) -> Horizon:
        others = [pair for pair in self.solutions if pair[0] != self.key]
        return replace(self, solutions=(*others[-_SOLUTIONS_KEPT:], (self.key, solution)))

    def earlier(self) -> Iterator[Horizon]:
        """Without its last line, and without more and more of its last points."""
        if self.lines:
            yield replace(self, lines=self.lines[:-1])
        for count in reversed(range(max(len(self.points) - _SOLUTIONS_KEPT, 0), len(self.points))):
            yield replace(self, points=self.points[:count])


@dataclass(frozen=True)
class FaultEdit:
    """One step, replayed in order over the detected faults."""

    action: Literal["rename", "hide", "show", "delete", "merge", "split", "draw", "redraw", "tie", "untie", "lock"]
    anchors: tuple[PointList, ...] = ()
    """One for each fault acted on."""
    name: str = ""
    sticks: tuple[PointList, ...] = ()
    """The sticks of a drawn or redrawn fault; for a split, one list that holds the place of the cut; for a tie, its two
    ends."""
    horizontally: bool = False
    """The cut of a split runs along strike."""
    targets: tuple[str, ...] = ()
    """The identity of each fault acted on, or drawn. Formats 1 and 2 had only the anchors."""
    shapes: str = ""
    """Of a lock: the key of the faults as they were accepted."""
    run: str = ""
    """Of a lock: the result of the stage `faults` that it was made on, if their throws had been measured."""

    def __post_init__(self) -> None:
        if self.action == "split" and [len(stick) for stick in self.sticks] != [1]:
            raise ValueError("a split has one place")
        if self.action == "tie" and [len(stick) for stick in self.sticks] != [2]:
            raise ValueError("a tie has two ends")


@dataclass(frozen=True)
class UnconformityEdit:
    action: Literal["rename", "accept", "delete", "replace"]
    anchor: PointList
    name: str = ""
    """The new name, or the name of the boundary that replaces it."""
    surface: str = ""
    """The key of the accepted surface, which is kept as it was whatever later runs detect."""
    strength: str = ""
    """The key of its map of strength."""
    target: str = ""
    """The identity of the unconformity. Formats 1 and 2 had only the anchor."""


@dataclass(frozen=True)
class Tract:
    """A systems tract, from the age at `top` down to the next one's. With no name, a gap between two."""

    name: str
    colour: str
    top: Point
    made_from: Sources = ()


@dataclass(frozen=True)
class Date:
    """The age in millions of years of the surface that has the identity `of` or, with none, of the bed at `place`."""

    surface: str
    ma: float
    place: Point
    of: str = ""
    made_from: Sources = ()


@dataclass(frozen=True)
class KeptItem:
    """An item of any kind that is arrays and a few settings, such as a geobody or a velocity model."""

    kind: str
    name: str
    arrays: str
    """The key that `Store.keep_arrays` gave."""
    colour: str = ""
    settings: dict[str, Any] = field(default_factory=dict, hash=False)
    """What it was asked for with, so that it can be made again."""
    made_from: Sources = ()
    number: int = field(default=0, compare=False)

    @property
    def identity(self) -> str:
        return f"{WORK}kept:{self.number}"


@dataclass(frozen=True)
class Work:
    horizons: tuple[Horizon, ...] = ()
    fault_edits: tuple[FaultEdit, ...] = ()
    unconformity_edits: tuple[UnconformityEdit, ...] = ()
    outline: tuple[tuple[float, float], ...] = ()
    """The corners of a polygon, as inline and crossline indices, outside which nothing is interpreted."""
    sticks: tuple[PointList, ...] = ()
    """Drawn, and not yet made into a fault."""
    redrawn: FaultEdit | None = None
    """The edit, still without them, by which they are to take a fault's place."""
    wells: tuple[Well, ...] = ()
    tracts: tuple[Tract, ...] = ()
    dates: tuple[Date, ...] = ()
    kept: tuple[KeptItem, ...] = ()
    numbered: int = field(default=0, compare=False)
    """The last number that an item was given."""
    version: Literal[3] = 3

    def __post_init__(self) -> None:
        object.__setattr__(self, "horizons", self._numbered(self.horizons))
        object.__setattr__(self, "kept", self._numbered(self.kept))

    def _numbered(self, items: tuple[_Numbered, ...]) -> tuple[_Numbered, ...]:
        """A new item, or a copy of one, gets the next number."""
        last, seen, numbered = max([self.numbered, *(item.number for item in items)]), {0}, []
        for item in items:
            if item.number in seen:
                item = replace(item, number=(last := last + 1))
            seen.add(item.number)
            numbered.append(item)
        object.__setattr__(self, "numbered", last)
        return tuple(numbered)

    def kept_of(self, kind: str) -> list[KeptItem]:
        return [item for item in self.kept if item.kind == kind]

    def with_kept(self, item: KeptItem) -> Work:
        """With `item` added, or in the place of the one of its kind and name, whose identity it takes."""
        item = replace(item, name=checked_name(item.name))
        old = next((one for one in self.kept_of(item.kind) if one.name == item.name), None)
        kept = tuple(replace(item, number=one.number) if one is old else one for one in self.kept)
        return replace(self, kept=kept if old else (*kept, item))

    def without_kept(self, identity: str) -> Work:
        return replace(self, kept=tuple(item for item in self.kept if item.identity != identity))

    def with_kept_renamed(self, identity: str, name: str) -> Work:
        kept = tuple(replace(one, name=checked_name(name)) if one.identity == identity else one for one in self.kept)
        if len({(one.kind, one.name) for one in kept}) < len(kept):
            raise SeiscoreError(f"There is already one called {name.strip()!r}. Choose another name.")
        return replace(self, kept=kept)

    def well(self, name: str) -> Well | None:
        return next((well for well in self.wells if well.name == name), None)

    def with_well(self, well: Well) -> Work:
        wells = tuple(well if old.name == well.name else old for old in self.wells)
        return replace(self, wells=wells if self.well(well.name) else (*wells, well))

    def without_well(self, name: str) -> Work:
        return replace(self, wells=tuple(well for well in self.wells if well.name != name))

    def horizon(self, name: str) -> Horizon | None:
        return next((horizon for horizon in self.horizons if horizon.name == name), None)

    def require_horizon(self, name: str) -> Horizon:
        if horizon := self.horizon(name):
            return horizon
        known = ", ".join(other.name for other in self.horizons) or "none"
        raise SeiscoreError(f"There is no surface called {name!r}. Pick or load it first. The project has: {known}.")

    def require_unused(self, name: str) -> None:
        if self.horizon(name.strip()):
            raise SeiscoreError(f"There is already a surface called {name.strip()!r}. Choose another name.")

    def with_horizon(self, horizon: Horizon) -> Work:
        """With `horizon` added, or in the place of the one of its name, whose identity it takes."""
        horizon = replace(horizon, name=checked_name(horizon.name))
        if self.horizon(horizon.name) is None:
            return replace(self, horizons=(*self.horizons, horizon))
        horizons = (replace(horizon, number=old.number) if old.name == horizon.name else old for old in self.horizons)
        return replace(self, horizons=tuple(horizons))

    def with_solved(self, pending: Horizon, solved: Horizon) -> Work:
        """`solved` in the place of `pending`, wherever that still stands, under the name and colour that it has now."""

        def settled(one: Horizon) -> Horizon:
            same = one.number == pending.number and (one.key, one.solutions) == (pending.key, pending.solutions)
            own = {"name": one.name, "colour": one.colour, "use_in_rgt": one.use_in_rgt, "excludes": one.excludes}
            return replace(solved, number=one.number, **own) if same else one  # type: ignore[arg-type]

        return replace(self, horizons=tuple(map(settled, self.horizons)))

    def without_horizon(self, name: str) -> Work:
        """Its date goes with it, and an unconformity that it replaced comes back."""
        edits = tuple(edit for edit in self.unconformity_edits if (edit.action, edit.name) != ("replace", name))
        gone = [horizon.identity for horizon in self.horizons if horizon.name == name]
        horizons, dates = tuple(h for h in self.horizons if h.name != name), (d for d in self.dates if d.of not in gone)
        return replace(self, horizons=horizons, unconformity_edits=edits, dates=tuple(dates))

    def with_horizon_renamed(self, old: str, new: str) -> Work:
        new = checked_name(new)
        if new != old:
            self.require_unused(new)
        horizons = tuple(replace(h, name=new) if h.name == old else h for h in self.horizons)
        edits = (replace(e, name=new) if (e.action, e.name) == ("replace", old) else e for e in self.unconformity_edits)
        return replace(self, horizons=horizons, unconformity_edits=tuple(edits))

    def with_edit(self, edit: FaultEdit | UnconformityEdit) -> Work:
        if isinstance(edit, FaultEdit):
            return replace(self, fault_edits=(*self.fault_edits, edit))
        return replace(self, unconformity_edits=(*self.unconformity_edits, edit))

    @property
    def constraints(self) -> tuple[Horizon, ...]:
        """The surfaces that RGT must honour."""
        return tuple(h for h in self.horizons if h.use_in_rgt and h.exists)

    @property
    def exclusions(self) -> tuple[Horizon, ...]:
        """The surfaces that bound what is interpreted."""
        return tuple(h for h in self.horizons if h.excludes and h.exists)

    def digest(self, aspect: str) -> str:
        """Changes when a part of the work does in a way that matters to what is made from it: names do not.

        The part is an `Aspect`, `wells`, `well:NAME` without its tie and tops, `tracts`, `dates`, or an identity.
        """
        if aspect not in self._digests:
            self._digests[aspect] = self._digest(aspect)
        return self._digests[aspect]

    @cached_property
    def _digests(self) -> dict[str, str]:
        return {}

    def _digest(self, aspect: str) -> str:
        match aspect.partition(":")[::2]:
            case "faults", run:
                return of_fault_edits(self.fault_edits, run)
            case "rgt-faults", _:
                return of_rgt_faults(self.kept_of(FAULT_SET))
            case "unconformities", _:
                return digest([unnamed(edit) for edit in self.unconformity_edits if edit.action != "rename"])
            case "mask", _:
                return digest([self.outline, [(horizon.version, horizon.excludes) for horizon in self.exclusions]])
            case "constraints", _:
                return digest([horizon.version for horizon in self.constraints])
            case "classifier", _:
                return "".join(digest(item.settings) for item in self.kept_of(CLASSIFIER))
            case "wells", _:
                return digest([replace(well, tie=replace(well.tie, made_from=())) for well in self.wells])
            case "well", name:
                return digest([replace(well, tie=WellTie(), tops=()) for well in self.wells if well.name == name])
            case "horizon", _:
                return digest([horizon.version for horizon in self.horizons if horizon.identity == WORK + aspect])
            case "kept", _:
                return digest([item.arrays for item in self.kept if item.identity == WORK + aspect])
        return digest({"tracts": self.tracts, "dates": self.dates}.get(aspect))

    def made_from(self, aspect: str) -> Sources:
        """What that part was itself made from."""
        lists: dict[str, Any] = {"wells": [well.tie for well in self.wells], "tracts": self.tracts, "dates": self.dates}
        lists |= {f"tie:{well.name}": [well.tie] for well in self.wells}
        items: list[Horizon | KeptItem] = [*self.horizons, *self.kept]
        parts = lists.get(aspect) or [item for item in items if item.identity == WORK + aspect]
        return tuple(dict.fromkeys(pair for part in parts for pair in part.made_from))
