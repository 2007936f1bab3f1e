"""Mending what another window has been dragged over."""

from __future__ import annotations

from PyQt6.QtCore import QEvent, QObject, QTimer
from PyQt6.QtWidgets import QAbstractScrollArea, QWidget

_QUIET_MS = 60


class Repainter(QObject):
    """On X11 with no compositor, Qt repaints only some of what is uncovered, and a dragged dock leaves a trail."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._repaint)
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        kind = event.type() if event else None
        if kind == QEvent.Type.Expose:
            self._timer.start(_QUIET_MS)
        elif kind == QEvent.Type.Show and (native := self._window.windowHandle()):
            native.installEventFilter(self)
        return False

    def _repaint(self) -> None:
        self._window.update()
        # The canvases are opaque, so an update of the window passes them by.
        for area in self._window.findChildren(QAbstractScrollArea):
            if viewport := area.viewport():
                viewport.update()
