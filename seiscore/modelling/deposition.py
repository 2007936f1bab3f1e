"""Unconformities and channels, in the frame where nothing is yet folded or faulted.

There, age starts out equal to depth. Each boundary, from the youngest down, then removes some ages.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from seiscore.modelling.structure import Places, direction
from seiscore.survey.arrays import Floats, Shape

_CLINOFORM_HEIGHT = 2.0
"""The thickness of a set of clinoforms, in units of the most age that it lacks."""


@dataclass(frozen=True)
class BoundaryPlan:
    """An unconformity to model. Its hiatus opens towards `azimuth`; behind that lies its correlative conformity."""

    level: float = 0.5
    """Its age, as a share of the number of samples."""
    below: Literal["truncation", "toplap"] = "truncation"
    eroded: float = 14.0
    """The most age missing under it, in samples."""
    above: Literal["onlap", "downlap"] = "onlap"
    undeposited: float = 0.0
    """The most age missing over it, in samples."""
    azimuth: float = 90.0
    """0° is towards higher inlines, 90° higher crosslines."""
    conformable: float = 0.35
    """The share of the survey's width that has no hiatus."""


class Break(NamedTuple):
    """One boundary, seen from some places."""

    age: Floats
    under: Floats
    """How far below the boundary each place is; negative above it."""
    hiatus: Floats


def _across_survey(places: Places, shape: Shape, azimuth: float) -> tuple[Floats, Floats, float]:
    """Traces from the survey's centre towards `azimuth` and at right angles, and its width in that direction."""
    north, east = direction(azimuth)
    ahead, aside = places.ahead(((shape[0] - 1) / 2, (shape[1] - 1) / 2), azimuth)
    return ahead, aside, abs(north) * shape[0] + abs(east) * shape[1]


def cut_boundary(age: Floats, places: Places, plan: BoundaryPlan, shape: Shape) -> Break:
    """`age` with the boundary's hiatus taken out."""
    ahead, aside, width = _across_survey(places, shape, plan.azimuth)
    past_hinge = np.maximum((ahead / width + 0.5 - plan.conformable) / (1 - plan.conformable), 0)
    opening = 1.15 * past_hinge**2 / (past_hinge + 0.15) * (1 + 0.12 * np.sin(aside / 30))
    eroded, undeposited = plan.eroded * opening, plan.undeposited * opening
    under = age - plan.level * shape[2]

    def fading(most: float) -> Floats:
        return np.maximum(1 - np.abs(under) / (_CLINOFORM_HEIGHT * most + 1), 0)

    if plan.above == "onlap":
        under = under + undeposited
        younger, older = age, age + undeposited
    else:
        younger, older = age - undeposited * fading(plan.undeposited), age
    older = older + (eroded if plan.below == "truncation" else eroded * fading(plan.eroded))
    return Break(np.where(under > 0, older, younger), under, eroded + undeposited)


def draw_boundaries(random: np.random.Generator, count: int, shape: Shape) -> list[BoundaryPlan]:
    """Boundaries from shallow to deep: truncations and lapouts in turn, opening in opposite directions."""
    azimuth = 90.0 * (shape[1] >= shape[0]) + random.choice([0.0, 180.0])
    spread = 0.0 if min(shape[:2]) == 1 else 25.0
    plans = []
    for index in range(count):
        missing = min(0.4 * shape[2] / (count + 1), 0.16 * max(shape[:2])) * random.uniform(0.85, 1.1)
        eroded_share = 0.25 if index % 2 else 1.0
        plans.append(
            BoundaryPlan(
                level=(index + 1 + random.uniform(-0.08, 0.08)) / (count + 1),
                eroded=missing * eroded_share,
                above="downlap" if index % 4 == 3 else "onlap",
                undeposited=missing * (1 - eroded_share),
                azimuth=float(azimuth + 180.0 * index + random.uniform(-spread, spread)),
            )
        )
    return plans


@dataclass(frozen=True)
class ChannelPlan:
    """A meandering channel to model, running through the survey's centre."""

    level: float = 0.3
    """Its age, as a share of the number of samples."""
    width: float = 7.0
    """In traces."""
    azimuth: float = 15.0
    incision: float = 3.0
    """How many samples it cuts down, where it is modelled as a valley."""


def off_channel_axis(places: Places, plan: ChannelPlan, shape: Shape) -> Floats:
    """Distance from the channel's axis, in half widths: under 1 inside it."""
    downstream, aside, _ = _across_survey(places, shape, plan.azimuth)
    phase = downstream * (2 * np.pi / (8 * plan.width))
    swing = 1.7 * plan.width * (np.sin(phase) + 0.6 * np.sin(0.43 * phase + 1))
    heading = 1.7 * 2 * np.pi / 8 * (np.cos(phase) + 0.6 * 0.43 * np.cos(0.43 * phase + 1))
    return np.abs(aside - swing) / np.sqrt(1 + heading**2) / (plan.width / 2)
