"""What is known of a well, in metres and milliseconds of two-way time."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

from seiscore.survey.arrays import Floats

SECTION_REACH = 10.0
"""Traces from a section within which a well is drawn on it."""
Part: TypeAlias = Literal["logs", "path", "checkshots", "tops"]
Top: TypeAlias = tuple[str, float]
"""A name and a measured depth."""

_SONIC, _DENSITY = (
    re.compile(r"(DTC?O?|DTP|AC|SON(IC)?)([_ :].*|\d*)"),
    re.compile(r"(RHO[BZ]?|Z?DEN[SB]?|DENSITY)([_ :].*)?"),
)


@dataclass(frozen=True, eq=False)
class Log:
    md: Floats
    """Rising."""
    values: Floats
    """NaN where it was not recorded."""
    unit: str = ""


@dataclass(frozen=True, eq=False)
class WellData:
    """One part of one well, as it was read."""

    part: Part
    well: str = ""
    """Its name, if the file gives one."""
    columns: dict[str, NDArray[Any]] = field(default_factory=dict)
    """A path has `md` with `inclination` and `azimuth`, or `x` and `y` with `tvd` or `tvdss`. Checkshots have `time`
    and one of `md`, `tvd` and `tvdss`. Logs have `md`, `names`, `units` and `(sample, log)` `values`."""
    tops: tuple[Top, ...] = ()
    head: tuple[float, float] | None = None
    datum: float | None = None
    """The height above sea level from which depth is measured."""
    summary: str = ""
    assumed: tuple[str, ...] = ()
    """What the file did not settle, and how it was taken."""


def is_sonic(name: str) -> bool:
    return bool(_SONIC.fullmatch(name.upper()))


def is_density(name: str) -> bool:
    return bool(_DENSITY.fullmatch(name.upper()))


Table: TypeAlias = list[dict[str, Any]]


@dataclass(frozen=True)
class WellTie:
    wavelet: Literal["statistical", "ricker", "least-squares"] = "statistical"
    phase: float = 0.0
    shifts: tuple[tuple[float, float], ...] = ()
    """Rows of a time in the untied well and how much later it is put, in ms. One row is a bulk shift."""
    sought: float = 0.0
    """The largest shift that an automatic tie looked for."""
    made_from: tuple[tuple[str, str], ...] = ()
    """The state of the well and of the datum at which it was made."""

    def __post_init__(self) -> None:
        if any(one[0] >= other[0] or sum(one) >= sum(other) for one, other in pairwise(self.shifts)):
            raise ValueError("a tie's times must rise")


@dataclass(frozen=True)
class Well:
    """Its logs, path and checkshots are the keys of arrays that a project keeps. Depths are in metres."""

    name: str
    head: tuple[float, float] | None = None
    datum: float | None = None
    logs: tuple[str, ...] = ()
    path: str = ""
    checkshots: str = ""
    tops: tuple[tuple[str, float], ...] = ()
    tie: WellTie = WellTie()
