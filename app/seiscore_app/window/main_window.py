"""The main window, which only wires its parts together."""

from __future__ import annotations

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtCore import QPoint, Qt, QTimer, pyqtSignal
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QMainWindow, QMessageBox, QStackedWidget

from seiscore.project.manifest import FILE_NAME
from seiscore.workflow import folders
from seiscore.workflow.survey import Survey
from seiscore_app.window.appearance import application_icon, apply_colours
from seiscore_app.window.menus.menu_bar import MenuBar
from seiscore_app.window.shell.notice import Notice
from seiscore_app.window.shell.opener import SURVEY_SUFFIXES, Opener
from seiscore_app.window.shell.preferences import Preferences
from seiscore_app.window.shell.recovery import offer_recovery
from seiscore_app.window.shell.start_page import StartPage
from seiscore_app.window.state.messages import Messages
from seiscore_app.window.state.theme import Theme
from seiscore_app.window.widgets.basics import hourglass

if TYPE_CHECKING:
    from seiscore_app.window.shell.workspace import Workspace


class MainWindow(QMainWindow):
    work_changed = pyqtSignal()
    """A task began or ended, or a project was closed."""

    def __init__(self) -> None:
        super().__init__()
        self.workspace: Workspace | None = None
        self.preferences, self.messages = Preferences(self), Messages(self)
        self.theme = Theme(self.preferences.get("dark", True), self)
        self.theme.changed.connect(self._follow_theme)
        self._follow_theme()
        self.opener = Opener(self, self.preferences, self.messages)
        self.opener.ready.connect(self._open_project)
        self.opener.tasks.changed.connect(self._show_page)
        self.start_page = StartPage(self.opener, self.preferences)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self.setCentralWidget(self._pages)
        self.menus = MenuBar(self, self.opener, self.preferences, self.theme, self.close_project, self.recover)
        self.setMenuBar(self.menus)
        self.notice = Notice(self)
        self._listen_to(self.messages)
        self.setWindowTitle("Seiscore")
        self.setWindowIcon(application_icon())
        self.setAcceptDrops(True)

    def show_as_left(self) -> None:
        """Where it was last closed; the first time, as large as the screen."""
        if not self.restoreGeometry(self.preferences.get_bytes("geometry")) and (screen := self.screen()):
            self.resize(screen.availableSize() * 0.92)
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self.show()

    def open(self, path: Path) -> None:
        """Open a project, or import a survey."""
        self.opener.open(path)

    def close_project(self) -> bool:
        """False if the user would rather let a running task go on."""
        workspace = self.workspace
        if workspace is None:
            return True
        if (task := workspace.session.tasks.current) and not self._may_stop(task.title):
            return False
        self.workspace = None
        self.menus.serve(None)
        workspace.shut_down()
        self._pages.removeWidget(workspace)
        workspace.deleteLater()
        self.setWindowTitle("Seiscore")
        self.work_changed.emit()
        return True

    def recover(self, folder: Path | None = None) -> None:
        """Mend a project that does not open, or else the open one, and show it."""
        folder = folder or (self.workspace.session.survey.path if self.workspace else None)
        if folder and self.close_project():
            with self.messages.catching():
                done = folders.recover(folder)
                self._open_project(folder, False)
                self.messages.say(" ".join(done) or "Your work is whole.")

    def closeEvent(self, event: QCloseEvent | None) -> None:
        task = self.opener.tasks.current
        if (task and not self._may_stop(task.title)) or not self.close_project():
            if event:
                event.ignore()
            return
        self.opener.tasks.close()
        self.preferences.set_bytes("geometry", self.saveGeometry())

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and _dropped(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (paths := _dropped(event)):
            event.acceptProposedAction()
            # Later, so that a dialog does not keep the program that the file came from waiting.
            QTimer.singleShot(0, partial(self._take_drop, paths, self.mapToGlobal(event.position().toPoint())))

    def _take_drop(self, paths: list[Path], place: QPoint) -> None:
        path = paths[0]
        if self.workspace and path.is_file() and path.suffix.lower() not in SURVEY_SUFFIXES and path.name != FILE_NAME:
            self.workspace.take_files(paths, place)
        else:
            self.open(path)

    def _open_project(self, folder: Path, interpret: bool) -> None:
        if self.workspace and self.workspace.session.survey.path == folder.resolve():
            return
        with self.messages.catching(), ExitStack() as unless_shown:
            try:
                survey = unless_shown.enter_context(Survey.open(folder, writable=True))
            except folders.Unreadable as error:
                offer_recovery(self, str(error), partial(self.recover, folder))
                return
            if self.close_project():
                with hourglass():
                    session = self._show_project(survey).session
                unless_shown.pop_all()
                if interpret and not session.runs.up_to_date:
                    session.runs.run()

    def _show_project(self, survey: Survey) -> Workspace:
        from seiscore_app.window.shell.workspace import Workspace  # loads numba, which the start page does without

        self.workspace = workspace = Workspace(survey, self.theme, self.preferences)
        self._listen_to(workspace.session.messages)
        workspace.session.tasks.changed.connect(self.work_changed)
        self.menus.serve(workspace)
        self._pages.addWidget(workspace)
        self._show_page()
        workspace.restore_layout()
        self.setWindowTitle(f"{survey.path.name} – Seiscore")
        self.preferences.remember(survey.path, self.preferences.view_of(survey.path))
        return workspace

    def _show_page(self) -> None:
        """The start page also shows the progress of an import."""
        self._pages.setCurrentWidget(
            self.workspace if self.workspace and not self.opener.tasks.busy else self.start_page
        )

    def _listen_to(self, messages: Messages) -> None:
        messages.said.connect(self.notice.say)
        messages.warned.connect(self.notice.warn)

    def _may_stop(self, title: str) -> bool:
        box = QMessageBox(QMessageBox.Icon.Question, "Still running", f"Still running: {title}.", parent=self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setInformativeText("If you stop it, your picks and every finished stage are kept.")
        stop = box.addButton("Stop and close", QMessageBox.ButtonRole.DestructiveRole)
        box.setDefaultButton(box.addButton("Keep running", QMessageBox.ButtonRole.RejectRole))
        box.exec()
        box.deleteLater()
        return box.clickedButton() is stop

    def _follow_theme(self) -> None:
        apply_colours(self.theme.colours)
        self.preferences.set("dark", self.theme.dark)


def _dropped(event: QDropEvent) -> list[Path]:
    content = event.mimeData()
    return [Path(url.toLocalFile()) for url in (content.urls() if content else []) if url.isLocalFile()]
