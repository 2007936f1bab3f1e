"""A zoomable picture on axes in survey units, with lines and markers over it. Positions are in indices."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PyQt6.QtCore import QEvent, QPoint, QPointF, Qt, pyqtSignal
from PyQt6.QtGui import QFont, QImage, QMouseEvent, QTransform, QWheelEvent
from PyQt6.QtWidgets import QApplication

from seiscore.survey.arrays import Floats
from seiscore.survey.geometry import Axis
from seiscore_app.window.state.theme import Theme
from seiscore_app.window.views.picture import Crosshair, Markers, Picture, Stroke, mapped


class Canvas(pg.PlotWidget):
    """The wheel zooms, over an axis only that one, and dragging pans. Signals carry positions in pixels."""

    pressed = pyqtSignal()
    clicked = pyqtSignal(QPointF, Qt.KeyboardModifier)
    double_clicked = pyqtSignal(QPointF)
    menu_asked = pyqtSignal(QPointF)
    hovered = pyqtSignal(QPointF)
    left = pyqtSignal()
    dragged = pyqtSignal(QPointF)
    dropped = pyqtSignal(QPointF)

    def __init__(self, theme: Theme) -> None:
        super().__init__(enableMenu=False)
        self.grabs: Callable[[QPointF], bool] = lambda _: False
        """Whether a drag from this pixel moves something, and so does not pan."""
        self.box: pg.ViewBox = self.plotItem.vb
        self._theme = theme
        self._picture, self._crosshair = Picture(), Crosshair()
        self._crosshair.setParentItem(self._picture)
        self.box.addItem(self._picture, ignoreBounds=True)
        self.box.disableAutoRange()
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(5, 6, 8, 2)
        self.setFrameShape(self.Shape.NoFrame)
        self._axes: tuple[Axis, Axis] | None = None
        self._titles = ("", "")
        self._press: QPointF | None = None
        self._last = QPointF()
        self._gesture = ""
        self._fitted = True
        self.box.sigResized.connect(self._keep_fitted)
        theme.changed.connect(self._follow_theme)
        self._follow_theme()

    @property
    def image(self) -> QImage:
        return self._picture.image

    @property
    def strokes(self) -> Sequence[Stroke]:
        return self._picture.strokes

    @property
    def crosshair(self) -> tuple[float, float] | None:
        return (self._crosshair.x(), self._crosshair.y()) if self._crosshair.isVisible() else None

    def set_axes(self, x: Axis, y: Axis, titles: tuple[str, str], *, down: bool = True, aspect: float = 0) -> None:
        """Other axes than before bring the whole picture into view. `aspect` is the length of an x unit in y units."""
        if ((x, y), titles) == (self._axes, self._titles):
            return
        self._axes, self._titles = (x, y), titles
        self._picture.setTransform(QTransform(x.step, 0, 0, y.step, x.first, y.first))
        self.box.invertY(down)
        self.box.setLimits(minXRange=min(x.count, 3) * abs(x.step), minYRange=min(y.count, 3) * abs(y.step))
        self.box.setAspectLocked(bool(aspect), aspect or 1)
        self._follow_theme()
        self.fit()

    def relabel_y(self, scale: tuple[Callable[[ArrayLike], Floats], Callable[[ArrayLike], Floats]] | None) -> None:
        """Mark the y axis at round values of another quantity, given by the functions to it and from it."""
        axis = self.plotItem.getAxis("left")
        for method in ("tickValues", "tickStrings"):
            vars(axis).pop(method, None)
        if scale:
            there, back = scale

            def ticks(low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
                found = pg.AxisItem.tickValues(axis, *there([low, high]), size)
                return [(spacing, back(values).tolist()) for spacing, values in found]

            axis.tickValues = ticks
            axis.tickStrings = lambda values, *_: [f"{round(float(value), 6):g}" for value in there(values)]
        axis.picture = None
        axis.update()

    def show_image(self, image: QImage, *, smooth: bool, backdrop: str = "") -> None:
        """`backdrop` is the colour that shows where the image is transparent."""
        self._picture.prepareGeometryChange()
        self._picture.image, self._picture.smooth, self._picture.backdrop = image, smooth, backdrop
        self._picture.update()

    def show_marks(self, strokes: Sequence[Stroke], markers: Sequence[Markers]) -> None:
        self._picture.strokes, self._picture.markers = strokes, markers
        self._picture.update()

    def show_crosshair(self, xy: Floats | None) -> None:
        self._crosshair.setVisible(xy is not None and bool(np.isfinite(xy).all()))
        if xy is not None and self._crosshair.isVisible():
            self._crosshair.setPos(*xy)

    def fit(self) -> None:
        self._fitted = True
        if self._axes:
            x, y = (tuple(axis.value([-0.5, axis.count - 0.5])) for axis in self._axes)
            self.box.setRange(xRange=x, yRange=y, padding=0)

    def bring_into_view(self, xy: Floats) -> None:
        """Pan, if it must be, so that `xy` is in sight."""
        place, seen = self._picture.mapToParent(QPointF(*xy)), self.box.viewRect()
        if np.isfinite(xy).all() and not self._fitted and not seen.contains(place):
            self.box.translateBy(place - seen.center())

    def index_at(self, pixel: QPointF) -> Floats:
        return mapped(np.array([pixel.x(), pixel.y()]), self._to_pixels().inverted()[0])

    def pixels_of(self, xy: Floats) -> Floats:
        return mapped(xy, self._to_pixels())

    def pixel_of(self, x: float, y: float) -> QPoint:
        return QPointF(*self.pixels_of(np.array([x, y], float))).toPoint()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._fitted = False
        super().wheelEvent(event)
        if self._axes and all(
            high - low >= axis.step * axis.count
            for (low, high), axis in zip(self.box.viewRange(), self._axes, strict=True)
        ):
            self.fit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        self.pressed.emit()
        if event.button() == Qt.MouseButton.RightButton:
            self.menu_asked.emit(event.position())
        elif self._press is None and self._inside(event.position()):
            self._press = self._last = event.position()
            self._gesture = "" if event.button() == Qt.MouseButton.LeftButton else "pan"

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        here = event.position()
        if self._press is not None and not self._gesture:
            if (here - self._press).manhattanLength() < QApplication.startDragDistance() / 2:
                return
            self._gesture = "drag" if self.grabs(self._press) else "pan"
        if self._press is not None and self._gesture == "pan":
            self._fitted = False
            self.box.translateBy(self.box.mapSceneToView(self._last) - self.box.mapSceneToView(here))
        elif self._press is not None:
            self.dragged.emit(here)
        self._last = here
        if self._inside(here):
            self.hovered.emit(here)
        else:
            self.left.emit()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        press, self._press = self._press, None
        if press is not None and self._gesture == "drag":
            self.dropped.emit(event.position())
        elif press is not None and not self._gesture:
            self.clicked.emit(press, event.modifiers())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._inside(event.position()):
            self.double_clicked.emit(event.position())

    def leaveEvent(self, event: QEvent) -> None:
        self.left.emit()

    def _inside(self, pixel: QPointF) -> bool:
        return self.box.sceneBoundingRect().contains(pixel)

    def _to_pixels(self) -> QTransform:
        self.box.updateMatrix()
        return self._picture.sceneTransform() * self.viewportTransform()

    def _keep_fitted(self) -> None:
        if self._fitted:
            self.fit()

    def _follow_theme(self) -> None:
        colours, font = self._theme.colours, QFont(self.font())
        font.setPointSizeF(7.5)
        self.setBackground(colours.canvas)
        for side, title in zip(("bottom", "left"), self._titles, strict=True):
            axis = self.plotItem.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(colours.border)
            axis.setTextPen(colours.muted)
            axis.setTickPen(colours.muted)
            axis.setStyle(tickFont=font, tickLength=3, maxTickLevel=0, tickTextOffset=3)
            axis.setTickDensity(1.4)
            axis.setLabel(title, color=colours.muted, **{"font-size": "7.5pt"})
            axis.resizeEvent()  # pyqtgraph centres a title only then
        self.plotItem.getAxis("bottom").setHeight(32)
        self.plotItem.getAxis("left").setWidth(46)
