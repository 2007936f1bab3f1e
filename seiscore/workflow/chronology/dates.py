"""Dates in millions of years. Each follows its surface, and takes that surface's median age in the present RGT."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from seiscore.project.sources import DATES
from seiscore.project.work import Date, Work, point_list
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.items.kinds import Change, Item, ItemKind, Table
from seiscore.workflow.items.registry import Subject
from seiscore.workflow.volumes.subject import Volumes

if TYPE_CHECKING:
    from seiscore.mapping.dating import TimeScale
    from seiscore.plotting.sections import SectionSheet


class Dates(Subject):
    def kinds(self) -> Iterator[ItemKind]:
        def others() -> Iterator[Item]:
            if dates := self._store.work.dates:
                sources = "rgt", DATES, *(date.of for date in dates if date.of)
                yield Item("dates", "Dates", self.table, sources, DATES, remake=self._confirmed)

        yield ItemKind(
            name="date",
            form="table",
            others=others,
            group="Stratigraphy",
            kept=True,
            cautions=self.cautions,
            on_section=self._on_section,
            report=lambda: [("Dates", self.table)],
        )

    def table(self) -> Table:
        """Young to old, under the names that the surfaces have now. `rgt` is NaN for one that is no longer there."""
        dates, volumes = sorted(self._store.work.dates, key=lambda date: date.ma), self._items[Volumes]
        if not dates or not volumes.has("rgt"):
            return []
        from seiscore.mapping.dating import median_place  # loads numba
        from seiscore.mapping.sampling import values_along

        def age(date: Date, surface: Item | None) -> float:
            if surface:
                return median_place(volumes.read("rgt"), surface.depth())[1]
            return math.nan if date.of else float(values_along(volumes.read("rgt"), np.array([date.place]))[0])

        found = [(date, self._items.identified(date.of) if date.of else None) for date in dates]
        token = (
            tuple(dates),
            self._store.as_now(["rgt", *(source for _, one in found if one for source in one.sources)]),
        )
        ages = self._remembered("ages", token, lambda: [age(*pair) for pair in found])
        return [
            {"surface": surface.name if surface else date.surface, "Ma": date.ma, "rgt": rgt}
            for (date, surface), rgt in zip(found, ages, strict=True)
        ]

    def time_scale(self) -> TimeScale | None:
        """None without two dates, or if RGT no longer puts them in order."""
        rows = np.reshape([(row["rgt"], row["Ma"]) for row in self.table() if math.isfinite(row["rgt"])], (-1, 2))
        if len(rows) < 2 or not (np.diff(rows[:, 0]) > 0).all():
            return None
        from seiscore.mapping.dating import TimeScale

        return TimeScale(*rows.T)

    def cautions(self) -> Iterator[str]:
        rows = self.table()
        for row in (row for row in rows if math.isnan(row["rgt"])):
            yield f"The date of {row['surface']} is left out, as that surface is no longer there."
        for young, old in pairwise(row for row in rows if math.isfinite(row["rgt"])):
            if young["rgt"] >= old["rgt"]:
                yield f"{young['surface']} no longer lies above {old['surface']}, against their dates. Change one date."

    def dated(self, name: str, ma: float | None) -> Work:
        """With None, without its date."""
        work, rows = self._store.work, self.table()
        by_age = sorted(work.dates, key=lambda date: date.ma)
        own = [date for date, row in zip(by_age, rows, strict=False) if row["surface"] == name]
        others = tuple(date for date in work.dates if date not in own)
        if ma is None:
            return replace(work, dates=others)
        from seiscore.mapping.dating import median_place  # loads numba

        surface = self._items.surface(name)
        place, age = median_place(self._items[Volumes].read("rgt"), surface.depth())
        if not math.isfinite(ma + age):
            raise SeiscoreError(f"{name} cannot be dated. It needs a number of years, and a place in the survey.")
        for row in (row for row in rows if row["surface"] != name and (ma - row["Ma"]) * (age - row["rgt"]) <= 0):
            side = "below" if age > row["rgt"] else "above"
            raise SeiscoreError(f"{name} lies {side} {row['surface']}, of {row['Ma']:g} Ma. Give a date in that order.")
        # An isosurface is no item that could be followed, so its date is held by a place.
        of = surface.identity if self._items.identified(surface.identity) else ""
        date = Date(name, float(ma), point_list(place)[0], of, () if of else self._store.as_now(["rgt"]))
        return replace(work, dates=(*others, date))

    def _confirmed(self) -> Change:
        """Those that are held by a place stay there."""
        made = self._store.as_now(["rgt"])
        return lambda work: replace(
            work, dates=tuple(one if one.of else replace(one, made_from=made) for one in work.dates)
        )

    def _on_section(self, sheet: SectionSheet) -> None:
        if sheet.style.wheeler and (scale := self.time_scale()):
            sheet.axes.yaxis.set_visible(False)
            sheet.axes.secondary_yaxis("left", (scale.to_ma, scale.to_rgt)).set_ylabel("Age (Ma)")
