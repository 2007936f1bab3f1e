"""Serial compiled kernels, spread over threads.

Numba's own `parallel=True` aborts the process when two threads use it on the workqueue layer, and cannot be
cancelled. Kernels here release the GIL instead, and threads take short slabs of the work in turn.
"""

from __future__ import annotations

import contextvars
import itertools
import os
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

from seiscore.runtime import progress

T = TypeVar("T")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

READERS = 4
"""The most threads that read one file, as each holds its own part of it in memory."""
_SWITCH_SECONDS = 2e-4
_SLABS_PER_THREAD = 4
_SMALL = 200_000  # values in the largest argument, under which handing out slabs takes longer than the work
_pool: contextvars.ContextVar[ThreadPoolExecutor | None] = contextvars.ContextVar("pool", default=None)
_limit: contextvars.ContextVar[Callable[[], int] | None] = contextvars.ContextVar("limit", default=None)


def kernel(function: F) -> F:
    """Compile `function`: cached on disk, free of the GIL, and with IEEE arithmetic in the order written.

    No `fastmath` flag is set. Each lets LLVM round differently according to what it has inlined, and so a kernel
    compiled afresh would differ from the same one built on cached callees.
    """
    import numba  # takes a while to load, which what needs only the threads is spared

    compiled: Any = numba.njit(function, nogil=True, error_model="numpy")
    # With no writable folder to cache in, as under a service account, every run compiles afresh.
    with suppress(RuntimeError):
        compiled.enable_caching()
        _watch_callees(compiled, function.__globals__)
        _forget_renamed_types(compiled)
    return cast(F, compiled)


def _watch_callees(compiled: Any, names: dict[str, Any]) -> None:
    """Numba checks only a kernel's own file, so after an upgrade it would keep old copies of those it imports."""
    from numba.extending import is_jitted

    with suppress(AttributeError):  # numba offers no public way; without this one, its own check remains
        imported: list[Any] = [
            one for one in names.values() if is_jitted(one) and one.__module__ != compiled.__module__
        ]
        index = compiled._cache._cache_file
        index._source_stamp = index._source_stamp, *(one._cache._cache_file._source_stamp for one in imported)


def _forget_renamed_types(compiled: Any) -> None:
    """Numba unpickles a cache's argument types before it checks its age, and an upgrade may have renamed one."""

    def load_index() -> Any:
        try:
            return type(index)._load_index(index)
        except (AttributeError, ImportError):
            return {}

    with suppress(AttributeError):
        index = compiled._cache._cache_file
        index._load_index = load_index


def hand_over_promptly() -> None:
    """For a command whose process ends with its work. A thread back from a kernel waits 5 ms for the GIL otherwise."""
    sys.setswitchinterval(_SWITCH_SECONDS)


def thread_count() -> int:
    """Threads that a parallel loop started here may use: `SEISCORE_THREADS`, else every core; one inside a loop."""
    if limit := _limit.get():
        return max(limit(), 1)
    asked = os.environ.get("SEISCORE_THREADS", "")
    if asked.isdigit() and int(asked) > 0:
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def limited(threads: Callable[[], int]) -> Iterator[None]:
    """Each parallel loop in the enclosed work takes as many threads as `threads` gives when it starts."""
    token = _limit.set(threads)
    try:
        yield
    finally:
        _limit.reset(token)


@contextmanager
def shared_threads() -> Iterator[ThreadPoolExecutor]:
    """The enclosed loops reuse their threads. Starting one takes as long as a step of a solve."""
    if pool := _pool.get():
        yield pool
        return
    with ThreadPoolExecutor(max(thread_count(), os.cpu_count() or 1), "seiscore") as pool:
        token = _pool.set(pool)
        try:
            yield pool
        finally:
            _pool.reset(token)


def parallel_map(function: Callable[[T], R], items: Sequence[T], *, threads: int | None = None) -> list[R]:
    """`function` of each item, on threads, in order. Loops inside `function` run on its own thread.

    Cancelling is checked before each item. Progress is left to the caller.
    """
    threads = min(threads or thread_count(), len(items))
    results: list[Any] = [None] * len(items)
    waiting, lock, failed = iter(range(len(items))), threading.Lock(), threading.Event()

    def work() -> None:
        if threads > 1:
            _limit.set(lambda: 1)
        with progress.silent():
            while not failed.is_set():
                with lock:
                    index = next(waiting, None)
                if index is None:
                    return
                try:
                    progress.checkpoint()
                    results[index] = function(items[index])
                except BaseException:
                    failed.set()
                    raise

    if threads <= 1:
        contextvars.copy_context().run(work)
        return results
    with shared_threads() as pool:
        others = [pool.submit(contextvars.copy_context().run, work) for _ in range(threads - 1)]
        try:
            contextvars.copy_context().run(work)
        finally:
            started = [other for other in others if not other.cancel()]
            wait(started)
    for other in started:
        other.result()
    return results


def counted_map(function: Callable[[T], R], items: Sequence[T], *, most_threads: int) -> list[R]:
    """`parallel_map` on at most so many threads, reporting progress as items are done."""
    caller, lock, done = contextvars.copy_context(), threading.Lock(), itertools.count(1)

    def reported(item: T) -> R:
        result = function(item)
        with lock:
            caller.run(progress.report, next(done) / len(items))
        return result

    return parallel_map(reported, items, threads=min(thread_count(), most_threads))


def one_ahead(function: Callable[[T], R], items: Sequence[T]) -> Generator[R, None, None]:
    """`function` of each item in turn. If there is a thread to spare, the next is made while the caller uses the last.

    Close the generator, so that a caller who fails does not leave that thread at work.
    """
    if thread_count() == 1 or len(items) < 2:
        yield from map(function, progress.counted(items))
        return

    def quietly(item: T) -> R:
        with progress.silent():
            return function(item)

    with ThreadPoolExecutor(1, "seiscore") as pool:
        result = function(items[0])
        for item in progress.counted(items[1:]):
            following = pool.submit(contextvars.copy_context().run, quietly, item)
            yield result
            result = following.result()
        yield result


def alongside(main: Callable[[], T], lesser: Callable[[], R]) -> tuple[T, R]:
    """Both results. `lesser` has one thread of its own, and `main` has all the others and reports the progress."""
    if (threads := thread_count()) == 1:
        with progress.silent():
            aside = lesser()
        return main(), aside

    def alone() -> R:
        with progress.silent(), limited(lambda: 1):
            return lesser()

    with ThreadPoolExecutor(1, "seiscore") as pool:
        other = pool.submit(contextvars.copy_context().run, alone)
        with limited(lambda: threads - (not other.done())):
            return main(), other.result()


def parallel_slabs(function: Callable[..., None], count: int, *arguments: object, slab: int | None = None) -> None:
    """Call `function(start, stop, *arguments)` on slabs that cover `range(count)`, on threads."""
    if slab is None:
        small = max([getattr(one, "size", 0) for one in arguments], default=_SMALL) < _SMALL
        slab = max(1, count if small else -(-count // (_SLABS_PER_THREAD * thread_count())))
    if 0 < count <= slab:
        progress.checkpoint()
        function(0, count, *arguments)
        return
    parallel_map(lambda start: function(start, min(start + slab, count), *arguments), range(0, count, slab))
