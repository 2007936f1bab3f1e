"""Background work where only the newest request matters."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PyQt6 import sip
from PyQt6.QtCore import QObject, Qt, pyqtSignal

from seiscore.runtime import progress
from seiscore.runtime.errors import Cancelled

T = TypeVar("T")

_MOST_THREADS = 32
"""More than there are keys, so that no job waits for one of another key. Threads are made as they are needed."""


@dataclass(eq=False)
class _Job:
    key: Hashable
    work: Callable[[], Any]
    done: Callable[[Any], object] | None
    failed: Callable[[Exception], object] | None
    delay: float
    cancel: threading.Event = field(default_factory=threading.Event)
    result: Any = None
    error: Exception | None = None


class Jobs(QObject):
    """Runs functions on threads, one at a time for each key, and answers on the thread that asked."""

    failed = pyqtSignal(Exception)
    """An error of a job that has no handler of its own."""
    _ended = pyqtSignal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._running: dict[Hashable, _Job] = {}
        self._threads = ThreadPoolExecutor(_MOST_THREADS, "seiscore-job")
        self._waiting: dict[Hashable, _Job] = {}
        self._closed = False
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def submit(
        self,
        key: Hashable,
        work: Callable[[], T],
        done: Callable[[T], object] | None = None,
        failed: Callable[[Exception], object] | None = None,
        *,
        interrupt: bool = True,
        delay: float = 0.0,
    ) -> None:
        """Call `work` on a thread, then `done` with its result. This replaces any job of `key` that still waits.

        A running job of `key` is cancelled and its result dropped. Without `interrupt` it ends and is delivered
        first, which keeps a picture moving while a slider is dragged. Work that can wait gives a `delay`, in seconds,
        so that it is not begun at all while requests follow closely on one another.
        """
        if self._closed:
            return
        job = _Job(key, work, done, failed, delay)
        if key not in self._running:
            self._start(job)
            return
        if interrupt:
            self.cancel(key)
        self._waiting[key] = job

    def cancel(self, key: Hashable) -> None:
        """Stop the jobs of `key`. None of their handlers is called."""
        self._waiting.pop(key, None)
        if key in self._running:
            self._running[key].cancel.set()

    def close(self) -> None:
        """Cancel everything, wait for the threads, and take no more work."""
        self._closed = True
        for key in self._running:
            self.cancel(key)
        self._threads.shutdown()
        self._running.clear()

    def _start(self, job: _Job) -> None:
        self._running[job.key] = job
        self._threads.submit(self._work, job)

    def _work(self, job: _Job) -> None:
        try:
            with progress.watched(cancel=job.cancel):
                if not job.cancel.wait(job.delay):
                    job.result = job.work()
        except Exception as error:
            job.error = error
        self._ended.emit(job)

    def _deliver(self, job: _Job) -> None:
        if self._closed:
            return
        del self._running[job.key]
        if job.key in self._waiting:
            self._start(self._waiting.pop(job.key))
        # A closed dialog still hears signals until Qt deletes it, and may have asked for more work since.
        gone = isinstance(job.key, QObject) and sip.isdeleted(job.key)
        if gone or job.cancel.is_set() or isinstance(job.error, Cancelled):
            return
        if job.error is not None:
            (job.failed or self.failed.emit)(job.error)
        elif job.done is not None:
            job.done(job.result)
