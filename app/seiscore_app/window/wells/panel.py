"""The list of wells, with their places, their tops and misties, and what can be done with them."""

from __future__ import annotations

from dataclasses import replace

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QComboBox, QDialog, QLineEdit, QListWidget, QListWidgetItem, QWidget

from seiscore_app.window.state.session import Session
from seiscore_app.window.state.wells import usual_log
from seiscore_app.window.wells.correlation import CorrelationDialog
from seiscore_app.window.wells.loading import load_wells
from seiscore_app.window.wells.tie import TieDialog
from seiscore_app.window.wells.velocity import VelocityDialog
from seiscore_app.window.widgets.basics import button, column, label, row, tool_button
from seiscore_app.window.widgets.numbers import parse_number
from seiscore_app.window.widgets.tables import PlainTable


class WellsPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, wells = session, session.wells
        self.listing, self.log = QListWidget(), QComboBox()
        self.listing.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.listing.setMaximumHeight(110)
        self.place = [QLineEdit() for _ in range(3)]
        for field, title in zip(self.place, ("Head X", "Head Y", "Datum (m)"), strict=True):
            field.setPlaceholderText(title)
            field.setToolTip(title)
            field.editingFinished.connect(self._move)
        self.tops = PlainTable(["Top", "Well", session.geometry.z_unit, "Mistie"])
        self.tops.setToolTip("A mistie is how far a top lies below the isochron of its median age in all the wells")
        self.load = button("Load…", lambda: load_wells(self, session), "import")
        self.remove = tool_button(
            "trash-can-outline", "Remove the chosen wells", lambda: wells.remove(self._selected())
        )
        self.line = button("Line through", lambda: wells.line_through(self._chosen()))
        self.line.setVisible(not session.geometry.is_line)
        self.tie = button("Tie…", lambda: self._show(TieDialog(self, session, self._chosen()[0])))
        self.correlate = button("Correlate…", lambda: self._show(CorrelationDialog(self, session, self._chosen())))
        self.spread = button("Spread", lambda: session.spread_log(self.log.currentData()))
        self.spread.setToolTip("Add a volume in which this log is carried between the wells along equal ages")
        self.horizon = button("Make horizon", lambda: self._from_top(use_in_rgt=False))
        self.constrain = button("Use in RGT", lambda: self._from_top(use_in_rgt=True))
        self.velocity = button("Velocity…", lambda: VelocityDialog(self, session).pop_up())
        self.velocity.setVisible(session.geometry.z_unit == "ms")
        logs = row(label("Log"), self.log, self.spread)
        logs.setStretchFactor(self.log, 1)
        parts = row(self.load, self.velocity, None, self.remove), self.listing, row(*self.place, spacing=3)
        actions = row(self.line, self.tie, self.correlate, spacing=3)
        self.setLayout(column(*parts, actions, logs, self.tops, row(self.horizon, self.constrain), margins=(8, 6)))

        self.listing.itemChanged.connect(self._tick)
        self.listing.itemSelectionChanged.connect(self._follow_choice)
        self.listing.itemDoubleClicked.connect(self._visit)
        self.tops.itemSelectionChanged.connect(self._follow_choice)
        self.log.activated.connect(lambda: wells.choose_log(self.log.currentData()))
        wells.changed.connect(self._follow)
        session.results_changed.connect(self._follow)

    def showEvent(self, event: QShowEvent | None) -> None:
        self._follow()

    def _selected(self) -> list[str]:
        return [item.text() for item in self.listing.selectedItems()]

    def _chosen(self) -> list[str]:
        """With none selected, all that are shown."""
        return self._selected() or [well.name for well in self._session.wells.shown()]

    def _follow(self) -> None:
        if not self.isVisible():
            return
        wells, survey = self._session.wells, self._session.survey
        names = [well.name for well in wells.drawn]
        if names != [item.text() for item in self.listing.findItems("", Qt.MatchFlag.MatchContains)]:
            with QSignalBlocker(self.listing):
                self.listing.clear()
                for name in names:
                    item = QListWidgetItem(name, self.listing)
                    item.setCheckState(Qt.CheckState.Unchecked if name in wells.hidden else Qt.CheckState.Checked)
        self.log.clear()
        for name in ("", *wells.log_names):
            self.log.addItem(name or "None", name)
        self.log.setCurrentIndex(
            max(self.log.findData(usual_log(wells.log_names) if wells.log is None else wells.log), 0)
        )

        def measure() -> list[list[object]]:
            rows = survey.wells.misties()
            return [[found[key] for key in ("top", "well", "z", "mistie")] for found in rows]

        self._session.jobs.submit(self, measure, self.tops.fill)
        self._follow_choice()

    def _follow_choice(self) -> None:
        chosen, has_rgt = self._chosen(), self._session.survey.volumes.has("rgt")
        well = self._session.history.work.well(chosen[0]) if len(chosen) == 1 else None
        numbers = (*(well.head or (None, None)), well.datum) if well else (None,) * 3
        for field, number in zip(self.place, numbers, strict=True):
            field.setEnabled(well is not None)
            field.setText("" if number is None else f"{number:.10g}")
        self.tie.setEnabled(well is not None)
        self.remove.setEnabled(bool(self._selected()))
        self.line.setEnabled(bool(chosen))
        self.correlate.setEnabled(bool(chosen) and has_rgt)
        self.spread.setEnabled(bool(self.log.currentData()) and has_rgt)
        for each in (self.horizon, self.constrain):
            each.setEnabled(bool(self.tops.selectedItems()))

    def _tick(self, item: QListWidgetItem) -> None:
        self._session.wells.set_visible(item.text(), item.checkState() == Qt.CheckState.Checked)

    def _visit(self, item: QListWidgetItem) -> None:
        for well in self._session.wells.drawn:
            if well.name == item.text() and len(well.course):
                self._session.navigation.visit(well.course[len(well.course) // 2])

    def _move(self) -> None:
        if not any(field.isModified() for field in self.place):
            return
        x, y, datum = (parse_number(field.text()) for field in self.place)
        for well in filter(None, map(self._session.history.work.well, self._chosen()[:1])):
            head = well.head if x is None or y is None else (x, y)
            self._session.wells.put(
                "move a well", replace(well, head=head, datum=well.datum if datum is None else datum)
            )

    def _from_top(self, *, use_in_rgt: bool) -> None:
        for item in self.tops.selectedItems():
            self._session.wells.horizon_from(item.text(0), use_in_rgt=use_in_rgt)

    def _show(self, dialog: QDialog) -> None:
        """Beside the window, which stays in use."""
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session.closing.connect(dialog.reject)
        dialog.show()
