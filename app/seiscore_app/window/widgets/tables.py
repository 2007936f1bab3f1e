"""A table that is only read."""

from __future__ import annotations

import math
from collections.abc import Sequence

from PyQt6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem


class PlainTable(QTreeWidget):
    def __init__(self, titles: Sequence[str]) -> None:
        super().__init__()
        self.setHeaderLabels(titles)
        self.setRootIsDecorated(False)
        if header := self.header():
            header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)

    def fill(self, rows: Sequence[Sequence[object]]) -> None:
        """Fractional numbers get one decimal unless they are large, and an unknown one a blank."""
        cells = [[_text(cell) for cell in row] for row in rows]
        if cells != self.rows():
            self.clear()
            self.addTopLevelItems([QTreeWidgetItem(row) for row in cells])

    def rows(self) -> list[list[str]]:
        items = filter(None, map(self.topLevelItem, range(self.topLevelItemCount())))
        return [[item.text(column) for column in range(self.columnCount())] for item in items]


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return "" if not math.isfinite(cell) else f"{cell:.1f}" if abs(cell) < 1e4 else f"{cell:,.0f}"
    return str(cell)
