"""The current surface's control points as a table in line numbers, which can be typed over."""

from __future__ import annotations

from typing import Any

import numpy as np
from PyQt6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt

from seiscore.survey.arrays import Points
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.numbers import parse_number

_ROOT = QModelIndex()


class PointsModel(QAbstractTableModel):
    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.points: Points = np.empty((0, 3))
        session.surfaces.changed.connect(self._follow)
        session.surfaces.current_changed.connect(self._follow)
        self._follow()

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.points)

    def columnCount(self, parent: QModelIndex = _ROOT) -> int:
        return 3

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return ("Inline", "Crossline", f"Z ({self._session.geometry.z_unit})")[section]
        return super().headerData(section, orientation, role)

    def flags(self, index: QModelIndex) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return None
        value = self._session.geometry.axes[index.column()].value(self.points[index.row(), index.column()])
        return f"{value:.1f}" if index.column() == 2 else f"{value:.10g}"

    def setData(self, index: QModelIndex, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        """A typed point stays exactly where it is put, without snapping."""
        number = parse_number(str(value))
        if number is None:
            self._session.messages.warn(f"{value!r} is not a number. The point stays where it was.")
        elif value != self.data(index):
            point = self.points[index.row()].copy()
            point[index.column()] = self._session.geometry.axes[index.column()].index(number)
            self._session.picking.move_point(index.row(), point, snap=False)
        return number is not None

    def _follow(self) -> None:
        entry = self._session.surfaces.current
        points = entry.points if entry else np.empty((0, 3))
        if points.shape != self.points.shape:
            self.beginResetModel()
            self.points = points
            self.endResetModel()
        elif not np.array_equal(points, self.points):
            self.points = points
            self.dataChanged.emit(self.index(0, 0), self.index(len(points) - 1, 2))
