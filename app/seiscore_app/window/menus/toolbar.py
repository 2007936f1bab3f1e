"""The toolbar of an open project."""

from __future__ import annotations

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtWidgets import QComboBox, QSizePolicy, QSpinBox, QToolBar, QToolButton, QWidget

from seiscore.horizons.picks import SNAPS
from seiscore_app.window.menus.actions import fill
from seiscore_app.window.menus.commands import Commands
from seiscore_app.window.menus.surface_edits import SNAP_TITLES
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.tools import FOR_SURFACES, Tool
from seiscore_app.window.widgets.basics import label, row


class Toolbar(QToolBar):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__("Toolbar")
        self._session = session
        self.setObjectName("toolbar")
        self.setMovable(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setIconSize(QSize(18, 18))
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

        self.snap = QComboBox()
        self.snap.addItems(SNAP_TITLES[snap] for snap in SNAPS)
        self.snap.setToolTip("The event that a new horizon follows. The Surface panel changes that of an existing one")
        self.snap.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.snap.activated.connect(lambda index: session.picking.set_snap(SNAPS[index]))
        self.stride = QSpinBox()
        self.stride.setRange(1, 500)
        self.stride.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.stride.setToolTip("How many lines or samples X and Z step the active slice")
        self.stride.valueChanged.connect(session.navigation.set_stride)
        self.stride.editingFinished.connect(self.stride.clearFocus)
        self.brush = QSpinBox()
        self.brush.setRange(0, 200)
        self.brush.setValue(session.tools.brush)
        self.brush.setSuffix(" traces")
        self.brush.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.brush.valueChanged.connect(session.tools.set_brush)
        self.brush.editingFinished.connect(self.brush.clearFocus)
        spring = QWidget()
        spring.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

        tools = commands.tools
        fill(self, [commands.undo, commands.redo, None, tools[Tool.VIEW], *(tools[tool] for tool in FOR_SURFACES)])
        fill(self, [tools[Tool.STICKS], tools[Tool.TIE], None])
        for_sticks = QToolBar()
        for_sticks.setToolButtonStyle(self.toolButtonStyle())
        for_sticks.setIconSize(self.iconSize())
        for_sticks.setStyleSheet("QToolBar { padding: 0; }")
        fill(for_sticks, [commands.make_fault, commands.training.train, commands.discard_sticks])
        self._snap_place = self.addWidget(_titled("Snap new to", self.snap))
        self._options = {
            Tool.STICKS: self.addWidget(for_sticks),
            Tool.ERASE: self.addWidget(_titled("Brush", self.brush)),
        }
        fill(self, [commands.doubtful, None, commands.flatten, commands.unfaulted, None])
        self.addWidget(_titled("Step", self.stride))
        self.addWidget(spring)
        fill(self, [commands.picture, commands.interpret, commands.export])
        for command in (
            commands.undo,
            commands.redo,
            commands.picture,
            commands.flatten,
            commands.unfaulted,
            *(tools[tool] for tool in FOR_SURFACES[1:]),
        ):
            if isinstance(button := self.widgetForAction(command), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)

        for signal in (session.tools.changed, session.surfaces.changed, session.surfaces.current_changed):
            signal.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        tool = self._session.tools.tool
        self.snap.setCurrentIndex(SNAPS.index(self._session.picking.snap))
        shown = self._options.get(tool, self._snap_place)
        for place in filter(None, (self._snap_place, *self._options.values())):
            place.setVisible(place is shown)


def _titled(title: str, control: QWidget) -> QWidget:
    holder = QWidget()
    holder.setLayout(row(label(title, "muted"), control, margins=(4, 0)))
    return holder
