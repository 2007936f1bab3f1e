"""The commands of the fault classifier."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PyQt6.QtCore import QObject
from PyQt6.QtWidgets import QFileDialog, QWidget

from seiscore_app.window.menus.actions import action
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.tools import Tool

_FILTER = "Fault classifiers (*.json);;All files (*)"


class TrainingCommands(QObject):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._parent = session, parent
        make = partial(action, self)
        self.train = make("Trai&n on the picks", session.trainer.train, "school-outline", "Ctrl+T")
        self.train.setIconText("Train")
        self.train.setToolTip("Draw sticks on every fault of a section or two, then find faults like those (Ctrl+T)")
        self._of_classifier = [
            make("&Edit the training picks", self._take_up),
            make("&Forget the classifier", session.trainer.forget),
            make("S&ave the classifier…", self._save),
        ]
        self.all = [self.train, *self._of_classifier, make("L&oad a classifier…", self._load)]
        session.history.changed.connect(self._follow)
        self._follow()

    def _take_up(self) -> None:
        self._session.trainer.take_up_picks()
        self._session.tools.choose(Tool.STICKS)

    def _save(self) -> None:
        project = self._session.survey.path
        suggested = str(project.parent / f"{project.name}-fault-classifier.json")
        if name := QFileDialog.getSaveFileName(self._parent, "Save the classifier", suggested, _FILTER)[0]:
            self._session.trainer.save(Path(name))

    def _load(self) -> None:
        folder = str(self._session.survey.path.parent)
        if name := QFileDialog.getOpenFileName(self._parent, "Load a classifier", folder, _FILTER)[0]:
            self._session.trainer.load(Path(name))

    def _follow(self) -> None:
        self.train.setEnabled(not self._session.sticks.redrawing)
        for command in self._of_classifier:
            command.setEnabled(self._session.survey.training.kept() is not None)
