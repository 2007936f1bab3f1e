"""The running task: its name, how far it is, the time left, and Cancel."""

from __future__ import annotations

from PyQt6.QtWidgets import QProgressBar, QWidget

from seiscore_app.window.state.tasks import Task, Tasks
from seiscore_app.window.widgets.basics import ElidedLabel, button, column, label, row, tool_button

_STEPS = 1000


class TaskProgress(QWidget):
    """Hidden while nothing runs."""

    def __init__(self, tasks: Tasks, *, compact: bool = False) -> None:
        super().__init__()
        self._tasks = tasks
        self.title, self.left, self.bar = ElidedLabel(), label(role="muted"), QProgressBar()
        self.bar.setRange(0, _STEPS)
        self.bar.setTextVisible(False)
        if compact:
            self.cancel = tool_button("close", "Cancel", tasks.cancel)
            self.cancel.setFixedHeight(18)
            self.bar.setFixedWidth(90)
            self.setLayout(row(self.title, self.bar, self.left, self.cancel))
        else:
            self.cancel = button("Cancel", tasks.cancel)  # type: ignore[assignment]
            self.setLayout(row(column(row(self.title, None, self.left), self.bar, spacing=4), self.cancel, spacing=10))
        tasks.changed.connect(self._follow)
        tasks.progressed.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        task = self._tasks.current
        self.setVisible(task is not None)
        if task is not None:
            self.title.setText(", then ".join([task.title, *self._tasks.waiting[:1]]))
            self.bar.setValue(round(task.share * _STEPS))
            self.left.setText(_time_left(task))


def _time_left(task: Task) -> str:
    seconds = task.seconds_left
    if task.cancel.is_set():
        return "Stopping…"
    if seconds is None:
        return ""
    if seconds < 90:
        return f"{max(round(seconds / 5), 1) * 5} s left"
    return f"{seconds / 60:.0f} min left" if seconds < 5400 else f"{seconds / 3600:.1f} h left"
