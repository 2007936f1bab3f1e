"""A project's RGT, systems tracts and dates as a script sees them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Sliceable
from seiscore.workflow.chronology.dates import Dates
from seiscore.workflow.chronology.tracts import Tracts, named
from seiscore.workflow.items.kinds import Table
from seiscore.workflow.items.scripting import Scripting, warn


class RgtScripting(Scripting):
    def evaluated_rgt(self) -> Sliceable:
        """RGT computed from its stored coarse solution as it is indexed: one section costs only that section."""
        from seiscore.workflow.chronology.rgt_solution import evaluated_rgt  # loads numba

        return evaluated_rgt(self._store)


class AgeScripting(Scripting):
    def tracts(self) -> Table:
        """`name`, `colour`, and the `youngest` and `oldest` age in RGT, from young to old."""
        return self._item("tracts", "table").read() if self._store.work.tracts else []

    def set_tracts(self, tops: Sequence[tuple[float, str] | tuple[float, str, str]]) -> None:
        """From each one's youngest age, name and perhaps colour. It ends at the next; an empty name leaves a gap."""
        made = self._items[Tracts].beginning_at([top[:2] for top in tops])
        tracts = tuple(named(tract, *top[1:]) for tract, top in zip(made, tops, strict=True))
        self._store.save_work(replace(self._store.work, tracts=tracts))

    def propose_tracts(
        self,
        *,
        inline: float | None = None,
        crossline: float | None = None,
        ages_within: tuple[float, float] | None = None,
    ) -> Table:
        """Set the tracts from one dip section, by default the middle inline, and return them."""
        from seiscore.plotting.sections import section_traces  # loads matplotlib

        traces = section_traces(self._store.geometry, inline, crossline)[0]
        self._store.save_work(replace(self._store.work, tracts=self._items[Tracts].proposed(traces, ages_within)[0]))
        return self.tracts()

    def date(self, surface: str, ma: float | None) -> None:
        """Give a surface its age in millions of years, or with None take that away. Two make a time scale."""
        self._store.save_work(self._items[Dates].dated(surface, ma))

    def in_ma(self, rgt: ArrayLike) -> Floats:
        """Ages in RGT as millions of years."""
        cautions = list(self._items[Dates].cautions())
        if (scale := self._items[Dates].time_scale()) is None:
            remedy = " ".join(cautions) or "Date two surfaces, in the order in which they lie."
            raise SeiscoreError(f"There is no time scale. {remedy}")
        warn([*cautions, self._items.stale(self._items.find("dates", "table"))])
        return scale.to_ma(rgt)
