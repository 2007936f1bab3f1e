"""An open project: its views, with the panels, the toolbar and the status bar round them."""

from __future__ import annotations

from pathlib import Path

from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QMenu

from seiscore.io.wells.reading import is_well_file
from seiscore.workflow.survey import Survey
from seiscore_app.window.dialogs.surfaces_in import import_surfaces
from seiscore_app.window.fault_panel.panel import FaultPanel
from seiscore_app.window.menus.actions import action, fill
from seiscore_app.window.menus.commands import Commands
from seiscore_app.window.menus.toolbar import Toolbar
from seiscore_app.window.panels.display import DisplayPanel
from seiscore_app.window.panels.project_list import ProjectList
from seiscore_app.window.panels.surface import SurfacePanel
from seiscore_app.window.panels.tasks import TaskPanel
from seiscore_app.window.shell.docks import DockArea
from seiscore_app.window.shell.preferences import Preferences
from seiscore_app.window.shell.settings_dialog import memory_budget
from seiscore_app.window.shell.status_bar import StatusBar
from seiscore_app.window.shell.view_area import ViewArea
from seiscore_app.window.state.bookmark import bookmark, return_to
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.theme import Theme
from seiscore_app.window.state.tools import FOR_SURFACES, Tool
from seiscore_app.window.wells.loading import load_wells
from seiscore_app.window.wells.panel import WellsPanel
from seiscore_app.window.widgets.numbers import KeySharing

_LEFT_WIDTH, _RIGHT_WIDTH = 250, 285
_ROOMY_HEIGHT = 780  # pixels, below which no view or panel stands above another


class Workspace(DockArea):
    """Once it has its size, call `restore_layout`; when done with it, `shut_down`."""

    def __init__(self, survey: Survey, theme: Theme, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self._layout_name = "layout/line" if survey.geometry.is_line else "layout/volume"
        self.session = session = Session(survey, theme, self)
        return_to(session, preferences.view_of(survey.path))
        self.area = ViewArea(session)
        self.views = self.area.contents
        self.commands = Commands(session, self.area, self)
        self.toolbar = Toolbar(session, self.commands)
        self.status = StatusBar(session)
        self.setCentralWidget(self.area)
        self.addToolBar(self.toolbar)
        self.setStatusBar(self.status)
        self.add("Project", ProjectList(session, self.commands))
        self.add("Display", DisplayPanel(session))
        self.add("Tasks", TaskPanel(session, self.commands))
        self.add("Surface", SurfacePanel(session, self.commands))
        self.add("Faults", FaultPanel(session))
        self.add("Wells", WellsPanel(session))
        self.layout_commands = [
            self._switches("&Views", self.area),
            self._switches("&Panels", self),
            action(self, "Hide or show all panels", self._toggle_panels, "", "F4"),
            action(self, "&Reset the layout", self.reset_layout, "view-dashboard-outline"),
        ]
        KeySharing(self)
        session.tools.changed.connect(self._show_tool_panel)
        preferences.changed.connect(self._follow_preferences)
        self._follow_preferences()

    def restore_layout(self) -> None:
        self._arrange()
        for part, area in (("panels", self), ("views", self.area)):
            area.restoreState(self._preferences.get_bytes(f"{self._layout_name}-{part}"))
            area.tidy()
        self.area.activate_front()
        self.area.setFocus()

    def reset_layout(self) -> None:
        self._arrange()
        self.area.tidy()
        self.area.activate_front()

    def _arrange(self) -> None:
        self.take_down()
        compact = self.height() < _ROOMY_HEIGHT
        for titles in [["Project", "Display"]] if compact else [["Project"], ["Display"]]:
            self.stack(titles, Qt.DockWidgetArea.LeftDockWidgetArea)
        self.stack(["Tasks", "Surface", "Faults", "Wells"], Qt.DockWidgetArea.RightDockWidgetArea)
        project, display, tasks = (self.docks[title] for title in ("Project", "Display", "Tasks"))
        self.resizeDocks([project, tasks], [_LEFT_WIDTH, _RIGHT_WIDTH], Qt.Orientation.Horizontal)
        self.resizeDocks([project, display], [self.height(), 1], Qt.Orientation.Vertical)
        self.settle()
        self.area.arrange(compact=compact)

    def take_files(self, paths: list[Path], place: QPoint) -> None:
        """Files dropped at `place` on the screen. Whatever lands on the Wells panel is read as a well's."""
        panel = self.contents["Wells"]
        if (panel.isVisible() and panel.rect().contains(panel.mapFromGlobal(place))) or any(map(is_well_file, paths)):
            self.bring_forward("Wells")
            load_wells(self, self.session, paths)
        else:
            import_surfaces(self, self.session, paths[0])

    def shut_down(self) -> None:
        self._preferences.set_bytes(f"{self._layout_name}-panels", self.saveState())
        self._preferences.set_bytes(f"{self._layout_name}-views", self.area.layout_state())
        self._preferences.remember(self.session.survey.path, bookmark(self.session))
        self.session.close()
        self.area.scene.shut_down()

    def _switches(self, title: str, area: DockArea) -> QAction | None:
        menu = QMenu(title, self)
        for dock in area.docks.values():
            if switch := dock.toggleViewAction():
                switch.triggered.connect(dock.raise_)
                fill(menu, [switch])
        return menu.menuAction()

    def _toggle_panels(self) -> None:
        shown = any(dock.isVisible() for dock in self.docks.values())
        for dock in self.docks.values():
            dock.setVisible(not shown)

    def _show_tool_panel(self) -> None:
        title = (dict.fromkeys(FOR_SURFACES, "Surface") | {Tool.STICKS: "Faults", Tool.TIE: "Faults"}).get(
            self.session.tools.tool
        )
        if title:
            self.docks[title].raise_()

    def _follow_preferences(self) -> None:
        self.session.runs.memory = memory_budget(self._preferences)
        self.session.runs.scheduler = self._preferences.get("scheduler", "")
