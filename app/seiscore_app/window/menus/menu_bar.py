"""Where each command stands in the menus."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QMenu, QMenuBar, QWidget

from seiscore_app.window.menus.actions import action, fill
from seiscore_app.window.menus.help import show_about, show_log, show_shortcuts
from seiscore_app.window.shell.opener import Opener
from seiscore_app.window.shell.preferences import Preferences
from seiscore_app.window.shell.settings_dialog import SettingsDialog
from seiscore_app.window.state.theme import Theme
from seiscore_app.window.widgets.basics import offer

if TYPE_CHECKING:
    from seiscore_app.window.shell.workspace import Workspace

Menus = dict[str, list[QAction | None]]


class MenuBar(QMenuBar):
    def __init__(
        self,
        window: QWidget,
        opener: Opener,
        preferences: Preferences,
        theme: Theme,
        close: Callable[[], object],
        recover: Callable[[], object],
    ) -> None:
        """`close` and `recover` act on the open project."""
        super().__init__()
        self._opener, self._preferences = opener, preferences
        self._recent = QMenu("Open &recent", self)
        self._recent.aboutToShow.connect(self._list_recent)
        self._opening = [
            action(self, "&Open project…", opener.ask_project, "folder-open-outline", "Ctrl+O"),
            self._recent.menuAction(),
            action(self, "&Import survey…", opener.ask_survey, "cube-outline", "Ctrl+I"),
            action(self, "Open the &demo", opener.open_demo, "flask-outline"),
        ]
        self._close = action(self, "&Close project", close, "", "Ctrl+W")
        self._recover = action(self, "Reco&ver", lambda: recover())
        self._quit = action(self, "&Quit", window.close, "", "Ctrl+Q")
        self._settings = action(self, "Memory and c&luster…", lambda: SettingsDialog(window, preferences).open())
        self.dark = action(self, "&Dark theme", lambda: theme.set_dark(not theme.dark))
        self.dark.setCheckable(True)
        self.dark.setChecked(theme.dark)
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
        closing = [self._recover, self._close] if workspace else []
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
        for path in self._preferences.recent:
            offer(self._recent, str(path), lambda path=path: self._opener.open(path))  # type: ignore[misc]
        if self._recent.isEmpty():
            offer(self._recent, "No project yet", lambda: None).setEnabled(False)


def _menus_of(workspace: Workspace) -> Menus:
    do = workspace.commands
    return {
        "&File": [
            do.add_volume,
            do.import_surfaces,
            do.load_wells,
            do.reference,
            None,
            do.export,
            do.picture,
            do.figures,
            do.report,
            None,
            do.restore,
        ],
        "&Edit": [
            *(do.undo, do.redo, None, *do.tools.values(), do.toggle_tool, None),
            *(do.new_horizon, do.new_boundary, do.keep_age, do.keep_stack, do.doubtful, None),
            *(do.make_fault, do.discard_sticks),
        ],
        "&View": [
            *(do.forward, do.back, do.fit, None, do.flatten, do.unfaulted, None),
            *(do.maximise, *workspace.layout_commands),
        ],
        "&Interpret": [
            do.interpret,
            do.cancel,
            None,
            do.find_seabed,
            do.tracts,
            None,
            *do.training.all,
            None,
            do.copy_command,
            do.save_parameters,
            do.load_parameters,
        ],
    }
