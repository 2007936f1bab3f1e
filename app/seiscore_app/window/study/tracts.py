"""Dividing the Wheeler view into systems tracts, naming and colouring them, and dating surfaces."""

from __future__ import annotations

from functools import partial

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QColorDialog, QComboBox, QDialog, QGridLayout, QLineEdit, QMenu, QScrollArea, QWidget

from seiscore.mapping.tracts import COLOURS
from seiscore.project.work import Tract
from seiscore_app.window.appearance import icon, swatch
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.surfaces import Entry
from seiscore_app.window.views.canvas import Canvas
from seiscore_app.window.widgets.basics import column, label, offer, submenu, tool_button
from seiscore_app.window.widgets.numbers import parse_number


def offer_tracts(menu: QMenu, canvas: Canvas, session: Session, plane: Plane, age: float) -> None:
    """For a click at `age` on a Wheeler section."""
    study, (youngest, oldest) = session.study, canvas.box.viewRange()[1]
    menu.addSeparator()
    offer(
        menu, "Propose systems tracts for the ages in view", lambda: study.propose(plane, (youngest, oldest)), "stairs"
    )
    if np.isfinite(age):
        offer(menu, "Begin a systems tract here", lambda: study.divide(age), "format-page-break")
    for one in (one for one in study.tracts if one.youngest <= age < one.oldest):
        names = submenu(menu, "Name this tract", icon("rename-outline"))
        for name, colour in COLOURS.items():
            offer(names, name, partial(study.rename, one.tract, name)).setIcon(swatch(colour))
    offer(menu, "Systems tracts and dates…", lambda: TractsDialog(canvas.window(), session).show())
    menu.addSeparator()


class TractsDialog(QDialog):
    def __init__(self, parent: QWidget | None, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle("Systems tracts and dates")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session, self._scroll = session, QScrollArea()
        self.names: list[QComboBox] = []
        self.dates: dict[str, QLineEdit] = {}
        self._scroll.setWidgetResizable(True)
        advice = (
            "Right-click the Wheeler view to begin or propose tracts. Two dates turn its axis into millions of years."
        )
        self.setLayout(column(label(advice, "muted", wrap=True), self._scroll, margins=(10, 8)))
        self.resize(420, 520)
        session.study.changed.connect(self._list)
        session.closing.connect(self.reject)
        self._list()

    def _list(self) -> None:
        study, page = self._session.study, QWidget()
        grid, self.names, self.dates = QGridLayout(page), [], {}
        for row, one in enumerate(study.tracts):
            name, tract = QComboBox(), one.tract
            name.setEditable(True)
            name.addItems(["", *COLOURS])
            name.setCurrentText(tract.name)
            name.textActivated.connect(partial(study.rename, tract))
            colour = tool_button("palette-outline", "Colour", partial(self._ask_colour, tract))
            colour.setIcon(swatch(tract.colour))
            remove = tool_button("trash-can-outline", "Join it to the tract above", partial(study.remove, tract))
            start = f"{study.time_scale.to_ma(one.youngest):.3g} Ma" if study.time_scale else f"Age {one.youngest:.0f}"
            for place, part in enumerate((label(start), name, colour, remove)):
                grid.addWidget(part, row, place)
            self.names.append(name)
        given = self._session.study.dates
        for row, entry in enumerate(self._session.surfaces.entries, len(study.tracts)):
            self.dates[entry.name] = field = QLineEdit(f"{given[entry.name]:g}" if entry.name in given else "")
            field.setPlaceholderText("Millions of years")
            field.editingFinished.connect(partial(self._date, entry, field))
            grid.addWidget(label(entry.name), row, 0)
            grid.addWidget(field, row, 1)
        grid.setRowStretch(grid.rowCount(), 1)
        grid.setColumnStretch(1, 1)
        if old := self._scroll.takeWidget():
            old.deleteLater()
        self._scroll.setWidget(page)

    def _ask_colour(self, tract: Tract) -> None:
        if (colour := QColorDialog.getColor(QColor(tract.colour), self)).isValid():
            self._session.study.rename(tract, tract.name, colour.name())

    def _date(self, entry: Entry, field: QLineEdit) -> None:
        if field.isModified() and entry.depth is not None:
            field.setModified(False)
            self._session.study.date(entry.name, parse_number(field.text()))
