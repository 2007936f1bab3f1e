"""Geobodies, grown from a seed within a range of age and of an attribute."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from seiscore.project.manifest import SURVEY, VolumeInfo
from seiscore.project.sources import Sources
from seiscore.project.work import KeptItem, checked_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Integers, Points, Surface
from seiscore.survey.lazy import Drawn
from seiscore.survey.reference import bin_area, volume_unit
from seiscore.survey.vertical import BELOW_SEA_LEVEL, Vertical
from seiscore.workflow.depth.subject import Depth
from seiscore.workflow.items.kinds import Change, DrawnVolume, Item, ItemKind, Table
from seiscore.workflow.items.registry import Subject
from seiscore.workflow.volumes.subject import Volumes

if TYPE_CHECKING:
    from seiscore.mapping.geobodies import BodyGrower, Geobody

USUAL_SHARE = 0.5
"""Of the way from the background to the seed's value, at which a body ends."""
_KIND = "body"
_COLOURS = "#ffc53d", "#38bdf8", "#f472b6", "#35d07f", "#fb8b3c", "#a78bfa"


class Bodies(Subject):
    def kinds(self) -> Iterator[ItemKind]:
        def maps() -> Iterator[Item]:
            depth = self._items[Depth]
            for body in self.all():
                name, read = (
                    f"body:{body.name}:thickness",
                    partial(lambda one: self.thickness(self.cells(one))[0], body),
                )
                sources = body.identity, *depth.sources()
                yield Item(name, f"{body.name}: thickness", read, sources, vertical=self._vertical(False))

        labels = DrawnVolume(
            VolumeInfo("bodies", "Geobodies", "labels"),
            SURVEY,
            self._token,
            lambda: self._remembered("labels", self._token(), self._labels),
            lambda: (0, len(self.all())),
            lambda _: bool(self.all()),
            lambda: tuple(body.identity for body in self.all()),
            lambda: [(body.name, body.colour) for body in self.all()],
        )
        yield ItemKind(
            name=_KIND,
            form="body",
            listed=lambda: map(self.item, self.all()),
            group="Geobodies",
            kept=True,
            volumes=(labels,),
            report=lambda: [("Geobodies", self._table)],
        )
        yield ItemKind(name="body map", form="map", listed=maps)

    def all(self) -> list[KeptItem]:
        return self._store.work.kept_of(_KIND)

    def item(self, body: KeptItem) -> Item:
        remake = partial(self._remade, body) if "seed" in body.settings else None
        remedy, sources = "" if remake else f"Grow {body.name} again.", (body.identity,)
        name, read = f"body:{body.name}", lambda: self.cells(body).mesh()
        return Item(name, body.name, read, sources, body.identity, colour=body.colour, remake=remake, remedy=remedy)

    def called(self, name: str) -> KeptItem:
        if found := next((body for body in self.all() if body.name == name), None):
            return found
        known = ", ".join(body.name for body in self.all()) or "none"
        raise SeiscoreError(f"There is no body called {name!r}. The project has: {known}.")

    def usual_reach(self) -> float:
        """In age, each way from the seed: about half of one loop of the wavelet."""
        return self._store.period / 4

    def grower(self, seed: Points, volume: str = "", reach: float | None = None) -> BodyGrower:
        from seiscore.mapping.geobodies import BodyGrower  # loads numba

        volumes = self._items[Volumes]
        if not ((seed >= 0) & (seed <= np.subtract(self._store.geometry.shape, 1))).all():
            raise SeiscoreError("The seed lies outside the survey. Give an inline, a crossline and a Z within it.")
        attribute = volumes.on_survey(volume or volumes.interpreted())
        return BodyGrower(attribute, volumes.read("rgt"), seed, self.usual_reach() if reach is None else reach)

    def sources(self, volume: str = "") -> Sources:
        """What a body that is grown now is made from."""
        volumes = self._items[Volumes]
        return self._store.as_now(["rgt", *volumes.item(volume or volumes.interpreted()).sources])

    def kept(self, name: str, grown: Geobody, made: Sources, **settings: object) -> KeptItem:
        """To take the place of any of that name. `settings` are those of `grow`."""
        name, others = checked_name(name), {body.name: body.colour for body in self.all()}
        spare = next((one for one in _COLOURS if one not in others.values()), _COLOURS[len(others) % len(_COLOURS)])
        key = self._store.keep_arrays({"corner": np.array(grown.corner), "inside": grown.inside, "edges": grown.edges})
        return KeptItem(_KIND, name, key, others.get(name, spare), settings, made)

    def grow(
        self, name: str, seed: list[float], volume: str = "", reach: float | None = None, threshold: float | None = None
    ) -> KeptItem:
        if threshold is not None and not np.isfinite(threshold):
            raise SeiscoreError("The threshold is not a number. Give one, or leave it out.")
        volume = volume or self._items[Volumes].interpreted()
        growing, made = self.grower(np.array(seed), volume, reach), self.sources(volume)
        grown = growing.grow(growing.threshold(USUAL_SHARE) if threshold is None else threshold)
        return self.kept(name, grown, made, seed=seed, volume=volume, reach=reach, threshold=threshold)

    def cells(self, body: KeptItem) -> Geobody:
        from seiscore.mapping.geobodies import Geobody  # loads numba

        kept = self._store.kept_arrays(body.arrays)
        return Geobody((int(kept["corner"][0]), int(kept["corner"][1])), kept["inside"].astype(bool), kept["edges"])

    def thickness(self, grown: Geobody, *, in_depth: bool = False) -> tuple[Surface, str]:
        """And its unit, which is metres `in_depth`, or if there is a velocity model."""
        geometry, unit = self._store.geometry, self._vertical(in_depth).unit
        if unit == geometry.z_unit:
            return grown.thickness(geometry.shape) * np.float32(geometry.z.step), unit
        depths, (i, j) = np.empty_like(grown.edges), np.mgrid[grown.box]
        for level in range(depths.shape[2]):
            depths[..., level] = self._items[Depth].metres_at(np.dstack([i, j, grown.edges[..., level]]))
        return grown.thickness(geometry.shape, depths), unit

    def summary(self, grown: Geobody, *, in_depth: bool = False) -> dict[str, object]:
        geometry, (heights, unit) = self._store.geometry, self.thickness(grown, in_depth=in_depth)
        return {
            "area": int(np.isfinite(heights).sum()) * bin_area(geometry),
            "greatest_thickness": float(np.nanmax(heights)),
            "volume": float(np.nansum(heights, dtype=float)) * bin_area(geometry),
            "volume_unit": volume_unit(geometry, unit),
        }

    def _vertical(self, in_depth: bool) -> Vertical:
        return BELOW_SEA_LEVEL if in_depth or self._items[Depth].kept() else Vertical.of(self._store.geometry)

    def _token(self) -> Hashable:
        return tuple(self.all())

    def _remade(self, body: KeptItem) -> Change:
        grown = self.grow(body.name, **body.settings)
        return lambda work: work.with_kept(grown)

    def _table(self) -> Table:
        return [{"name": body.name} | self.summary(self.cells(body)) for body in self.all()]

    def _labels(self) -> Drawn:
        """Each body's place in the list, from 1. Where they overlap, the last shows."""
        bodies = [self.cells(body) for body in self.all()]

        def draw(box: Box, samples: slice) -> Integers:
            labels = np.zeros([side.stop - side.start for side in (*box, samples)], np.int16)
            for label, body in enumerate(bodies, 1):
                labels[body.samples_in(box, samples)] = label
            return labels

        return Drawn(self._store.geometry.shape, np.int16, draw)
