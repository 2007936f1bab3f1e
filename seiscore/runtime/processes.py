"""Worker processes, for loops over many small things such as faults.

Each takes many short NumPy calls, and two threads that keep handing over the GIL are slower than one. A worker is only
a help: what it cannot do, or is not yet ready for, is done by the caller, with the same result.
`multiprocessing` is not used: it would run a caller's script again in each worker, or fork a process that has threads.

Nor is loky (3.7, on Linux). Its worker and two resource trackers outlive a killed parent, unless a thread of ours in
the worker watches for that. The trackers, 30 MB in all, stay until the caller exits. In a PyInstaller bundle its
workers die at once: it runs its private modules by the interpreter's `-m` and `-c`, which we would have to emulate.
"""

from __future__ import annotations

import contextvars
import importlib
import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from seiscore.runtime.parallel import kernel, limited, parallel_map

T = TypeVar("T")
R = TypeVar("R")

_log = logging.getLogger(__name__)
_BATCH = 128  # items that each process takes at once
_PIPE_BYTES = 2**20  # the most that Linux allows by default
_GONE = EOFError, OSError, pickle.UnpicklingError
_workers: contextvars.ContextVar[Sequence[_Worker]] = contextvars.ContextVar("workers", default=())


class _Worker:
    def __init__(self, module: str) -> None:
        # A bundle has no interpreter to start, so its own program passes the flag on to `serve`.
        program = ["--worker"] if getattr(sys, "frozen", False) else ["-P", "-m", __name__]
        self._process = subprocess.Popen(
            [sys.executable, *program, module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pipesize=_PIPE_BYTES,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )
        self.ready = threading.Event()
        self._waiting = threading.Thread(target=self.answer, name="seiscore-worker")
        self._waiting.start()

    def give(self, function: Callable[[T], R], items: Sequence[T]) -> None:
        """It is not `ready` again until its `answer` has been taken."""
        assert self._process.stdin
        self.ready.clear()
        with suppress(*_GONE):
            self._process.stdin.write(pickle.dumps((function, items)))
            self._process.stdin.flush()

    def stop(self) -> None:
        self._process.kill()
        self._waiting.join()
        with suppress(OSError), self._process:
            pass

    def answer(self) -> list[Any] | None:
        """None if the worker failed or has died."""
        assert self._process.stdout
        try:
            results: list[Any] | None = pickle.load(self._process.stdout)
        except _GONE:
            return None
        self.ready.set()
        return results


@contextmanager
def worker_processes(count: int, module: str) -> Iterator[None]:
    """`process_map` in the enclosed work has `count` workers, each of which first imports `module`."""
    workers: list[_Worker] = []
    token = _workers.set(workers)
    try:
        try:
            workers.extend(_Worker(module) for _ in range(count))
        except OSError as error:
            _log.warning("Only %d of %d worker processes could be started: %s", len(workers), count, error)
        yield
    finally:
        _workers.reset(token)
        for worker in workers:
            worker.stop()


def process_map(function: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """`function` of each item, in order. It, the items and the results can be pickled.

    Shares are fixed and this thread does the sending: one that fed a worker on demand would wait for the GIL.
    """
    results: list[R] = []
    while len(results) < len(items):
        ready = [worker for worker in _workers.get() if worker.ready.is_set()]
        count = len(ready) + 1
        batch: list[Any] = list(items[len(results) : len(results) + _BATCH * count])
        shares = list(enumerate(ready[: len(batch) - 1], 1))
        for first, worker in shares:
            worker.give(function, batch[first::count])
        batch[::count] = parallel_map(function, batch[::count], threads=1)
        for first, worker in shares:
            batch[first::count] = worker.answer() or parallel_map(function, batch[first::count], threads=1)
        results += batch
    return results


@kernel
def _start_numba() -> None:
    """The first call of any kernel takes half a second."""


def serve(module: str) -> None:
    """Be a worker. It ends when its input does, so it cannot outlive its parent, whose interrupts are its own
    affair."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    importlib.import_module(module)
    _start_numba()
    with suppress(*_GONE), limited(lambda: 1), threadpool_limits(1, "blas"):
        results: list[object] | None = None
        while True:
            answers.write(pickle.dumps(results))
            answers.flush()
            function, items = pickle.load(sys.stdin.buffer)
            try:
                results = [function(item) for item in items]
            except Exception:  # the parent does them again, and raises with the traceback
                results = None


if __name__ == "__main__":
    serve(sys.argv[1])
