"""Keeping the user's surfaces solved through their control points, in the background."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial

from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.horizons.picks import Start, TrackedSurface
from seiscore.horizons.review import moved
from seiscore.project.work import Horizon
from seiscore.runtime.compiling import announced
from seiscore.survey.arrays import Mask, Surface
from seiscore.workflow.horizons.solutions import tracking
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.history import History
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
    horizon: Horizon | None = None
    """With this surface as its own."""


class Solver(QObject):
    """One surface at a time: first on the open sections, then whole. An edit supersedes the solve that it overtakes."""

    changed = pyqtSignal()

    def __init__(
        self, survey: Survey, history: History, navigation: Navigation, jobs: Jobs, messages: Messages, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._subject, self._history, self._navigation = survey.horizons, history, navigation
        self._jobs, self._messages, self.picker = jobs, messages, survey.horizons.picker
        self._horizons: Sequence[Horizon] = ()
        self._solved: dict[Hashable, Solution] = {}
        self._last_final: dict[int, Surface | None] = {}
        self._solving: Hashable = None
        self._latest: dict[int, Surface | None] = {}
        self._dragged: int | None = None

    def solution(self, horizon: Horizon) -> Solution:
        if self._unsolved(horizon) or horizon.number == self._dragged:
            return Solution(self._latest.get(horizon.number), final=False)
        return self._solved.get(_state_of(horizon), Solution())

    def follow(self, horizons: Sequence[Horizon]) -> None:
        """Solve these, in this order, and forget any others."""
        self._jobs.cancel(_DRAG)
        self._horizons, self._dragged = horizons, None
        states = set(map(_state_of, horizons))
        self._last_final = {one.number: self._last_final.get(one.number) for one in horizons}
        self._solved = {state: solution for state, solution in self._solved.items() if state in states}
        self._solve_next()

    def try_points(self, horizon: Horizon) -> None:
        """Show on the open sections where points that are still being dragged would put a surface."""

        def show(draft: Solution) -> None:
            self._dragged, self._latest[horizon.number] = horizon.number, draft.depth
            self.changed.emit()

        self._jobs.submit(_DRAG, self._drafting(horizon), show, lambda _: None, interrupt=False)

    def _unsolved(self, horizon: Horizon) -> bool:
        return horizon.exists and _state_of(horizon) not in self._solved

    def _solve_next(self) -> None:
        self._latest = {horizon.number: self.solution(horizon).depth for horizon in self._horizons}
        horizon = next(filter(self._unsolved, self._horizons), None)
        if horizon is None:
            self._solving = None
            self._jobs.cancel(_SOLVE)
        elif _state_of(horizon) != self._solving:
            self._solving = _state_of(horizon)
            stored = partial(self._final, horizon)
            self._submit(
                horizon, self._drafting(horizon) if horizon.pending else lambda: stored(self._subject.solved(horizon))
            )
        self.changed.emit()

    def _submit(self, horizon: Horizon, work: Callable[[], Solution], *, delay: float = 0.0) -> None:
        def announcing() -> Solution:
            with announced(self._messages.say):
                return work()

        self._jobs.submit(_SOLVE, announcing, partial(self._take, horizon), partial(self._fail, horizon), delay=delay)

    def _drafting(self, horizon: Horizon) -> Callable[[], Solution]:
        i, j, _ = self._navigation.position

        def draft() -> Solution:
            given = self._subject.start(horizon)
            depth = self.picker.preview(horizon.pins, tracking(horizon), given, inlines=(i,), crosslines=(j,))
            return Solution(depth, final=False, given=given)

        return draft

    def _track(self, horizon: Horizon, given: Start | None) -> Solution:
        picked = self.picker.track(horizon.pins, tracking(horizon), given)
        if picked.problems:
            self._messages.warn(f"{horizon.name}: {first_of(picked.problems)}")
        return self._final(self._subject.settled(horizon, picked), picked)

    def _final(self, horizon: Horizon, picked: TrackedSurface) -> Solution:
        before, locked = self._last_final.get(horizon.number), self._subject.locked(horizon) if horizon.locked else None
        changed = None if before is None else moved(before, picked.depth)
        return Solution(picked.depth, picked, moved=changed, locked=locked, horizon=horizon)

    def _take(self, horizon: Horizon, solution: Solution) -> None:
        if not solution.final:
            self._latest[horizon.number] = solution.depth
            self._submit(horizon, partial(self._track, horizon, solution.given), delay=_PAINTING_SECONDS)
            self.changed.emit()
            return
        # It is also kept for the pending state, which stays if the work cannot be saved.
        self._solved |= {_state_of(one): solution for one in (horizon, solution.horizon or horizon)}
        self._solving, self._last_final[horizon.number] = None, solution.depth
        if horizon.pending and solution.horizon:
            self._history.settle(horizon, solution.horizon)
        elif horizon.pending:
            self._history.withdraw(horizon)
        self._solve_next()

    def _fail(self, horizon: Horizon, error: Exception) -> None:
        self._messages.warn(error)
        self._take(horizon, Solution())


def _state_of(horizon: Horizon) -> Hashable:
    """The same for as long as its surface is, or is to be."""
    return (horizon.number, horizon.key, horizon.solutions) if horizon.pending else horizon.version
