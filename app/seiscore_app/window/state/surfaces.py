"""Horizons, boundaries and unconformities as they are shown, kept up with the user's edits in the background."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.faults.unfaulting import Unfaulting
from seiscore.horizons.picks import PickedSurface
from seiscore.project.work import Horizon
from seiscore.survey.arrays import Points, Surface
from seiscore.workflow import user_surfaces
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.picking import Picker
from seiscore.workflow.unconformity_edits import Unconformity
from seiscore_app.window.state.colours import identity_colour
from seiscore_app.window.state.history import History
from seiscore_app.window.state.jobs import Jobs
from seiscore_app.window.state.messages import Messages
from seiscore_app.window.state.navigation import CROSSLINE, INLINE, Navigation

Key = tuple[str, str]
"""Whose a surface is, "own" or "detected", and its name."""

_UNCONFORMITY_COLOURS = ("#ff2d95", "#b44dff", "#ff5a1f", "#00c2a8")


def own(name: str) -> Key:
    return "own", name


@dataclass(frozen=True, eq=False)
class Entry:
    """A surface at one moment. `depth` stays the same array for as long as its values stand."""

    key: Key
    colour: str
    visible: bool
    depth: Surface | None
    """None while there is none yet. During a solve, the last that was known."""
    horizon: Horizon | None = None
    unconformity: Unconformity | None = None
    picked: PickedSurface | None = None
    """With the amplitude, dip and confidence maps, once a surface with control points is solved."""
    solving: bool = False

    @property
    def name(self) -> str:
        return self.key[1]

    @property
    def kind(self) -> Literal["horizon", "boundary", "unconformity"]:
        return "unconformity" if self.horizon is None else "boundary" if self.horizon.boundary else "horizon"

    @property
    def points(self) -> Points:
        return np.reshape(self.horizon.points if self.horizon else (), (-1, 3))

    @property
    def pickable(self) -> bool:
        return self.horizon is not None and not self.horizon.imported


@dataclass(frozen=True, eq=False)
class _Solution:
    depth: Surface | None
    picked: PickedSurface | None = None


class Surfaces(QObject):
    changed = pyqtSignal()
    """The list, or a surface's points, depth, colour or visibility."""
    current_changed = pyqtSignal()
    flattening_changed = pyqtSignal()

    def __init__(
        self,
        catalogue: Catalogue,
        history: History,
        navigation: Navigation,
        jobs: Jobs,
        messages: Messages,
        parent: QObject | None = None,
    ) -> None:
        super().__init__(parent)
        self._catalogue, self._history, self._navigation = catalogue, history, navigation
        self._jobs, self._messages = jobs, messages
        self.picker = Picker(catalogue)
        self.entries: list[Entry] = []
        """The user's surfaces, then the unconformities."""
        self._current: Key | None = None
        self._flattening: Key | None = None
        self._hidden: set[Key] = set()
        self._unconformities: list[Unconformity] = []
        self._unconformity_token: Hashable = None
        self._solutions: dict[Horizon, _Solution] = {}
        self._outdated: set[Horizon] = set()
        self._drafts: dict[Key, Surface | None] = {}
        self._solving: Horizon | None = None
        self._unfaulted = False
        self._carried: list[tuple[Surface, Surface]] = []
        history.changed.connect(self.refresh)

    def get(self, key: Key | None) -> Entry | None:
        return next((entry for entry in self.entries if entry.key == key), None)

    @property
    def current(self) -> Entry | None:
        """The surface that is picked on and mapped."""
        return self.get(self._current)

    @property
    def flattening(self) -> Entry | None:
        """The surface on which the sections are flattened."""
        return self.get(self._flattening)

    def shown(self) -> list[Entry]:
        """The visible surfaces in the frame that is on show. In the unfaulted one they have no points or maps."""
        return [self.as_shown(entry) for entry in self.entries if entry.visible]

    def as_shown(self, entry: Entry) -> Entry:
        if not self._unfaulted:
            return entry
        depth = next((carried for source, carried in self._carried if source is entry.depth), None)
        return replace(entry, depth=depth, picked=None, horizon=entry.horizon and replace(entry.horizon, points=()))

    def choose(self, key: Key | None) -> None:
        if key != self._current:
            self._current = key
            self.current_changed.emit()

    def flatten_on(self, key: Key | None) -> None:
        self._flattening = key
        self.flattening_changed.emit()

    def set_visible(self, keys: list[Key], visible: bool) -> None:
        self._hidden = self._hidden - set(keys) if visible else self._hidden | set(keys)
        self._publish()

    def set_unfaulted(self, unfaulted: bool) -> None:
        self._unfaulted, self._carried = unfaulted, []
        self._publish()

    def follow_rename(self, old: Key, new: Key) -> None:
        if old in self._hidden:
            self.set_visible([new], False)
        if self._flattening == old:
            self.flatten_on(new)
        if self._current == old:
            self.choose(new)

    def track_again(self, horizons: Iterable[Horizon]) -> None:
        """Solve afresh, with the faults and RGT that the project has now."""
        self._outdated |= set(map(_shape_of, horizons))
        self._solutions = {shape: found for shape, found in self._solutions.items() if shape not in self._outdated}
        self._solving = None
        self.refresh()

    def try_points(self, horizon: Horizon) -> None:
        """Show on the open sections where points that are still being dragged would put a surface."""
        self._preview(own(horizon.name), horizon, final=False)

    def refresh(self) -> None:
        token = self._catalogue.token("unconformities")
        if token != self._unconformity_token:
            self._unconformity_token = token
            self._jobs.submit("unconformities", self._catalogue.unconformities, self._set_unconformities)
        wanted = {_shape_of(horizon) for horizon in self._history.work.horizons}
        self._solutions = {shape: solution for shape, solution in self._solutions.items() if shape in wanted}
        self._jobs.cancel("drag")
        self._solve_next()
        self._publish()

    def _set_unconformities(self, unconformities: list[Unconformity]) -> None:
        self._unconformities = unconformities
        self._publish()

    def _unsolved(self, horizon: Horizon) -> bool:
        return bool(horizon.points or horizon.imported) and _shape_of(horizon) not in self._solutions

    def _publish(self) -> None:
        before = self.current is None, self.flattening is None
        self.entries = [self._own_entry(*numbered) for numbered in enumerate(self._history.work.horizons)]
        for index, found in enumerate(self._unconformities):
            key, colour = ("detected", found.name), _UNCONFORMITY_COLOURS[index % len(_UNCONFORMITY_COLOURS)]
            self.entries.append(Entry(key, colour, key not in self._hidden, found.depth, unconformity=found))
        self._drafts = {entry.key: entry.depth for entry in self.entries if entry.horizon}
        if self._unfaulted:
            self._carry()
        self.changed.emit()
        if before[0] != (self.current is None):
            self.current_changed.emit()
        if before[1] != (self.flattening is None):
            self.flattening_changed.emit()

    def _own_entry(self, index: int, horizon: Horizon) -> Entry:
        key, solving = own(horizon.name), self._unsolved(horizon)
        solution = self._solutions.get(_shape_of(horizon), _Solution(self._drafts.get(key) if solving else None))
        colour = horizon.colour or identity_colour(index)
        return Entry(key, colour, key not in self._hidden, solution.depth, horizon, None, solution.picked, solving)

    def _solve_next(self) -> None:
        """One surface at a time, the current one first. An edit of the one being solved supersedes its solve."""
        waiting = [horizon for horizon in self._history.work.horizons if self._unsolved(horizon)]
        if not waiting:
            self._solving = None
            self._jobs.cancel("surface")
            return
        horizon = min(waiting, key=lambda horizon: own(horizon.name) != self._current)
        key, shape = own(horizon.name), _shape_of(horizon)
        if shape == self._solving:
            return
        self._solving = shape

        def recall() -> _Solution | None:
            if shape.imported:
                return _Solution(self._catalogue.depth(shape))
            picked = None if shape in self._outdated else user_surfaces.remembered(self._catalogue.store, shape)
            return _Solution(picked.depth, picked) if picked else None

        def recalled(solution: _Solution | None) -> None:
            if solution is None:
                self._preview(key, shape, final=True)
            else:
                self._solved(shape, solution)

        self._jobs.submit("surface", recall, recalled, lambda error: self._failed(shape, error))

    def _preview(self, key: Key, shape: Horizon, *, final: bool) -> None:
        i, j = self._navigation.position[INLINE], self._navigation.position[CROSSLINE]
        picker, tracking = self.picker, user_surfaces.tracking(shape)

        def show(depth: Surface) -> None:
            self.entries = [replace(e, depth=depth) if e.key == key else e for e in self.entries]
            self._drafts[key] = depth
            self.changed.emit()
            if final:
                self._track(key, shape)

        self._jobs.submit(
            "surface" if final else "drag",
            lambda: picker.preview(np.array(shape.points), tracking, inlines=(i,), crosslines=(j,)),
            show,
            lambda error: self._failed(shape, error) if final else None,
            interrupt=final,
        )

    def _track(self, key: Key, shape: Horizon) -> None:
        picker = self.picker

        def track() -> PickedSurface:
            picked = picker.track(np.array(shape.points), user_surfaces.tracking(shape))
            user_surfaces.remember(self._catalogue.store, shape, picked)
            return picked

        def tracked(picked: PickedSurface) -> None:
            if picked.problems:
                more = f" So were {len(picked.problems) - 1} more." if len(picked.problems) > 1 else ""
                self._messages.warn(f"{key[1]}: {picked.problems[0]}{more}")
            self._solved(shape, _Solution(picked.depth, picked))

        self._jobs.submit("surface", track, tracked, lambda error: self._failed(shape, error))

    def _failed(self, shape: Horizon, error: Exception) -> None:
        self._messages.warn(error)
        self._solved(shape, _Solution(None))

    def _solved(self, shape: Horizon, solution: _Solution) -> None:
        self._solutions[shape], self._solving = solution, None
        self._outdated.discard(shape)
        self._solve_next()
        self._publish()

    def _carry(self) -> None:
        """Map the visible surfaces into the unfaulted frame."""
        depths = [entry.depth for entry in self.entries if entry.visible and entry.depth is not None]
        missing = [depth for depth in depths if not any(depth is source for source, _ in self._carried)]

        def carry() -> list[tuple[Surface, Surface]]:
            model = Unfaulting.from_arrays(self._catalogue.store.require("unfaulting").arrays("unfaulting"))
            return [(depth, model.unfault_surface(depth)) for depth in missing]

        def carried(pairs: list[tuple[Surface, Surface]]) -> None:
            self._carried = [pair for pair in self._carried if any(pair[0] is depth for depth in depths)] + pairs
            self.changed.emit()

        if missing:
            self._jobs.submit("unfault surfaces", carry, carried)


def _shape_of(horizon: Horizon) -> Horizon:
    """`horizon` without what leaves its surface as it is."""
    return replace(horizon, name="", use_in_rgt=False, colour="")
