"""The rose diagram of fault strikes."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from seiscore.faults.summary import FaultSummary
from seiscore_app.window.state.theme import Theme

PETAL_DEGREES = 10
_PETALS = 180 // PETAL_DEGREES
_SIZE, _RADIUS = 132, 52


class Rose(QWidget):
    """A petal's area is the area of the faults that strike that way, or the opposite way."""

    petal_clicked = pyqtSignal(list)
    """The names of its faults."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._petals: dict[str, int] = {}
        self.areas, self._selected_areas = np.zeros(_PETALS), np.zeros(_PETALS)
        self.setFixedSize(_SIZE, _SIZE)
        self.setToolTip("Strikes of the faults that are shown, weighted by area. Click a petal to select its faults")

    def set_faults(self, summaries: Mapping[str, FaultSummary], selected: Collection[str]) -> None:
        self._petals = {name: _petal(each.strike) for name, each in summaries.items() if each.strike == each.strike}
        petals, areas = np.array(list(self._petals.values()), int), np.array([summaries[n].area for n in self._petals])
        self.areas = np.bincount(petals, areas, _PETALS).astype(float)
        self._selected_areas = np.bincount(petals, areas * [n in selected for n in self._petals], _PETALS).astype(float)
        self.update()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event:
            offset = event.position() - QPointF(_SIZE / 2, _SIZE / 2)
            petal = _petal(float(np.degrees(np.arctan2(offset.x(), -offset.y()))))
            self.petal_clicked.emit([name for name, own in self._petals.items() if own == petal])

    def paintEvent(self, event: QPaintEvent | None) -> None:
        colours = self._theme.colours
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(_SIZE / 2, _SIZE / 2)
            font = painter.font()
            font.setPointSizeF(7.5)
            painter.setFont(font)
            for letter, way in zip("NESW", (QPointF(0, -1), QPointF(1, 0), QPointF(0, 1), QPointF(-1, 0)), strict=True):
                painter.setPen(QColor(colours.border))
                painter.drawLine(QPointF(), way * _RADIUS)
                painter.setPen(QColor(colours.muted))
                place = QRectF(-8, -8, 16, 16).translated(way * (_RADIUS + 8))
                painter.drawText(place, Qt.AlignmentFlag.AlignCenter, letter)
            painter.setPen(QColor(colours.border))
            for radius in (_RADIUS / 2, _RADIUS):
                painter.drawEllipse(QPointF(), radius, radius)
            painter.setPen(Qt.PenStyle.NoPen)
            for areas, colour in ((self.areas, colours.accent), (self._selected_areas, colours.warning)):
                painter.setBrush(QColor(colour))
                for petal in np.flatnonzero(areas):
                    radius = _RADIUS * np.sqrt(areas[petal] / self.areas.max())
                    for start in (90, 270):
                        # Qt counts sixteenths of a degree, anticlockwise from the east.
                        angles = 16 * (start - int(petal) * PETAL_DEGREES) - 8, 16 - 16 * PETAL_DEGREES
                        painter.drawPie(QRectF(-radius, -radius, 2 * radius, 2 * radius), *angles)


def _petal(strike: float) -> int:
    return int(strike // PETAL_DEGREES) % _PETALS
