"""The north arrow."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from PyQt6.QtCore import QEvent, QObject, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPolygonF
from PyQt6.QtWidgets import QWidget

from seiscore_app.window.state.theme import Theme

_SIZE = 46
_INSET = 10


class Compass(QWidget):
    """Keeps to the top right corner of the view that it lies on."""

    def __init__(self, view: QWidget, theme: Theme) -> None:
        super().__init__(view)
        self._theme = theme
        self.north = np.array([0.0, -1.0])
        """On the screen: to the right, and down."""
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setFixedSize(_SIZE, _SIZE)
        view.installEventFilter(self)
        self._keep_to_corner(view)
        self.show()

    def point(self, north: ArrayLike) -> None:
        north = np.asarray(north, float)
        self.north = north / max(float(np.linalg.norm(north)), 1e-12)
        self.update()

    def eventFilter(self, view: QObject | None, event: QEvent | None) -> bool:
        if isinstance(view, QWidget) and event and event.type() == QEvent.Type.Resize:
            self._keep_to_corner(view)
        return False

    def _keep_to_corner(self, view: QWidget) -> None:
        self.move(view.width() - _SIZE - _INSET, _INSET)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        colours, ahead = self._theme.colours, QPointF(*self.north)
        aside, backing = QPointF(-ahead.y(), ahead.x()), QColor(colours.canvas)
        backing.setAlpha(190)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(_SIZE / 2, _SIZE / 2)
            painter.setPen(QColor(colours.border))
            painter.setBrush(backing)
            painter.drawEllipse(QPointF(), _SIZE / 2 - 3, _SIZE / 2 - 3)
            painter.setPen(Qt.PenStyle.NoPen)
            for side, colour in ((1, colours.accent), (-1, colours.muted)):
                painter.setBrush(QColor(colour))
                painter.drawPolygon(QPolygonF([ahead * 6, ahead * -14 + aside * (6 * side), ahead * -9]))
            font = painter.font()
            font.setPointSizeF(7.5)
            font.setBold(True)
            painter.setFont(font)
            painter.setPen(QColor(colours.text))
            painter.drawText(QRectF(-8, -8, 16, 16).translated(ahead * 12), Qt.AlignmentFlag.AlignCenter, "N")
