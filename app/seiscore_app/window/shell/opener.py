"""From whatever the user names, drops or chooses, to a project on disk."""

from __future__ import annotations

from pathlib import Path

import platformdirs
from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtWidgets import QFileDialog, QWidget

from seiscore.project.manifest import FILE_NAME, is_project
from seiscore_app.window.shell.preferences import Preferences
from seiscore_app.window.state.messages import Messages
from seiscore_app.window.state.tasks import Tasks

SURVEY_SUFFIXES = (".sgy", ".segy", ".seg", ".zgy", ".npy")


class Opener(QObject):
    ready = pyqtSignal(Path, bool)
    """A project to open, and whether to interpret it at once."""

    def __init__(self, window: QWidget, preferences: Preferences, messages: Messages) -> None:
        super().__init__(window)
        self._window, self._preferences, self._messages = window, preferences, messages
        self.tasks = Tasks(self)
        self.tasks.failed.connect(messages.warn)

    def ask_project(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._window, "Open a project's folder", self._last_folder()):
            self.open(Path(name))

    def ask_survey(self) -> None:
        patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in SURVEY_SUFFIXES)
        kinds = f"Surveys ({patterns});;All files (*)"
        if name := QFileDialog.getOpenFileName(self._window, "Import a survey", self._last_folder(), kinds)[0]:
            self.open(Path(name))

    def open(self, path: Path, *, interpret: bool = False) -> None:
        """A project's folder or manifest, or a survey to import."""
        if not path.exists():
            self._messages.warn(f"{path} does not exist. It may have been moved or deleted.")
        elif path.is_dir() or path.name == FILE_NAME:
            self.ready.emit(path if path.is_dir() else path.parent, interpret)
        else:
            self._import(path)

    def open_demo(self) -> None:
        folder = platformdirs.user_data_path("Seiscore", appauthor=False) / "Demo"

        def model() -> None:
            from seiscore.workflow.demo import create_demo  # loads numba, which the start page does without

            create_demo(folder)

        if is_project(folder):
            self.ready.emit(folder, True)
        elif not self.tasks.busy:
            self.tasks.start("Modelling the demo", model, lambda _: self.ready.emit(folder, True))

    def _import(self, survey: Path) -> None:
        from seiscore_app.window.dialogs.importing import ask_import  # loads pyqtgraph and segyio

        self._preferences.set("folder", str(survey.resolve().parent))
        if request := ask_import(self._window, survey):
            self.tasks.start(f"Importing {survey.name}", request.run, lambda _: self.ready.emit(request.folder, False))

    def _last_folder(self) -> str:
        return self._preferences.get("folder", "")
