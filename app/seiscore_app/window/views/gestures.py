"""What the mouse does on a slice: pointing, selecting, picking, drawing, erasing and tying reflectors."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from PyQt6.QtCore import QObject, QPointF, Qt, pyqtSignal

from seiscore.survey.arrays import Floats, Points
from seiscore.workflow.faults.selection import Criteria
from seiscore_app.window.fault_panel.set_menus import offer_for_selection
from seiscore_app.window.menus.subjects import offer_subject
from seiscore_app.window.menus.surface_edits import offer_locks, offer_region
from seiscore_app.window.state.navigation import AGE, Cursor
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.tools import FOR_SURFACES, Tool
from seiscore_app.window.study.bodies import BodyDialog
from seiscore_app.window.study.tracts import offer_tracts
from seiscore_app.window.views import marks
from seiscore_app.window.views.canvas import Canvas
from seiscore_app.window.views.projection import OnSurface, Projection, WheelerSection
from seiscore_app.window.widgets.basics import offer, passing_menu

_REACH_PIXELS, _LEAST_REACH = 8, 2.0  # and traces
_SLIDING = Qt.CursorShape.SplitHCursor, Qt.CursorShape.SplitVCursor


class Gestures(QObject):
    drag_changed = pyqtSignal()

    def __init__(self, session: Session, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._session, self._canvas = session, canvas
        self.projection: Projection | None = None
        """Of the picture that is on the canvas."""
        self.moved: tuple[int, Points] | None = None
        """The handle that is being dragged, and where it is."""
        self._pointed: Cursor | None = None
        self._slid: marks.Crossing | None = None
        self._erasing = False
        canvas.grabs = self._grab
        canvas.hovered.connect(self._hover)
        canvas.left.connect(self._leave)
        canvas.clicked.connect(self._click)
        canvas.double_clicked.connect(self._double_click)
        canvas.dragged.connect(self._drag)
        canvas.dropped.connect(self._drop)
        canvas.menu_asked.connect(self._menu)
        session.tools.changed.connect(self._follow_tool)

    @property
    def pointing(self) -> bool:
        """The shared cursor is this view's own mouse."""
        return self._pointed is not None and self._pointed is self._session.navigation.cursor

    def _point_at(self, pixel: QPointF) -> Points | None:
        """None off the picture."""
        xy, image = self._canvas.index_at(pixel), self._canvas.image
        if self.projection is None or (xy < -0.5).any() or (xy > (image.width() - 0.5, image.height() - 0.5)).any():
            return None
        return self.projection.point_at(xy.clip(0, (image.width() - 1, image.height() - 1)))

    def _age_at(self, pixel: QPointF) -> float:
        if isinstance(self.projection, WheelerSection):
            return float(self.projection.ages.value(self._canvas.index_at(pixel)[1]))
        return np.nan

    def _hover(self, pixel: QPointF) -> None:
        point = self._point_at(pixel)
        self._pointed = None if point is None else Cursor(point[0], point[1], point[2], self._age_at(pixel))
        self._session.navigation.point_at(self._pointed)
        if self._handle_at(pixel) is not None:
            self._canvas.viewport().setCursor(Qt.CursorShape.SizeAllCursor)
        elif crossing := self._crossing_at(pixel):
            self._canvas.viewport().setCursor(_SLIDING[crossing.dimension])
        else:
            self._follow_tool()

    def _leave(self) -> None:
        if self.pointing:
            self._session.navigation.point_at(None)

    def _follow_tool(self) -> None:
        shape = Qt.CursorShape.ArrowCursor if self._session.tools.tool is Tool.VIEW else Qt.CursorShape.CrossCursor
        self._canvas.viewport().setCursor(shape)

    def _click(self, pixel: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        session, point, tool = self._session, self._point_at(pixel), self._session.tools.tool
        control = Qt.KeyboardModifier.ControlModifier in modifiers
        if tool is Tool.VIEW:
            self._select(pixel, point, adding=control)
        elif control and tool is not Tool.TIE:
            self._remove(pixel)
        elif point is None:
            return
        elif tool in (Tool.ERASE, Tool.POLYGON):
            session.editing.mark(point, self._plane)
            if tool is Tool.ERASE:
                session.editing.erase_along_path(session.tools.brush)
        elif np.isnan(point[2]):
            session.messages.warn("This age is missing on this trace. Click where there is data.")
        elif tool is Tool.PICK:
            session.picking.add_point(point)
        elif tool is Tool.TIE:
            session.faults.click_tie(point)
        elif tool is Tool.STICKS:
            session.sticks.add_point(point, self._plane)
        else:
            session.editing.click_line(point, self._plane, guided=tool is Tool.GUIDED)

    @property
    def _plane(self) -> Plane:
        return replace(self.projection.plane, wheeler=False) if self.projection else Plane()

    def _remove(self, pixel: QPointF) -> None:
        session, row, horizon = self._session, self._handle_at(pixel), self._session.picking.horizon
        if row is not None and session.tools.tool is Tool.STICKS:
            session.sticks.move_point(row, None)
        elif row is not None:
            session.picking.remove_points([row])
        elif horizon and session.tools.tool in FOR_SURFACES:
            hit = [k for k, line in enumerate(horizon.lines) if self._nearest(np.array(line), pixel) is not None]
            if hit:
                session.picking.remove_line(hit[-1])

    def _select(self, pixel: QPointF, point: Points | None, *, adding: bool) -> None:
        subject, faults = self._subject_at(pixel), self._session.faults
        if isinstance(subject, str):
            faults.select(faults.selected ^ {subject} if adding else {subject}, point)
        elif isinstance(subject, tuple):
            self._session.surfaces.choose(subject)
        elif not adding:
            faults.select(())

    def _double_click(self, pixel: QPointF) -> None:
        if self._session.tools.tool is Tool.STICKS:
            self._session.sticks.end_stick()
        elif self._session.tools.tool in (Tool.LINE, Tool.GUIDED):
            self._session.editing.end_path()
        elif self._session.tools.tool is Tool.POLYGON:
            self._offer_region(pixel)
        elif self._session.tools.tool is Tool.VIEW:
            self._visit(pixel)

    def _offer_region(self, pixel: QPointF) -> None:
        if (region := self._session.editing.take_region()) is not None:
            session, menu = self._session, passing_menu(self._canvas)
            if session.faults.shown() and not self._plane.vertical:
                select = partial(session.fault_sets.select_matching, Criteria(region=region))
                offer(menu, "Select the faults inside", select, "selection")
                menu.addSeparator()
            offer_region(menu, session, region)
            menu.popup(self._canvas.mapToGlobal(pixel.toPoint()))

    def _visit(self, pixel: QPointF) -> None:
        if (point := self._point_at(pixel)) is not None:
            if np.isfinite(age := self._age_at(pixel)):
                self._session.navigation.set_age(age)
            self._session.navigation.visit(point)

    def _grab(self, pixel: QPointF) -> bool:
        self._erasing = self._session.tools.tool is Tool.ERASE
        if self._erasing:
            self._drag(pixel)
            return True
        row = self._handle_at(pixel)
        self.moved = None if row is None else (row, marks.handles(self._session)[row])
        self._slid = self._crossing_at(pixel)
        return row is not None or self._slid is not None

    def _drag(self, pixel: QPointF) -> None:
        point = self._point_at(pixel)
        if self._erasing:
            if point is not None:
                self._session.editing.mark(point, self._plane)
        elif self._slid and self._slid.axis == AGE and np.isfinite(age := self._age_at(pixel)):
            self._session.navigation.set_age(age)
        elif self._slid and self._slid.axis != AGE:
            self._session.navigation.move(self._slid.axis, self._canvas.index_at(pixel)[self._slid.dimension])
        elif self.moved and point is not None and np.isfinite(point).all():
            self.moved = self.moved[0], point
            self.drag_changed.emit()
            if self._session.tools.tool is Tool.PICK:
                self._session.picking.drag_point(*self.moved)

    def _drop(self, pixel: QPointF) -> None:
        self._drag(pixel)
        moved, self.moved = self.moved, None
        if self._erasing:
            self._erasing = False
            self._session.editing.erase_along_path(self._session.tools.brush)
        elif moved and self._session.tools.tool is Tool.PICK:
            self._session.picking.move_point(*moved)
        elif moved and self._session.tools.tool is Tool.STICKS:
            self._session.sticks.move_point(*moved)
        self.drag_changed.emit()

    def _menu(self, pixel: QPointF) -> None:
        if self._session.tools.tool is Tool.POLYGON and len(self._session.editing.path):
            self._offer_region(pixel)
            return
        session, menu = self._session, passing_menu(self._canvas)
        if session.tools.tool is Tool.STICKS and (row := self._handle_at(pixel)) is not None:
            offer(menu, "Delete this stick", lambda: session.sticks.remove_stick(row), "trash-can-outline")
        subject, point, age = self._subject_at(pixel), self._point_at(pixel), self._age_at(pixel)
        offer_subject(menu, session, subject, point)
        if subject is None:
            offer_for_selection(menu, session)
        if point is not None and not session.layers.unfaulted:
            offer_locks(menu, session, self._plane, point)
        if point is not None:
            offer(menu, "Move the slices here", lambda: self._visit(pixel), "crosshairs-gps")
        if point is not None and session.survey.volumes.has("rgt") and not session.layers.unfaulted:
            offer(menu, "Horizon from the age here", lambda: session.keep_age_at(point, age), "layers-plus")
            if np.isfinite(point[2]):
                offer(
                    menu,
                    "Grow a geobody from here…",
                    lambda: BodyDialog(self._canvas.window(), session, point).show(),
                    "blur",
                )
        for body in session.survey.bodies.all() if point is not None and session.study.bodies_shown() else ():
            offer(
                menu, f"Remove the body {body.name}", partial(session.study.remove_body, body.name), "trash-can-outline"
            )
        if isinstance(self.projection, WheelerSection):
            offer_tracts(menu, self._canvas, session, self.projection.plane, age)
        offer(menu, "Show all", self._canvas.fit, "fit-to-screen-outline")
        menu.popup(self._canvas.mapToGlobal(pixel.toPoint()))

    def _handle_at(self, pixel: QPointF) -> int | None:
        return self._nearest(marks.handles(self._session), pixel)

    def _nearest(self, points: Points, pixel: QPointF) -> int | None:
        """Which of `points` is on this plane and under the mouse."""
        if self.projection is None or not len(points):
            return None
        xy, away = self.projection.place(points)
        distance = np.where(away <= marks.ON_PLANE, np.hypot(*self._offsets(xy, pixel).T), np.nan)
        return int(np.nanargmin(distance)) if (distance <= _REACH_PIXELS).any() else None

    def _crossing_at(self, pixel: QPointF) -> marks.Crossing | None:
        if self.projection is None or self._session.tools.tool is not Tool.VIEW:
            return None
        for crossing in marks.crossings(self._session, self.projection):
            if abs(self._offsets(np.full(2, crossing.place), pixel)[crossing.dimension]) <= _REACH_PIXELS / 2:
                return crossing
        return None

    def _subject_at(self, pixel: QPointF) -> object:
        """The name of the fault or the key of the surface whose line is nearest, if any is within reach."""
        best, subject = float(_REACH_PIXELS), None
        for stroke in self._canvas.strokes:
            if stroke.subject is not None and len(stroke.xy) > 1:
                offsets = self._offsets(stroke.xy, pixel)
                start, step = offsets[:-1], np.diff(offsets, axis=0)
                share = np.clip(-(start * step).sum(axis=1) / ((step**2).sum(axis=1) + 1e-12), 0, 1)
                distance = np.fmin.reduce(np.hypot(*(start + share[:, None] * step).T))
                if distance < best:
                    best, subject = distance, stroke.subject
        point = self._point_at(pixel)
        if subject is None and isinstance(self.projection, OnSurface) and point is not None and np.isfinite(point[2]):
            reach = np.abs(
                self._canvas.index_at(pixel + QPointF(_REACH_PIXELS, 0)) - self._canvas.index_at(pixel)
            ).max()
            return self._session.faults.nearest(point, max(reach, _LEAST_REACH))
        return subject

    def _offsets(self, xy: Floats, pixel: QPointF) -> Floats:
        return self._canvas.pixels_of(xy) - (pixel.x(), pixel.y())
