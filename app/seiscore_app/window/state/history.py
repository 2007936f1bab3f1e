"""One undo history for every edit. Each step is saved in the project as it is made."""

from __future__ import annotations

from collections.abc import Callable

from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.project import history
from seiscore.project.work import Horizon, Work
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.messages import Messages


class History(QObject):
    """If a step cannot be saved, the user is told, and nothing has changed."""

    changed = pyqtSignal()

    def __init__(self, survey: Survey, messages: Messages, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._steps, self._messages = history.History(survey.work, survey.save_work), messages

    @property
    def work(self) -> Work:
        return self._steps.work

    @property
    def undo_text(self) -> str:
        """Empty if there is nothing to undo."""
        return self._steps.undo_text

    @property
    def redo_text(self) -> str:
        return self._steps.redo_text

    def do(self, text: str, work: Work) -> None:
        """Make and save an edit. `text` follows "Undo" in the menu."""
        self._change(self._steps.do, text, work)

    def undo(self) -> None:
        self._change(self._steps.undo)

    def redo(self) -> None:
        self._change(self._steps.redo)

    def settle(self, pending: Horizon, solved: Horizon) -> None:
        self._change(self._steps.settle, pending, solved)

    def withdraw(self, pending: Horizon) -> None:
        self._change(self._steps.withdraw, pending)

    def _change(self, step: Callable[..., None], *arguments: object) -> None:
        before = self.work
        with self._messages.catching():
            step(*arguments)
        if self.work != before:
            self.changed.emit()
