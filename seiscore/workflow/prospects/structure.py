"""A surface's closures and fault polygons, and the horizons on a fault, in world coordinates and the survey's units."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Surface
from seiscore.survey.geometry import Geometry
from seiscore.survey.reference import bin_area, normal_on_map, volume_unit
from seiscore.survey.vertical import BELOW_SEA_LEVEL, Vertical
from seiscore.workflow.depth.subject import Depth
from seiscore.workflow.faults.sets import used_for
from seiscore.workflow.faults.subject import SOURCES, Faults
from seiscore.workflow.items.kinds import Item, ItemKind, Table
from seiscore.workflow.items.registry import Subject

if TYPE_CHECKING:
    from seiscore.mapping.cutoffs import Cutoffs, FaultPolygon
    from seiscore.plotting.maps import MapSheet
    from seiscore.survey.polygons import Polygon

MOST_CLOSURES = 12
"""On a map, and in the report."""
_LEAST_HEIGHT = 2.0  # samples: a lower closure is within the roughness of a pick
_CLOSURE = "#c400c4"


class Structure(Subject):
    def kinds(self) -> Iterator[ItemKind]:
        def offered(_: float) -> Iterator[str]:
            closures = "depth-closures" if self._items[Depth].kept() else "closures"
            for surface in () if self._store.geometry.is_line else self._items.listed("horizon"):
                yield from (f"{surface.name}:fault-polygons", f"{surface.name}:{closures}")

        closures: dict[str, Any] = {
            "**:closures": self.closure_item,
            "**:depth-closures": partial(self.closure_item, in_depth=True),
        }
        yield ItemKind(
            name="fault polygons",
            form="polygons",
            patterns={"**:fault-polygons": self._polygon_item},
            on_map=self._faults_on_map,
        )
        yield ItemKind(
            name="closures", form="polygons", patterns=closures, offered=offered, on_map=self._closures_on_map
        )
        yield ItemKind(name="throws", form="table", patterns={"**:throws": self.throw_item})

    def closures(self, name: str, surface: Surface, *, in_depth: bool = False) -> list[Polygon]:
        from seiscore.mapping.closures import find_closures  # loads numba
        from seiscore.survey.polygons import Polygon

        geometry, depth, polygons = self._mapped(), self._items[Depth], []
        z, vertical = depth.z(surface, name, in_depth=in_depth)
        for number, found in enumerate(
            find_closures(z, _LEAST_HEIGHT * depth.sample_height(surface, in_depth=in_depth)), 1
        ):
            (crest_x, crest_y), (spill_x, spill_y) = self._in_world(np.array([found.crest, found.spill])).tolist()
            properties = {
                "closure": number,
                **{"crest_x": crest_x, "crest_y": crest_y, "crest_z": found.crest_z},
                **{"spill_x": spill_x, "spill_y": spill_y, "spill_z": found.spill_z},
                "area": found.traces * bin_area(geometry),
                "volume": found.volume * bin_area(geometry),
                "volume_unit": volume_unit(geometry, vertical.unit),
            }
            polygons.append(Polygon([self._in_world(ring) for ring in found.rings], properties))
        return polygons

    def closure_item(self, name: str, *, in_depth: bool = False) -> Item:
        surface, vertical = (
            self._items.surface(name),
            BELOW_SEA_LEVEL if in_depth else Vertical.of(self._store.geometry),
        )
        sources, title = (
            (*surface.sources, *self._items[Depth].sources() * in_depth),
            f"{name}: {'depth ' * in_depth}closures",
        )
        item = Item("", title, lambda: self.closures(name, surface.depth(), in_depth=in_depth), sources)
        return replace(item, vertical=vertical, levels=("crest_z", "spill_z"))

    def on_fault(self, fault: str) -> tuple[Floats, dict[str, Cutoffs]]:
        """The distance along strike of each of a fault's columns, and the cutoffs of each surface that it cuts."""
        from seiscore.mapping.cutoffs import cutoffs  # loads scipy

        shape = self._items[Faults].called(fault).fault
        found = {item.name: cutoffs(item.depth(), shape) for item in self._items.listed("horizon")}
        if not (found := {name: one for name, one in found.items() if np.isfinite(one.throw).any()}):
            raise SeiscoreError(f"No surface lies on both sides of {fault}. Pick a horizon across it first.")
        steps = np.linalg.norm(np.diff(self._in_world(shape.nodes), axis=0), axis=-1)
        apart = np.nansum(steps, axis=1) / np.maximum(np.isfinite(steps).sum(axis=1), 1)
        return np.cumsum(np.r_[0, apart]), found

    def throw_item(self, fault: str) -> Item:
        def table() -> Table:
            (along, found), z = self.on_fault(fault), self._store.geometry.z
            return [
                {
                    "surface": name,
                    "distance": float(along[column]),
                    "footwall": float(z.value(one.footwall[column, 2])),
                    "hanging_wall": float(z.value(one.hanging_wall[column, 2])),
                    "throw": float(one.throw[column] * z.step),
                }
                for name, one in found.items()
                for column in np.flatnonzero(np.isfinite(one.throw))
            ]

        sources = *SOURCES, *(source for item in self._items.listed("horizon") for source in item.sources)
        item = Item("", f"{fault}: throws", table, sources, vertical=Vertical.of(self._store.geometry))
        return replace(item, levels=("footwall", "hanging_wall"), heights=("throw",))

    def _traced(self, surface: Surface, *, drawn: bool = False) -> list[tuple[str, FaultPolygon]]:
        """In indices, of the faults that are used for polygons and not hidden; if `drawn`, only of the sets shown."""
        from seiscore.mapping.cutoffs import cutoffs, fault_polygons  # loads scipy

        faults = [entry for entry in self._items[Faults].used_for("polygons") if not entry.hidden]
        faults = used_for("shown", self._store.work, faults) if drawn else faults
        return [
            (one.name, each) for one in progress.counted(faults) for each in fault_polygons(cutoffs(surface, one.fault))
        ]

    def _polygon_item(self, name: str) -> Item:
        def polygons() -> Iterator[Polygon]:
            from seiscore.survey.polygons import Polygon

            geometry = self._mapped()
            for fault, found in self._traced(surface.depth()):
                east, north = normal_on_map(geometry, found.marks[:, 1]).mean(axis=0)
                azimuth, throw = float(np.degrees(np.arctan2(east, north)) % 360), found.largest_throw * geometry.z.step
                yield Polygon(
                    [self._in_world(found.ring)],
                    {"fault": fault, "largest_throw": throw, "downthrown_azimuth": azimuth},
                )

        surface = self._items.surface(name)
        item = Item("", f"{name}: fault polygons", lambda: list(polygons()), (*surface.sources, *SOURCES))
        return replace(item, vertical=Vertical.of(self._store.geometry), heights=("largest_throw",))

    def _faults_on_map(self, sheet: MapSheet) -> None:
        from matplotlib.collections import LineCollection, PolyCollection

        geometry, found = (
            self._store.geometry,
            [one for _, one in self._traced(sheet.made.surface, drawn=True)] if sheet.style.faults else [],
        )
        reach = np.multiply(geometry.bin_size, geometry.shape[:2]).max() / 130
        marks = [(self._in_world(at), reach * normal_on_map(geometry, to)) for one in found for at, to in one.marks]
        rings, ticks = [self._in_world(one.ring) for one in found], [np.array([at, at + to]) for at, to in marks]
        sheet.axes.add_collection(
            PolyCollection(rings, facecolors="#2b2b2b", edgecolors="k", linewidths=0.5, zorder=2.5)
        )
        sheet.axes.add_collection(LineCollection(ticks, colors="k", linewidths=0.9, zorder=2.5))
        sheet.notes.extend(["Ticks mark the downthrown side"] * bool(found))

    def _closures_on_map(self, sheet: MapSheet) -> None:
        if not sheet.style.closures:
            return
        found = self.closures(sheet.made.name, sheet.made.surface, in_depth=sheet.made.in_depth)
        for closure in found[:MOST_CLOSURES]:
            about = closure.properties
            sheet.axes.plot(*closure.rings[0].T, color=_CLOSURE, linewidth=1.3, zorder=2.6)
            sheet.axes.plot(about["spill_x"], about["spill_y"], "X", color=_CLOSURE, markeredgecolor="w", zorder=2.6)
            sheet.name(f"C{about['closure']}", (about["crest_x"], about["crest_y"]), _CLOSURE)
        sheet.notes.append("\N{MULTIPLICATION SIGN} spill point")
        sheet.notes.extend([f"The {MOST_CLOSURES} largest of {len(found)} closures"] * (len(found) > MOST_CLOSURES))

    def _in_world(self, places: Floats) -> Floats:
        return np.stack(self._store.geometry.to_world(places[..., 0], places[..., 1]), axis=-1)

    def _mapped(self) -> Geometry:
        if self._store.geometry.is_line:
            raise SeiscoreError("A 2D line has no area, and so no polygons. Use a volume.")
        return self._store.geometry
