"""The faults as they stand after the user's edits, with their throws."""

from __future__ import annotations

import threading
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from seiscore.project.manifest import VolumeInfo
from seiscore.project.sources import WORK
from seiscore.project.store import Store
from seiscore.project.work import FaultEdit, Work, checked_name, point_list, unused_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Points, Surface
from seiscore.survey.lazy import Drawn, LazyVolume
from seiscore.workflow.faults import locks
from seiscore.workflow.faults.sets import FaultSets, Use, used_for
from seiscore.workflow.items.kinds import DrawnVolume, Item, ItemKind
from seiscore.workflow.items.registry import Items, Subject
from seiscore.workflow.volumes.subject import Volumes

if TYPE_CHECKING:
    from seiscore.faults.slip.unfaulting import Unfaulting
    from seiscore.plotting.sections import SectionSheet
    from seiscore.survey.working_grid import WorkingGrid
    from seiscore.workflow.faults.fault_edits import NamedFault, Replayed
    from seiscore.workflow.running.stage import Stage

SOURCES = "faults", "throws", WORK + "faults"


class Faults(Subject):
    def __init__(self, store: Store, items: Items) -> None:
        super().__init__(store, items)
        self._guard = threading.RLock()
        self._latest: tuple[Replayed, Replayed] | None = None
        self.sets = FaultSets(store, items, self.all, lambda: self._replayed().deleted)

    @staticmethod
    def stages() -> Sequence[Stage[Any]]:
        from seiscore.workflow.faults.stages import (
            coherence,
            discontinuities,
            likelihood,
            probability,
            surfaces,
            throws,
            unfaulting,
        )

        return [
            one.STAGE for one in (likelihood, probability, surfaces, throws, unfaulting, coherence, discontinuities)
        ]

    def kinds(self) -> Iterator[ItemKind]:
        labels, throw = (
            VolumeInfo("faults", "Faults", "labels"),
            VolumeInfo("throw", "Throw", "signed", self._store.geometry.z_unit),
        )
        every = Item("fault-surfaces", "Fault surfaces", self._shapes, SOURCES)

        def others() -> Iterator[Item]:
            yield from [replace(every, name="faults")] * self._searched()
            for one in self.all():
                yield Item(one.name, one.name, {one.name: one.fault}.copy, SOURCES, one.identity)

        yield self.sets.kind(SOURCES)
        yield ItemKind(
            name="fault",
            form="faults",
            listed=lambda: [every] * bool(self._searched() and self.all()),
            others=others,
            precedence=3,
            group="Structure",
            cautions=lambda: self._replayed().cautions if self._store.work.fault_edits else (),
            volumes=(
                DrawnVolume(
                    labels,
                    "faults",
                    self.token,
                    partial(self._raster, 0),
                    lambda: (0, max(len(self.all()), 1)),
                    lambda _: self._searched(),
                    lambda: SOURCES,
                ),
                DrawnVolume(throw, "throws", self.token, partial(self._raster, 1), self._throw_range),
            ),
            on_section=self._on_section,
        )

    def token(self) -> Hashable:
        return self._identifier("faults"), self._identifier("throws"), self._store.work.fault_edits

    def all(self) -> list[NamedFault]:
        """With throws where those are known. The n-th has the label n + 1."""
        with self._guard:
            return self._remembered("faults", self.token(), self._measured)

    def called(self, name: str) -> NamedFault:
        if found := next((entry for entry in self.all() if entry.name == name), None):
            return found
        raise SeiscoreError(f"There is no fault called {name!r}. `seiscore export PROJECT fault-surfaces` lists them.")

    def named(self, names: Sequence[str]) -> list[NamedFault]:
        """The faults of these names, and the members of the sets of these names, each once."""
        faults, sets = {entry.name: entry for entry in self.all()}, {one.name: one for one in self.sets.all()}
        found: list[NamedFault] = []
        for name in [names] if isinstance(names, str) else names:
            found += self.sets.members(sets[name]) if name in sets else [faults.get(name) or self.called(name)]
        return list(dict.fromkeys(found))

    def used_for(self, use: Use) -> list[NamedFault]:
        return used_for(use, self._store.work, self.all())

    def locked(self, entries: Sequence[NamedFault]) -> Work:
        """With these accepted: no run changes their shapes or their names, rejects them, or finds them twice."""
        from seiscore.workflow.faults import fault_edits  # loads scipy

        if not (entries := [entry for entry in entries if not entry.locked]):
            return self._store.work
        edit = fault_edits.lock(entries, self._replayed().faults, self._store.keep_arrays)
        run = self._identifier("faults") if self._store.state("throws") == "done" else None
        return self._store.work.with_edit(replace(edit, run=run or ""))

    def unlocked(self, entries: Sequence[NamedFault]) -> tuple[Work, str]:
        """With these as the last run found them; and a caution, if that is not the run that they were locked on."""
        work, identities = self._store.work, {entry.identity for entry in entries}
        run = self._identifier("faults")
        since = {one for edit in work.fault_edits if edit.action == "lock" and edit.run != run for one in edit.targets}
        names = [entry.name for entry in entries if entry.identity in since and not entry.sticks]
        caution = (
            f"Unlocked, {', '.join(names)} will be as the last run found {'them' if len(names) > 1 else 'it'}: "
            "the shape may differ, and a fault that was not found is gone."
        )
        return locks.unlocked(work, identities), caution * bool(names)

    def renamed(self, entry: NamedFault, name: str) -> Work:
        """A name that is taken gets a number."""
        from seiscore.workflow.faults import fault_edits  # loads scipy

        taken = {one.name for one in self.all() if one.identity != entry.identity} | {
            one.name for one in self.sets.all()
        }
        return self._store.work.with_edit(fault_edits.rename(entry, unused_name(checked_name(name), taken)))

    def drawn(self, work: Work, sticks: Sequence[Points], name: str = "", redrawn: FaultEdit | None = None) -> Work:
        """`work` with a new fault through `sticks`, or with their shape for the one that is `redrawn`."""
        from seiscore.faults.editing import fault_from_sticks  # loads scipy
        from seiscore.workflow.faults.fault_edits import refuse_locked

        refuse_locked([entry for entry in self.all() if entry.identity in redrawn.targets] if redrawn else [])
        geometry = self._store.geometry
        fault_from_sticks(sticks, line=geometry.is_line, convex=redrawn is None, shape=geometry.shape)
        new = FaultEdit("draw", name=name and checked_name(name), targets=(f"drawn:{len(work.fault_edits) + 1}",))
        return work.with_edit(replace(redrawn or new, sticks=tuple(map(point_list, sticks))))

    def reshaped(self, faults: Mapping[str, Sequence[Points]]) -> Work:
        """With a fault of each name through its sticks, whether it is there already or not."""
        from seiscore.workflow.faults import fault_edits  # loads scipy

        work, there = self._store.work, {entry.name: entry for entry in self.all()}
        for name, sticks in faults.items():
            old = there.get(checked_name(name))
            work = self.drawn(work, sticks, name, fault_edits.redraw(old) if old else None)
        return work

    def unfaulted(self, name: str) -> LazyVolume:
        """Any volume as it lies once the faults are undone."""
        from seiscore.faults.regridding import unfaulted_nearest  # loads numba

        return unfaulted_nearest(self._items[Volumes].read(name), *self._unfaulting())

    def unfaulted_surface(self, depth: Surface) -> Surface:
        from seiscore.conditioning.resampling import surface_to_survey, surface_to_working  # loads numba

        model, grid = self._unfaulting()
        return surface_to_survey(model.unfault_surface(surface_to_working(depth, grid)), grid)

    def coherence_counts(self) -> Any:
        """How many samples of the survey have each level of coherence."""
        from seiscore.workflow.faults.stages.coherence import read_histogram  # loads numba

        return read_histogram(self._store.require("coherence"))

    def _unfaulting(self) -> tuple[Unfaulting, WorkingGrid]:
        from seiscore.workflow.faults.stages.unfaulting import read_unfaulting  # loads numba

        result = self._store.require("unfaulting")
        return self._remembered("unfaulting", result.record.identifier, partial(read_unfaulting, result)), result.grid

    def _searched(self) -> bool:
        drawn = any(edit.action in ("draw", "redraw") for edit in self._store.work.fault_edits)
        return drawn or self._identifier("faults") is not None

    def _shapes(self) -> dict[str, Any]:
        return {entry.name: entry.fault for entry in self.all()}

    def _replayed(self) -> Replayed:
        from seiscore.workflow.faults.fault_edits import Replayed  # loads scipy

        with self._guard:
            result, edits = self._store.result("faults"), self._store.work.fault_edits
            read = partial(Replayed.of, result, self._store.kept_arrays)
            detected = self._remembered("detected", result and result.record.identifier, read)
            # A new edit is nearly always the last, so only that one need be replayed.
            source, done = self._latest or (detected, detected)
            done = done if source is detected and edits[: len(done.edits)] == done.edits else detected
            self._latest = detected, done.after(edits, line=self._store.geometry.is_line)
            return self._latest[1]

    def _measured(self) -> list[NamedFault]:
        from seiscore.workflow.faults.fault_edits import measured  # loads scipy

        edited, throws = self._replayed().faults, self._store.result("throws")
        return (
            self._remembered("throws", throws.record.identifier, partial(measured, throws))(edited)
            if throws
            else edited
        )

    def _raster(self, throws: int, entries: Sequence[NamedFault] | None = None) -> Drawn:
        """On the samples nearest each fault: its label, or its throw in the vertical unit."""
        from seiscore.faults.raster import rasterise  # loads numba

        faults, geometry = [entry.fault for entry in (self.all() if entries is None else entries)], self._store.geometry
        kind = np.float32 if throws else np.int32
        scale = kind(geometry.z.step if throws else 1)
        return Drawn(geometry.shape, kind, lambda box, samples: rasterise(faults, box, samples)[throws] * scale)

    def _throw_range(self) -> tuple[float, float]:
        known = [entry.fault.throw.ravel()[::7] for entry in self.all() if entry.fault.throw is not None]
        largest = float(np.nanpercentile(np.abs(np.concatenate([[1.0], *known])), 99)) * self._store.geometry.z.step
        return -largest, largest

    def _on_section(self, sheet: SectionSheet) -> None:
        if not sheet.style.faults or sheet.style.wheeler or not self._searched():
            return
        entries, sets = self.used_for("shown"), self.sets.all()
        labels = self._raster(0, entries)[sheet.traces]
        for label in np.unique(labels[labels > 0]):
            colour = next((one.colour for one in sets if one.holds(entries[label - 1])), "#d81e1e")
            marked = labels == label
            places = np.arange(len(labels)) @ marked / np.where(marked.any(axis=0), marked.sum(axis=0), np.nan)
            # A fault that the section cuts twice, or runs along, has no one place in a row.
            places[np.abs(places - marked.argmax(axis=0)) > 4] = np.nan
            sheet.axes.plot(sheet.across.value(places), self._store.geometry.z.values, color=colour, linewidth=0.9)
