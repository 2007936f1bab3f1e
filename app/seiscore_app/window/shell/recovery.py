"""The offer to mend a project from the copies that it keeps."""

from __future__ import annotations

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QMessageBox, QWidget


def offer_recovery(parent: QWidget, cause: str, recover: Callable[[], object]) -> None:
    box = QMessageBox(
        QMessageBox.Icon.Warning, "The project is damaged", cause.partition(" `seiscore")[0], parent=parent
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setInformativeText("It can be mended from the copies that it keeps. Whatever is replaced is itself kept.")
    mend = box.addButton("Recover", QMessageBox.ButtonRole.AcceptRole)
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(mend)
    box.buttonClicked.connect(lambda chosen: recover() if chosen is mend else None)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
