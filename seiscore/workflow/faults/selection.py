"""Choose faults by where they are, their size, their score, their strike, or a horizon that they cut."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Mask, Surface
from seiscore.survey.surfaces import Fault

if TYPE_CHECKING:
    from seiscore.faults.summary import FaultSummary
    from seiscore.workflow.faults.fault_edits import NamedFault

Range: TypeAlias = tuple[float | None, float | None]
"""The least and the most. None leaves that end open."""


@dataclass(frozen=True, eq=False)
class Criteria:
    """A fault must meet all that are given."""

    region: Mask | None = None
    """Traces over which half of the fault or more lies."""
    area: Range | None = None
    height: Range | None = None
    score: Range | None = None
    strike: tuple[float, float] | None = None
    """Clockwise from the first to the second, whichever way the fault dips."""
    cuts: Surface | None = None
    largest: int | None = None
    """How many to keep of those that meet the rest: by area or, on a 2D line, by height."""


def score_of(summary: FaultSummary) -> float:
    """Its confidence or, until its throws are known, the mean evidence on it."""
    return summary.likelihood if np.isnan(summary.confidence) else summary.confidence


def selected(
    entries: Sequence[NamedFault], criteria: Criteria, summary: Callable[[NamedFault], FaultSummary], *, line: bool
) -> list[NamedFault]:
    _check(criteria, line)
    of, found = cache(summary), list(entries)
    if criteria.region is not None:
        found = [one for one in found if _at_nodes(criteria.region, one.fault)[one.fault.present].mean() >= 0.5]
    if criteria.cuts is not None:
        found = [one for one in found if _cuts(one.fault, criteria.cuts)]
    if criteria.area is not None:
        found = [one for one in found if _within(of(one).area, criteria.area)]
    if criteria.height is not None:
        found = [one for one in found if _within(of(one).bottom - of(one).top, criteria.height)]
    if criteria.score is not None:
        found = [one for one in found if _within(score_of(of(one)), criteria.score)]
    if criteria.strike is not None:
        start, end = criteria.strike
        span = 180 if end - start >= 180 else (end - start) % 180
        found = [one for one in found if (of(one).strike - start) % 180 <= span]
    if criteria.largest is not None:
        found = sorted(found, key=lambda one: -(of(one).nodes if line else of(one).area))[: criteria.largest]
    return found


def _check(criteria: Criteria, line: bool) -> None:
    if line and (criteria.area is not None or criteria.strike is not None):
        raise SeiscoreError("A fault on a 2D line has no area and no strike. Select by height instead.")
    for name in ("area", "height", "score", "strike"):
        if (given := getattr(criteria, name)) is None:
            continue
        try:
            low, high = (None if end is None and name != "strike" else float(end) for end in given)
        except (TypeError, ValueError):
            raise SeiscoreError(f"{given!r} is not a range of {name}. Give two numbers.") from None
        if low != low or high != high or (name == "strike" and np.inf in np.abs(given)):
            raise SeiscoreError(f"An end of the range of {name} is not a number. Give two numbers.")
        if name != "strike" and low is not None and high is not None and low > high:
            raise SeiscoreError(f"The least {name}, {low:g}, is above the most, {high:g}. Swap them.")
    if criteria.largest is not None and not (isinstance(criteria.largest, int | np.integer) and criteria.largest > 0):
        raise SeiscoreError(f"The {criteria.largest} largest faults cannot be chosen. Give a whole number from 1 up.")


def _within(value: float, limits: Range) -> bool:
    low, high = limits
    return (low is None or value >= low) and (high is None or value <= high)


def _at_nodes(values: np.ndarray, fault: Fault) -> np.ndarray:
    """A map's value on the trace nearest each node."""
    i, j = (
        np.rint(np.nan_to_num(along)).astype(int).clip(0, count - 1)
        for along, count in zip((fault.inline, fault.crossline), values.shape, strict=True)
    )
    return values[i, j]


def _cuts(fault: Fault, depth: Surface) -> bool:
    """Some column has nodes both above and below the surface, which may have a gap at the fault itself."""
    below = fault.nodes[..., 2] - _at_nodes(depth, fault)
    return bool(((below < 0).any(axis=1) & (below >= 0).any(axis=1)).any())
