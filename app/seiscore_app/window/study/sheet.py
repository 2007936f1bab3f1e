"""A figure on screen, drawn off the event loop. The wheel zooms, and dragging pans or, with the ruler, measures."""

from __future__ import annotations

import threading
from collections.abc import Callable

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, Transform
from PyQt6.QtCore import QPointF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent, QWheelEvent
from PyQt6.QtWidgets import QWidget

from seiscore.survey.arrays import Floats
from seiscore_app.window.appearance import as_image
from seiscore_app.window.state.jobs import Jobs

_DOTS = 96
_ZOOM = 0.8  # for one notch of the wheel


class FigureView(QWidget):
    measured = pyqtSignal(float, float)
    """A distance in the units of the axes, and its azimuth."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.ruler = False
        self.image = QImage()
        self._jobs, self._guard = jobs, threading.Lock()
        self._figure: Figure | None = None
        self._to_data: Transform | None = None
        self._limits: Floats | None = None
        """Rows of the ends of x and of y, once it has been drawn."""
        self._drag: tuple[QPointF, QPointF] | None = None
        self.setMinimumSize(420, 320)

    def show_figure(self, figure: Figure | None) -> None:
        self._jobs.cancel(self)
        self._figure, self._limits, self._to_data, self._drag, self.image = figure, None, None, None, QImage()
        self.update()
        self._draw()

    def using(self, work: Callable[[Figure], object]) -> Callable[[], None]:
        """`work` on the figure as it is zoomed, for another thread."""
        figure = self._figure

        def guarded() -> None:
            with self._guard:
                if figure:
                    work(figure)

        return guarded

    def place_at(self, pixel: QPointF) -> Floats:
        assert self._to_data is not None
        return np.asarray(self._to_data.transform((pixel.x() / self.width(), 1 - pixel.y() / self.height())))

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor("white"))
            painter.drawImage(self.rect(), self.image)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for colour, width in (("black", 4), ("yellow", 2)) if self._drag and self.ruler else ():
                painter.setPen(QPen(QColor(colour), width))
                painter.drawLine(*self._drag or ())

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._draw()

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event and self._limits is not None:
            centre = self.place_at(event.position())[:, None]
            self._limits, self._drag = centre + (self._limits - centre) * _ZOOM ** (event.angleDelta().y() / 120), None
            self._draw()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton and self._limits is not None:
            self._drag = event.position(), event.position()

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and self._drag:
            self._drag = self._drag[0], event.position()
            if self.ruler:
                east, north = self.place_at(self._drag[1]) - self.place_at(self._drag[0])
                self.measured.emit(float(np.hypot(east, north)), float(np.degrees(np.arctan2(east, north)) % 360))
                self.update()

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if self._drag and not self.ruler and self._limits is not None:
            self._limits = self._limits - (self.place_at(self._drag[1]) - self.place_at(self._drag[0]))[:, None]
            self._drag = None
            self._draw()

    def _draw(self) -> None:
        figure, limits, density = self._figure, self._limits, self.devicePixelRatioF()
        inches = self.width() / _DOTS, self.height() / _DOTS
        if figure is None:
            return

        def draw() -> tuple[QImage, Transform, Floats]:
            with self._guard:
                axes, canvas = figure.axes[0], FigureCanvasAgg(figure)
                figure.set(dpi=_DOTS * density, size_inches=inches)
                if limits is not None:
                    axes.set(xlim=limits[0], ylim=limits[1])
                canvas.draw()
                to_data = Affine2D((figure.transFigure + axes.transData.inverted()).get_matrix().copy())
                return as_image(np.array(canvas.buffer_rgba())), to_data, np.array([axes.get_xlim(), axes.get_ylim()])

        self._jobs.submit(self, draw, self._drawn, interrupt=False)

    def _drawn(self, made: tuple[QImage, Transform, Floats]) -> None:
        self.image, self._to_data = made[:2]
        self._limits = made[2] if self._limits is None else self._limits
        self.update()
