"""The items on a canvas: an image with lines and markers over it, and the shared cursor."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPen, QTransform
from PyQt6.QtWidgets import QGraphicsItem

from seiscore.survey.arrays import Floats

CASING = "#101318"
"""Round a bright mark, so that it shows on any picture."""

_COARSEST_UNAVERAGED = 0.55


@dataclass(frozen=True, eq=False)
class Stroke:
    xy: Floats
    """Rows of (x, y). A row of NaN lifts the pen."""
    colour: str
    width: float = 1.6
    dashed: bool = False
    subject: object = None
    """What a click on it selects."""


@dataclass(frozen=True, eq=False)
class Markers:
    xy: Floats
    colour: str
    radius: float = 4.5
    hollow: bool = False
    names: Sequence[str] = ()
    """Written beside them, where there is room."""


class Picture(pg.GraphicsObject):
    """The image and the solid strokes are painted once and kept, so that moving a guide or the cursor costs little."""

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.smooth = True
        self.backdrop = ""
        self.strokes: Sequence[Stroke] = ()
        self.markers: Sequence[Markers] = ()
        self._kept = QImage()
        self._kept_for: object = None
        self._kept_strokes: list[Stroke] = []

    def boundingRect(self) -> QRectF:
        width, height = self.image.width(), self.image.height()
        return QRectF(-1 - width, -1 - height, 3 * width + 2, 3 * height + 2)

    def paint(self, painter: QPainter, *_: object) -> None:
        if self.image.isNull():
            return
        matrix, to_device = painter.transform(), painter.deviceTransform()
        density = abs(to_device.m11() / matrix.m11())
        seen = matrix.mapRect(self.mapRectFromScene(self.getViewBox().sceneBoundingRect())).toAlignedRect()
        within = matrix * QTransform.fromTranslate(-seen.x(), -seen.y())
        solid = [stroke for stroke in self.strokes if not stroke.dashed]
        looks = [(id(stroke.xy), stroke.colour, stroke.width) for stroke in solid]
        wanted = self.image.cacheKey(), self.smooth, self.backdrop, within, seen.size(), density, looks
        if wanted != self._kept_for:
            # The strokes are held so that no other array can take the identity of one of theirs.
            self._kept, self._kept_for, self._kept_strokes = (
                self._still(within, seen.size(), density, solid),
                wanted,
                solid,
            )
        painter.resetTransform()
        painter.drawImage(seen.topLeft(), self._kept)
        _draw_strokes(painter, (stroke for stroke in self.strokes if stroke.dashed), matrix)
        for markers in self.markers:
            painter.setPen(QPen(QColor(markers.colour if markers.hollow else CASING), 1.4))
            painter.setBrush(QColor(0, 0, 0, 0) if markers.hollow else QColor(markers.colour))
            for x, y in mapped(markers.xy[np.isfinite(markers.xy).all(axis=1)], matrix):
                painter.drawEllipse(QPointF(x, y), markers.radius, markers.radius)
        draw_names(painter, [(mapped(markers.xy, matrix), markers) for markers in self.markers if markers.names])

    def _still(self, matrix: QTransform, size: QSize, density: float, strokes: list[Stroke]) -> QImage:
        still = QImage(size * density, QImage.Format.Format_ARGB32_Premultiplied)
        still.setDevicePixelRatio(density)
        still.fill(0)
        extent = QRectF(-0.5, -0.5, self.image.width(), self.image.height())
        with QPainter(still) as painter:
            if self.backdrop:
                painter.fillRect(matrix.mapRect(extent), QColor(self.backdrop))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, self.smooth)
            painter.setTransform(matrix)
            image = (
                self._averaged(density * abs(matrix.m11()), density * abs(matrix.m22())) if self.smooth else self.image
            )
            painter.drawImage(extent, image)
            painter.resetTransform()
            _draw_strokes(painter, strokes, matrix)
        return still

    def _averaged(self, across: float, down: float) -> QImage:
        """At these pixels a sample, Qt would skip samples where several fall on one pixel, and break up reflectors."""
        shares = [scale if scale < _COARSEST_UNAVERAGED else 1 for scale in (across, down)]
        size = QSize(int(self.image.width() * shares[0]) or 1, int(self.image.height() * shares[1]) or 1)
        return self.image.scaled(size, transformMode=Qt.TransformationMode.SmoothTransformation)


def mapped(xy: Floats, matrix: QTransform) -> Floats:
    return xy * (matrix.m11(), matrix.m22()) + (matrix.dx(), matrix.dy())


def draw_names(painter: QPainter, groups: Iterable[tuple[Floats, Markers]]) -> None:
    """Each group's names, at these pixels. One that would cover an earlier one is left out."""
    font = painter.font()
    font.setPointSizeF(7.5)
    painter.setFont(font)
    taken: list[QRectF] = []
    for pixels, markers in groups:
        painter.setPen(QColor(markers.colour))
        for (x, y), name in zip(pixels, markers.names, strict=False):
            width, height = painter.fontMetrics().horizontalAdvance(name) + 4, painter.fontMetrics().height()
            place = QRectF(x + markers.radius + 2, y - height / 2 * (markers.radius > 2), width, height)
            if np.isfinite(x + y) and not any(place.intersects(other) for other in taken):
                painter.fillRect(place, QColor(f"#c0{CASING[1:]}"))
                painter.drawText(place, Qt.AlignmentFlag.AlignCenter, name)
                taken.append(place)


def _draw_strokes(painter: QPainter, strokes: Iterable[Stroke], matrix: QTransform) -> None:
    """As separate segments, because Qt fills a wide, antialiased polyline as one shape, which is many times slower."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    lines = pg.Qt.internals.PrimitiveArray(QLineF, 4)
    for stroke in strokes:
        xy = mapped(stroke.xy, matrix)
        known = np.isfinite(xy[:, 0] + xy[:, 1])
        starts = np.flatnonzero(known[:-1] & known[1:])
        if len(starts):
            style = Qt.PenStyle.DashLine if stroke.dashed else Qt.PenStyle.SolidLine
            painter.setPen(QPen(QColor(stroke.colour), stroke.width, style, Qt.PenCapStyle.SquareCap))
            if stroke.dashed:
                # Each segment would start the pattern again, and short ones would join into a solid line.
                painter.strokePath(pg.arrayToQPath(xy[:, 0], xy[:, 1], connect="finite"), painter.pen())
                continue
            lines.resize(len(starts))
            segments = lines.ndarray()
            segments[:, :2], segments[:, 2:] = xy[starts], xy[starts + 1]
            painter.drawLines(*lines.drawargs())


class Crosshair(pg.GraphicsObject):
    def __init__(self) -> None:
        super().__init__()
        self.setFlag(QGraphicsItem.GraphicsItemFlag.ItemIgnoresTransformations)
        self.hide()

    def boundingRect(self) -> QRectF:
        return QRectF(-14, -14, 28, 28)

    def paint(self, painter: QPainter, *_: object) -> None:
        draw_crosshair(painter)


def draw_crosshair(painter: QPainter) -> None:
    """The shared cursor, round the painter's origin."""
    for pen in (QPen(QColor(CASING), 4), QPen(QColor("#ffffff"), 2)):
        painter.setPen(pen)
        for x, y in ((1, 0), (-1, 0), (0, 1), (0, -1)):
            painter.drawLine(4 * x, 4 * y, 10 * x, 10 * y)
