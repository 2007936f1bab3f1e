"""Maps and figures of a survey, and its report. All of it loads matplotlib and numba when it is first used."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Integers
from seiscore.workflow.boundaries.subject import Boundaries
from seiscore.workflow.depth.subject import Depth
from seiscore.workflow.faults.subject import Faults
from seiscore.workflow.items.kinds import ItemKind, Part
from seiscore.workflow.items.registry import Subject
from seiscore.workflow.prospects.bodies import Bodies
from seiscore.workflow.prospects.structure import MOST_CLOSURES, Structure
from seiscore.workflow.volumes.subject import Volumes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from seiscore.plotting.maps import Map, MapStyle
    from seiscore.plotting.sections import SectionStyle
    from seiscore.workflow.prospects.maps import MapRequest

_MOST_MAPPED = 12


class Figures(Subject):
    def kinds(self) -> Iterator[ItemKind]:
        yield ItemKind(name="structure map", form="map", report=self._report)

    def map(self, request: MapRequest) -> Map:
        from seiscore.workflow.prospects.maps import make_map

        return make_map(self._store, self._items, request)

    def map_figure(self, made: Map, style: MapStyle) -> Figure:
        from seiscore.plotting.maps import map_figure

        return map_figure(self._store.geometry, self._items.on_map, made, style)

    def section_figure(self, traces: tuple[Integers, Integers], name: str, style: SectionStyle) -> Figure:
        from seiscore.plotting.sections import section_figure

        return section_figure(self._store.geometry, self._items[Volumes], self._items.on_section, traces, name, style)

    def fault_figure(self, name: str) -> Figure:
        from seiscore.plotting.fault_plane import fault_figure

        fault = self._items[Faults].called(name).fault
        return fault_figure(self._store.geometry, name, fault, *self._items[Structure].on_fault(name))

    def save_map(self, path: Path, made: Map, style: MapStyle, size: tuple[float, float]) -> None:
        """As a figure or, if the file's name is not a figure's, as values."""
        from seiscore.io.exports import write_map
        from seiscore.plotting import page

        if self._store.owns(path):
            raise SeiscoreError(f"{path} is part of the project itself. Write to another place.")
        if path.suffix.lower() in page.SUFFIXES:
            page.save_figure(self.map_figure(made, style), path, size)
        elif made.values.ndim > 2:
            raise SeiscoreError("A blend is a picture. Give a name that ends in .png, .pdf or .svg.")
        else:
            write_map(path, made.title, made.values, self._store.geometry)

    def write_report(self, path: Path) -> None:
        from seiscore.workflow.exchange.report import write_report

        write_report(self._store, self._items, path)

    def _report(self) -> Iterator[Part]:
        """The detected unconformities are mapped only if there is no other surface."""
        from seiscore.plotting.maps import MapStyle
        from seiscore.workflow.prospects.maps import MapRequest

        def drawn(*request: Any, structure: bool = False) -> Figure:
            made = self.map(MapRequest(*request, in_depth=in_depth))  # type: ignore[misc]
            return self.map_figure(made, MapStyle(closures=structure, faults=structure))

        def closures(name: str) -> list[Any]:
            found = self._items[Structure].closure_item(name, in_depth=in_depth).read()
            return [one.properties for one in found[:MOST_CLOSURES]]

        if self._store.geometry.is_line:
            return
        in_depth, detected = bool(self._items[Depth].kept()), [one.name for one in self._items[Boundaries].all()]
        own = [item.name for item in self._items.listed("horizon") if item.name not in detected]
        for name in (own or detected)[:_MOST_MAPPED]:
            yield name, partial(drawn, name, structure=True)
            yield f"The largest closures of {name}", partial(closures, name)
        yield (
            f"Not mapped, beyond the first {_MOST_MAPPED}",
            lambda: [{"surface": one} for one in (own or detected)[_MOST_MAPPED:]],
        )
        for top, base in pairwise(own[:_MOST_MAPPED]):
            yield f"{top} to {base}", partial(drawn, top, "thickness", base)
        for body in map(self._items[Bodies].item, self._items[Bodies].all()):
            yield body.title, partial(drawn, body.name, "thickness")
        if own and (faults := self._items[Faults].all()):
            largest = max(faults, key=lambda entry: entry.fault.present.sum())
            yield f"The largest fault, {largest.name}", partial(self.fault_figure, largest.name)
