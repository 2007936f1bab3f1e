"""Blocks on a `dask.distributed` cluster whose workers see the project at the same path."""

from __future__ import annotations

import logging
import secrets
import threading
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from distributed import Client, Future, KilledWorker, get_worker

from seiscore.project.manifest import is_project
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import limited, thread_count
from seiscore.runtime.version import code_digest
from seiscore.workflow.running.blocks import Block

R = TypeVar("R")

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 60.0
"""How long a run waits while the scheduler has no worker."""
_POLL_SECONDS = 0.03
_stops: dict[str, threading.Event] = {}
"""On a worker, by the name of each job."""


class Cluster:
    """A block is written whole and always alike, so one that a dying worker leaves is simply run again."""

    def __init__(self, client: Client, project: Path) -> None:
        self._client, self._project = client, project
        self._checked: set[str] = set()

    def map(
        self, function: Callable[..., R], blocks: Sequence[Block], arguments: tuple[object, ...], *, at_once: int
    ) -> list[R]:
        client, name = self._client, f"{function.__module__.rpartition('.')[2]}-{secrets.token_hex(4)}"
        waiting, results = list(enumerate(blocks))[::-1], {}
        running: dict[Future, tuple[int, str]] = {}
        self._workers()
        # As a task of its own, the job is sent once, and the scheduler can make it again if its worker dies.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            job = client.submit(_Job(function, arguments, self._project, name).itself, key=f"job-{name}")
        try:
            while waiting or running:
                # No worker is given more blocks than it has memory for.
                places = Counter({worker: min(threads, at_once) for worker, threads in self._workers().items()})
                places -= Counter(worker for _, worker in running.values())
                for worker in list(places.elements())[: len(waiting)]:
                    index, block = waiting.pop()
                    where: dict[str, Any] = {"key": f"{name}-{index}", "workers": [worker], "allow_other_workers": True}
                    running[client.submit(_Job.run, job, block, at_once, **where)] = index, worker
                time.sleep(_POLL_SECONDS)
                for future in [future for future in running if future.done()]:
                    with suppress(TimeoutError):
                        results[running[future][0]] = future.result(timeout=CONNECT_SECONDS)
                        del running[future]
                progress.report(len(results) / len(blocks))
        except KilledWorker as error:
            raise SeiscoreError(
                "Workers keep dying on one block, most likely for lack of memory. Give a smaller --memory."
            ) from error
        finally:
            with suppress(OSError, RuntimeError):
                client.cancel(list(running))
                if running:  # Dask forgets a cancelled task, but lets it run to its end
                    client.run(_stop, name, on_error="ignore", callback_timeout=CONNECT_SECONDS)
        return [results[index] for index in range(len(blocks))]

    def _workers(self) -> dict[str, int]:
        """The threads of each worker, once there is one."""
        for _ in range(round(WORKER_SECONDS / _POLL_SECONDS)):
            if self._client.status != "running":
                raise ConnectionError(self._client.status)
            if threads := self._client.nthreads():
                self._check(threads.keys() - self._checked)
                return threads
            progress.checkpoint()
            time.sleep(_POLL_SECONDS)
        raise SeiscoreError("The scheduler has no workers. Start some with `dask worker ADDRESS`, and run again.")

    def _check(self, workers: set[str]) -> None:
        """Other code would give other results, which would be recorded as ours."""

        def theirs() -> str:  # a local function travels whole, so it runs where Seiscore is missing
            try:
                from seiscore.runtime import version
            except ImportError:
                return ""
            return version.code_digest()

        for worker, digest in (
            self._client.run(theirs, workers=list(workers), on_error="ignore").items() if workers else ()
        ):
            if digest != code_digest():
                cause = "other Seiscore code than this" if digest else "no Seiscore, or an older one"
                raise SeiscoreError(f"The worker {worker} has {cause}. Install this version there, and restart it.")
            self._checked.add(worker)


def _stop(name: str) -> None:
    _stops.setdefault(name, threading.Event()).set()


@dataclass(frozen=True)
class _Job:
    """What all the blocks of one `map` share."""

    function: Callable[..., Any]
    arguments: tuple[object, ...]
    project: Path
    name: str

    def itself(self) -> _Job:
        return self

    def run(self, block: Block, at_once: int) -> Any:
        if not is_project(self.project):
            raise SeiscoreError(f"A worker cannot see {self.project}. Put the project on storage that all share.")
        threads = min(get_worker().state.nthreads, thread_count())
        stop = _stops.setdefault(self.name, threading.Event())
        with limited(lambda: threads // at_once), progress.watched(cancel=stop):
            return self.function(block, *self.arguments)


@contextmanager
def _dask_in_our_log() -> Iterator[None]:
    """Dask prints a traceback for each lost connection, which would bury the one line that the user needs."""
    theirs = logging.getLogger("distributed")
    usual, theirs.handlers = theirs.handlers, logging.getLogger("seiscore").handlers or [logging.NullHandler()]
    try:
        yield
    finally:
        theirs.handlers = usual


@contextmanager
def connected(address: str, project: Path) -> Iterator[Cluster]:
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SeiscoreError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, or run without --scheduler."
        ) from error
    with _dask_in_our_log(), client:
        try:
            yield Cluster(client, project)
        except (OSError, CancelledError) as error:
            raise SeiscoreError(
                f"The scheduler at {address} was lost. Start it again: finished stages are kept."
            ) from error
