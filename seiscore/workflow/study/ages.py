"""The user's division of the age axis into systems tracts, and its dates in millions of years.

Each is held by a place in the survey, and so keeps to its bed when RGT is solved again and its numbers change.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from seiscore.mapping import tracts
from seiscore.mapping.age_levels import depths_at_ages
from seiscore.mapping.sampling import values_along
from seiscore.project.work import Date, Point, Tract, Work, checked_name, point_list
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Integers, Surface, tiles
from seiscore.wells.paths import continued
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.study.labels import Interval

_OTHER_COLOURS = "#38bdf8", "#f472b6", "#b5e048", "#d9a066"
_SAMPLED = 16  # traces each way, among which an age's place is sought


@dataclass(frozen=True, eq=False)
class TimeScale:
    """Straight between the dated ages, and carried on beyond them."""

    rgt: Floats
    ma: Floats

    def to_ma(self, rgt: ArrayLike) -> Floats:
        return continued(rgt, self.rgt, self.ma)

    def to_rgt(self, ma: ArrayLike) -> Floats:
        return continued(ma, self.ma, self.rgt)


def tract_thickness(catalogue: Catalogue, interval: Interval) -> Surface:
    """In the vertical unit."""
    rgt, ages = catalogue.volume("rgt"), np.array([interval.youngest, interval.oldest])
    found = np.empty(rgt.shape[:2], np.float32)
    for box in tiles(rgt.shape, (64, 64)):
        found[box] = np.diff(depths_at_ages(rgt[box], ages))[..., 0] * catalogue.store.geometry.z.step
    return found


def named(tract: Tract, name: str, colour: str = "") -> Tract:
    """The four usual names bring their usual colours."""
    name = name.strip() and checked_name(name)
    if colour and not re.fullmatch(r"#[0-9a-fA-F]{6}", colour):
        raise SeiscoreError(f"{colour!r} is not a colour. Give it as #rrggbb.")
    return replace(tract, name=name, colour=colour or tracts.COLOURS.get(name, tract.colour))


def tracts_at(catalogue: Catalogue, tops: Sequence[tuple[float, str]]) -> tuple[Tract, ...]:
    """From the youngest age and the name of each."""
    places = _places(catalogue, [age for age, _ in tops])
    return tuple(
        named(Tract("", _OTHER_COLOURS[k % len(_OTHER_COLOURS)], place), name)
        for k, ((_, name), place) in enumerate(zip(tops, places, strict=True))
    )


def proposed(
    catalogue: Catalogue, traces: tuple[Integers, Integers], span: tuple[float, float] | None
) -> tuple[tuple[Tract, ...], tracts.Migration]:
    """From the section through `traces`, within a `span` of age."""
    moving = tracts.migration(catalogue.volume("rgt")[traces], span)
    tops = tracts.propose(moving)
    if not any(name for _, name in tops):
        raise SeiscoreError("The beds here are of even thickness, with no depocentre to follow. Try a dip section.")
    ending = [(float(moving.ages[0]) + 0.5, "")] * bool(tops[-1][1])
    return tracts_at(catalogue, tops + ending), moving


def time_scale(catalogue: Catalogue) -> TimeScale | None:
    """None without two dates, or if RGT no longer puts them in order."""
    dates = sorted(catalogue.store.work.dates, key=lambda date: date.ma)
    if len(dates) < 2 or not catalogue.has("rgt"):
        return None
    token = tuple(dates), catalogue.token("rgt")
    rgt = catalogue.remembered("dates", token, lambda: np.array(_ages(catalogue, [date.place for date in dates])))
    return TimeScale(rgt, np.array([date.ma for date in dates])) if (np.diff(rgt) > 0).all() else None


def with_date(catalogue: Catalogue, work: Work, name: str, surface: Surface, ma: float) -> Work:
    """The date goes to the surface's median age."""
    points = np.column_stack([np.argwhere(np.isfinite(surface)), surface[np.isfinite(surface)]])
    points = points[:: len(points) // _SAMPLED**2 + 1]
    ages = values_along(catalogue.volume("rgt"), points)
    if not np.isfinite(ma) or not np.isfinite(ages).any():
        raise SeiscoreError(f"{name} cannot be dated. It needs a number of years, and a place in the survey.")
    middle = int(np.nanargmin(np.abs(ages - np.nanmedian(ages))))
    others = tuple(date for date in work.dates if date.surface != name)
    for other, age in zip(others, _ages(catalogue, [date.place for date in others]), strict=True):
        if (ma - other.ma) * (ages[middle] - age) <= 0:
            side = "below" if ages[middle] > age else "above"
            raise SeiscoreError(f"{name} lies {side} {other.surface}, of {other.ma:g} Ma. Give a date in that order.")
    return replace(work, dates=(*others, Date(name, float(ma), point_list(points[middle])[0])))


def _ages(catalogue: Catalogue, places: Sequence[Point]) -> list[float]:
    return values_along(catalogue.volume("rgt"), np.reshape(places, (-1, 3))).tolist()


def _places(catalogue: Catalogue, ages: Sequence[float]) -> list[Point]:
    """For each age, where its beds are thickest, so that a change of RGT moves it least."""
    rgt, traces = catalogue.volume("rgt"), np.argwhere(catalogue.store.live)
    traces = traces[np.linspace(0, len(traces) - 1, _SAMPLED**2).astype(int)]
    sampled, places = rgt[traces[:, 0], traces[:, 1]], []
    for age in ages:
        over, depth, under = depths_at_ages(sampled, age + np.array([-1.0, 0, 1])).T
        thickness = np.nan_to_num(np.minimum(depth - over, under - depth))
        if not thickness.max() > 0:
            raise SeiscoreError(f"The survey has no beds of the age {age:.4g}. Give one that lies within its RGT.")
        places.append(point_list([*traces[thickness.argmax()], depth[thickness.argmax()]])[0])
    return places
