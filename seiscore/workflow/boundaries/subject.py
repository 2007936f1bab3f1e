"""The unconformities that stand after the user's verdicts, and the sequences between all the boundaries."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from seiscore.project.manifest import VolumeInfo
from seiscore.project.sources import WORK
from seiscore.project.work import Work, unused_name
from seiscore.survey.arrays import Box, Surface
from seiscore.survey.lazy import Drawn
from seiscore.survey.vertical import Vertical
from seiscore.workflow.boundaries import unconformity_edits
from seiscore.workflow.boundaries.unconformity_edits import Unconformity
from seiscore.workflow.items.kinds import DrawnVolume, Item, ItemKind
from seiscore.workflow.items.registry import Subject

if TYPE_CHECKING:
    from seiscore.chronology.sequences import Sequences
    from seiscore.plotting.sections import SectionSheet
    from seiscore.workflow.running.stage import Stage

NAME = "unconformities"
_SOURCES = NAME, WORK + NAME


class Boundaries(Subject):
    @staticmethod
    def stages() -> Sequence[Stage[Any]]:
        from seiscore.workflow.boundaries.stages import coarse_grid, unconformities

        return coarse_grid.STAGE, unconformities.STAGE

    def kinds(self) -> Iterator[ItemKind]:
        shape = self._store.geometry.shape

        every = Item(NAME, "Unconformities", lambda: {one.name: one.depth for one in self.all()}, _SOURCES)
        labels = VolumeInfo(NAME, "Unconformities", "labels")
        yield ItemKind(
            name="unconformity",
            form="horizon",
            listed=lambda: map(self.item, self.all()),
            others=lambda: [every] * bool(self._identifier(NAME)),
            group="Unconformities",
            volumes=(
                DrawnVolume(labels, NAME, lambda: self.token()[:2], self._labels, lambda: (0, max(len(self.all()), 1))),
            ),
            on_section=self._on_section,
        )
        sequences = DrawnVolume(
            VolumeInfo("sequences", "Sequences", "labels"),
            NAME,
            self._sequence_token,
            lambda: Drawn(shape, np.int16, self.sequences().labels),
            lambda: (0, max(len(self.sequences()), 1)),
        )
        yield ItemKind(name="boundary map", form="map", listed=self._maps, volumes=(sequences,))

    @staticmethod
    def item(one: Unconformity) -> Item:
        return Item(one.name, one.name, {one.name: one.depth}.copy, _SOURCES, one.identity, boundary=True)

    def token(self) -> tuple[Hashable, ...]:
        work = self._store.work
        return self._identifier(NAME), work.unconformity_edits, tuple(horizon.name for horizon in work.horizons)

    def all(self) -> list[Unconformity]:
        """Shallow to deep. The n-th has the label n + 1."""
        store, token = self._store, (self._identifier(NAME), self._store.work.unconformity_edits)
        found = self._remembered(
            NAME, token, lambda: unconformity_edits.standing(store.result(NAME), store.work, store)
        )
        taken, named = {horizon.name for horizon in store.work.horizons}, {}
        for one in sorted(found, key=lambda one: one.name == f"U{one.number}"):  # the user's names stand
            named[one] = replace(one, name=unused_name(f"{one.name} (detected)", taken)) if one.name in taken else one
            taken.add(named[one].name)
        return [named[one] for one in found]

    def accepted(self, unconformity: Unconformity) -> Work:
        return unconformity_edits.accept(self._store.work, unconformity, self._store)

    def sequences(self) -> Sequences:
        """Between the unconformities and the boundaries that the user has RGT honour."""
        from seiscore.chronology.sequences import Sequences  # loads scipy

        def divide() -> Sequences:
            own = [self._store.depth(horizon) for horizon in self._store.work.constraints if horizon.boundary]
            depths = [entry.depth for entry in self.all()] + [depth for depth in own if depth is not None]
            return Sequences(depths, self._store.live, self._store.geometry.shape[2])

        return self._remembered("sequences", self._sequence_token(), divide)

    def _sequence_token(self) -> Hashable:
        work = self._store.work
        return self._identifier(NAME), work.unconformity_edits, tuple(h.version for h in work.constraints if h.boundary)

    def _maps(self) -> Iterator[Item]:
        for one in (one for one in self.all() if one.strength is not None):
            read = partial(np.where, np.isfinite(one.depth), one.strength, np.float32(np.nan))
            yield Item(f"{one.name}:strength", f"{one.name}: strength", read, _SOURCES)
        count, geometry = len(self.sequences()) if self._identifier(NAME) else 0, self._store.geometry
        for number in range(1, count + 1) if count > 1 else ():
            title, thickness = f"Sequence {number}: thickness in {geometry.z_unit}", partial(self._thickness, number)
            yield Item(f"sequence-{number}:thickness", title, thickness, _SOURCES, vertical=Vertical.of(geometry))

    def _thickness(self, number: int) -> Surface:
        return self.sequences().thickness(number) * np.float32(self._store.geometry.z.step)

    def _labels(self) -> Drawn:
        """On the sample nearest each surface. Where they meet, the first shows."""
        depths = [one.depth for one in self.all()]

        def draw(box: Box, samples: slice) -> NDArray[np.int16]:
            labels = np.zeros([side.stop - side.start for side in (*box, samples)], np.int16)
            for label in range(len(depths), 0, -1):
                nearest = np.rint(depths[label - 1][box]) - samples.start
                i, j = np.nonzero((nearest >= 0) & (nearest < labels.shape[2]))
                labels[i, j, nearest[i, j].astype(int)] = label
            return labels

        return Drawn(self._store.geometry.shape, np.int16, draw)

    def _on_section(self, sheet: SectionSheet) -> None:
        for one in self.all() if sheet.style.unconformities and not sheet.style.wheeler else ():
            sheet.surface(one.name, np.where(one.conformable, np.nan, one.depth), "#e0189c")
