"""Long work that the user watches and can cancel: stages, imports and exports, one after another."""

from __future__ import annotations

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PyQt6.QtCore import QObject, QTimer, pyqtSignal

from seiscore.runtime import progress
from seiscore.runtime.errors import Cancelled
from seiscore_app.window.state.jobs import Jobs

T = TypeVar("T")

_log = logging.getLogger(__name__)
_TICK_MS = 100
_SETTLING_SECONDS = 2.0


@dataclass(eq=False)
class Task:
    title: str
    work: Callable[[], Any]
    done: Callable[[Any], object] | None = None
    cancel: threading.Event = field(default_factory=threading.Event)
    share: float = 0.0
    started: float = 0.0

    @property
    def seconds_left(self) -> float | None:
        """None until enough is done to tell."""
        spent = time.monotonic() - self.started
        if spent < _SETTLING_SECONDS or self.share < 0.02:
            return None
        return spent * (1 - self.share) / self.share


class Tasks(QObject):
    changed = pyqtSignal()
    """A task began or ended."""
    progressed = pyqtSignal()
    failed = pyqtSignal(Exception)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.current: Task | None = None
        self._waiting: deque[Task] = deque()
        self._jobs = Jobs(self)
        # Workers only write their share; a timer reads it, so that no rate of reports can flood the event loop.
        self._ticker = QTimer(self)
        self._ticker.timeout.connect(self.progressed)

    @property
    def busy(self) -> bool:
        return self.current is not None

    @property
    def waiting(self) -> list[str]:
        return [task.title for task in self._waiting]

    def start(self, title: str, work: Callable[[], T], done: Callable[[T], object] | None = None) -> Task:
        """Run `work` under `runtime.progress` once earlier tasks have ended, then `done` with its result."""
        self._waiting.append(task := Task(title, work, done))
        if self.current is None:
            self._next()
        return task

    def cancel(self) -> None:
        """Stop the running task and forget those that wait."""
        self._waiting.clear()
        if self.current is not None:
            self.current.cancel.set()
            self.progressed.emit()

    def close(self) -> None:
        """Cancel, and wait for the thread."""
        self.cancel()
        self._ticker.stop()
        self._jobs.close()
        self.current = None

    def _next(self) -> None:
        self.current = task = self._waiting.popleft() if self._waiting else None
        if task is None:
            self._ticker.stop()
        else:
            _log.info("Started: %s", task.title)
            task.started = time.monotonic()
            self._ticker.start(_TICK_MS)
            self._jobs.submit("task", lambda: _attempt(task), lambda outcome: self._end(task, *outcome))
        self.changed.emit()

    def _end(self, task: Task, result: object, error: Exception | None) -> None:
        _log.info("Ended: %s%s", task.title, "" if error is None else f" ({type(error).__name__})")
        self._next()
        if error is None:
            if task.done is not None:
                task.done(result)
        elif not isinstance(error, Cancelled):
            self.failed.emit(error)


def _attempt(task: Task) -> tuple[object, Exception | None]:
    def listen(share: float) -> None:
        task.share = share

    try:
        with progress.watched(listen, task.cancel):
            return task.work(), None
    except Exception as error:
        return None, error
