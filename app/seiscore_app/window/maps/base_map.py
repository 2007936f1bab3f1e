"""The base map: the survey's outline, where the slices lie, and the line or polygon that is drawn here."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QEvent, QPointF, QSize, Qt
from PyQt6.QtGui import QImage, QKeyEvent, QShowEvent
from PyQt6.QtWidgets import QWidget

from seiscore.survey.arrays import Floats
from seiscore_app.window.appearance import as_image
from seiscore_app.window.maps.compass import Compass
from seiscore_app.window.maps.raster import MapRaster
from seiscore_app.window.state.colours import rgba
from seiscore_app.window.state.navigation import CROSSLINE, INLINE, Cursor, Z
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.session import Session
from seiscore_app.window.views import well_marks
from seiscore_app.window.views.canvas import Canvas
from seiscore_app.window.views.picture import CASING, Markers, Stroke
from seiscore_app.window.widgets.basics import ElidedLabel, button, column, row, tool_button

_REACH_PIXELS = 7
_LINE = "#ffc53d"
_ENDING_KEYS = Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter
_BACKDROP_OPACITY = 0.6


class BaseMap(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.raster, self.canvas = session, MapRaster(session.geometry), Canvas(session.theme)
        Compass(self.canvas, session.theme).setVisible(bool(session.geometry.xy_unit))
        self._drawn: list[Floats] = []
        self._pointer: Floats | None = None
        self._gripped: tuple[str, int] | None = None
        self._names = [pg.TextItem(anchor=(0.5, 0.5)) for _ in range(2)]
        for name in self._names:
            self.canvas.box.addItem(name, ignoreBounds=True)

        self.draw = button("Draw a line", self._begin_or_end, "vector-polyline")
        self.draw.setCheckable(True)
        self.draw.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.erase = tool_button("trash-can-outline", "Remove the line", self._erase)
        self.limit = tool_button("vector-polygon", "Interpret only inside the line, closed as a polygon", self._limit)
        self.limit.setCheckable(True)
        self.backdrop = tool_button("image-outline", "Show the time slice", self._paint)
        self.backdrop.setCheckable(True)
        self.backdrop.setChecked(True)
        self._advice = ElidedLabel(role="muted")
        fit = tool_button("fit-to-screen-outline", "Show all (Home)", self.canvas.fit)
        header = row(self.draw, self.erase, self.limit, self._advice, self.backdrop, fit, margins=(8, 3), spacing=4)
        header.setStretchFactor(self._advice, 1)
        self.setLayout(column(header, self.canvas, spacing=0))
        for control in (self.draw, self.erase, self.limit, self.backdrop):
            control.setVisible(not session.geometry.is_line)
        self._connect()

    def minimumSizeHint(self) -> QSize:
        return QSize(240, 130)

    def showEvent(self, event: QShowEvent | None) -> None:
        self._paint()

    def event(self, event: QEvent | None) -> bool:
        """While a line is being drawn, Esc and Enter end it, and do not reach the window's shortcuts."""
        offered = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride
        if isinstance(event, QKeyEvent) and offered and event.key() in _ENDING_KEYS and self.draw.isChecked():
            self._end_line()
            event.accept()
            return True
        return super().event(event)

    def _connect(self) -> None:
        canvas, navigation = self.canvas, self.session.navigation
        canvas.grabs = self._grab
        canvas.hovered.connect(self._hover)
        canvas.left.connect(self._leave)
        canvas.clicked.connect(self._click)
        canvas.double_clicked.connect(self._double_click)
        canvas.menu_asked.connect(self._end_line)
        canvas.dragged.connect(self._drag)
        navigation.moved.connect(lambda axis: self._paint() if axis == Z else self._mark())
        navigation.line_changed.connect(self._mark)
        self.session.history.changed.connect(self._mark)
        self.session.wells.changed.connect(self._mark)
        navigation.cursor_changed.connect(self._follow_cursor)
        self.session.layers.changed.connect(self._paint)
        self.session.theme.changed.connect(self._paint)

    def _paint(self) -> None:
        if not self.isVisible():
            return
        self.raster.set_axes(self.canvas)
        session, renderer = self.session, self.session.renderer()
        plane, fill = Plane(Z, session.navigation.position[Z]), rgba(session.theme.colours.hover)
        with_slice = self.backdrop.isChecked() and not session.geometry.is_line

        def paint() -> QImage:
            picture = renderer.image(plane) if with_slice else fill * session.survey.live[..., None]
            if with_slice:
                picture[..., 3] = picture[..., 3] * _BACKDROP_OPACITY
            return as_image(self.raster.drape(picture))

        session.jobs.submit(self, paint, lambda image: self.canvas.show_image(image, smooth=True), interrupt=False)
        self._mark()

    def _mark(self) -> None:
        if not self.isVisible():
            return
        session, raster, colours = self.session, self.raster, self.session.theme.colours
        drawing, is_line = self.draw.isChecked(), session.geometry.is_line
        strokes = [Stroke(raster.outline(), colours.accent if is_line else colours.muted, 2.0 if is_line else 1.2)]
        for axis in () if is_line else (INLINE, CROSSLINE):
            ends = Plane(axis, session.navigation.position[axis]).path(session.geometry.shape)[[0, -1]]
            strokes.append(Stroke(raster.place(ends), colours.accent, 1.8))
            self._name_slice(axis, ends[0])
        vertices = np.reshape(self._drawn if drawing else session.navigation.line, (-1, 2))
        course = np.vstack([vertices, self._pointer]) if drawing and self._pointer is not None else vertices
        strokes += [Stroke(raster.place(course), colour, width) for colour, width in ((CASING, 4.0), (_LINE, 2.0))]
        if outline := session.history.work.outline:
            strokes.append(Stroke(raster.place([*outline, outline[0]]), colours.danger, 2.0))
        self.limit.setChecked(bool(outline))
        self.limit.setEnabled(bool(outline) or len(vertices) > 2)
        strokes += well_marks.plan_strokes(session, raster.place)
        self.canvas.show_marks(
            strokes, [Markers(raster.place(vertices), _LINE), *well_marks.plan_markers(session, raster.place)]
        )
        self.erase.setEnabled(bool(len(vertices)))
        self._advice.setText("Click each corner, and double-click the last" if drawing else "")

    def _name_slice(self, axis: int, start: Floats) -> None:
        geometry, colours, name = self.session.geometry, self.session.theme.colours, self._names[axis]
        name.fill = pg.mkBrush(colours.accent)
        name.setText(f"{('IL', 'XL')[axis]} {geometry.axes[axis].value(start[axis]):.10g}", colours.on_accent)
        font = self.font()
        font.setPointSizeF(7.5)
        name.setFont(font)
        name.textItem.document().setDocumentMargin(2)
        name.setPos(*map(float, geometry.to_world(*start)))

    def _trace_at(self, pixel: QPointF) -> Floats:
        """The nearest, if the mouse is outside the survey."""
        traces = self.raster.traces(self.canvas.index_at(pixel))
        return np.clip(np.rint(traces), 0, np.subtract(self.session.geometry.shape[:2], 1))

    def _distance(self, traces: Floats, pixel: QPointF) -> Floats:
        return np.linalg.norm(self.canvas.pixels_of(self.raster.place(traces)) - (pixel.x(), pixel.y()), axis=-1)

    def _grip_at(self, pixel: QPointF) -> tuple[str, int] | None:
        """A vertex of the arbitrary line, or else the inline or the crossline."""
        navigation, here = self.session.navigation, self._trace_at(pixel)
        if self.draw.isChecked() or self.session.geometry.is_line:
            return None
        on_slices = np.array([(navigation.position[INLINE], here[1]), (here[0], navigation.position[CROSSLINE])])
        for kind, traces in (("vertex", np.reshape(navigation.line, (-1, 2))), ("slice", on_slices)):
            if ((distance := self._distance(traces, pixel)) <= _REACH_PIXELS).any():
                return kind, int(np.argmin(distance))
        return None

    def _grab(self, pixel: QPointF) -> bool:
        self._gripped = self._grip_at(pixel)
        return self._gripped is not None

    def _drag(self, pixel: QPointF) -> None:
        navigation, here = self.session.navigation, self._trace_at(pixel)
        match self._gripped:
            case ("slice", axis):
                navigation.activate(axis)
                navigation.move(axis, here[axis])
            case ("vertex", number):
                navigation.set_line([*navigation.line[:number], tuple(here), *navigation.line[number + 1 :]])

    def _hover(self, pixel: QPointF) -> None:
        self._pointer = here = self._trace_at(pixel)
        exact = self.raster.traces(self.canvas.index_at(pixel))
        inside = np.abs(exact - here).max() <= 0.5 or self._distance(here, pixel) <= _REACH_PIXELS
        self.session.navigation.point_at(Cursor(*here.tolist()) if inside else None)
        shape = Qt.CursorShape.CrossCursor if self.draw.isChecked() else Qt.CursorShape.ArrowCursor
        self.canvas.viewport().setCursor(Qt.CursorShape.SizeAllCursor if self._grip_at(pixel) else shape)
        if self._drawn:
            self._mark()

    def _leave(self) -> None:
        if self._pointer is not None:
            self._pointer = None
            self.session.navigation.point_at(None)

    def _follow_cursor(self) -> None:
        cursor = self.session.navigation.cursor if self._pointer is None and self.isVisible() else None
        self.canvas.show_crosshair(self.raster.place([cursor.inline, cursor.crossline]) if cursor else None)

    def _click(self, pixel: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        navigation, here, grip = self.session.navigation, self._trace_at(pixel), self._grip_at(pixel)
        if self.draw.isChecked():
            if not self._drawn or (here != self._drawn[-1]).any():
                self._drawn.append(here)
            if len(self._drawn) > 1:
                navigation.set_line(self._drawn)
            self._mark()
        elif grip and grip[0] == "vertex" and Qt.KeyboardModifier.ControlModifier in modifiers:
            navigation.set_line([vertex for number, vertex in enumerate(navigation.line) if number != grip[1]])

    def _double_click(self, pixel: QPointF) -> None:
        if self.draw.isChecked():
            self._click(pixel, Qt.KeyboardModifier.NoModifier)
            self._end_line()
        else:
            self.session.navigation.visit([*self._trace_at(pixel), np.nan])

    def _begin_or_end(self) -> None:
        if self.draw.isChecked():
            self.canvas.setFocus()
            self._mark()
        else:
            self._end_line()

    def _end_line(self) -> None:
        self._drawn = []
        self.draw.setChecked(False)
        self._mark()

    def _limit(self) -> None:
        self.session.exclude_outside(self.session.navigation.line if self.limit.isChecked() else None)
        self._end_line()

    def _erase(self) -> None:
        self._drawn = []
        self.session.navigation.set_line(())
        self._mark()
