"""The 3D view: its controls, the viewport and the colour bars."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np
from PyQt6.QtCore import QSize, QTimer
from PyQt6.QtGui import QImage, QShowEvent
from PyQt6.QtWidgets import QWidget

from seiscore_app.window.maps.compass import Compass
from seiscore_app.window.scene.graphics import has_opengl, opengl_frame
from seiscore_app.window.scene.options import Options, Settings
from seiscore_app.window.scene.space import Space, pleasing_exaggeration
from seiscore_app.window.scene.toolbar import VIEWS, Toolbar
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import Placeholder, column
from seiscore_app.window.widgets.legend import Legend

if TYPE_CHECKING:
    from seiscore_app.window.scene.contents import Contents
    from seiscore_app.window.scene.viewport import Viewport


class SceneView(QWidget):
    """VTK takes a second to load, which it does on another thread once the view is first shown."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.options = Options(Settings(pleasing_exaggeration(session.geometry)), self)
        self.toolbar, self.legend = Toolbar(session, self.options), Legend()
        self.viewport: Viewport | None = None
        self.contents: Contents | None = None
        self.toolbar.setEnabled(has_opengl())
        lack = "The 3D view needs OpenGL 3.2, which this display does not offer. Every other view works without it."
        self._holder = QWidget() if has_opengl() else Placeholder("cube-off-outline", lack)
        layout = column(self.toolbar, self._holder, self.legend, spacing=0)
        layout.setStretchFactor(self._holder, 1)
        self.setLayout(layout)
        self._room = column()
        if has_opengl():
            self._holder.setLayout(self._room)
        self._frame: QWidget | None = None
        self._top_window: QWidget | None = None
        self._closed = False
        self._opening = QTimer(self)
        self._opening.setSingleShot(True)
        self._opening.timeout.connect(self._open)
        self.toolbar.view_chosen.connect(self.look)

    @property
    def busy(self) -> bool:
        """The picture has yet to catch up with the session."""
        return self._opening.isActive() or bool(self.contents and self.contents.busy)

    def minimumSizeHint(self) -> QSize:
        return QSize(self.toolbar.minimumSizeHint().width(), 160)

    def showEvent(self, event: QShowEvent | None) -> None:
        self._opening.start(0)

    def fit(self) -> None:
        self.look(VIEWS[0])

    def look(self, view: str) -> None:
        """From one of the toolbar's `VIEWS`."""
        if self.viewport is None:
            return
        x, y, _ = self.viewport.space.north
        north, place = float(np.degrees(np.arctan2(y, x))), VIEWS.index(view)
        if place == 0:
            self.viewport.look_home()
        elif place == 1:
            self.viewport.look(north + 180, 89.9)
        else:
            self.viewport.look(north - 90 * (place - 2), 12)
        self.viewport.settled.emit()

    def picture(self, scale: float) -> QImage:
        return self.viewport.picture(scale) if self.viewport else QImage()

    def shut_down(self) -> None:
        """Give back the graphics memory. The view is of no use afterwards."""
        self._closed = True
        self._opening.stop()
        self.session.jobs.cancel(self)
        self._remove_viewport()

    def _open(self) -> None:
        if self.viewport is not None and self.window() is not self._top_window:
            # Qt shows garbage in an OpenGL frame whose dock has been floated or docked, so it is made again.
            last = self.viewport
            self._remove_viewport()
            self._make_viewport().stand_as(last)
        if self.contents:
            self.contents.refresh()
        elif has_opengl() and not self._closed:
            self.session.jobs.submit(self, _load_vtk, lambda _: self._make_viewport())

    def _remove_viewport(self) -> None:
        if self.viewport is not None and self.contents is not None and self._frame is not None:
            self._frame.hide()
            self.contents.close()
            self.viewport.shut_down()
            self._frame.deleteLater()
            self.viewport = self.contents = self._frame = None

    def _make_viewport(self) -> Viewport:
        from seiscore_app.window.scene.contents import Contents
        from seiscore_app.window.scene.gestures import Gestures
        from seiscore_app.window.scene.overlay import Overlay
        from seiscore_app.window.scene.viewport import Viewport

        session, self._frame, self._top_window = self.session, opengl_frame(self._holder), self.window()
        self.viewport = viewport = Viewport(
            self._frame, Space(session.geometry, self.options.now.exaggeration), session.theme
        )
        self.contents = contents = Contents(session, self.options, viewport, self)
        Overlay(session, viewport, contents, Gestures(session, viewport, contents))
        self.compass = Compass(viewport, session.theme)
        self.compass.setVisible(bool(session.geometry.xy_unit))
        viewport.changed.connect(self._point_north)
        contents.changed.connect(self._list_scales)
        self._frame.setLayout(column(viewport))
        self._room.addWidget(self._frame)
        self._frame.show()
        contents.refresh()
        return viewport

    def _point_north(self) -> None:
        if self.viewport is not None:
            north, right = self.viewport.space.north, self.viewport.eye.basis[0]
            self.compass.point([north @ right, north @ np.cross(right, (0, 0, 1))])

    def _list_scales(self) -> None:
        if self.contents:
            self.legend.set_scales(self.contents.scales())


def _load_vtk() -> None:
    # Matplotlib by itself first: two threads that enter one package by different modules can deadlock.
    for module in ("matplotlib", "pyvista", "pyvista.plotting"):
        import_module(module)
