"""Keeping the user's surfaces solved through their control points, in the background."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.horizons.picks import Start, TrackedSurface
from seiscore.horizons.review import moved
from seiscore.project.work import Horizon
from seiscore.survey.arrays import Mask, Surface
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.edits import user_surfaces
from seiscore.workflow.picking import Picker
from seiscore.workflow.running.compiling import announced
from seiscore_app.window.state.jobs import Jobs
from seiscore_app.window.state.messages import Messages, first_of
from seiscore_app.window.state.navigation import Navigation

_SOLVE, _DRAG = "solve surface", "drag point"
_PAINTING_SECONDS = 0.03


@dataclass(frozen=True, eq=False)
class Solution:
    depth: Surface | None = None
    picked: TrackedSurface | None = None
    final: bool = True
    """False for one that is right only on the open sections, or that an edit has overtaken."""
    given: Start | None = None
    moved: Mask | None = None
    """The traces that the last edit changed."""
    locked: Mask | None = None


class Solver(QObject):
    """One surface at a time: first on the open sections, then whole. An edit supersedes the solve that it overtakes."""

    changed = pyqtSignal()

    def __init__(
        self, catalogue: Catalogue, navigation: Navigation, jobs: Jobs, messages: Messages, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._store, self._navigation, self._jobs, self._messages = catalogue.store, navigation, jobs, messages
        self.picker = Picker(catalogue)
        self._horizons: Sequence[Horizon] = ()
        self._solved: dict[Horizon, Solution] = {}
        self._last_final: dict[str, Surface | None] = {}
        self._solving: Horizon | None = None
        self._latest: dict[str, Surface | None] = {}
        self._dragged: str | None = None

    def solution(self, horizon: Horizon) -> Solution:
        if self._unsolved(horizon) or horizon.name == self._dragged:
            return Solution(self._latest.get(horizon.name), final=False)
        return self._solved.get(_shape_of(horizon), Solution())

    def follow(self, horizons: Sequence[Horizon]) -> None:
        """Solve these, in this order, and forget any others."""
        self._jobs.cancel(_DRAG)
        self._horizons, self._dragged = horizons, None
        shapes = set(map(_shape_of, horizons))
        self._last_final = {one.name: self._last_final.get(one.name) for one in horizons}
        self._solved = {shape: solution for shape, solution in self._solved.items() if shape in shapes}
        self._solve_next()

    def try_points(self, horizon: Horizon) -> None:
        """Show on the open sections where points that are still being dragged would put a surface."""

        def show(draft: Solution) -> None:
            self._dragged, self._latest[horizon.name] = horizon.name, draft.depth
            self.changed.emit()

        self._jobs.submit(_DRAG, self._drafting(horizon), show, lambda _: None, interrupt=False)

    def _unsolved(self, horizon: Horizon) -> bool:
        return horizon.exists and _shape_of(horizon) not in self._solved

    def _solve_next(self) -> None:
        self._latest = {horizon.name: self.solution(horizon).depth for horizon in self._horizons}
        horizon = next(filter(self._unsolved, self._horizons), None)
        if horizon is None:
            self._solving = None
            self._jobs.cancel(_SOLVE)
        elif _shape_of(horizon) != self._solving:
            self._solving = _shape_of(horizon)
            draft = self._drafting(horizon)
            self._submit(horizon, lambda: self._final(horizon, user_surfaces.recalled(self._store, horizon)) or draft())
        self.changed.emit()

    def _submit(self, horizon: Horizon, work: Callable[[], Solution], *, delay: float = 0.0) -> None:
        def announcing() -> Solution:
            with announced(self._messages.say):
                return work()

        self._jobs.submit(_SOLVE, announcing, partial(self._take, horizon), partial(self._fail, horizon), delay=delay)

    def _drafting(self, horizon: Horizon) -> Callable[[], Solution]:
        (i, j, _), tracking = self._navigation.position, user_surfaces.tracking(horizon)

        def draft() -> Solution:
            given = user_surfaces.start(self._store, horizon)
            depth = self.picker.preview(horizon.pins, tracking, given, inlines=(i,), crosslines=(j,))
            return Solution(depth, final=False, given=given)

        return draft

    def _track(self, horizon: Horizon, given: Start | None) -> Solution:
        picked = self.picker.track(horizon.pins, user_surfaces.tracking(horizon), given)
        user_surfaces.remember(self._store, horizon, picked)
        if picked.problems:
            self._messages.warn(f"{horizon.name}: {first_of(picked.problems)}")
        return self._final(horizon, picked) or Solution()

    def _final(self, horizon: Horizon, picked: TrackedSurface | None) -> Solution | None:
        if picked is None:
            return None
        before = self._last_final.get(horizon.name)
        locked = user_surfaces.locked(self._store, horizon) if horizon.locked else None
        return Solution(
            picked.depth, picked, moved=None if before is None else moved(before, picked.depth), locked=locked
        )

    def _take(self, horizon: Horizon, solution: Solution) -> None:
        if solution.final:
            self._solved[_shape_of(horizon)], self._solving = solution, None
            self._last_final[horizon.name] = solution.depth
            self._solve_next()
        else:
            self._latest[horizon.name] = solution.depth
            self._submit(horizon, partial(self._track, horizon, solution.given), delay=_PAINTING_SECONDS)
            self.changed.emit()

    def _fail(self, horizon: Horizon, error: Exception) -> None:
        self._messages.warn(error)
        self._take(horizon, Solution())


def _shape_of(horizon: Horizon) -> Horizon:
    """`horizon` without what leaves its surface as it is."""
    return replace(horizon, name="", use_in_rgt=False, colour="", excludes="")
