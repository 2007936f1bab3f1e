"""Colour bars, side by side in one low strip."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from seiscore_app.window.appearance import as_image
from seiscore_app.window.state.colours import Bytes, rgba
from seiscore_app.window.state.layers import Layer

_WIDEST_BAR, _NARROWEST_BAR, _GAP, _APART = 110, 28, 4, 12


@dataclass(frozen=True, eq=False)
class Scale:
    title: str
    colours: Bytes
    """`(n, 4)` RGBA from `low` to `high`. One colour makes an entry of a key."""
    low: float
    high: float

    @classmethod
    def of(cls, layer: Layer) -> Scale:
        if layer.item.kind == "labels":
            return cls(layer.title, layer.colours[:6], float("nan"), float("nan"))
        return cls(layer.title, layer.colours, layer.low, layer.high)


def scales_of(layer: Layer) -> list[Scale]:
    """Its colour bar, or an entry for each of the names that the user has given its labels."""
    named = [Scale(name, rgba(colour)[None], np.nan, np.nan) for name, colour in dict.fromkeys(layer.key) if name]
    return named or [Scale.of(layer)]


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.scales: Sequence[Scale] = ()
        self.setFixedHeight(20)

    def set_scales(self, scales: Sequence[Scale]) -> None:
        self.scales = scales
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            font = painter.font()
            font.setPointSizeF(7.5)
            painter.setFont(font)
            needs, left = [_least_width(painter.fontMetrics(), scale) for scale in self.scales], 8.0
            for place, scale in enumerate(self.scales):
                room = (self.width() - left) * needs[place] / sum(needs[place:]) - _APART
                left = self._draw(painter, scale, left, room) + _APART

    def _draw(self, painter: QPainter, scale: Scale, left: float, room: float) -> float:
        metrics, palette = painter.fontMetrics(), self.palette()
        if len(scale.colours) == 1:
            painter.drawImage(QRectF(left, self.height() / 2 - 4, 8, 8), as_image(scale.colours[None]))
            title = metrics.elidedText(scale.title, Qt.TextElideMode.ElideRight, int(room - 8))
            return self._write(painter, title, left + 12, palette.text().color())
        low, high = (short_number(end) for end in (scale.low, scale.high))
        room -= metrics.horizontalAdvance(low + high) + 3 * _GAP
        bar = min(max(room - metrics.horizontalAdvance(scale.title) - 2, _NARROWEST_BAR), _WIDEST_BAR)
        title = metrics.elidedText(scale.title, Qt.TextElideMode.ElideRight, int(room - bar))
        for text in (title, low, None, high):
            if text is None:
                painter.drawImage(QRectF(left, self.height() / 2 - 4, bar, 8), as_image(scale.colours[None]))
                left += bar + _GAP
            else:
                ink = palette.text() if text is title else palette.placeholderText()
                left = self._write(painter, text, left, ink.color()) + _GAP
        return left - _GAP

    def _write(self, painter: QPainter, text: str, left: float, ink: QColor) -> float:
        painter.setPen(ink)
        painter.drawText(QRectF(left, 0, self.width(), self.height()), Qt.AlignmentFlag.AlignVCenter, text)
        return left + painter.fontMetrics().horizontalAdvance(text)


def _least_width(metrics: QFontMetrics, scale: Scale) -> int:
    """With its whole title."""
    bar = 8 if len(scale.colours) == 1 else _NARROWEST_BAR + 2 * _GAP
    return metrics.horizontalAdvance(scale.title + short_number(scale.low) + short_number(scale.high)) + bar + _APART


def short_number(value: float) -> str:
    """About three figures, with no exponent for everyday sizes. NaN is nothing."""
    if value != value:
        return ""
    return (f"{value:.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}").replace("-", "−")
