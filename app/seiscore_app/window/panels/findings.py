"""The list of the current surface's jumps and crossings."""

from __future__ import annotations

from PyQt6.QtWidgets import QListWidget

from seiscore_app.window.state.reviewing import Reviewing


class FindingList(QListWidget):
    def __init__(self, reviewing: Reviewing) -> None:
        super().__init__()
        self._reviewing = reviewing
        self.setToolTip("Where the surface jumps at no known fault, or crosses another. Click one to go to it.")
        self.clicked.connect(lambda index: reviewing.visit(reviewing.findings[index.row()]))
        reviewing.changed.connect(self._follow)

    def _follow(self) -> None:
        self.clear()
        self.addItems(map(self._reviewing.describe, self._reviewing.findings))
