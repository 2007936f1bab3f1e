"""The OpenGL widget. It draws only when something has changed, and coarsely while the view moves."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import combinations

import numpy as np
from PyQt6.QtCore import QEvent, Qt, QTimer, pyqtSignal
from PyQt6.QtGui import QEnterEvent, QImage, QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PyQt6.QtWidgets import QWidget
from pyvistaqt import QtInteractor
from vtkmodules.vtkRenderingCore import vtkActor, vtkLight, vtkWindowToImageFilter

from seiscore.survey.arrays import Floats, Points
from seiscore_app.window.appearance import as_image
from seiscore_app.window.scene.actors import Actors, line_actor
from seiscore_app.window.scene.camera import VIEW_ANGLE, Camera
from seiscore_app.window.scene.space import Space
from seiscore_app.window.state.theme import Theme

_MARGINS = (62, 34)
_LIGHTS = {(0.5, 0.6, 1.0): 0.85, (-1.0, 0.3, 0.5): 0.5}
_CLEARLY_NEARER = 0.04
_SETTLING_MS = 250
_LARGEST_FRAME = 8192


class Viewport(QtInteractor):
    """VTK's own mouse and key bindings are not used: the window's would clash with them."""

    changed = pyqtSignal()
    """The camera or the space."""
    settled = pyqtSignal()
    _stale = True

    def __init__(self, parent: QWidget, space: Space, theme: Theme) -> None:
        super().__init__(parent, multi_samples=0, auto_update=False, lighting="none")
        self.eye, self.space, self._window_theme = Camera(), space, theme
        self.parts: dict[Hashable, Actors] = {}
        self._box: tuple[object, vtkActor] | None = None
        self._moving, self._sparing, self._framed = False, False, True
        self._settling = QTimer(self)
        self._settling.setSingleShot(True)
        self._settling.timeout.connect(self._settle)
        for position, intensity in _LIGHTS.items():
            light = vtkLight()
            light.SetLightTypeToCameraLight()
            light.SetPosition(*position)
            light.SetIntensity(intensity)
            self.renderer.AddLight(light)
        self.setAcceptDrops(False)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        theme.changed.connect(self._follow_theme)
        self._follow_theme()
        self._pose()
        self.look_home()

    def put(self, key: Hashable, part: Actors | None) -> None:
        """The change shows at the next `update`."""
        if old := self.parts.pop(key, None):
            old.leave(self.renderer)
        if part:
            self.parts[key] = part
            part.pose(self.space, coarse=self._moving or self._sparing)
            for actor in part.actors:
                self.renderer.AddActor(actor)

    def set_space(self, space: Space) -> None:
        if space != self.space:
            old, self.space = self.space, space
            self.eye.focus = self.eye.focus * (1, 1, space.height / old.height)
            self._pose()
            self._aim()

    def look_home(self) -> None:
        """From a little above and beside the first inline, whose crosslines then rise to the right."""
        along = self.space.to_scene([0, 1, 0])
        aside = 22 if self.space.geometry.is_line else 34
        self.look(float(np.degrees(np.arctan2(along[1], along[0]))) - 90 + aside, aside * 0.75)

    def look(self, azimuth: float, elevation: float) -> None:
        """Turn to these angles, and show the whole cube."""
        self.eye.azimuth, self.eye.elevation, self._framed = azimuth, elevation, True
        self._aim()

    def stand_as(self, other: Viewport) -> None:
        """Take over the camera of a viewport that this one replaces."""
        self.eye, self._framed = other.eye, other._framed
        self._aim()

    def camera_moved(self) -> None:
        """The user has moved `eye`."""
        self._framed = False
        self.draw_coarsely()
        self._aim()

    def draw_coarsely(self) -> None:
        """Draw coarsely until things have been still for a moment."""
        self._settling.start(_SETTLING_MS)
        if not self._moving:
            self._moving = True
            self._pose()

    def spare_processor(self, sparing: bool) -> None:
        """Draw coarsely for as long as other work needs the cores, on which software GL also runs."""
        self._sparing = sparing
        self._pose()
        if not sparing:
            self.update()

    def pixels_of(self, points: Points) -> Floats:
        return self.eye.project(self.space.to_scene(points))

    def sight_line(self, pixel: Floats) -> Points:
        """Two points, in indices: the eye, and one beyond the cube on the line through `pixel`."""
        start, direction = self.eye.eye, self.eye.sight(pixel)
        reach = 1.5 * np.linalg.norm(self.space.to_scene(self.space.corners) - start, axis=1).max()
        return self.space.from_scene([start, start + direction * reach / np.linalg.norm(direction)])

    def hit_at(self, pixel: Floats) -> tuple[Hashable, int, Points] | None:
        """The key of the nearest part under `pixel`, its triangle, and the place in indices."""
        line = self.sight_line(pixel)
        start, end = self.space.grid(line)
        hits = [(hit, key) for key, part in self.parts.items() if (hit := part.hit_by(start, end))]
        if not hits:
            return None
        (share, triangle), key = min(hits, key=lambda found: found[0])
        return key, triangle, line[0] + share * (line[1] - line[0])

    def hides(self, point: Points, other: Points) -> bool:
        """Whether `point` is clearly nearer the eye than `other`, which is on about the same line of sight."""
        nearer = (self.space.to_scene(point) - self.space.to_scene(other)) @ self.eye.basis[2]
        return bool(nearer > _CLEARLY_NEARER * self.space.diagonal)

    def picture(self, scale: float) -> QImage:
        """The view with its labels, drawn anew with `scale` times the pixels each way."""
        sparing, self._moving = self._sparing, False
        self.spare_processor(False)
        self.grabFramebuffer()
        window, size = self.GetRenderWindow(), self.GetRenderWindow().GetSize()
        rendered = min(scale, _LARGEST_FRAME / max(self.width(), self.height()))
        width, height = round(self.width() * rendered), round(self.height() * rendered)
        self.makeCurrent()
        window.SetSize(width, height)
        grabber = vtkWindowToImageFilter()
        grabber.SetInput(window)
        grabber.ReadFrontBufferOff()
        grabber.Update()
        window.SetSize(*size)
        self.spare_processor(sparing)
        self.update()
        rows = np.asarray(grabber.GetOutput().GetPointData().GetScalars()).reshape(height, width, 3)[::-1]
        image = as_image(np.dstack([rows, np.full((height, width), 255, np.uint8)]))
        image.setDevicePixelRatio(rendered)
        with QPainter(image) as painter:
            for child in self.findChildren(QWidget):
                if child.isVisibleTo(self):
                    child.render(painter, child.pos(), flags=QWidget.RenderFlag.DrawChildren)
        return image

    def shut_down(self) -> None:
        self._settling.stop()
        self._window_theme.changed.disconnect(self._follow_theme)
        self.parts.clear()
        self.close()

    def update(self, *area: object) -> None:
        self._stale = True
        super().update(*area)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        """Qt also asks for this when only a widget on top has moved, and then the last frame will do."""
        if self._stale:
            self._stale = False
            super().paintEvent(event)

    def initializeGL(self) -> None:
        self._stale = True
        super().initializeGL()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        if not self._closed:
            self._aim()
        super().resizeEvent(event)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        QWidget.keyPressEvent(self, event)

    def keyReleaseEvent(self, event: QKeyEvent | None) -> None:
        QWidget.keyReleaseEvent(self, event)

    def enterEvent(self, event: QEnterEvent | None) -> None:
        QWidget.enterEvent(self, event)

    def leaveEvent(self, event: QEvent | None) -> None:
        QWidget.leaveEvent(self, event)

    def _settle(self) -> None:
        self._moving = False
        self._pose()
        self.update()
        self.settled.emit()

    def _pose(self) -> None:
        for part in self.parts.values():
            part.pose(self.space, coarse=self._moving or self._sparing)
        self.renderer.SetUseFXAA(not (self._moving or self._sparing))

    def _follow_theme(self) -> None:
        self.renderer.set_background(self._window_theme.colours.canvas)
        self._aim()

    def _draw_box(self) -> None:
        """Without the edges at the nearest corner, which would run across the data."""
        corners, colour = self.space.corners, self._window_theme.colours.border
        nearest = int(np.argmax(self.space.to_scene(corners) @ self.eye.basis[2]))
        if self._box is None or self._box[0] != (self.space, colour, nearest):
            ends = [pair for pair in combinations(range(8), 2) if (pair[0] ^ pair[1]).bit_count() == 1]
            actor = line_actor(corners[[pair for pair in ends if nearest not in pair]], self.space, colour)
            self.renderer.RemoveActor(self._box and self._box[1])
            self.renderer.AddActor(actor)
            self._box = (self.space, colour, nearest), actor

    def _aim(self) -> None:
        eye, camera, corners = self.eye, self.renderer.GetActiveCamera(), self.space.to_scene(self.space.corners)
        eye.size = max(self.width(), 1), max(self.height(), 1)
        if self._framed:
            eye.frame(corners, _MARGINS)
        depths, size = (eye.eye - corners) @ eye.basis[2], self.space.diagonal
        far = max(depths.max(), 0) + 0.1 * size
        camera.SetViewAngle(VIEW_ANGLE)
        camera.SetPosition(*eye.eye)
        camera.SetFocalPoint(*eye.focus)
        camera.SetViewUp(*eye.basis[1])
        camera.SetClippingRange(max(depths.min() - 0.1 * size, far / 2000), far)
        self._draw_box()
        self.update()
        self.changed.emit()
