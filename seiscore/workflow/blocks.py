"""A block of a survey with its halo, and the running of one function over many."""

from __future__ import annotations

import contextvars
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from numpy.typing import NDArray

from seiscore.project.volumes import StoredVolume
from seiscore.runtime import progress
from seiscore.runtime.parallel import parallel_map, thread_count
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
    """Runs blocks in this process."""

    cancel: threading.Event | None = None

    def map(
        self, function: Callable[..., R], blocks: Sequence[Block], arguments: tuple[object, ...], *, at_once: int
    ) -> list[R]:
        shares, guard, caller = [0.0] * len(blocks), threading.Lock(), contextvars.copy_context()

        def run(index: int) -> R:
            def advance(share: float) -> None:
                with guard:
                    shares[index] = share
                    caller.run(progress.report, sum(shares) / len(shares))

            with progress.watched(advance, self.cancel), progress.span(0, 1):
                return function(blocks[index], *arguments)

        # With too few blocks to keep the cores busy, each in turn has all of them.
        threads = thread_count()
        return parallel_map(run, range(len(blocks)), threads=threads if min(at_once, len(blocks)) >= threads else 1)
