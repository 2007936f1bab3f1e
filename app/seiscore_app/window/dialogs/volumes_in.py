"""The dialog that adds a volume to the project."""

from __future__ import annotations

from pathlib import Path

from PyQt6.QtWidgets import QCheckBox, QFileDialog, QLineEdit, QWidget

from seiscore.runtime.errors import SeiscoreError
from seiscore_app.window.dialogs.parts import Dialog, PathField, form, last_folder, remember_folder
from seiscore_app.window.state.session import Session


class VolumeDialog(Dialog):
    def __init__(self, parent: QWidget | None, session: Session) -> None:
        super().__init__(parent, "Add a volume", "Add")
        self._session = session
        self.file = PathField(lambda: QFileDialog.getOpenFileName(self, "Add a volume", str(last_folder()))[0])
        self.name, self.interpret = QLineEdit(), QCheckBox("Interpret this volume from now on")
        self.lay_out(form({"File": self.file, "Name": self.name, "": self.interpret}))
        self.setMinimumWidth(520)
        self.file.changed.connect(self._suggest_name)
        self.name.textChanged.connect(self._check)
        self._check()

    def accept(self) -> None:
        if path := self.file.path:
            remember_folder(path.parent)
            self._session.add_volume(path, self.name.text().strip(), interpret=self.interpret.isChecked())
        super().accept()

    def _suggest_name(self) -> None:
        if not self.name.isModified():
            self.name.setText(Path(self.file.edit.text()).stem)
        self._check()

    def _check(self) -> None:
        volumes, path = self._session.survey.volumes, self.file.path
        if path is None or not path.is_file():
            self.tell(
                "Choose a SEG-Y or .npy file on this survey's grid: a stack, an impedance, an attribute.", ready=False
            )
            return
        try:
            name = volumes.checked_name(self.name.text())
        except SeiscoreError as error:
            self.tell(str(error), "danger", ready=False)
            return
        if name in volumes.imported():
            self.tell(f"It will replace the volume {name}.", "warning", ready=True)
        else:
            self.tell("It is copied into the project.", ready=True)
