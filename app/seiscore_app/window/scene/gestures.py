"""What the mouse does in 3D: turning, panning and zooming, moving slices, selecting and picking."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from PyQt6.QtCore import QEvent, QObject, QPoint, Qt, pyqtSignal
from PyQt6.QtGui import QMouseEvent, QWheelEvent
from PyQt6.QtWidgets import QApplication

from seiscore.survey.arrays import Floats, Points
from seiscore_app.window.menus.subjects import offer_subject
from seiscore_app.window.scene.contents import Contents
from seiscore_app.window.scene.requests import shown_planes
from seiscore_app.window.scene.shapes import slice_corners
from seiscore_app.window.scene.viewport import Viewport
from seiscore_app.window.state.navigation import AGE, Cursor, Z
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.tools import Tool
from seiscore_app.window.views.marks import ON_PLANE, handles
from seiscore_app.window.widgets.basics import offer, passing_menu

_REACH_PIXELS, _SHORTEST_TRACK = 7, 60
_ZOOM_PER_NOTCH = 1.18
_NEAREST, _FURTHEST = 0.02, 50
"""Of the eye from its focus, in diagonals of the cube."""
_Button, _Key = Qt.MouseButton, Qt.KeyboardModifier


class Gestures(QObject):
    """A left drag turns the view, unless it begins on a point, on a slice's edge or on a slice that was clicked."""

    changed = pyqtSignal()

    def __init__(self, session: Session, viewport: Viewport, contents: Contents) -> None:
        super().__init__(viewport)
        self._session, self._viewport, self._contents = session, viewport, contents
        self.held: int | None = None
        """The axis of the slice that was clicked, which a drag anywhere on it moves."""
        self.within_reach: int | None = None
        """The axis of the slice that a drag from under the mouse would move."""
        self.moved: tuple[int, Points] | None = None
        """The point that is being dragged, and where it is."""
        self.hint = ""
        self.pointing = False
        self._press: Floats | None = None
        self._last: Floats = np.zeros(2)
        self._drag: Callable[[Floats], object] | None = None
        viewport.installEventFilter(self)

    def eventFilter(self, _: QObject | None, event: QEvent | None) -> bool:
        if isinstance(event, QWheelEvent):
            self._zoom(event)
        elif isinstance(event, QMouseEvent):
            pixel = np.array([event.position().x(), event.position().y()])
            if event.type() == QEvent.Type.MouseButtonPress:
                self._viewport.setFocus()
                self._press, self._last, self._drag = pixel, pixel, None
            elif event.type() == QEvent.Type.MouseButtonDblClick:
                self._double_click(pixel)
            elif event.type() == QEvent.Type.MouseButtonRelease:
                self._release(event)
            elif self._press is None:
                self._hover(pixel)
            else:
                self._follow(self._press, pixel, event)
        elif event and event.type() == QEvent.Type.Leave:
            self._show(None, "")
            self._point_at(None)
        return isinstance(event, QWheelEvent | QMouseEvent)

    def _zoom(self, event: QWheelEvent) -> None:
        eye, size = self._viewport.eye, self._viewport.space.diagonal
        factor = _ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120)
        if (eye.distance > _NEAREST * size) if factor > 1 else (eye.distance < _FURTHEST * size):
            eye.zoom(factor, (event.position().x(), event.position().y()))
            self._viewport.camera_moved()

    def _follow(self, press: Floats, pixel: Floats, event: QMouseEvent) -> None:
        if self._drag is None:
            if np.abs(pixel - press).sum() < QApplication.startDragDistance() / 2:
                return
            self._drag = self._drag_from(press, event)
        self._drag(pixel)
        self._last = pixel

    def _drag_from(self, press: Floats, event: QMouseEvent) -> Callable[[Floats], object]:
        viewport = self._viewport
        turning = event.buttons() == _Button.LeftButton and _Key.ShiftModifier not in event.modifiers()
        if turning and (row := self._handle_at(press)) is not None:
            return self._point_drag(row)
        if turning and (grabbed := self._slice_at(press)):
            return self._slice_drag(press, *grabbed)

        def move_camera(pixel: Floats) -> None:
            (viewport.eye.turn if turning else viewport.eye.pan)(*(pixel - self._last))
            viewport.camera_moved()

        return move_camera

    def _slice_drag(self, press: Floats, plane: Plane, grip: Points) -> Callable[[Floats], object]:
        """The gripped place follows the mouse as nearly as it can along the slice's axis."""
        viewport, navigation = self._viewport, self._session.navigation
        steps = np.arange(viewport.space.geometry.shape[plane.axis]) - plane.index
        track = np.nan_to_num(viewport.pixels_of(grip + np.outer(steps, np.eye(3)[plane.axis])), nan=1e9)
        track -= track[plane.index]
        if np.linalg.norm(track[-1] - track[0]) < _SHORTEST_TRACK:
            # Seen face on, the slice would leap; it follows the mouse up and down instead.
            track = np.outer(steps, (0, 5 * _SHORTEST_TRACK / len(steps)))
        self._activate(plane)

        def move(pixel: Floats) -> None:
            index = int(np.argmin(np.linalg.norm(track - (pixel - press), axis=1)))
            if plane.wheeler and plane.axis == Z:
                navigation.set_age(float(viewport.space.geometry.z.value(index)))
            else:
                navigation.move(plane.axis, index)
            viewport.draw_coarsely()
            self._contents.refresh()
            self._show(plane.axis, self._name(Plane(plane.axis, index, wheeler=plane.wheeler)))

        return move

    def _point_drag(self, row: int) -> Callable[[Floats], object]:
        """A point slides in the slice that it lies on, and otherwise over whatever is under the mouse."""
        session, start = self._session, handles(self._session)[row]
        planes = shown_planes(session, self._contents.settings)
        plane = next((plane for plane in planes if abs(start[plane.axis] - plane.index) <= ON_PLANE), None)

        def move(pixel: Floats) -> None:
            if plane is None:
                point = self._under(pixel)[1]
            else:
                eye, far = self._viewport.sight_line(pixel)
                point = eye + (far - eye) * (plane.index - eye[plane.axis]) / (far - eye)[plane.axis]
            if point is not None and np.isfinite(point).all():
                self.moved = row, self._on_trace(point)
                if session.tools.tool is Tool.PICK:
                    session.picking.drag_point(*self.moved)
                self.changed.emit()

        return move

    def _release(self, event: QMouseEvent) -> None:
        session, press, dragged, moved = self._session, self._press, self._drag, self.moved
        self._press = self._drag = self.moved = None
        if moved and session.tools.tool is Tool.PICK:
            session.picking.move_point(*moved)
        elif moved and session.tools.tool is Tool.STICKS:
            session.sticks.move_point(*moved)
        elif press is not None and not dragged and event.button() == _Button.LeftButton:
            self._click(press, control=_Key.ControlModifier in event.modifiers())
        elif press is not None and not dragged and event.button() == _Button.RightButton:
            self._menu(press)
        self.changed.emit()

    def _click(self, pixel: Floats, *, control: bool) -> None:
        session, tool, (subject, point) = self._session, self._tool, self._under(pixel)
        if tool is Tool.VIEW:
            self._select(subject, point, adding=control)
        elif control:
            if (row := self._handle_at(pixel)) is not None and tool is Tool.PICK:
                session.picking.remove_points([row])
            elif row is not None:
                session.sticks.move_point(row, None)
        elif point is not None and tool is Tool.PICK:
            session.picking.add_point(self._on_trace(point))
        elif point is not None and isinstance(subject, Plane) and tool is Tool.TIE:
            session.faults.click_tie(self._on_trace(point))
        elif point is not None and isinstance(subject, Plane):
            session.sticks.add_point(self._on_trace(point), subject)

    def _select(self, subject: object, point: Points | None, *, adding: bool) -> None:
        faults, was_held = self._session.faults, self.held
        self.held = None
        if isinstance(subject, str):
            faults.select(faults.selected ^ {subject} if adding else {subject}, point)
        elif isinstance(subject, tuple):
            self._session.surfaces.choose(subject)
        elif not adding:
            faults.select(())
        if isinstance(subject, Plane) and subject.axis != was_held and not self._session.geometry.is_line:
            self.held = subject.axis
            self._activate(subject)
        self._show(self.held, self._advice(subject))

    def _double_click(self, pixel: Floats) -> None:
        if self._tool is Tool.STICKS:
            self._session.sticks.end_stick()
        elif self._tool is Tool.VIEW and (point := self._under(pixel)[1]) is not None:
            self.held = None
            self._visit(point)

    def _visit(self, point: Points) -> None:
        cursor = self._cursor(point)
        if np.isfinite(cursor.age):
            self._session.navigation.set_age(cursor.age)
        self._session.navigation.visit([cursor.inline, cursor.crossline, cursor.sample])

    def _menu(self, pixel: Floats) -> None:
        session, menu, (subject, point) = self._session, passing_menu(self._viewport), self._under(pixel)
        offer_subject(menu, session, subject, point)
        if point is not None:
            offer(menu, "Move the slices here", lambda: self._visit(point), "crosshairs-gps")
        offer(menu, "Show all", self._viewport.look_home, "fit-to-screen-outline")
        menu.popup(self._viewport.mapToGlobal(QPoint(*pixel.astype(int))))

    def _hover(self, pixel: Floats) -> None:
        (subject, point), grabbed = self._under(pixel), self._slice_at(pixel)
        self._point_at(point)
        on_handle = self._handle_at(pixel) is not None
        shape = Qt.CursorShape.ArrowCursor if self._tool is Tool.VIEW else Qt.CursorShape.CrossCursor
        self._viewport.setCursor(Qt.CursorShape.SizeAllCursor if grabbed or on_handle else shape)
        if grabbed and not on_handle:
            self._show(grabbed[0].axis, f"{self._name(grabbed[0])}: drag to move it")
        else:
            self._show(None, self._advice(subject))

    def _advice(self, subject: object) -> str:
        if self._tool is not Tool.VIEW:
            return "Click to add a point, drag to move it, Ctrl+click to remove it"
        if isinstance(subject, Plane) and subject.axis == self.held:
            return f"{self._name(subject)}: drag to move it, click to let go"
        if isinstance(subject, Plane) and not self._session.geometry.is_line:
            return f"{self._name(subject)}: to move it, drag its edge, or click it and drag"
        if isinstance(subject, str | tuple):
            return subject if isinstance(subject, str) else subject[1]
        return "Drag to turn, right-drag to pan, scroll to zoom"

    def _show(self, within_reach: int | None, hint: str) -> None:
        if (within_reach, hint) != (self.within_reach, self.hint):
            self.within_reach, self.hint = within_reach, hint
            self.changed.emit()

    def _point_at(self, point: Points | None) -> None:
        if point is not None or self.pointing:
            self.pointing = point is not None
            self._session.navigation.point_at(None if point is None else self._cursor(point))

    def _cursor(self, point: Points) -> Cursor:
        i, j, k = self._on_trace(point).tolist()
        if not self._contents.settings.wheeler:
            return Cursor(i, j, k)
        age, depth = float(self._viewport.space.geometry.z.value(k)), np.nan
        with self._session.messages.catching():
            depth = self._session.survey.chronology.depth_at(int(i), int(j), age)
        return Cursor(i, j, depth, age)

    @property
    def _tool(self) -> Tool:
        tool = self._session.tools.tool
        return tool if tool in (Tool.PICK, Tool.STICKS, Tool.TIE) and not self._contents.settings.wheeler else Tool.VIEW

    def _activate(self, plane: Plane) -> None:
        self._session.navigation.activate(AGE if plane.wheeler and plane.axis == Z else plane.axis)

    def _name(self, plane: Plane) -> str:
        geometry = self._viewport.space.geometry
        value = f"{geometry.axes[plane.axis].value(plane.index):.6g}"
        level = f"Age {value}" if plane.wheeler else f"{value} {geometry.z_unit}"
        return (f"Inline {value}", f"Crossline {value}", level)[plane.axis]

    def _on_trace(self, point: Points) -> Points:
        within = np.clip(point, 0, np.subtract(self._viewport.space.geometry.shape, 1))
        return np.array([*np.rint(within[:2]), within[2]])

    def _under(self, pixel: Floats) -> tuple[object, Points | None]:
        hit = self._viewport.hit_at(pixel)
        return (self._contents.subject(*hit[:2]), hit[2]) if hit else (None, None)

    def _handle_at(self, pixel: Floats) -> int | None:
        points = handles(self._session)
        if self._tool is Tool.VIEW or not len(points):
            return None
        distance = np.linalg.norm(self._viewport.pixels_of(points) - pixel, axis=1)
        return int(np.nanargmin(distance)) if (distance <= _REACH_PIXELS).any() else None

    def _slice_at(self, pixel: Floats) -> tuple[Plane, Points] | None:
        """The slice that a drag from `pixel` would move, and the place where it is gripped."""
        viewport, (subject, point) = self._viewport, self._under(pixel)
        if self._session.geometry.is_line:
            return None
        grips = {}
        for plane in shown_planes(self._session, self._contents.settings):
            if point is not None and isinstance(subject, Plane) and subject.axis == plane.axis == self.held:
                return plane, point
            corners = slice_corners(viewport.space.geometry.shape, plane.axis, plane.index)
            starts = viewport.pixels_of(corners)
            sides = np.roll(starts, -1, axis=0) - starts
            shares = np.clip(((pixel - starts) * sides).sum(axis=1) / ((sides**2).sum(axis=1) + 1e-9), 0, 1)
            distances = np.hypot(*(starts + shares[:, None] * sides - pixel).T)
            for side in np.flatnonzero(distances <= _REACH_PIXELS):
                grip = corners[side] + shares[side] * (corners[(side + 1) % 4] - corners[side])
                if point is None or not viewport.hides(point, grip):
                    grips[float(distances[side])] = plane, grip
        return grips[min(grips)] if grips else None
