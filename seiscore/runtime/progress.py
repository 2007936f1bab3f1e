"""Progress and cancelling, carried by the context so that methods stay plain functions."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TypeVar

from seiscore.runtime.errors import Cancelled

T = TypeVar("T")


@dataclass(frozen=True)
class _Watch:
    listener: Callable[[float], None] | None = None
    cancel: threading.Event | None = None
    start: float = 0.0
    width: float = 1.0


_UNWATCHED = _Watch()
_watch: ContextVar[_Watch] = ContextVar("watch", default=_UNWATCHED)


@contextmanager
def _within(watch: _Watch) -> Iterator[None]:
    token = _watch.set(watch)
    try:
        yield
    finally:
        _watch.reset(token)


@contextmanager
def watched(listener: Callable[[float], None] | None = None, cancel: threading.Event | None = None) -> Iterator[None]:
    """Tell `listener` the share done of the enclosed work, and raise `Cancelled` in it once `cancel` is set."""
    with _within(_Watch(listener, cancel)):
        yield


@contextmanager
def silent() -> Iterator[None]:
    """Work that can be cancelled but reports no progress."""
    with _within(replace(_watch.get(), listener=None)):
        yield


@contextmanager
def span(start: float, end: float) -> Iterator[None]:
    """The enclosed work is the part from `start` to `end` of the work around it."""
    outer = _watch.get()
    report(start)
    with _within(replace(outer, start=outer.start + start * outer.width, width=(end - start) * outer.width)):
        yield
    report(end)


def checkpoint() -> None:
    """Raise `Cancelled` if the user has asked to stop."""
    cancel = _watch.get().cancel
    if cancel is not None and cancel.is_set():
        raise Cancelled


def report(share: float) -> None:
    """Say that `share` of the current span is done. Also a checkpoint."""
    checkpoint()
    watch = _watch.get()
    if watch.listener is not None:
        watch.listener(watch.start + share * watch.width)


def counted(items: Sequence[T]) -> Iterator[T]:
    """Yield `items`, reporting progress before each."""
    for done, item in enumerate(items):
        report(done / len(items))
        yield item
