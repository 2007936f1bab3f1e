"""Everything a view shows of one plane, made off the event loop."""

from __future__ import annotations

from dataclasses import dataclass

from PyQt6.QtGui import QImage

from seiscore.faults.raster import footprint
from seiscore.survey.arrays import Floats, Surface
from seiscore.workflow.fault_edits import NamedFault
from seiscore_app.window.appearance import as_image
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.rendering import Renderer
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.surfaces import Entry, Key
from seiscore_app.window.views.projection import Projection, Section, TimeSlice, WheelerSection


@dataclass(frozen=True, eq=False)
class Order:
    """What to draw, as it stood when it was asked for."""

    plane: Plane
    renderer: Renderer
    edition: int
    """Rises whenever the layers change."""
    flat_on: Surface | None
    surfaces: list[Entry]
    faults: list[NamedFault]

    @classmethod
    def of(cls, session: Session, plane: Plane, edition: int) -> Order:
        surfaces = session.surfaces
        flattening = surfaces.flattening if plane.vertical and not plane.wheeler else None
        flat_on = surfaces.as_shown(flattening).depth if flattening else None
        shown = [entry for entry in surfaces.shown() if not (plane.wheeler and entry.unconformity)]
        faults = [] if plane.wheeler or session.layers.unfaulted else session.faults.shown()
        return cls(plane, session.renderer(), edition, flat_on, shown, faults)


@dataclass(frozen=True, eq=False)
class Drawing:
    order: Order
    projection: Projection
    image: QImage
    surface_lines: dict[Key, Floats]
    fault_lines: dict[str, Floats]


def draw(order: Order, last: Drawing | None) -> Drawing:
    """Carry out `order`, with whatever of the `last` drawing still holds."""
    plane, renderer = order.plane, order.renderer
    if last and not (last.order.plane == plane and last.order.edition == order.edition):
        last = None
    if last and last.order.flat_on is order.flat_on:
        projection, image = last.projection, last.image
    else:
        last, projection = None, _project(order)
        pixels = renderer.image(plane, lift=projection.lift if isinstance(projection, Section) else None)
        image = as_image(pixels, transposed=plane.vertical)
    if last and last.order.faults == order.faults:
        fault_lines = last.fault_lines
    else:
        lines = ((entry.name, projection.fault_line(entry.fault)) for entry in order.faults if _near(entry, plane))
        fault_lines = {name: line for name, line in lines if len(line)}
    surface_lines = {e.key: projection.surface_line(e.depth) for e in order.surfaces if e.depth is not None}
    return Drawing(order, projection, image, surface_lines, fault_lines)


def _project(order: Order) -> Projection:
    plane, catalogue = order.plane, order.renderer.catalogue
    shape = catalogue.store.geometry.shape
    if plane.wheeler:
        return WheelerSection(plane, shape, order.renderer.values("rgt", plane), catalogue.ages())
    return Section(plane, shape, order.flat_on) if plane.vertical else TimeSlice(plane)


def _near(entry: NamedFault, plane: Plane) -> bool:
    if not plane.vertical:
        return True
    bounds = footprint(entry.fault)
    spans = [(min(side), max(side)) for side in zip(*plane.line, strict=True)]
    wanted = dict(enumerate(spans)) if plane.line else {plane.axis: (plane.index, plane.index)}
    return all(bounds[2 * axis] <= high and bounds[2 * axis + 1] >= low for axis, (low, high) in wanted.items())
