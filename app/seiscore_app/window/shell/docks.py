"""Docks that wear either a tab or a title, never both."""

from __future__ import annotations

from PyQt6.QtCore import QEvent, QObject, QSize, Qt, QTimer, pyqtSignal
from PyQt6.QtGui import QMouseEvent
from PyQt6.QtWidgets import QDockWidget, QFrame, QMainWindow, QTabBar, QTabWidget, QWidget

from seiscore_app.window.widgets.basics import column, label, offer, passing_menu, row, tool_button


class _Title(QFrame):
    double_clicked = pyqtSignal()

    def __init__(self, dock: QDockWidget) -> None:
        super().__init__()
        self.setObjectName("dock-title")
        self.folded = False
        close = tool_button("close", "Close. The View menu brings it back.", dock.close)
        close.setIconSize(QSize(12, 12))
        self.setLayout(row(label(dock.windowTitle(), "tab"), None, close))

    def sizeHint(self) -> QSize:
        return QSize(0, 0) if self.folded else super().sizeHint()

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        self.double_clicked.emit()


class DockArea(QMainWindow):
    double_clicked = pyqtSignal(QDockWidget)
    """A dock's tab or title."""

    def __init__(self) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self._allow_tearing(False)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.docks: dict[str, QDockWidget] = {}
        self.contents: dict[str, QWidget] = {}
        self._tidying = QTimer(self)
        self._tidying.setSingleShot(True)
        self._tidying.timeout.connect(self.tidy)

    def add(self, title: str, content: QWidget) -> None:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        frame = QFrame()
        frame.setLayout(column(content))
        content.hide()
        dock.setWidget(frame)
        heading = _Title(dock)
        heading.double_clicked.connect(lambda: self._title_double_clicked(dock))
        dock.setTitleBarWidget(heading)
        for signal in (dock.visibilityChanged, dock.topLevelChanged, dock.dockLocationChanged):
            signal.connect(self._tidy_soon)
        dock.topLevelChanged.connect(lambda: self._allow_tearing(False))
        self.docks[title], self.contents[title] = dock, content

    def stack(self, titles: list[str], area: Qt.DockWidgetArea | None = None) -> None:
        """Make tabs of those of `titles` that exist, on the first, which is docked in `area` if that is given."""
        first, *others = [self.docks[title] for title in titles if title in self.docks]
        if area is not None:
            self.addDockWidget(area, first)
        for dock in others:
            self.tabifyDockWidget(first, dock)
        for dock in (first, *others):
            dock.show()
        first.raise_()

    def take_down(self) -> None:
        for dock in self.docks.values():
            dock.setFloating(False)
            self.removeDockWidget(dock)

    def bring_forward(self, title: str) -> None:
        self.docks[title].show()
        self.docks[title].raise_()

    def settle(self) -> None:
        """Give the docks their places now, and not at the next turn of the event loop."""
        layout = self.layout()
        if layout is not None:
            layout.activate()

    def tidy(self) -> None:
        self.settle()
        for dock in self.docks.values():
            heading = dock.titleBarWidget()
            tabbed = not dock.isFloating() and any(not other.isHidden() for other in self.tabifiedDockWidgets(dock))
            if isinstance(heading, _Title) and heading.folded != tabbed:
                heading.folded = tabbed
                heading.updateGeometry()
            # A dock behind another tab stays "visible" to Qt, off screen. Hiding its content lets views rest.
            self.contents[dock.objectName()].setVisible(dock.isFloating() or dock.geometry().right() >= 0)
        for bar in self.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
            bar.setExpanding(False)
            bar.setElideMode(Qt.TextElideMode.ElideNone)
            bar.setUsesScrollButtons(True)
            bar.installEventFilter(self)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if isinstance(watched, QTabBar) and isinstance(event, QMouseEvent):
            dock = self.docks.get(watched.tabText(watched.tabAt(event.position().toPoint())))
            if event.type() in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonRelease):
                self._allow_tearing(event.buttons() == Qt.MouseButton.LeftButton)
            if dock and event.type() == QEvent.Type.MouseButtonDblClick:
                self.double_clicked.emit(dock)
                return True
            if dock and event.type() == QEvent.Type.MouseButtonPress and event.button() == Qt.MouseButton.RightButton:
                menu = passing_menu(self)
                offer(menu, "Float", lambda: dock.setFloating(True), "dock-window")
                offer(menu, "Close", dock.close, "close")
                menu.popup(event.globalPosition().toPoint())
                return True
        return False

    def _allow_tearing(self, allowed: bool) -> None:
        """Qt lets a tab be torn off only with an option that also makes floating groups, which no reset can undo."""
        options = QMainWindow.DockOption
        usual = options.AllowNestedDocks | options.AllowTabbedDocks
        self.setDockOptions(usual | options.GroupedDragging if allowed else usual)

    def _tidy_soon(self) -> None:
        self._tidying.start(0)

    def _title_double_clicked(self, dock: QDockWidget) -> None:
        if dock.isFloating():
            dock.setFloating(False)
        else:
            self.double_clicked.emit(dock)
