"""Where each command stands in the menus."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QMenu, QMenuBar

from seiscore_app.window.menus.actions import action, fill
from seiscore_app.window.menus.help import show_about, show_log, show_shortcuts
from seiscore_app.window.shell.settings_dialog import SettingsDialog
from seiscore_app.window.widgets.basics import offer

if TYPE_CHECKING:
    from seiscore_app.window.main_window import MainWindow
    from seiscore_app.window.shell.workspace import Workspace

Menus = dict[str, list[QAction | None]]


class MenuBar(QMenuBar):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._window, opener = window, window.opener
        self._recent = QMenu("Open &recent", self)
        self._recent.aboutToShow.connect(self._list_recent)
        self._opening = [
            action(self, "&Open project…", opener.ask_project, "folder-open-outline", "Ctrl+O"),
            self._recent.menuAction(),
            action(self, "&Import survey…", opener.ask_survey, "cube-outline", "Ctrl+I"),
            action(self, "Open the &demo", opener.open_demo, "flask-outline"),
        ]
        self._close = action(self, "&Close project", window.close_project, "", "Ctrl+W")
        self._quit = action(self, "&Quit", window.close, "", "Ctrl+Q")
        self._settings = action(self, "Memory and c&luster…", lambda: SettingsDialog(window, window.preferences).open())
        self.dark = action(self, "&Dark theme", lambda: window.theme.set_dark(not window.theme.dark))
        self.dark.setCheckable(True)
        self.dark.setChecked(window.theme.dark)
        self._help = [
            action(self, "&Keys and mouse", lambda: show_shortcuts(window, self), "keyboard-outline", "F1"),
            action(self, "Show the &log", lambda: show_log(window), "text-box-outline"),
            action(self, "&About Seiscore", lambda: show_about(window)),
        ]
        self._menus = {title: QMenu(title, self) for title in ("&File", "&Edit", "&View", "&Interpret", "&Help")}
        for menu in self._menus.values():
            self.addMenu(menu)
        self.serve(None)

    def serve(self, workspace: Workspace | None) -> None:
        """Offer the commands of `workspace`, or only those that need no project."""
        own = _menus_of(workspace) if workspace else {}
        closing = [self._close] if workspace else []
        shared: Menus = {
            "&File": [*self._opening, None, *own.get("&File", []), None, *closing, self._quit],
            "&View": [*own.get("&View", []), None, self.dark],
            "&Interpret": [*own.get("&Interpret", []), None, self._settings],
            "&Help": [*self._help],
        }
        for title, menu in self._menus.items():
            menu.clear()
            fill(menu, (own | shared).get(title, []))
            if entry := menu.menuAction():
                entry.setVisible(not menu.isEmpty())

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in self._window.preferences.recent:
            offer(self._recent, str(path), lambda path=path: self._window.open(path))  # type: ignore[misc]
        if self._recent.isEmpty():
            offer(self._recent, "No project yet", lambda: None).setEnabled(False)


def _menus_of(workspace: Workspace) -> Menus:
    do = workspace.commands
    return {
        "&File": [do.import_surfaces, do.export, do.picture],
        "&Edit": [
            *(do.undo, do.redo, None, *do.tools.values(), do.toggle_tool, None),
            *(do.new_horizon, do.new_boundary, do.keep_age, do.keep_stack, do.doubtful, None),
            *(do.make_fault, do.discard_sticks),
        ],
        "&View": [
            *(do.forward, do.back, do.fit, None, do.flatten, do.unfaulted, None),
            *(do.maximise, *workspace.layout_commands),
        ],
        "&Interpret": [do.interpret, do.cancel, None, do.copy_command, do.save_parameters, do.load_parameters],
    }
