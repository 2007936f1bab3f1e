"""Everything a view shows of one plane, made off the event loop."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from PyQt6.QtGui import QImage

from seiscore.faults.raster import footprint
from seiscore.survey.arrays import Floats, Surface
from seiscore.workflow.faults.fault_edits import NamedFault
from seiscore_app.window.appearance import as_image
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.rendering import Renderer
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.surfaces import Entry, Key
from seiscore_app.window.views.projection import Projection, Section, TimeSlice, WheelerSection

_FOLLOWING_SECONDS = 0.08
_PAINTING_SECONDS = 0.02


@dataclass(frozen=True, eq=False)
class DrawingRequest:
    """What to draw, as it stood when it was asked for."""

    plane: Plane
    renderer: Renderer
    edition: int
    """Rises whenever the layers change."""
    flat_on: Surface | None
    surfaces: list[Entry]
    faults: list[NamedFault]

    @classmethod
    def of(cls, session: Session, plane: Plane, edition: int) -> DrawingRequest:
        surfaces = session.surfaces
        flattening = surfaces.flattening if plane.vertical and not plane.wheeler else None
        flat_on = surfaces.as_shown(flattening).depth if flattening else None
        shown = surfaces.shown()
        faults = [] if plane.wheeler or session.layers.unfaulted else session.faults.shown()
        return cls(plane, session.renderer(), edition, flat_on, shown, faults)

    def same_picture(self, other: DrawingRequest) -> bool:
        return (self.plane, self.edition) == (other.plane, other.edition) and self.flat_on is other.flat_on

    def same_as(self, other: DrawingRequest) -> bool:
        mine, others = ([(e.key, e.kind, e.colour, id(e.depth)) for e in request.surfaces] for request in (self, other))
        return self.same_picture(other) and self.faults == other.faults and mine == others


@dataclass(frozen=True, eq=False)
class Drawing:
    request: DrawingRequest
    projection: Projection
    image: QImage
    surface_lines: dict[Key, Floats]
    fault_lines: dict[str, Floats]
    conformity_lines: dict[Key, Floats]
    """The parts of unconformities that `surface_lines` leaves out: their correlative conformities."""


class Drafter:
    """Gets a view its drawings. While the user steps through a volume, the next is made before it is asked for."""

    def __init__(self, session: Session, show: Callable[[Drawing], object]) -> None:
        self._session, self._show = session, show
        self._asked: DrawingRequest | None = None
        self._last: Drawing | None = None
        self._ahead: Drawing | None = None
        self._edition = 0

    def outdate(self) -> None:
        """The layers have changed."""
        self._edition += 1

    def cancel(self) -> None:
        self._session.jobs.cancel(self)
        self._asked = None

    def ask(self, plane: Plane, *, leading: bool) -> None:
        """A view that is not `leading` only follows another, and lets that have the processor first."""
        jobs, request, last = self._session.jobs, DrawingRequest.of(self._session, plane, self._edition), self._last
        asked, self._asked = self._asked, request
        ready = next((made for made in (last, self._ahead) if made and made.request.same_as(request)), None)
        if ready:
            jobs.cancel(self)
            self._deliver(ready, leading)
        elif not (asked and asked.same_as(request)):
            jobs.cancel((self, "ahead"))
            waits = not leading and last is not None and last.request.plane != plane
            delay = _FOLLOWING_SECONDS if waits else 0.0
            jobs.submit(
                self,
                lambda: draw(request, last),
                lambda made: self._deliver(made, leading),
                interrupt=waits,
                delay=delay,
            )

    def _deliver(self, drawing: Drawing, leading: bool) -> None:
        before, self._last, request = self._last, drawing, drawing.request
        self._show(drawing)
        plane, shape = request.plane, self._session.geometry.shape
        stride = plane.index - before.request.plane.index if before and before.request.plane.axis == plane.axis else 0
        stepping = abs(stride) == self._session.navigation.stride and self._asked and self._asked.same_as(request)
        if leading and stepping and not plane.line and 0 <= plane.index + stride < shape[plane.axis]:
            following = replace(request, plane=replace(plane, index=plane.index + stride))
            key = self, "ahead"
            self._session.jobs.submit(key, lambda: draw(following, None), self._keep, _ignore, delay=_PAINTING_SECONDS)

    def _keep(self, drawing: Drawing) -> None:
        self._ahead = drawing


def _ignore(_: Exception) -> None:
    """If the user does step there, the same error comes again and is reported."""


def draw(request: DrawingRequest, last: Drawing | None) -> Drawing:
    """Carry out `request`, with whatever of the `last` drawing still holds."""
    plane, renderer = request.plane, request.renderer
    if last and last.request.same_picture(request):
        projection, image = last.projection, last.image
    else:
        last, projection = None, _project(request)
        pixels = renderer.image(plane, lift=projection.lift if isinstance(projection, Section) else None)
        image = as_image(pixels, transposed=plane.vertical)
    if last and last.request.faults == request.faults:
        fault_lines = last.fault_lines
    else:
        lines = ((entry.name, projection.fault_line(entry.fault)) for entry in _near(request.faults, plane))
        fault_lines = {name: line for name, line in lines if len(line)}
    cut = {id(e.depth): last.surface_lines.get(e.key) for e in last.request.surfaces} if last else {}
    surface_lines, conformity_lines = {}, {}
    for entry in request.surfaces:
        if entry.depth is not None and entry.kind != "horizon" and isinstance(projection, WheelerSection):
            surface_lines[entry.key] = projection.gap_line(entry.depth)
        elif entry.depth is not None and entry.unconformity:
            conformable = entry.unconformity.conformable
            surface_lines[entry.key] = projection.surface_line(np.where(conformable, np.nan, entry.depth))
            conformity_lines[entry.key] = projection.surface_line(np.where(conformable, entry.depth, np.nan))
        elif entry.depth is not None:
            known = cut.get(id(entry.depth))
            surface_lines[entry.key] = projection.surface_line(entry.depth) if known is None else known
    return Drawing(request, projection, image, surface_lines, fault_lines, conformity_lines)


def _project(request: DrawingRequest) -> Projection:
    plane, survey = request.plane, request.renderer.survey
    shape = survey.geometry.shape
    if plane.wheeler:
        return WheelerSection(plane, shape, request.renderer.values("rgt", plane), survey.volumes.ages())
    return Section(plane, shape, request.flat_on) if plane.vertical else TimeSlice(plane)


def _near(faults: list[NamedFault], plane: Plane) -> list[NamedFault]:
    """Those that may cut `plane`."""
    if not plane.vertical or not faults:
        return faults
    spans = [(min(side), max(side)) for side in zip(*plane.line, strict=True)]
    wanted = dict(enumerate(spans)) if plane.line else {plane.axis: (plane.index, plane.index)}
    bounds = np.reshape([footprint(entry.fault) for entry in faults], (-1, 2, 2))
    meets = [(bounds[:, axis, 0] <= high) & (bounds[:, axis, 1] >= low) for axis, (low, high) in wanted.items()]
    return list(compress(faults, np.all(meets, axis=0)))
