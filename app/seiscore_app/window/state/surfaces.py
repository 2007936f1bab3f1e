"""Horizons, boundaries and unconformities as they are shown."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.horizons.picks import TrackedSurface
from seiscore.project.work import Horizon
from seiscore.survey.arrays import Mask, Points, Surface
from seiscore.workflow.boundaries.unconformity_edits import Unconformity
from seiscore.workflow.items.kinds import Item
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.colours import identity_colour
from seiscore_app.window.state.history import History
from seiscore_app.window.state.jobs import Jobs
from seiscore_app.window.state.messages import Messages
from seiscore_app.window.state.navigation import Navigation
from seiscore_app.window.state.solving import Solver

Key = tuple[str, str]
"""Whose a surface is, and its name: "own", "detected", or the name of another kind of item."""

_LIVE = "horizon", "unconformity"
"""The kinds of surface that are edited here."""
_UNCONFORMITY_COLOURS = ("#ff2d95", "#b44dff", "#ff5a1f", "#00c2a8")


def colour_of(horizon: Horizon) -> str:
    return horizon.colour or identity_colour(horizon.number - 1)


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
    picked: TrackedSurface | None = None
    """With its confidence, once one of the user's surfaces is solved."""
    solving: bool = False
    moved: Mask | None = None
    """The traces that the last edit changed."""
    locked: Mask | None = None
    item: Item | None = None
    """Of a surface of any other kind."""

    @property
    def name(self) -> str:
        return self.key[1]

    @property
    def identity(self) -> str:
        return getattr(self.horizon or self.unconformity or self.item, "identity", "")

    @property
    def kind(self) -> Literal["horizon", "boundary", "unconformity"]:
        given = self.horizon or self.item
        return "unconformity" if given is None else "boundary" if given.boundary else "horizon"

    @property
    def points(self) -> Points:
        return np.reshape(self.horizon.points if self.horizon else (), (-1, 3))

    @property
    def pickable(self) -> bool:
        return self.horizon is not None


class Surfaces(QObject):
    changed = pyqtSignal()
    """The list, or a surface's points, depth, colour or visibility."""
    current_changed = pyqtSignal()
    flattening_changed = pyqtSignal()

    def __init__(
        self,
        survey: Survey,
        history: History,
        navigation: Navigation,
        jobs: Jobs,
        messages: Messages,
        parent: QObject | None = None,
    ) -> None:
        super().__init__(parent)
        self._survey, self._history, self._jobs = survey, history, jobs
        self.solver = Solver(survey, history, navigation, jobs, messages, self)
        self.picker = self.solver.picker
        self.entries: list[Entry] = []
        """The user's surfaces, then the unconformities, then any others."""
        self._current: Key | None = None
        self._flattening: Key | None = None
        self._hidden: set[Key] = set()
        self._unconformities: list[Unconformity] = []
        self._others: list[Entry] = []
        self._token: Hashable = None
        self._unfaulted = False
        self._carried: list[tuple[Surface, Surface]] = []
        self.solver.changed.connect(self._publish)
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
        return replace(
            entry, depth=depth, picked=None, horizon=entry.horizon and replace(entry.horizon, points=(), lines=())
        )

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

    def refresh(self) -> None:
        survey = self._survey
        kinds = [
            kind for kind in survey.items.kinds if kind.form == "horizon" and kind.group and kind.name not in _LIVE
        ]

        def read() -> tuple[list[Unconformity], list[Entry]]:
            items = [(kind.name, item) for kind in kinds for item in survey.items.of(kind)]
            return survey.boundaries.all(), [
                Entry((kind, item.name), item.colour or identity_colour(k), True, item.depth(), item=item)
                for k, (kind, item) in enumerate(items)
            ]

        token = survey.boundaries.token(), bool(kinds) and (survey.work.kept, id(survey.manifest))
        if token != self._token:
            self._token = token
            self._jobs.submit("unconformities", read, self._set_others)
        current_first = sorted(self._history.work.horizons, key=lambda horizon: own(horizon.name) != self._current)
        self.solver.follow(current_first)

    def _set_others(self, found: tuple[list[Unconformity], list[Entry]]) -> None:
        self._unconformities, self._others = found
        self._publish()

    def _publish(self) -> None:
        before = self.current is None, self.flattening is None
        self.entries = [self._own_entry(horizon) for horizon in self._history.work.horizons]
        for found in self._unconformities:
            key, colour = (
                ("detected", found.name),
                _UNCONFORMITY_COLOURS[(found.number - 1) % len(_UNCONFORMITY_COLOURS)],
            )
            self.entries.append(Entry(key, colour, key not in self._hidden, found.depth, unconformity=found))
        self.entries += [replace(entry, visible=entry.key not in self._hidden) for entry in self._others]
        if self._unfaulted:
            self._carry()
        self.changed.emit()
        if before[0] != (self.current is None):
            self.current_changed.emit()
        if before[1] != (self.flattening is None):
            self.flattening_changed.emit()

    def _own_entry(self, horizon: Horizon) -> Entry:
        key, solution = own(horizon.name), self.solver.solution(horizon)
        colour, visible = colour_of(horizon), key not in self._hidden
        return Entry(
            key,
            colour,
            visible,
            solution.depth,
            horizon,
            None,
            solution.picked,
            not solution.final,
            solution.moved,
            solution.locked,
        )

    def _carry(self) -> None:
        """Map the visible surfaces into the unfaulted frame."""
        depths = [entry.depth for entry in self.entries if entry.visible and entry.depth is not None]
        missing = [depth for depth in depths if not any(depth is source for source, _ in self._carried)]

        def carry() -> list[tuple[Surface, Surface]]:
            return [(one, self._survey.faults.unfaulted_surface(one)) for one in missing]

        def carried(pairs: list[tuple[Surface, Surface]]) -> None:
            self._carried = [pair for pair in self._carried if any(pair[0] is depth for depth in depths)] + pairs
            self.changed.emit()

        if missing:
            self._jobs.submit("unfault surfaces", carry, carried)
