"""The fault table, with its filters, rose diagram and edits."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable

import numpy as np
from PyQt6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, QPoint, QSignalBlocker, QSize, Qt, pyqtSignal
from PyQt6.QtGui import QKeyEvent, QShowEvent
from PyQt6.QtWidgets import QComboBox, QHeaderView, QSlider, QStackedLayout, QTableView, QToolButton, QWidget

from seiscore.survey.arrays import Points
from seiscore_app.window.appearance import swatch
from seiscore_app.window.fault_panel.rose import Rose
from seiscore_app.window.fault_panel.selecting import SelectDialog
from seiscore_app.window.fault_panel.set_menus import new_set, offer_sets
from seiscore_app.window.fault_panel.table import FaultTable
from seiscore_app.window.menus.subjects import offer_fault
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import (
    Placeholder,
    button,
    column,
    label,
    offer,
    passing_menu,
    row,
    tool_button,
)

_FILTER_STEPS = 100
_NAME_WIDTH, _ROW_HEIGHT = 88, 22


class _Table(QTableView):
    delete_pressed = pyqtSignal()
    rename_pressed = pyqtSignal()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() == Qt.Key.Key_Delete:
            self.delete_pressed.emit()
        elif event and event.key() == Qt.Key.Key_F2:
            self.rename_pressed.emit()
        else:
            super().keyPressEvent(event)


class FaultPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self._faults = session, session.faults
        self._following = False
        self.model, self.rose = FaultTable(session.faults, session.geometry), Rose(session.theme)
        self.table = self._make_table()
        self.size_filter = QSlider(Qt.Orientation.Horizontal)
        self.size_filter.setRange(0, _FILTER_STEPS)
        self.size_filter.setToolTip("Leave out the smaller faults, here and in every view")
        self.confidence_filter = QSlider(Qt.Orientation.Horizontal)
        self.confidence_filter.setRange(0, _FILTER_STEPS)
        self.confidence_filter.setToolTip("Leave out the more doubtful faults, here and in every view")
        self.count = label(role="muted", wrap=True)
        self.edits = self._make_edits()
        self.shown_set = QComboBox()
        self.shown_set.setToolTip("Show one set alone, here and in every view")
        self.shown_set.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.select = button("Select…", lambda: SelectDialog(self, session).pop_up())
        self.select.setToolTip("Select faults by size, confidence, strike, or a surface that they cut")
        self.sets = button("Sets", self._offer_sets)
        self._find = button("Find faults", lambda: session.runs.run(["throws"]))
        self._empty = Placeholder("sawtooth-wave", "", self._find)

        filters = label("Smallest shown"), self.size_filter, label("Least confidence"), self.confidence_filter
        filtering = column(None, *filters, self.count, None, spacing=4)
        page = QWidget()
        edits = row(*self.edits.values(), None, margins=(6, 0), spacing=2)
        sets = row(self.shown_set, self.select, self.sets, margins=(8, 2), spacing=4)
        sets.setStretchFactor(self.shown_set, 1)
        parts = column(sets, row(filtering, self.rose, margins=(8, 0)), edits, self.table, margins=(0, 4), spacing=2)
        parts.setStretchFactor(self.table, 1)
        page.setLayout(parts)
        self.rose.setVisible(not session.geometry.is_line)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(page)
        self._pages.addWidget(self._empty)

        self.size_filter.valueChanged.connect(self._filter)
        self.confidence_filter.valueChanged.connect(
            lambda step: self._faults.set_least_confidence(step / _FILTER_STEPS)
        )
        self.shown_set.activated.connect(lambda index: session.fault_sets.use("shown", self.shown_set.itemData(index)))
        self.rose.petal_clicked.connect(self._faults.select)
        self.model.modelReset.connect(self._follow_selection)
        self._faults.changed.connect(self._reload)
        self._faults.selection_changed.connect(self._follow_selection)
        session.runs.changed.connect(self._explain_absence)

    def minimumSizeHint(self) -> QSize:
        return QSize(230, 200)

    def showEvent(self, event: QShowEvent | None) -> None:
        self._reload()

    def _make_table(self) -> _Table:
        table = _Table()
        table.setModel(self.model)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        table.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        table.setToolTip("Double-click a fault to move the slices to it")
        across, down, selection = table.horizontalHeader(), table.verticalHeader(), table.selectionModel()
        assert across is not None and down is not None and selection is not None
        down.hide()
        down.setDefaultSectionSize(_ROW_HEIGHT)
        across.setHighlightSections(False)
        across.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        across.setSortIndicator(1, Qt.SortOrder.DescendingOrder)
        table.setSortingEnabled(True)
        # The style draws its arrow over the title of a narrow column, so the title has its own.
        across.setSortIndicatorShown(False)
        for number, each in enumerate(self.model.columns):
            longest = max(map(table.fontMetrics().horizontalAdvance, [*each.title.split("\n"), each.widest]))
            table.setColumnWidth(number, longest + 12 if number else _NAME_WIDTH)
        selection.selectionChanged.connect(self._select_rows)
        table.doubleClicked.connect(self._visit)
        table.customContextMenuRequested.connect(self._menu)
        table.delete_pressed.connect(lambda: self._faults.delete(self._faults.selected))
        table.rename_pressed.connect(self._rename)
        return table

    def _make_edits(self) -> dict[str, QToolButton]:
        faults = self._faults
        edits: dict[str, tuple[str, str, Callable[[], object]]] = {
            "rename": ("rename-outline", "Rename (F2)", self._rename),
            "hide": ("eye-off-outline", "Hide the selected faults, or show them again", self._hide_or_show),
            "edit": ("vector-polyline-edit", "Edit the fault's sticks", self._edit_sticks),
            "merge": ("call-merge", "Merge the selected faults", lambda: faults.merge(faults.selected)),
            "split": ("call-split", "Split the fault where it was clicked in a view", self._split),
            "lock": ("lock-outline", "Accept and lock the selected faults, or unlock them", self._lock_or_unlock),
            "set": ("folder-plus-outline", "Make a set of the selected faults", lambda: new_set(self, self.session)),
            "delete": ("trash-can-outline", "Delete the selected faults", lambda: faults.delete(faults.selected)),
        }
        return {name: tool_button(*parts) for name, parts in edits.items()}

    def _reload(self) -> None:
        if not self.isVisible():
            return
        bar = self.table.verticalScrollBar()
        assert bar is not None
        scrolled = bar.value()
        self.model.reload()
        bar.setValue(scrolled)
        self._show_filters()
        self._show_sets()
        self._pages.setCurrentIndex(int(not self._faults.entries))
        self._explain_absence()

    def _show_sets(self) -> None:
        box, shown = self.shown_set, [one.name for one in self._faults.sets if "shown" in one.uses]
        box.clear()
        box.addItem("All faults", [])
        for one in self._faults.sets:
            box.addItem(swatch(one.colour), one.name, [one.name])
        if len(shown) > 1:
            box.addItem(f"{len(shown)} sets", shown)
        box.setCurrentIndex([box.itemData(index) for index in range(box.count())].index(shown))

    def _offer_sets(self) -> None:
        offer_sets(menu := passing_menu(self), self.session)
        menu.popup(self.sets.mapToGlobal(self.sets.rect().bottomLeft()))

    def _lock_or_unlock(self) -> None:
        faults = self._faults
        locked = all(entry.locked for entry in faults.entries if entry.name in faults.selected)
        (faults.unlock if locked else faults.lock)(faults.selected)

    def _explain_absence(self) -> None:
        searched = self.session.survey.volumes.has("faults")
        none = "The survey shows no faults. To add one, draw its sticks on two sections."
        self._empty.text.setText(none if searched else "Faults are listed here once they have been found.")
        self._find.setVisible(not searched)
        self._find.setEnabled(not self.session.tasks.busy)

    def _filter(self, step: int) -> None:
        """Sizes span orders of magnitude, so the slider is logarithmic."""
        self._faults.set_least_nodes(self._nodes_at(step))

    def _nodes_at(self, step: int) -> int:
        sizes = [summary.nodes for summary in self._faults.summaries.values()] or [1]
        return round(min(sizes) * (max(sizes) / min(sizes)) ** (step / _FILTER_STEPS)) * (step > 0)

    def _show_filters(self) -> None:
        """They are kept as values, which a new run or a restart leaves as they are."""
        least = self._faults.least_nodes
        with QSignalBlocker(self.size_filter), QSignalBlocker(self.confidence_filter):
            if self._nodes_at(self.size_filter.value()) != least:
                self.size_filter.setValue(bisect_left(range(_FILTER_STEPS), least, key=self._nodes_at))
            self.confidence_filter.setValue(round(self._faults.least_confidence * _FILTER_STEPS))

    def _select_rows(self) -> None:
        if not self._following and (selection := self.table.selectionModel()):
            spans = selection.selection()
            rows = [n for k in range(len(spans)) for n in range(spans[k].top(), spans[k].bottom() + 1)]
            self._faults.select({self.model.rows[number].name for number in rows})

    def _follow_selection(self) -> None:
        faults, selection = self._faults, self.table.selectionModel()
        if not self.isVisible() or selection is None:
            return
        chosen = np.array([entry.name in faults.selected for entry in self.model.rows], bool)
        starts, stops = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2).T.tolist()
        wanted = QItemSelection()
        for start, stop in zip(starts, stops, strict=True):
            wanted.select(self.model.index(start, 0), self.model.index(stop - 1, self.model.columnCount() - 1))
        self._following = True
        selection.select(wanted, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if starts and not self.table.hasFocus():
            selection.setCurrentIndex(self.model.index(starts[0], 0), QItemSelectionModel.SelectionFlag.NoUpdate)
        self._following = False
        shown, number = faults.shown(), len(faults.selected)
        self.rose.set_faults({entry.name: faults.summaries[entry.name] for entry in shown}, faults.selected)
        self.count.setText(
            f"{len(shown):,} of {len(faults.entries):,} shown" + (f"\n{number:,} selected" * (number > 0))
        )
        for name, control in self.edits.items():
            control.setEnabled(number == 1 if name in ("rename", "split", "edit") else number > (name == "merge"))

    def _rename(self) -> None:
        for number, entry in enumerate(self.model.rows):
            if entry.name in self._faults.selected:
                self.table.scrollTo(self.model.index(number, 0))
                self.table.edit(self.model.index(number, 0))
                return

    def _hide_or_show(self) -> None:
        faults = self._faults
        faults.hide(faults.selected, any(not e.hidden for e in faults.entries if e.name in faults.selected))

    def _edit_sticks(self) -> None:
        (name,) = self._faults.selected
        self.session.navigation.visit(at := self._place_on(name))
        self.session.edit_fault(name, at)

    def _split(self) -> None:
        (name,), menu = self._faults.selected, passing_menu(self)
        at = self._place_on(name)
        where = "in the middle" if self._faults.selected_at is None else "where it was clicked"
        if not self.session.geometry.is_line:
            offer(menu, f"Split side by side, {where}", lambda: self._faults.split(name, at))
        offer(menu, f"Split into upper and lower, {where}", lambda: self._faults.split(name, at, horizontally=True))
        menu.popup(self.edits["split"].mapToGlobal(self.edits["split"].rect().bottomLeft()))

    def _centre_of(self, name: str) -> Points:
        return self.session.geometry.points_from_lines(np.array(self._faults.summaries[name].centre))

    def _place_on(self, name: str) -> Points:
        clicked = self._faults.selected_at if self._faults.selected == {name} else None
        return self._centre_of(name) if clicked is None else clicked

    def _visit(self, index: QModelIndex) -> None:
        self.session.navigation.visit(self._centre_of(self.model.rows[index.row()].name))

    def _menu(self, pixel: QPoint) -> None:
        index, area = self.table.indexAt(pixel), self.table.viewport()
        if index.isValid() and area is not None:
            name, menu = self.model.rows[index.row()].name, passing_menu(self)
            centre = self._centre_of(name)
            offer(menu, "Move the slices to it", lambda: self.session.navigation.visit(centre), "crosshairs-gps")
            offer_fault(menu, self.session, name, self._place_on(name))
            menu.popup(area.mapToGlobal(pixel))
