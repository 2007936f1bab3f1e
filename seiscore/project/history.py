"""One undo history for every edit. A step is the whole of the work, and is saved as it is made."""

from __future__ import annotations

from collections.abc import Callable

from seiscore.project.work import Horizon, Work

_MOST_STEPS = 1000


class History:
    """If a step cannot be saved, `SeiscoreError` is raised and the history is as it was."""

    def __init__(self, work: Work, save: Callable[[Work], None]) -> None:
        self._steps, self._at, self._save = [("", work)], 0, save

    @property
    def work(self) -> Work:
        return self._steps[self._at][1]

    @property
    def undo_text(self) -> str:
        """Empty if there is nothing to undo."""
        return self._steps[self._at][0]

    @property
    def redo_text(self) -> str:
        return self._steps[self._at + 1][0] if self._at + 1 < len(self._steps) else ""

    def do(self, text: str, work: Work) -> None:
        if work != self.work:
            steps = [*self._steps[: self._at + 1], (text, work)][-_MOST_STEPS - 1 :]
            self._go([("", steps[0][1]), *steps[1:]], len(steps) - 1)

    def undo(self) -> None:
        self._go(self._steps, max(self._at - 1, 0))

    def redo(self) -> None:
        self._go(self._steps, min(self._at + 1, len(self._steps) - 1))

    def settle(self, pending: Horizon, solved: Horizon) -> None:
        """Put a surface that has been solved into every step that waited for it. This is no step of its own."""
        self._amend(lambda work: work.with_solved(pending, solved))

    def withdraw(self, pending: Horizon) -> None:
        """Take back the edits of a surface that cannot be solved or stored, to where it last had a surface."""
        earlier = (
            one for _, work in self._steps[self._at :: -1] for one in work.horizons if one.number == pending.number
        )
        states = list(earlier)
        standing = next((one for one in states if not one.pending), None)
        if standing or not self._steps[0][1].horizon(pending.name):
            for one in states[: states.index(standing)] if standing else states:
                self.settle(one, standing or Horizon(one.name, boundary=one.boundary, snap=one.snap))

    def _amend(self, change: Callable[[Work], Work]) -> None:
        steps, at = [("", change(self._steps[0][1]))], 0
        for index, (text, work) in enumerate(self._steps[1:], 1):
            if (work := change(work)) != steps[-1][1]:
                steps.append((text, work))
            at = len(steps) - 1 if index <= self._at else at
        self._go(steps, at)

    def _go(self, steps: list[tuple[str, Work]], at: int) -> None:
        if steps[at][1] != self.work:
            self._save(steps[at][1])
        self._steps, self._at = steps, at
