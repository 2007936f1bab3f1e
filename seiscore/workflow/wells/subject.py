"""The wells as they lie in the survey: their tops, their ties, and what is made from them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from seiscore.project.manifest import ADDED, Provenance
from seiscore.project.sources import DATUM, WELLS, WORK
from seiscore.project.work import Work
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Points
from seiscore.survey.vertical import Vertical
from seiscore.survey.wells import SECTION_REACH, WellData
from seiscore.workflow.items.kinds import Change, Item, ItemKind, Table
from seiscore.workflow.items.registry import Subject
from seiscore.workflow.volumes.subject import Volumes

if TYPE_CHECKING:
    from seiscore.plotting.maps import MapSheet
    from seiscore.plotting.sections import SectionSheet
    from seiscore.wells.placed import PlacedWell
    from seiscore.wells.survey_tie import WellTying

SOURCES = WELLS, DATUM


class Boreholes(Subject):
    def kinds(self) -> Iterator[ItemKind]:
        def z(item: Item, **columns: Any) -> Item:
            return replace(item, vertical=Vertical.of(self._store.geometry), levels=("z",), **columns)

        def tops() -> Iterator[Item]:
            for name in (well.name for well in self._store.work.wells):
                sources, remedy = (f"{WORK}tie:{name}",), f"Tie {name} again, or untie it."
                yield z(
                    Item(f"{name}:tops", f"{name}: tops", partial(self.tops, name), sources, sources[0], remedy=remedy)
                )

        def misties() -> Iterator[Item]:
            if self._store.work.wells and self._items[Volumes].has("rgt"):
                yield z(Item("misties", "Misties of the tops", self.misties, ("rgt", *SOURCES)), heights=("mistie",))

        def logs() -> Iterator[Item]:
            for key, record in self._store.manifest.results.items():
                if key.startswith(ADDED) and isinstance(log := record.provenance.parameters.get("log"), str):
                    item = self._items[Volumes].item(key.removeprefix(ADDED))
                    yield replace(item, identity=key, remake=partial(self.interpolate_log, log, item.name))

        yield ItemKind(
            name="well",
            form="table",
            listed=tops,
            group="Wells",
            kept=True,
            on_section=self._on_section,
            on_map=self._on_map,
        )
        yield ItemKind(
            name="misties", form="table", listed=misties, report=lambda: [("Tops and misties", self.misties)]
        )
        yield ItemKind(name="interpolated log", form="volume", others=logs, precedence=-1, kept=True)

    def all(self) -> list[PlacedWell]:
        if not (wells := self._store.work.wells):
            return []
        from seiscore.wells.placed import PlacedWell  # loads scipy

        geometry, read = self._store.geometry, self._store.kept_arrays
        return [
            self._remembered(f"well {one.name}", (one, geometry.datum), partial(PlacedWell, one, geometry, read))
            for one in wells
        ]

    def called(self, name: str) -> PlacedWell:
        if found := next((well for well in self.all() if well.name == name), None):
            return found
        known = ", ".join(well.name for well in self._store.work.wells) or "none"
        raise SeiscoreError(f"There is no well called {name!r}. The project has: {known}.")

    def loaded(self, found: Sequence[WellData], work: Work | None = None) -> Work:
        from seiscore.workflow.wells.loading import with_data

        return with_data(self._store, work or self._store.work, found)

    def tying(self, name: str) -> WellTying:
        from seiscore.wells.survey_tie import WellTying  # loads numba

        volumes, made = self._items[Volumes], self._store.as_now([DATUM, f"{WORK}well:{name}"])
        return WellTying(self.called(name), volumes.read(volumes.interpreted()), made)

    def tops(self, name: str) -> Table:
        from seiscore.wells.tops import tops_table  # loads scipy

        return tops_table(self.called(name))

    def top_points(self, top: str) -> tuple[Points, list[str]]:
        """Where the wells meet a top, one point a trace; and why any well that has the top is left out."""
        from seiscore.wells.tops import require_top  # loads scipy

        met, traces, left_out = require_top(self.all(), top), dict[Any, str](), []
        for name in (well.name for well in self.all() if well.top(top) is not None):
            trace = tuple(np.rint(met[name][:2]).astype(int).tolist()) if name in met else None
            if trace is None or not self._store.live[trace]:
                left_out.append(f"{top} in {name} is left out: it lies outside the survey's live traces.")
            elif traces.setdefault(trace, name) != name:
                left_out.append(f"{top} in {name} is left out: it is on the same trace as in {traces[trace]}.")
        return np.reshape([(*trace, met[name][2]) for trace, name in traces.items()], (-1, 3)), left_out

    def from_tops(self, work: Work, name: str) -> Work:
        """`work`, with the horizon called `name` recorded as made from the tops as they lie now."""
        return work.with_horizon(replace(work.require_horizon(name), made_from=self._store.as_now(SOURCES)))

    def misties(self) -> Table:
        """With no mistie before there is RGT."""
        if not self.all():
            return []
        from seiscore.wells.tops import misties  # loads scipy

        volumes, geometry = self._items[Volumes], self._store.geometry
        rgt: Any = volumes.read("rgt") if volumes.has("rgt") else np.broadcast_to(np.float32(np.nan), geometry.shape)
        return misties(self.all(), rgt, geometry)

    def interpolate_log(self, log: str, name: str) -> Change:
        """Add a volume in which a log is carried between the wells along equal ages. The work stays as it is."""
        from seiscore.wells.tops import interpolate_log  # loads scipy

        volumes, made = self._items[Volumes], Provenance.of({"log": log}, self._store.as_now(["rgt", *SOURCES]))
        volumes.add_computed(name, interpolate_log(volumes.read("rgt"), self.all(), log, self._store.geometry), made)
        return lambda work: work

    def _on_section(self, sheet: SectionSheet) -> None:
        def place(point: Points) -> tuple[float, float]:
            away = np.nan_to_num(np.hypot(sheet.traces[0] - point[0], sheet.traces[1] - point[1]), nan=np.inf)
            near, at = away.min() <= SECTION_REACH and 0 <= point[2] < self._store.geometry.z.count, away.argmin()
            return sheet.across.values[at], sheet.shown(np.full(len(away), point[2] if near else np.nan))[at]

        for well in self.all() if sheet.style.wells else ():
            course = np.array([place(point) for point in well.course[:: len(well.course) // 150 + 1]])
            tops = [(name, place(well.points(md))) for name, md in well.well.tops]
            sheet.path(course, [*((well.name, xy) for xy in course[np.isfinite(course[:, 1])][:1]), *tops])

    def _on_map(self, sheet: MapSheet) -> None:
        for well in self.all() if sheet.style.wells else ():
            x, y, _ = well.borehole.at(well.md[:: len(well.md) // 100 + 1]).T
            sheet.axes.plot(x, y, "k-o", markevery=[0], markerfacecolor="w", markersize=5, linewidth=1)
            sheet.name(well.name, (x[0], y[0]), "k")
