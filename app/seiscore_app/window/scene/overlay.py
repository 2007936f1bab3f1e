"""What Qt paints over the 3D picture: axis labels, control points, the cursor and a slice's frame.

None of it costs a frame of the scene, and its text is as sharp as the rest of the window's.
"""

from __future__ import annotations

import numpy as np
from matplotlib.ticker import MaxNLocator
from PyQt6.QtCore import QEvent, QObject, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PyQt6.QtWidgets import QWidget
from pyqtgraph import arrayToQPath

from seiscore.survey.arrays import Floats, Points
from seiscore_app.window.scene.contents import Contents
from seiscore_app.window.scene.gestures import Gestures
from seiscore_app.window.scene.requests import shown_planes
from seiscore_app.window.scene.shapes import slice_corners
from seiscore_app.window.scene.viewport import Viewport
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.tools import Tool
from seiscore_app.window.views.marks import STICK
from seiscore_app.window.views.picture import CASING, Markers, draw_crosshair, draw_names
from seiscore_app.window.views.slice_view import vertical_name
from seiscore_app.window.views.well_marks import LOG, PATH, TOP

_PIXELS_PER_LABEL = (42, 42, 26)
_MOST_LOOKED_FOR = 40
_LOG_PIXELS = 12
_SHORTEST_EDGE, _NEARLY_OUTER = 50, 2


class Overlay(QWidget):
    def __init__(self, session: Session, viewport: Viewport, contents: Contents, gestures: Gestures) -> None:
        super().__init__(viewport)
        self._session, self._viewport, self._contents, self._gestures = session, viewport, contents, gestures
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        viewport.installEventFilter(self)
        for signal in (
            viewport.changed,
            contents.changed,
            gestures.changed,
            session.history.changed,
            session.tools.changed,
            session.wells.changed,
        ):
            signal.connect(self._redraw)
        self._cross = _Cross(viewport)
        session.navigation.cursor_changed.connect(self._follow_cursor)

    def eventFilter(self, view: QObject | None, event: QEvent | None) -> bool:
        if isinstance(view, QWidget) and event and event.type() == QEvent.Type.Resize:
            self.resize(view.size())
        return False

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = painter.font()
            font.setPointSizeF(7.5)
            painter.setFont(font)
            for axis in range(3):
                self._label_axis(painter, axis)
            self._frame_slices(painter)
            if not self._contents.settings.wheeler:
                self._mark_wells(painter)
                self._mark_points(painter)
            painter.setPen(QColor(self._session.theme.colours.muted))
            painter.drawText(QPointF(8, self.height() - 6), self._gestures.hint)

    def _redraw(self) -> None:
        self.update()

    def _label_axis(self, painter: QPainter, axis: int) -> None:
        geometry, colours = self._viewport.space.geometry, self._session.theme.colours
        along, edge = geometry.axes[axis], self._outer_edge(axis)
        if edge is None or along.count < 2:
            return
        ends = self._viewport.pixels_of(edge)
        length = float(np.linalg.norm(ends[1] - ends[0]))
        if not length > _SHORTEST_EDGE:
            return
        outward = (ends[1] - ends[0])[::-1] * (1, -1) / length
        middle = self._viewport.pixels_of(self._viewport.space.corners.mean(axis=0))
        outward *= 1 if outward @ (ends[0] - middle) > 0 else -1
        most = int(np.clip(length // _PIXELS_PER_LABEL[axis], 3, 8))
        values = np.array(MaxNLocator(most, steps=[1, 2, 5, 10], integer=axis < 2).tick_values(along.first, along.last))
        painter.setPen(QColor(colours.muted))
        painter.drawLine(QPointF(*ends[0]), QPointF(*ends[1]))
        reach = 0.0
        for value in values[(values >= along.first) & (values <= along.last)]:
            point = edge[0].copy()
            point[axis] = along.index(value)
            pixel = self._viewport.pixels_of(point)
            painter.drawLine(QPointF(*pixel), QPointF(*(pixel + 4 * outward)))
            # A label at the very end of an edge would run into the next edge's.
            if min(np.linalg.norm(pixel - ends, axis=1)) > 8:
                reach = max(reach, _write(painter, f"{value:.10g}", pixel + 6 * outward, outward))
        depth = (
            "Age (RGT)" if self._contents.settings.wheeler else f"{vertical_name(geometry.z_unit)} ({geometry.z_unit})"
        )
        angle = (np.degrees(np.arctan2(*(ends[1] - ends[0])[::-1])) + 100) % 180 - 100
        painter.save()
        painter.setPen(QColor(colours.text))
        painter.translate(*(ends.mean(axis=0) + (reach + 19) * outward))
        painter.rotate(angle if angle < 70 else angle - 180)
        painter.drawText(QRectF(-60, -10, 120, 20), Qt.AlignmentFlag.AlignCenter, ("Inline", "Crossline", depth)[axis])
        painter.restore()

    def _outer_edge(self, axis: int) -> Points | None:
        """Of the edges along `axis` that are on the cube's outline: the leftmost upright one, or the lowest."""
        corners = self._viewport.space.corners
        edges = np.stack([corners[corners[:, axis] < 0], corners[corners[:, axis] > 0]], axis=1)
        starts, ends = np.moveaxis(self._viewport.pixels_of(edges), 1, 0)
        normals = (ends - starts)[:, ::-1] * (1, -1) / (np.linalg.norm(ends - starts, axis=1)[:, None] + 1e-9)
        aside = ((self._viewport.pixels_of(corners) - starts[:, None]) * normals[:, None]).sum(axis=-1)
        outer = np.flatnonzero((aside.min(axis=1) > -_NEARLY_OUTER) | (aside.max(axis=1) < _NEARLY_OUTER))
        across, down = (starts + ends)[outer].T
        return edges[outer[np.argmin(across) if axis == 2 else np.argmax(down - 0.01 * across)]] if outer.size else None

    def _frame_slices(self, painter: QPainter) -> None:
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for plane in shown_planes(self._session, self._contents.settings):
            if plane.axis in (self._gestures.held, self._gestures.within_reach):
                corners = slice_corners(self._viewport.space.geometry.shape, plane.axis, plane.index)
                if np.isfinite(pixels := self._viewport.pixels_of(corners)).all():
                    painter.setPen(QPen(QColor(self._session.theme.colours.accent), 2))
                    painter.drawPolygon(QPolygonF([QPointF(*pixel) for pixel in pixels]))

    def _mark_wells(self, painter: QPainter) -> None:
        """In front of everything, so that no slice hides them."""
        named = []
        for well in [] if self._session.layers.unfaulted else self._session.wells.shown():
            path, tops = self._viewport.pixels_of(well.course), self._viewport.pixels_of(well.tops)
            for line, colour in ((path, PATH), (path + np.outer(well.log, (_LOG_PIXELS, 0)), LOG)):
                for pen in (QPen(QColor(CASING), 2.4), QPen(QColor(colour), 1.0)):
                    painter.strokePath(arrayToQPath(line[:, 0], line[:, 1], connect="finite"), pen)
            painter.setPen(QPen(QColor(CASING), 1))
            painter.setBrush(QColor(TOP))
            for pixel in tops[np.isfinite(tops).all(axis=1)]:
                painter.drawEllipse(QPointF(*pixel), 2.6, 2.6)
            named.append((path[:1], Markers(path[:1], PATH, 3, names=[well.name])))
        draw_names(painter, named)

    def _mark_points(self, painter: QPainter) -> None:
        session, moved = self._session, self._gestures.moved
        current, drawing = session.surfaces.current, session.tools.tool is Tool.STICKS
        for entry in session.surfaces.shown() if self._contents.settings.horizons else ():
            if current and entry.key == current.key and len(points := entry.points):
                if moved and not drawing and moved[0] < len(points):
                    points[moved[0]] = moved[1]
                self._dot(painter, points, entry.colour)
        sticks = [] if session.layers.unfaulted else session.sticks.all()
        if sticks:
            points = np.concatenate(sticks)
            if moved and drawing and moved[0] < len(points):
                points[moved[0]] = moved[1]
            painter.setPen(QPen(QColor(STICK), 2))
            for stick in np.split(points, np.cumsum([len(stick) for stick in sticks[:-1]], dtype=int)):
                if np.isfinite(pixels := self._viewport.pixels_of(stick)).all():
                    painter.drawPolyline(QPolygonF([QPointF(*pixel) for pixel in pixels]))
            self._dot(painter, points, STICK)

    def _dot(self, painter: QPainter, points: Points, colour: str) -> None:
        """A point that is behind something is hollow. Many points are only small, as looking for each would be slow."""
        few = len(points) <= _MOST_LOOKED_FOR
        for point, pixel in zip(points, self._viewport.pixels_of(points), strict=True):
            if np.isfinite(pixel).all():
                hit = self._viewport.hit_at(pixel) if few else None
                hidden = hit is not None and self._viewport.hides(hit[2], point)
                radius = 4.8 - hidden if few else 2.5
                painter.setPen(QPen(QColor(colour if hidden else CASING), 1.4))
                painter.setBrush(QColor(0, 0, 0, 0) if hidden else QColor(colour))
                painter.drawEllipse(QPointF(*pixel), radius, radius)

    def _follow_cursor(self) -> None:
        cursor, pixel = self._session.navigation.cursor, np.full(2, np.nan)
        if cursor and not self._gestures.pointing and self.isVisible():
            by_age = self._contents.settings.wheeler
            depth = self._viewport.space.geometry.z.index(cursor.age) if by_age else cursor.sample
            pixel = self._viewport.pixels_of(np.array([cursor.inline, cursor.crossline, depth]))
        self._cross.show_at(pixel)


class _Cross(QWidget):
    """The shared cursor, as a widget of its own so that moving it repaints only a few pixels."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setFixedSize(28, 28)
        self.hide()

    def show_at(self, pixel: Floats) -> None:
        self.setVisible(bool((np.abs(pixel) < 1e5).all()))
        if self.isVisible():
            self.move(round(pixel[0]) - 14, round(pixel[1]) - 14)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.translate(14, 14)
            draw_crosshair(painter)


def _write(painter: QPainter, text: str, pixel: Floats, outward: Floats) -> float:
    """Write `text` just beyond `pixel`, and say how far outwards it reaches."""
    half = np.array([painter.fontMetrics().horizontalAdvance(text), painter.fontMetrics().ascent()]) / 2
    reach = float(np.abs(outward) @ half)
    x, y = pixel + reach * outward
    painter.drawText(QRectF(x - 50, y - 10, 100, 20), Qt.AlignmentFlag.AlignCenter, text)
    return 2 * reach
