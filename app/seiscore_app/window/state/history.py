"""One undo history for every edit. Each step is saved in the project as it is made."""

from __future__ import annotations

from dataclasses import dataclass

from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.project.store import Store
from seiscore.project.work import Work
from seiscore_app.window.state.messages import Messages

_MOST_STEPS = 1000


@dataclass(frozen=True)
class _Step:
    text: str
    work: Work


class History(QObject):
    changed = pyqtSignal()

    def __init__(self, store: Store, messages: Messages, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._store, self._messages = store, messages
        self._steps = [_Step("", store.work)]
        self._at = 0

    @property
    def work(self) -> Work:
        return self._steps[self._at].work

    @property
    def undo_text(self) -> str:
        """Empty if there is nothing to undo."""
        return self._steps[self._at].text

    @property
    def redo_text(self) -> str:
        return self._steps[self._at + 1].text if self._at + 1 < len(self._steps) else ""

    def do(self, text: str, work: Work) -> None:
        """Make and save an edit. `text` follows "Undo" in the menu. If it cannot be saved, the user is told."""
        step = _Step(text, work)
        if work != self.work and self._saved(step):
            earlier = self._steps[: self._at + 1]
            if len(earlier) > _MOST_STEPS:
                earlier[:2] = [_Step("", earlier[1].work)]
            self._steps, self._at = [*earlier, step], len(earlier)
            self.changed.emit()

    def undo(self) -> None:
        self._go(self._at - 1)

    def redo(self) -> None:
        self._go(self._at + 1)

    def _go(self, at: int) -> None:
        if 0 <= at < len(self._steps) and self._saved(self._steps[at]):
            self._at = at
            self.changed.emit()

    def _saved(self, step: _Step) -> bool:
        with self._messages.catching():
            if step.work is not self.work:
                self._store.save_work(step.work)
            return True
        return False
