"""What the mouse does in the views."""

from __future__ import annotations

from enum import Enum

from PyQt6.QtCore import QObject, pyqtSignal


class Tool(Enum):
    VIEW = "view"
    PICK = "pick"
    LINE = "line"
    GUIDED = "guided"
    ERASE = "erase"
    POLYGON = "polygon"
    STICKS = "sticks"
    TIE = "tie"


FOR_SURFACES = Tool.PICK, Tool.LINE, Tool.GUIDED, Tool.ERASE, Tool.POLYGON


class Tools(QObject):
    changed = pyqtSignal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.tool = Tool.VIEW
        self.brush = 8
        """The eraser's radius, in traces."""
        self._editing = Tool.PICK

    def choose(self, tool: Tool) -> None:
        if tool is not Tool.VIEW:
            self._editing = tool
        self.tool = tool
        self.changed.emit()

    def set_brush(self, radius: int) -> None:
        self.brush = radius

    def toggle(self) -> None:
        """Between viewing and the editing tool that was last used."""
        self.choose(self._editing if self.tool is Tool.VIEW else Tool.VIEW)
