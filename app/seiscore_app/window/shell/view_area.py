"""The docked views in the middle of the window."""

from __future__ import annotations

from functools import partial

from PyQt6.QtCore import QByteArray, Qt
from PyQt6.QtWidgets import QApplication, QDockWidget, QWidget

from seiscore_app.window.maps.base_map import BaseMap
from seiscore_app.window.maps.stratal import StratalView
from seiscore_app.window.maps.surface_map import SurfaceMap
from seiscore_app.window.scene.view import SceneView
from seiscore_app.window.shell.docks import DockArea
from seiscore_app.window.state.navigation import AGE, CROSSLINE, INLINE, Z
from seiscore_app.window.state.session import Session
from seiscore_app.window.views.canvas import Canvas
from seiscore_app.window.views.sections import AxisView, LineView, WheelerView
from seiscore_app.window.views.slice_view import vertical_name


class ViewArea(DockArea):
    """A 2D line has only its section and its Wheeler section, with the 3D view and the map behind that."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._before_maximising: QByteArray | None = None
        self._level = f"{vertical_name(session.geometry.z_unit)} slice"
        self._axes = {"Inline": INLINE, "Crossline": CROSSLINE, self._level: Z, "Stratal": AGE}
        self._is_cube = not session.geometry.is_line
        self.scene = SceneView(session)
        self.add("Inline", AxisView(session, INLINE))
        self.add("3D", self.scene)
        if self._is_cube:
            self.add("Crossline", AxisView(session, CROSSLINE))
            self.add("Arbitrary line", LineView(session, partial(self.bring_forward, "Base map")))
            self.add(self._level, AxisView(session, Z))
            self.add("Stratal", StratalView(session))
            self.add("Surface map", SurfaceMap(session))
        self.add("Base map", BaseMap(session))
        self._wheeler = WheelerView(session)
        self.add("Wheeler", self._wheeler)
        self.double_clicked.connect(self._toggle_maximised)
        self.tabifiedDockWidgetActivated.connect(self._activate)
        self._had_line = bool(session.navigation.line)
        session.navigation.line_changed.connect(self._show_new_line)

    def arrange(self, *, compact: bool) -> None:
        """The layout that a new user meets."""
        self._before_maximising = None
        self.take_down()
        docks, across, down = self.docks, Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, docks["Inline"])
        if compact and self._is_cube:
            self.splitDockWidget(docks["Inline"], docks["3D"], across)
            self.stack(["Inline", "Crossline", "Arbitrary line"])
            self.stack(["3D", "Wheeler", "Surface map", self._level, "Stratal", "Base map"])
            self.resizeDocks([docks["Inline"], docks["3D"]], [self.width() // 2] * 2, across)
            self.settle()
            return
        if self._is_cube:
            self.splitDockWidget(docks["Inline"], docks["3D"], across)
            self.splitDockWidget(docks["3D"], docks[self._level], down)
        self.splitDockWidget(docks["Inline"], docks["Wheeler"], down)
        self.stack(["Inline", "Crossline", "Arbitrary line"])
        self.stack(["Wheeler"] if self._is_cube else ["Wheeler", "3D", "Base map"])
        columns = [[docks["Inline"], docks["Wheeler"]]]
        if self._is_cube:
            self.stack(["3D"])
            self.stack([self._level, "Stratal", "Surface map", "Base map"])
            self.resizeDocks([docks["Inline"], docks["3D"]], [_share(self.width(), s) for s in (0.54, 0.46)], across)
            columns.append([docks["3D"], docks[self._level]])
        for pair in columns:
            self.resizeDocks(pair, [_share(self.height(), share) for share in (0.55, 0.45)], down)
        self.settle()

    def layout_state(self) -> QByteArray:
        """For `restoreState`: the layout as it is with no view maximised."""
        return self._before_maximising or self.saveState()

    def on_show(self) -> dict[str, QWidget]:
        return {title: view for title, view in self.contents.items() if view.isVisible()}

    def bring_forward(self, title: str) -> None:
        if self._before_maximising and self.docks[title].isHidden():
            self._toggle_maximised(self.docks[title])
        super().bring_forward(title)

    def activate_front(self) -> None:
        """Have the keys step a slice that is on show."""
        for title in [title for title in self.on_show() if title in self._axes][:1]:
            self._activate(self.docks[title])

    def fit(self) -> None:
        for canvas in self.findChildren(Canvas):
            canvas.fit()
        self.scene.fit()

    def maximise_pointed(self) -> None:
        """The view under the mouse, or else the one last clicked."""
        shown = [self.docks[title] for title in self.on_show()]
        pointed = [dock for dock in shown if dock.underMouse()]
        focused = [dock for dock in shown if dock.isAncestorOf(QApplication.focusWidget())]
        for dock in [*pointed, *focused, *shown][:1]:
            self._toggle_maximised(dock)

    def _toggle_maximised(self, dock: QDockWidget) -> None:
        if self._before_maximising:
            self.restoreState(self._before_maximising)
            self._before_maximising = None
        else:
            self._before_maximising = self.saveState()
            kept = [dock, *self.tabifiedDockWidgets(dock)]
            for other in self.docks.values():
                if other not in kept and not other.isFloating():
                    other.hide()
        dock.raise_()
        self.tidy()

    def _activate(self, dock: QDockWidget) -> None:
        self._wheeler.turn_to(dock.objectName())
        if dock.objectName() in self._axes:
            self._session.navigation.activate(self._axes[dock.objectName()])

    def _show_new_line(self) -> None:
        has_line = bool(self._session.navigation.line)
        if has_line and not self._had_line and self._is_cube and not self._before_maximising:
            self.bring_forward("Arbitrary line")
        self._had_line = has_line


def _share(pixels: int, share: float) -> int:
    return int(pixels * share)
