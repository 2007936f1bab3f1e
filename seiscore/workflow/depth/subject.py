"""The velocity model, and the depth version of any item."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore.io.layout import Layout
from seiscore.project.sources import DATUM, Sources
from seiscore.project.work import KeptItem
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Points, Surface, Volume
from seiscore.survey.surfaces import Fault
from seiscore.survey.vertical import BELOW_SEA_LEVEL, Vertical
from seiscore.workflow.faults.subject import Faults
from seiscore.workflow.items.kinds import Change, Form, Item, ItemKind, Part, Table
from seiscore.workflow.items.registry import Subject
from seiscore.workflow.volumes.subject import Volumes
from seiscore.workflow.wells import subject as wells

if TYPE_CHECKING:
    from seiscore.faults.summary import FaultSummary
    from seiscore.wells.depth import DepthModel

_KIND = "velocity"
_CONVERTED: tuple[Form, ...] = "horizon", "faults", "points", "body"
"""With volumes, the forms that have a depth version."""
_MOST_FAULTS = 30


class Depth(Subject):
    def kinds(self) -> Iterator[ItemKind]:
        def model() -> Iterator[Item]:
            if kept := self.kept():
                sources = (kept.identity,)
                yield Item(
                    "velocity-model",
                    "Velocity model",
                    lambda: self.model().velocity(),
                    sources,
                    kept.identity,
                    remake=self._remade,
                )

        def offered(_: float) -> Iterator[str]:
            listed = (
                [item.name for form in ("horizon", "faults", "body") for item in self._items.listed(form)]
                if self.kept()
                else []
            )
            yield from (f"depth:{name}" for name in (*listed, *self._items[Volumes].imported()) if self.kept())

        patterns = {"depth:**": self._converted, "residuals:**": self._residuals}
        yield ItemKind(
            name=_KIND,
            form="volume",
            others=model,
            patterns=patterns,
            offered=offered,
            group="Wells",
            kept=True,
            report=self._report,
        )

    def kept(self) -> KeptItem | None:
        return next(iter(self._store.work.kept_of(_KIND)), None)

    def source(self) -> str:
        """What the model was built from, in words; empty if there is none."""
        return str(kept.settings.get("source", "")) if (kept := self.kept()) else ""

    def sources(self) -> tuple[str, ...]:
        """For an item that is read through the model."""
        return (kept.identity,) if (kept := self.kept()) else ()

    def stale(self) -> str:
        return self._items.stale(self._items.find("velocity-model", "volume")) if self.kept() else ""

    def model(self) -> DepthModel:
        from seiscore.wells.depth import DepthModel  # loads numba

        self._require_time()
        if (kept := self.kept()) is None:
            raise SeiscoreError("The project has no velocity model. Build one with `seiscore velocity PROJECT`.")
        geometry = self._store.geometry
        return self._remembered(
            "model",
            (kept.arrays, geometry),
            lambda: DepthModel(geometry, self._store.kept_arrays(kept.arrays)["depth"]),
        )

    def from_wells(self, along: Sequence[str] | None = None) -> KeptItem:
        """Along RGT, or between the surfaces of these identities; with an empty list, along constant time."""
        from seiscore.wells.velocities import ages_between  # loads numba
        from seiscore.wells.well_velocities import from_wells

        self._require_time()
        surfaces = [self._items.identified(one) or self._items.surface(one) for one in along or ()]
        sources = ["rgt"] if along is None else [source for one in surfaces for source in one.sources]
        made, geometry = self._store.as_now([*wells.SOURCES, *sources]), self._store.geometry
        ages = (
            self._items[Volumes].read("rgt")
            if along is None
            else ages_between([one.depth() for one in surfaces], geometry)
        )
        words = "RGT" if along is None else ", ".join(one.name for one in surfaces) or "constant time"
        depth = from_wells(self._items[wells.Boreholes].all(), ages, geometry)
        return self._built(depth, f"the wells, along {words}", made, along="rgt" if along is None else list(along))

    def wells_left_out(self) -> list[str]:
        placed = self._items[wells.Boreholes].all()
        return [
            f"{one.name} has no checkshots or sonic log, and is left out." for one in placed if one.time_depth is None
        ]

    def from_cube(self, path: Path, layout: Layout) -> KeptItem:
        from seiscore.workflow.depth.cube import from_cube  # loads numba

        self._require_time()
        return self._built(*from_cube(path, self._store.geometry, layout), self._store.as_now([DATUM]))

    def from_function(self, pairs: ArrayLike) -> KeptItem:
        from seiscore.wells.velocities import from_function  # loads numba

        self._require_time()
        return self._built(from_function(pairs, self._store.geometry), "one function", self._store.as_now([DATUM]))

    def metres_at(self, points: Points) -> Floats:
        """Below sea level, at `(..., 3)` indices: by the model, or in a depth survey by its unit and datum."""
        geometry = self._store.geometry
        if geometry.domain == "time":
            return self.model().depth_at(points)
        return Vertical.of(geometry).below_sea_level(geometry.z.value(points[..., 2]))

    def z(self, surface: Surface, top: str = "", *, in_depth: bool) -> tuple[Surface, Vertical]:
        """A surface in the survey's unit, or in metres below sea level. From time, it honours the wells' `top`."""
        geometry = self._store.geometry
        if not in_depth:
            return geometry.z.value(surface).astype(np.float32), Vertical.of(geometry)
        if geometry.domain == "depth":
            return self.metres_at(surface[..., None].repeat(3, -1)).astype(np.float32), BELOW_SEA_LEVEL
        from seiscore.wells.well_velocities import honouring  # loads numba

        return honouring(self.model(), surface, self._items[wells.Boreholes].all(), top), BELOW_SEA_LEVEL

    def sample_height(self, surface: Surface, *, in_depth: bool) -> float:
        """What one sample at a surface usually is in the unit of `z`."""
        if not in_depth or not np.isfinite(surface).any():
            return self._store.geometry.z.step
        upper = (surface - np.float32(0.5)).clip(0, max(self._store.geometry.z.count - 2, 0))
        return float(np.nanmedian(self.z(upper + 1, in_depth=True)[0] - self.z(upper, in_depth=True)[0]))

    def residuals(self, surface: Surface, top: str) -> Table:
        from seiscore.wells.well_velocities import residuals  # loads numba

        return residuals(self.model(), surface, self._items[wells.Boreholes].all(), top)

    def summary(self, fault: Fault) -> FaultSummary:
        """With its dip and area measured in depth, if there is a model. Its depths and throws stay in time."""
        from seiscore.faults.summary import summarise  # loads numba

        summary = summarise(fault, self._store.geometry)
        if self.kept() is None or not (converted := self.model().fault(fault)).present.any():
            return summary
        true = summarise(converted, self.model().in_depth)
        return replace(summary, area=true.area, dip=true.dip, apparent=true.apparent)

    def _require_time(self) -> None:
        if self._store.geometry.domain != "time":
            raise SeiscoreError("The survey is in depth already, so it needs no velocity model.")

    def _built(self, depth: Volume, source: str, made: Sources, **settings: Any) -> KeptItem:
        return KeptItem(
            _KIND, _KIND, self._store.keep_arrays({"depth": depth}), "", {"source": source, **settings}, made
        )

    def _remade(self) -> Change:
        """One from a function or a file needs neither again: it only moves with the datum."""
        kept = self.kept()
        assert kept
        if "along" in kept.settings:
            along = kept.settings["along"]
            if along != "rgt" and not all(self._items.identified(one) or one.startswith("age:") for one in along):
                raise SeiscoreError(
                    "A surface that the velocity model followed is gone. Build it with `seiscore velocity`."
                )
            model = self.from_wells(None if along == "rgt" else along)
        elif (then := dict(kept.made_from).get(DATUM, "unknown")) == "unknown":
            raise SeiscoreError("The velocity model's datum is not known. Build it again with `seiscore velocity`.")
        else:
            moved = self.model().depth + np.float32(float(then) - self._store.geometry.datum)
            model = self._built(moved, self.source(), self._store.as_now([DATUM]))
        return lambda work: work.with_kept(model)

    def _converted(self, name: str) -> Item:
        model, item = self.model(), self._items.find(name, *_CONVERTED)
        if item.ages or item.geometry or item.form not in (*_CONVERTED, "volume"):
            raise SeiscoreError(f"{name} cannot be converted to depth. Name a horizon, faults or a volume in time.")

        def read() -> Any:
            if item.form == "horizon":
                metres = {own: self.z(depth, own, in_depth=True)[0] for own, depth in item.read().items()}
                return {own: model.in_depth.z.index(depth).astype(np.float32) for own, depth in metres.items()}
            if item.form == "faults":
                return {own: model.fault(fault) for own, fault in item.read().items()}
            if item.form == "body":
                return replace(mesh := item.read(), vertices=model.points(mesh.vertices))
            if item.form == "points":
                return model.points(item.read())
            volumes = self._items[Volumes]
            return model.volume(item.read(), volumes.info(name).interpolation if volumes.has(name) else "linear")

        return Item(
            "",
            f"{item.title} in depth",
            read,
            (*item.sources, *self.sources()),
            form=item.form,
            geometry=model.in_depth,
        )

    def _residuals(self, name: str) -> Item:
        surface, _ = self._items.surface(name), self.model()
        read, sources = lambda: self.residuals(surface.depth(), name), (*surface.sources, *self.sources())
        item = Item("", f"{name}: residuals at its tops", read, sources, form="table", vertical=BELOW_SEA_LEVEL)
        return replace(item, levels=("tvdss", "converted"), heights=("residual",))

    def _report(self) -> Iterator[Part]:
        faults = sorted(self._items[Faults].all(), key=lambda entry: -entry.fault.present.sum())

        def row(name: str, fault: Fault) -> dict[str, Any]:
            return {"name": name} | {
                key: value for key, value in asdict(self.summary(fault)).items() if key != "centre"
            }

        yield "Velocity model", lambda: [{"from": self.source()}] * bool(self.kept())
        largest = faults[:_MOST_FAULTS]
        yield (
            f"The {len(largest)} largest of {len(faults)} faults",
            lambda: [row(one.name, one.fault) for one in largest],
        )
