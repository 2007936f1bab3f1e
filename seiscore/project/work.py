"""Everything the user has made, as one immutable value. Undo is a return to an earlier value.

Positions are `(inline index, crossline index, sample)`. Detected faults and unconformities are referred to by
anchors, a few points on them, because their numbers change when a stage runs again.
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from seiscore.project.files import digest
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Points

Point: TypeAlias = tuple[float, float, float]
PointList: TypeAlias = tuple[Point, ...]
Snap: TypeAlias = Literal["none", "peak", "trough", "zero"]
Side: TypeAlias = Literal["", "above", "below"]
Aspect: TypeAlias = Literal["faults", "unconformities", "constraints", "mask"]
"""A part of the work that a stage honours, and goes stale with."""

_LONGEST_NAME = 120
_SINCE_FORMAT_2 = "excludes", "lines", "locked", "edition"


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

    @property
    def key(self) -> str:
        """Changes with whatever changes the surface."""
        # Format 1 named its files by the digest of exactly the fields that it had.
        shape = vars(replace(self, name="", use_in_rgt=False, colour="", excludes=""))
        return digest({field: value for field, value in shape.items() if value or field not in _SINCE_FORMAT_2})


@dataclass(frozen=True)
class FaultEdit:
    """One step, replayed in order over the detected faults."""

    action: Literal["rename", "hide", "show", "delete", "merge", "split", "draw", "redraw", "tie", "untie"]
    anchors: tuple[PointList, ...] = ()
    """One for each fault acted on."""
    name: str = ""
    sticks: tuple[PointList, ...] = ()
    """The sticks of a drawn or redrawn fault; for a split, one list that holds the place of the cut; for a tie, its two
    ends."""
    horizontally: bool = False
    """The cut of a split runs along strike."""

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


@dataclass(frozen=True)
class WellTie:
    wavelet: Literal["statistical", "ricker", "least-squares"] = "statistical"
    phase: float = 0.0
    shifts: tuple[tuple[float, float], ...] = ()
    """Rows of a time in the untied well and how much later it is put, in ms. One row is a bulk shift."""
    sought: float = 0.0
    """The largest shift that an automatic tie looked for."""

    def __post_init__(self) -> None:
        if any(one[0] >= other[0] or sum(one) >= sum(other) for one, other in pairwise(self.shifts)):
            raise ValueError("a tie's times must rise")


@dataclass(frozen=True)
class Well:
    """Its logs, path and checkshots are keys that `Store.keep_arrays` gave. Depths are in metres."""

    name: str
    head: tuple[float, float] | None = None
    datum: float | None = None
    logs: tuple[str, ...] = ()
    path: str = ""
    checkshots: str = ""
    tops: tuple[tuple[str, float], ...] = ()
    tie: WellTie = WellTie()


@dataclass(frozen=True)
class Velocity:
    depths: str
    """The key of the depth of each sample."""
    source: str


@dataclass(frozen=True)
class Tract:
    """A systems tract, from the age at `top` down to the next one's. With no name, a gap between two."""

    name: str
    colour: str
    top: Point


@dataclass(frozen=True)
class Date:
    """The age in millions of years of a surface, and of the bed at `place`."""

    surface: str
    ma: float
    place: Point


@dataclass(frozen=True)
class Body:
    name: str
    cells: str
    """The key that `Store.keep_arrays` gave."""
    colour: str


@dataclass(frozen=True)
class Work:
    horizons: tuple[Horizon, ...] = ()
    fault_edits: tuple[FaultEdit, ...] = ()
    unconformity_edits: tuple[UnconformityEdit, ...] = ()
    outline: tuple[tuple[float, float], ...] = ()
    """The corners of a polygon, as inline and crossline indices, outside which nothing is interpreted."""
    sticks: tuple[PointList, ...] = ()
    """Drawn, and not yet made into a fault."""
    redrawn: PointList = ()
    """The anchor of the fault whose place they are to take, if any."""
    wells: tuple[Well, ...] = ()
    velocity: Velocity | None = None
    tracts: tuple[Tract, ...] = ()
    dates: tuple[Date, ...] = ()
    bodies: tuple[Body, ...] = ()

    @property
    def array_keys(self) -> set[str]:
        """All that it refers to of what `Store.keep_arrays` holds."""
        keys = {key for well in self.wells for key in (*well.logs, well.path, well.checkshots)}
        return keys | {body.cells for body in self.bodies} | ({self.velocity.depths} if self.velocity else set())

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
        """With `horizon` added, or in the place of the one of its name."""
        horizon = replace(horizon, name=checked_name(horizon.name))
        if self.horizon(horizon.name) is None:
            return replace(self, horizons=(*self.horizons, horizon))
        return replace(self, horizons=tuple(horizon if old.name == horizon.name else old for old in self.horizons))

    def without_horizon(self, name: str) -> Work:
        """An unconformity that the horizon replaced comes back."""
        edits = tuple(edit for edit in self.unconformity_edits if (edit.action, edit.name) != ("replace", name))
        return replace(self, horizons=tuple(h for h in self.horizons if h.name != name), unconformity_edits=edits)

    def with_horizon_renamed(self, old: str, new: str) -> Work:
        new = checked_name(new)
        if new != old:
            self.require_unused(new)
        horizons = tuple(replace(h, name=new) if h.name == old else h for h in self.horizons)
        edits = (replace(e, name=new) if (e.action, e.name) == ("replace", old) else e for e in self.unconformity_edits)
        dates = tuple(replace(date, surface=new) if date.surface == old else date for date in self.dates)
        return replace(self, horizons=horizons, unconformity_edits=tuple(edits), dates=dates)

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
        """Changes when an `Aspect` does in a way that matters to a stage: names and visibility do not."""
        if aspect == "faults":
            return digest([replace(e, name="") for e in self.fault_edits if e.action not in ("rename", "hide", "show")])
        if aspect == "unconformities":
            # An empty strength is left out, so that the results of format 1, which had none, stay up to date.
            edits = [asdict(replace(edit, name="")) for edit in self.unconformity_edits if edit.action != "rename"]
            return digest([{key: value for key, value in edit.items() if value or key != "strength"} for edit in edits])
        if aspect == "mask":
            return digest([self.outline, [(horizon.key, horizon.excludes) for horizon in self.exclusions]])
        return digest([horizon.key for horizon in self.constraints])
