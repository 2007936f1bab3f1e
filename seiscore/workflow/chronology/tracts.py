"""The user's division of the age axis into systems tracts.

Each is held by a place in the survey, and so keeps to its bed when RGT is solved again and its numbers change. It is
stale then, as the isochron through that place has moved.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from seiscore.project.manifest import VolumeInfo
from seiscore.project.sources import TRACTS
from seiscore.project.work import Tract, checked_name, point_list
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Integers, Surface
from seiscore.survey.lazy import Drawn
from seiscore.survey.vertical import Vertical
from seiscore.workflow.items.kinds import Change, DrawnVolume, Item, ItemKind, Table
from seiscore.workflow.items.registry import Subject
from seiscore.workflow.volumes.subject import Volumes

if TYPE_CHECKING:
    from seiscore.mapping.tracts import Migration

SOURCES = "rgt", TRACTS
_OTHER_COLOURS = "#38bdf8", "#f472b6", "#b5e048", "#d9a066"


@dataclass(frozen=True)
class Interval:
    tract: Tract
    youngest: float
    oldest: float


def named(tract: Tract, name: str, colour: str = "") -> Tract:
    """The four usual names bring their usual colours."""
    from seiscore.mapping.tracts import COLOURS  # loads scipy

    name = name.strip() and checked_name(name)
    if colour and not re.fullmatch(r"#[0-9a-fA-F]{6}", colour):
        raise SeiscoreError(f"{colour!r} is not a colour. Give it as #rrggbb.")
    return replace(tract, name=name, colour=colour or COLOURS.get(name, tract.colour))


class Tracts(Subject):
    def kinds(self) -> Iterator[ItemKind]:
        labels = DrawnVolume(
            VolumeInfo("tracts", "Systems tracts", "labels"),
            "rgt",
            self._token,
            self._labels,
            lambda: (0, len(self._store.work.tracts)),
            lambda solved: solved and bool(self._store.work.tracts),
            lambda: SOURCES,
            lambda: [(one.tract.name, one.tract.colour) for one in self.all()],
        )
        table = Item("tracts", "Systems tracts", self.table, SOURCES, TRACTS, remake=self._confirmed)
        yield ItemKind(
            name="tract",
            form="table",
            others=lambda: [table] * bool(self._store.work.tracts),
            group="Stratigraphy",
            kept=True,
            volumes=(labels,),
            report=lambda: [("Systems tracts, in RGT", self.table)],
        )
        yield ItemKind(name="tract map", form="map", listed=self._maps)

    def all(self) -> list[Interval]:
        """With their gaps, from young to old. Each ends where the next begins; the n-th has the label n + 1."""
        tracts, volumes = self._store.work.tracts, self._items[Volumes]
        if not tracts or not volumes.has("rgt"):
            return []
        from seiscore.mapping.sampling import values_along  # loads scipy

        def divide() -> list[Interval]:
            ages = values_along(volumes.read("rgt"), np.reshape([one.top for one in tracts], (-1, 3))).tolist()
            found = sorted(zip(ages, tracts, strict=True), key=lambda pair: pair[0])
            ends = [*(age for age, _ in found[1:]), np.inf]
            return [Interval(tract, age, end) for (age, tract), end in zip(found, ends, strict=True)]

        return self._remembered("tracts", self._token(), divide)

    def by_name(self) -> dict[str, Interval]:
        return {f"tract-{number}": one for number, one in enumerate(self.all(), 1) if one.tract.name}

    def table(self) -> Table:
        found = self.by_name().values()
        return [
            {"name": one.tract.name, "colour": one.tract.colour, "youngest": one.youngest, "oldest": one.oldest}
            for one in found
        ]

    def bounds(self, interval: Interval) -> tuple[Surface, Surface]:
        """Its top and its base."""
        from seiscore.mapping.dating import between_ages  # loads numba

        return between_ages(self._items[Volumes].read("rgt"), interval.youngest, interval.oldest)

    def beginning_at(self, tops: Sequence[tuple[float, str]]) -> tuple[Tract, ...]:
        """From the youngest age and the name of each."""
        from seiscore.mapping.dating import places_of  # loads numba

        made, rgt = self._store.as_now(["rgt"]), self._items[Volumes].read("rgt")
        places = point_list(places_of(rgt, self._store.live, [age for age, _ in tops]))
        return tuple(
            named(Tract("", _OTHER_COLOURS[k % len(_OTHER_COLOURS)], place, made), name)
            for k, ((_, name), place) in enumerate(zip(tops, places, strict=True))
        )

    def proposed(
        self, traces: tuple[Integers, Integers], span: tuple[float, float] | None
    ) -> tuple[tuple[Tract, ...], Migration]:
        """From the section through `traces`, within a `span` of age."""
        from seiscore.mapping.tracts import migration, propose  # loads scipy

        moving = migration(self._items[Volumes].read("rgt")[traces], span)
        tops = propose(moving)
        if not any(name for _, name in tops):
            raise SeiscoreError("The beds here are of even thickness, with no depocentre to follow. Try a dip section.")
        ending = [(float(moving.ages[0]) + 0.5, "")] * bool(tops[-1][1])
        return self.beginning_at(tops + ending), moving

    def _token(self) -> Hashable:
        return self._identifier("rgt"), self._store.work.tracts

    def _confirmed(self) -> Change:
        """The tracts stay at their places."""
        made = self._store.as_now(["rgt"])
        return lambda work: replace(work, tracts=tuple(replace(tract, made_from=made) for tract in work.tracts))

    def _maps(self) -> Iterator[Item]:
        geometry = self._store.geometry

        def thickness(interval: Interval) -> Surface:
            top, base = self.bounds(interval)
            return (base - top) * np.float32(geometry.z.step)

        for name, one in self.by_name().items():
            title = f"{name.replace('-', ' ').capitalize()}, {one.tract.name}: thickness"
            yield Item(f"{name}:thickness", title, partial(thickness, one), SOURCES, vertical=Vertical.of(geometry))

    def _labels(self) -> Drawn:
        """0 in a gap, and in what is excluded."""
        found, rgt, excluded = self.all(), self._items[Volumes].read("rgt"), self._items[Volumes].exclusions()
        labels = np.array([0, *((k + 1) * bool(one.tract.name) for k, one in enumerate(found))], np.int16)

        def draw(box: Box, samples: slice) -> Integers:
            ages = rgt[*box, samples]
            which = np.searchsorted([one.youngest for one in found], ages)
            return labels[np.where(np.isnan(ages) | excluded.outside(box, samples), 0, which)]

        return Drawn(rgt.shape, np.int16, draw)
