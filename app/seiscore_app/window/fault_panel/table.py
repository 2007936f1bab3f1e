"""The faults as rows. Cells are worked out only as they come into view, so thousands cost no more than ten."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt

from seiscore.survey.geometry import Geometry
from seiscore.workflow.faults.fault_edits import NamedFault
from seiscore_app.window.appearance import icon, swatch
from seiscore_app.window.state.faults import Faults
from seiscore_app.window.widgets.legend import short_number

_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
LARGE_AREAS = {"m": ("km²", 1e-6), "ft": ("acres", 1 / 43_560), "": ("bins", 1.0)}


@dataclass(frozen=True)
class Column:
    field: str
    """Of a `FaultSummary`, or "name"."""
    title: str
    tip: str
    factor: float = 1.0
    decimals: int | None = None
    widest: str = "0.00"
    """Text that a cell must have room for."""


def columns_for(geometry: Geometry) -> list[Column]:
    z, (area_unit, area_factor) = geometry.z_unit, LARGE_AREAS[geometry.xy_unit]
    apparent = geometry.is_line or z == "ms" or not geometry.xy_unit
    reason = (
        "as seen on the line" if geometry.is_line else "at 2,000 m/s" if geometry.xy_unit else "in samples and bins"
    )
    caveat = f". It is apparent: {reason}" if apparent else ""
    size = [
        Column("area", f"Area\n{area_unit}", f"Area{caveat}", area_factor, 3, "00.000"),
        Column("strike", "Strike", "Clockwise from north, with the fault dipping to the right", decimals=0),
    ]
    return [
        Column("name", "Fault", "Tick a fault to show it"),
        *([Column("nodes", "Height\nsamples", "Height in samples", decimals=0)] if geometry.is_line else size),
        Column("confidence", "Confi-\ndence", "From the evidence, and how well the two walls match", decimals=2),
        Column("dip", "Dip\napp." if apparent else "Dip", f"From horizontal{caveat}", decimals=0),
        Column("largest_throw", f"Throw\n{z}", "The largest throw", decimals=1),
        Column("sense", "Sense", "Normal or reverse, once throws are measured", widest="reverse"),
        Column("likelihood", "Evidence", "The mean evidence for a fault on the surface", decimals=2),
        Column("top", f"Top\n{z}", "The fault's shallowest point", widest="00000"),
        Column("bottom", f"Base\n{z}", "The fault's deepest point", widest="00000"),
    ]


class FaultTable(QAbstractTableModel):
    """The faults that pass the filters, hidden ones among them."""

    def __init__(self, faults: Faults, geometry: Geometry) -> None:
        super().__init__()
        self._faults, self.columns = faults, columns_for(geometry)
        self.rows: list[NamedFault] = []
        self._summaries = faults.summaries
        self._sorting = 1, Qt.SortOrder.DescendingOrder

    def reload(self) -> None:
        self.beginResetModel()
        self._summaries = self._faults.summaries
        kept = [entry for entry in self._faults.entries if self._faults.passes(entry.name)]
        column, descending = self.columns[self._sorting[0]], self._sorting[1] == Qt.SortOrder.DescendingOrder
        known = [entry for entry in kept if not _unknown(self._value(entry, column))]
        unknown = [entry for entry in kept if _unknown(self._value(entry, column))]
        self.rows = sorted(known, key=lambda entry: _rank(self._value(entry, column)), reverse=descending) + unknown
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order
        self.reload()

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        column = self.columns[section]
        arrow = ("▾" if self._sorting[1] == Qt.SortOrder.DescendingOrder else "▴") * (section == self._sorting[0])
        answers: dict[int, Any] = {_Role.DisplayRole: arrow + column.title, _Role.ToolTipRole: column.tip}
        return _alignment(column) if role == _Role.TextAlignmentRole else answers.get(role)

    def flags(self, index: QModelIndex) -> Qt.ItemFlag:
        return _NAME_FLAGS if index.column() == 0 else _FLAGS

    def data(self, index: QModelIndex, role: int = _Role.DisplayRole) -> Any:
        entry, column = self.rows[index.row()], self.columns[index.column()]
        if role in (_Role.DisplayRole, _Role.EditRole):
            return _text(self._value(entry, column), column)
        if role == _Role.TextAlignmentRole:
            return _alignment(column)
        if index.column() == 0 and role == _Role.CheckStateRole:
            return Qt.CheckState.Unchecked if entry.hidden else Qt.CheckState.Checked
        if index.column() == 0 and entry.locked and role in (_Role.DecorationRole, _Role.ToolTipRole):
            return icon("lock") if role == _Role.DecorationRole else "Accepted, and locked"
        return swatch(self._faults.colour(entry.name)) if index.column() == 0 and role == _Role.DecorationRole else None

    def setData(self, index: QModelIndex, value: Any, role: int = _Role.EditRole) -> bool:
        entry = self.rows[index.row()]
        if role == _Role.CheckStateRole:
            self._faults.hide([entry.name], not entry.hidden)
        else:
            self._faults.rename(entry.name, value)
        return True

    def _value(self, entry: NamedFault, column: Column) -> float | str:
        return entry.name if column.field == "name" else getattr(self._summaries[entry.name], column.field)


_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_NAME_FLAGS = _FLAGS | Qt.ItemFlag.ItemIsEditable | Qt.ItemFlag.ItemIsUserCheckable


def _unknown(value: float | str) -> bool:
    return not value if isinstance(value, str) else bool(np.isnan(value))


def _rank(value: float | str) -> Any:
    """F2 comes before F10."""
    if not isinstance(value, str):
        return value
    return [(part.zfill(12) if part.isdigit() else part) for part in re.split(r"(\d+)", value.casefold())]


def _text(value: float | str, column: Column) -> str:
    if isinstance(value, str):
        return value
    if column.decimals is None or np.isnan(value):
        return short_number(value * column.factor)
    value *= column.factor
    return f"{value:.{column.decimals if value < 100 else 0}f}{'°' * (column.field in ('strike', 'dip'))}"


def _alignment(column: Column) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignLeft if column.field in ("name", "sense") else Qt.AlignmentFlag.AlignRight
    return side | Qt.AlignmentFlag.AlignVCenter
