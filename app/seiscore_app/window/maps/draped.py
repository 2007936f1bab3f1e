"""A view from above of something that lies on a surface. It is pointed at and picked on like a time slice."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QSize
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QLayout, QStackedLayout, QWidget

from seiscore.survey.arrays import Surface
from seiscore_app.window.appearance import as_image
from seiscore_app.window.maps.attributes import Painted
from seiscore_app.window.maps.plan import set_plan_axes
from seiscore_app.window.state.navigation import CROSSLINE, INLINE, Z
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.study import GROWING
from seiscore_app.window.views import marks, well_marks
from seiscore_app.window.views.body_marks import body_outline
from seiscore_app.window.views.canvas import Canvas
from seiscore_app.window.views.gestures import Gestures
from seiscore_app.window.views.picture import Stroke
from seiscore_app.window.views.projection import OnSurface, joined
from seiscore_app.window.widgets.basics import Placeholder, column
from seiscore_app.window.widgets.legend import Legend


@dataclass(frozen=True, eq=False)
class Drape:
    depth: Surface
    painted: Painted
    strokes: Sequence[Stroke] = ()


class DrapedView(QWidget):
    """A subclass says how its `Drape` is made, and calls `redraw` when that changes."""

    def __init__(self, session: Session, placeholder: Placeholder) -> None:
        super().__init__()
        self.session, self.placeholder = session, placeholder
        self.drape: Drape | None = None
        self.canvas, self.legend = Canvas(session.theme), Legend()
        self._gestures = Gestures(session, self.canvas)
        self._due = True
        self._body = column(self.canvas, self.legend, spacing=0)
        page = QWidget()
        page.setLayout(self._body)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(page)
        self._pages.addWidget(placeholder)
        set_plan_axes(self.canvas, session.geometry, session.theme)
        navigation = session.navigation
        navigation.cursor_changed.connect(self._follow_cursor)
        for signal in (
            navigation.moved,
            navigation.line_changed,
            navigation.visited,
            session.editing.path_changed,
            session.history.changed,
            session.wells.changed,
            session.study.changed,
            session.surfaces.current_changed,
            self._gestures.drag_changed,
        ):
            signal.connect(self._mark)

    def request(self) -> Callable[[], Drape] | None:
        """A function for another thread, or None for the placeholder."""
        raise NotImplementedError

    def add_header(self, header: QLayout) -> None:
        self._body.insertLayout(self._body.count() - 2, header)

    def minimumSizeHint(self) -> QSize:
        return QSize(240, 130)

    def showEvent(self, event: QShowEvent | None) -> None:
        if self._due:
            self.redraw()
        self._mark()

    def redraw(self) -> None:
        self._due = not self.isVisible()
        if self._due:
            return
        request = self.request()
        self._pages.setCurrentIndex(int(request is None))
        if request is None:
            self.session.jobs.cancel(self)
            self.drape = None
            return
        manifest = self.session.survey.manifest

        def failed(error: Exception) -> None:
            if manifest is self.session.survey.manifest:
                self.session.messages.warn(error)
            else:  # a stage replaced its result during the read
                self.redraw()

        self.session.jobs.submit(self, request, self._show, failed, interrupt=False)

    def _show(self, drape: Drape) -> None:
        self.drape, self._gestures.projection = drape, OnSurface(Plane(Z, -1), drape.depth)
        self.canvas.show_image(as_image(drape.painted.picture), smooth=self.session.layers.smooth)
        self.legend.set_scales(drape.painted.scales)
        self._mark()

    def _mark(self) -> None:
        if self.drape is None or self._gestures.projection is None or not self.isVisible():
            return
        navigation, (rows, columns) = self.session.navigation, self.drape.depth.shape
        i, j = navigation.position[INLINE], navigation.position[CROSSLINE]
        lines = [[(j, -0.5), (j, rows - 0.5)], [(-0.5, i), (columns - 0.5, i)], [end[::-1] for end in navigation.line]]
        guides = Stroke(joined([np.array(line) for line in lines if line]), marks.GUIDE, 1.0, dashed=True)
        points = marks.markers(self.session, self._gestures.projection, self._gestures.moved)
        wells = well_marks.strokes(self.session, self._gestures.projection)
        drawn = marks.drawn(self.session, self._gestures.projection)
        if growing := self.session.study.growing:
            drawn.append(Stroke(body_outline(growing, self._gestures.projection, self.session.geometry.shape), GROWING))
        self.canvas.show_marks([*self.drape.strokes, guides, *wells, *drawn], points)

    def _follow_cursor(self) -> None:
        cursor = self.session.navigation.cursor
        shown = cursor is not None and self.isVisible() and not self._gestures.pointing
        self.canvas.show_crosshair(np.array([cursor.crossline, cursor.inline]) if cursor and shown else None)
