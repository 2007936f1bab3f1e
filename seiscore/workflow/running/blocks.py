"""A block of a survey with its halo, and the running of one function over many."""

from __future__ import annotations

import contextvars
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

from numpy.typing import NDArray

from seiscore.project.volumes import StoredVolume
from seiscore.runtime import progress
from seiscore.runtime.memory import release_freed_memory
from seiscore.runtime.parallel import limited, thread_count
from seiscore.survey.arrays import Box, Mask, Volume, grown

R = TypeVar("R")


@dataclass(frozen=True, eq=False)
class Block:
    box: Box
    """The traces it answers for, in the survey."""
    outer: Box
    """Those and their halo, in the survey."""
    inner: Box
    """The place of `box` within `outer`."""
    live: Mask
    """Of the traces in `outer`."""
    period: float
    volumes: Mapping[str, StoredVolume]
    """Whole volumes, for a method that reads its own halo."""

    @classmethod
    def of(cls, box: Box, halo: int, live: Mask, period: float, volumes: Mapping[str, StoredVolume]) -> Block:
        outer, inner = grown(box, halo, live.shape)
        return cls(box, outer, inner, live[outer].copy(), period, volumes)

    def read(self, name: str) -> Volume:
        """The traces of `outer`, as a new array."""
        return self.volumes[name][self.outer]

    def write(self, name: str, values: NDArray[Any]) -> None:
        """Store the traces of `box`, from values that cover either `outer` or `box`."""
        self.volumes[name].write(self.box, values[self.inner] if values.shape[:2] == self.live.shape else values)


class BlockRunner(Protocol):
    def map(
        self, function: Callable[..., R], blocks: Sequence[Block], arguments: tuple[object, ...], *, at_once: int
    ) -> list[R]: ...


@dataclass(frozen=True)
class Threads:
    """Runs blocks in this process, on Dask's threaded scheduler."""

    cancel: threading.Event | None = None

    def map(
        self, function: Callable[..., R], blocks: Sequence[Block], arguments: tuple[object, ...], *, at_once: int
    ) -> list[R]:
        cores, caller, stop = thread_count(), contextvars.copy_context(), _Stop(self.cancel)
        at_once = min(at_once, cores, len(blocks))
        release_freed_memory()
        shares, unfinished, guard = [0.0] * len(blocks), set(range(len(blocks))), threading.Lock()

        def run(index: int) -> R:
            def advance(share: float) -> None:
                with guard:
                    shares[index] = share
                    caller.run(progress.report, sum(shares) / len(shares))

            # The cores are shared among the blocks in flight, so the last of them has them all.
            share_of_cores = limited(lambda: cores // min(at_once, len(unfinished)))
            with share_of_cores, progress.watched(advance, stop), progress.span(0, 1):
                result = function(blocks[index], *arguments)
            unfinished.remove(index)
            release_freed_memory()
            return result

        if at_once <= 1:
            return [run(index) for index in range(len(blocks))]
        from dask.threaded import get  # takes a moment to load, which a small survey is spared

        graph = {("block", index): (partial(run, index),) for index in range(len(blocks))}
        with ThreadPoolExecutor(at_once, "seiscore-block") as pool:
            try:
                return list(get(graph, list(graph), pool=pool))
            finally:
                stop.set()


class _Stop(threading.Event):
    """Set when the user cancels, and also when one block has failed and the others need not go on."""

    def __init__(self, cancel: threading.Event | None) -> None:
        super().__init__()
        self._cancel = cancel

    def is_set(self) -> bool:
        return super().is_set() or (self._cancel is not None and self._cancel.is_set())
