"""The user's horizons and boundaries: picked, loaded or kept from RGT, and those that bound the interpretation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from seiscore.horizons.picks import Start, TrackedSurface
from seiscore.project.work import Horizon, Side, Work, checked_name, point_list, unused_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Mask, Points, Surface
from seiscore.workflow.faults.subject import Faults
from seiscore.workflow.horizons import solutions
from seiscore.workflow.items.kinds import Item, ItemKind
from seiscore.workflow.items.registry import Subject
from seiscore.workflow.volumes.subject import Volumes

if TYPE_CHECKING:
    from seiscore.io.imports import SurfacesRead
    from seiscore.plotting.maps import MapSheet
    from seiscore.plotting.sections import SectionSheet
    from seiscore.workflow.horizons.horizon_edits import HorizonEdits
    from seiscore.workflow.horizons.picker import Picker


class Horizons(Subject):
    def kinds(self) -> Iterator[ItemKind]:
        def every() -> list[Item]:
            sources = tuple(horizon.identity for horizon in self._existing())
            return [Item("horizons", "Your surfaces", partial(self._depths, self._existing()), sources)]

        def points() -> Iterator[Item]:
            for one in (one for one in self._existing() if one.points):
                yield Item(
                    f"{one.name}:points", f"{one.name}: control points", partial(np.array, one.points), (one.identity,)
                )

        def confidences() -> Iterator[Item]:
            for one in (one for one in self._existing() if one.is_picked):
                yield Item(
                    f"{one.name}:confidence", f"{one.name}: confidence", partial(self._confidence, one), (one.identity,)
                )

        yield ItemKind(name="all horizons", form="horizon", others=every, precedence=0)
        yield ItemKind(
            name="horizon",
            form="horizon",
            listed=lambda: map(self.item, self._existing()),
            precedence=1,
            group="Horizons",
            kept=True,
        )
        yield ItemKind(
            name="control points", form="points", listed=points, on_section=self._on_section, on_map=self._on_map
        )
        yield ItemKind(name="confidence", form="map", listed=confidences)

    def item(self, horizon: Horizon) -> Item:
        name, identity, read = horizon.name, horizon.identity, partial(self._depths, [horizon])
        remedy = f"Make {name} from the tops again." * bool(horizon.made_from)
        return Item(name, name, read, (identity,), identity, "horizon", horizon.colour, horizon.boundary, remedy=remedy)

    @cached_property
    def picker(self) -> Picker:
        from seiscore.workflow.horizons.picker import Picker  # loads numba

        return Picker(self._store, self._items)

    def stored(self, horizon: Horizon) -> TrackedSurface | None:
        return solutions.stored(self._store, horizon)

    def solved(self, horizon: Horizon) -> TrackedSurface:
        """Any of the user's surfaces. A pending one is solved now, and not stored."""
        solve = partial(solutions.solved, self._store, horizon, lambda: self.picker)
        return (
            self._remembered(horizon.identity, (horizon.key, horizon.solutions), solve) if horizon.pending else solve()
        )

    def depth(self, horizon: Horizon) -> Surface:
        return self.solved(horizon).depth

    def start(self, horizon: Horizon) -> Start | None:
        return solutions.start(self._store, horizon)

    def settled(self, horizon: Horizon, surface: TrackedSurface | None = None) -> Horizon:
        """A pending horizon with its surface, which is solved unless it is given."""
        return solutions.kept(self._store, horizon, surface or self.solved(horizon)) if horizon.pending else horizon

    def with_all_settled(self) -> Work:
        """Surfaces are left pending only by a window that was closed while it solved them."""
        work = self._store.work
        for horizon in work.horizons:
            if horizon.pending and len(self.picker.usable(horizon.pins)[0]):
                work = work.with_horizon(self.settled(horizon))
        return work

    def locked(self, horizon: Horizon) -> Mask:
        return solutions.locked(self._store, horizon)

    def refuse_locked(self, horizon: Horizon, points: Points) -> None:
        solutions.refuse_locked(self._store, horizon, points)

    def edits(self, horizon: Horizon) -> HorizonEdits:
        from seiscore.workflow.horizons.horizon_edits import HorizonEdits  # loads numba

        return HorizonEdits(self._store, self._items[Faults], self.picker, horizon)

    def with_line(self, horizon: Horizon, corners: Points, *, guided: bool) -> Horizon:
        from seiscore.workflow.horizons.horizon_edits import with_line  # loads numba

        return with_line(self._store, self.picker, horizon, corners, guided=guided)

    def pick(self, name: str, points: ArrayLike, *, add: bool = False, **settings: Any) -> tuple[Work, TrackedSurface]:
        """Solve a surface through rows of indices, with the `settings` of a `Horizon`. Its problems name the rest.

        It takes the place of any of that name, whose colour and exclusion it keeps. With `add`, that one is corrected.
        """
        store, picker, name = self._store, self.picker, checked_name(name)
        if self._items[Volumes].has(name):
            raise SeiscoreError(f"{name} is the name of a volume. Give the surface another.")
        old = store.work.horizon(name) or Horizon(name)
        if old.locked and not add:
            raise SeiscoreError(f"{name} is locked in part. Add the points to it, unlock it, or choose another name.")
        old = replace(old if add else Horizon(name, colour=old.colour, excludes=old.excludes), **settings)
        tracking = solutions.tracking(old)
        new, problems = picker.usable(picker.snap(np.asarray(points, float).reshape(-1, 3), old.snap))
        if not len(new):
            raise SeiscoreError(f"There is no usable control point. {(*problems.values(), 'Give at least one.')[0]}")
        self.refuse_locked(old, new)
        rest = old.without_traces({(i, j) for i, j, _ in new.tolist()})
        horizon = replace(rest, points=rest.points + point_list(new))
        given = solutions.start(store, horizon, old) if add else None
        picked = replace(picker.track(horizon.pins, tracking, given), problems=tuple(problems.values()))
        return store.work.with_horizon(solutions.kept(store, horizon, picked)), picked

    def as_given(self, name: str, depth: Surface, **settings: Any) -> Horizon:
        return Horizon(name, imported=self._store.keep_surface(depth), **settings)

    def loaded(
        self, read: SurfacesRead, *, name: str = "", boundary: bool = False, use_in_rgt: bool = False
    ) -> tuple[Work, list[str], list[str]]:
        """With the horizons and the faults of a file; also their names, and why any was left out.

        None takes the place of one that is there: a name that is taken gets a number.
        """
        work, faults, names, problems = self._store.work, self._items[Faults], [], []
        for own, depth in read.horizons.items():
            names.append(unused_name(checked_name(name or own), {horizon.name for horizon in work.horizons}))
            settings = {"boundary": boundary or own in read.boundaries, "use_in_rgt": use_in_rgt}
            work = work.with_horizon(self.as_given(names[-1], depth, **settings))
        taken = {entry.name for entry in faults.all()} if read.sticks else set()
        for own, sticks in read.sticks.items():
            try:
                work = faults.drawn(work, sticks, new := unused_name(checked_name(name or own), taken))
            except SeiscoreError as error:
                problems.append(f"The fault {own} was left out. {error}")
            else:
                names.append(new)
                taken.add(new)
        if not names:
            raise SeiscoreError(problems[0] if problems else "The file holds no horizon or fault within this survey.")
        return work, names, problems

    def excluding(self, name: str, side: Side) -> Work:
        """Leave out all that lies on one `side` of the surface called `name`; with no side, nothing by that surface."""
        horizon = self._store.work.require_horizon(name)
        if side not in get_args(Side):
            raise SeiscoreError(f"A surface has no side {side!r}. Give above or below.")
        return self._store.work.with_horizon(replace(horizon, excludes=side))

    def excluding_outside(self, corners: ArrayLike | None) -> Work:
        """Leave out all that lies outside a polygon of inline and crossline indices; with None, no trace."""
        from seiscore.survey.polygons import checked_outline

        return replace(self._store.work, outline=() if corners is None else checked_outline(corners, self._store.live))

    def excluding_nothing(self) -> Work:
        """The surfaces stay."""
        work = self._store.work
        return replace(work, outline=(), horizons=tuple(replace(horizon, excludes="") for horizon in work.horizons))

    def seabed(self) -> Horizon:
        """Picked anew. It leaves out what is above it."""
        from seiscore.workflow.volumes.importing import with_seabed  # loads numba

        if found := with_seabed(self._store, self._store.work):
            return replace(found.horizons[-1], number=0)
        raise SeiscoreError(
            "No strong reflector lies under quiet water on most traces. Pick the seabed, and exclude what is above it."
        )

    def _existing(self) -> list[Horizon]:
        return [horizon for horizon in self._store.work.horizons if horizon.exists]

    def _depths(self, horizons: Sequence[Horizon]) -> dict[str, Surface]:
        return {horizon.name: self.depth(horizon) for horizon in horizons}

    def _confidence(self, horizon: Horizon) -> Surface:
        return self.solved(horizon).confidence

    def _on_section(self, sheet: SectionSheet) -> None:
        for i, j, sample in (point for one in self._existing() if sheet.style.points for point in one.points):
            on = (sheet.traces[0] == i) & (sheet.traces[1] == j)
            sheet.axes.plot(sheet.across.values, sheet.shown(np.where(on, sample, np.nan)), "wo", markeredgecolor="k")

    def _on_map(self, sheet: MapSheet) -> None:
        if sheet.style.points and (horizon := self._store.work.horizon(sheet.made.name)):
            x, y, _ = self._store.geometry.points_to_world(np.reshape(horizon.points, (-1, 3))).T
            sheet.axes.plot(x, y, "wo", markeredgecolor="k")
