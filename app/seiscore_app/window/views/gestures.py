"""What the mouse does on a slice: pointing, selecting, picking, drawing sticks and tying reflectors."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from PyQt6.QtCore import QObject, QPointF, Qt, pyqtSignal

from seiscore.survey.arrays import Floats, Points
from seiscore_app.window.menus.subjects import offer_subject
from seiscore_app.window.state.navigation import AGE, Cursor
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.tools import Tool
from seiscore_app.window.views import marks
from seiscore_app.window.views.canvas import Canvas
from seiscore_app.window.views.projection import Projection, WheelerSection
from seiscore_app.window.widgets.basics import offer, passing_menu

_REACH_PIXELS = 8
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
        session, point, row = self._session, self._point_at(pixel), self._handle_at(pixel)
        control = Qt.KeyboardModifier.ControlModifier in modifiers
        if session.tools.tool is Tool.VIEW:
            self._select(pixel, point, adding=control)
        elif control and session.tools.tool is not Tool.TIE:
            if row is not None and session.tools.tool is Tool.PICK:
                session.picking.remove_points([row])
            elif row is not None:
                session.faults.move_stick_point(row, None)
        elif point is None or self.projection is None:
            return
        elif np.isnan(point[2]):
            session.messages.warn("This age is missing on this trace. Click where there is data.")
        elif session.tools.tool is Tool.PICK:
            session.picking.add_point(point)
        elif session.tools.tool is Tool.TIE:
            session.faults.click_tie(point)
        else:
            session.faults.extend_stick(point, replace(self.projection.plane, wheeler=False))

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
            self._session.faults.end_stick()
        elif self._session.tools.tool is Tool.VIEW:
            self._visit(pixel)

    def _visit(self, pixel: QPointF) -> None:
        if (point := self._point_at(pixel)) is not None:
            if np.isfinite(age := self._age_at(pixel)):
                self._session.navigation.set_age(age)
            self._session.navigation.visit(point)

    def _grab(self, pixel: QPointF) -> bool:
        row = self._handle_at(pixel)
        self.moved = None if row is None else (row, marks.handles(self._session)[row])
        self._slid = self._crossing_at(pixel)
        return row is not None or self._slid is not None

    def _drag(self, pixel: QPointF) -> None:
        point = self._point_at(pixel)
        if self._slid and self._slid.axis == AGE and np.isfinite(age := self._age_at(pixel)):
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
        if moved and self._session.tools.tool is Tool.PICK:
            self._session.picking.move_point(*moved)
        elif moved and self._session.tools.tool is Tool.STICKS:
            self._session.faults.move_stick_point(*moved)
        self.drag_changed.emit()

    def _menu(self, pixel: QPointF) -> None:
        session, menu = self._session, passing_menu(self._canvas)
        subject, point, age = self._subject_at(pixel), self._point_at(pixel), self._age_at(pixel)
        offer_subject(menu, session, subject, point)
        if point is not None:
            offer(menu, "Move the slices here", lambda: self._visit(pixel), "crosshairs-gps")
        if point is not None and session.catalogue.has("rgt") and not session.layers.unfaulted:
            offer(menu, "Horizon from the age here", lambda: session.keep_age_at(point, age), "layers-plus")
        offer(menu, "Show all", self._canvas.fit, "fit-to-screen-outline")
        menu.popup(self._canvas.mapToGlobal(pixel.toPoint()))

    def _handle_at(self, pixel: QPointF) -> int | None:
        points = marks.handles(self._session)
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
        return subject

    def _offsets(self, xy: Floats, pixel: QPointF) -> Floats:
        return self._canvas.pixels_of(xy) - (pixel.x(), pixel.y())
