"""The identities of what a stage detects. A surface that a new run finds again keeps its identity and its number."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from seiscore.project.files import Damaged
from seiscore.project.results import Result
from seiscore.survey.arrays import Points

if TYPE_CHECKING:
    from seiscore.workflow.running.stage import Context

_ARCHIVE = "identities"


@dataclass(frozen=True)
class Roster:
    """The surfaces of a result in their order, then those that earlier runs found and this one did not."""

    identities: list[str]
    numbers: list[int]
    absent: list[Points]
    """An anchor of each of the latter."""

    @classmethod
    def of(cls, result: Result | None, count: int) -> Roster:
        """A first run numbers its `count` surfaces as they stand, and stores nothing."""
        if result is None or _ARCHIVE not in result.record.archives:
            numbers = list(range(1, count + 1))
            return cls([f"{result and result.record.identifier}:{number}" for number in numbers], numbers, [])
        kept = result.arrays(_ARCHIVE)
        return cls(kept["identities"].tolist(), kept["numbers"].tolist(), np.split(kept["anchors"], kept["ends"])[:-1])


def carry_identities(
    context: Context,
    count: int,
    anchors_of: Callable[[Result], list[Points]],
    find: Callable[[Sequence[Points]], Sequence[int | None]],
) -> None:
    """Save the roster of a stage's `count` new surfaces. `find` gives the one that passes through each earlier anchor.

    Of two earlier surfaces that have become one, the first names it. A number is never given to another surface.
    """
    previous = context.store.result(context.stage.name)
    try:
        anchors = anchors_of(previous) if previous else []
        old = Roster.of(previous, len(anchors))
    except Damaged:
        return  # edits then find their surfaces by their anchors
    if not (anchors := anchors + old.absent):
        return
    was: dict[int, int] = {}
    for earlier, index in enumerate(find(anchors)):
        if index is not None:
            was.setdefault(index, earlier)
    fresh, lost = iter(range(max(old.numbers) + 1, 2**31)), sorted(set(range(len(anchors))) - set(was.values()))
    numbers = [old.numbers[was[index]] if index in was else next(fresh) for index in range(count)]
    identities = [
        old.identities[was[index]] if index in was else f"{context.output.folder.name}:{number}"
        for index, number in enumerate(numbers)
    ]
    roster = {
        "identities": np.array(identities + [old.identities[earlier] for earlier in lost], str),
        "numbers": np.array(numbers + [old.numbers[earlier] for earlier in lost], int),
        "anchors": np.concatenate([np.empty((0, 3)), *(anchors[earlier] for earlier in lost)]),
        "ends": np.cumsum([len(anchors[earlier]) for earlier in lost], dtype=int),
    }
    context.output.save_arrays(_ARCHIVE, roster)
