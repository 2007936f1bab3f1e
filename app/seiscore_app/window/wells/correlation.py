"""Wells side by side, hung on age, with their tops joined."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PyQt6.QtGui import QImage
from PyQt6.QtWidgets import QDialog, QWidget

from seiscore.mapping.sampling import values_along
from seiscore.survey.arrays import Floats
from seiscore.survey.geometry import Axis
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.wells import DrawnWell
from seiscore_app.window.views.canvas import Canvas
from seiscore_app.window.views.picture import Markers, Stroke
from seiscore_app.window.views.well_marks import PATH, TOP, hiatuses
from seiscore_app.window.widgets.basics import column, label

_LOG_WIDTH = 0.25  # of the distance between two wells


class CorrelationDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session, names: Sequence[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Wells by age")
        self._session, self._names = session, names
        self.canvas = Canvas(session.theme)
        self.canvas.plotItem.hideAxis("bottom")
        advice = "Beds of one age lie level. A gap in a log is missing time; a sloping line is a top that RGT misses."
        self.setLayout(column(self.canvas, label(advice, "muted", wrap=True), margins=(10, 8)))
        self.resize(860, 640)
        session.wells.changed.connect(self._follow)
        session.results_changed.connect(self._follow)
        self._follow()

    def done(self, result: int) -> None:
        self._session.jobs.cancel(self)
        super().done(result)

    def _follow(self) -> None:
        survey = self._session.survey
        wells = [well for well in self._session.wells.drawn if well.name in self._names and len(well.course)]

        def read() -> list[tuple[DrawnWell, Floats, Floats]]:
            rgt = survey.volumes.read("rgt")
            return [(well, values_along(rgt, well.course), values_along(rgt, well.tops)) for well in wells]

        self._session.jobs.submit(self, read, self._show)

    def _show(self, wells: list[tuple[DrawnWell, Floats, Floats]]) -> None:
        youngest, oldest = self._session.navigation.age_range
        by_age, colours = Axis(youngest, 1, int(oldest - youngest) + 1), self._session.theme.colours
        self.canvas.set_axes(Axis(0, 1, len(wells) or 1), by_age, ("", "Age (RGT)"))
        blank = QImage(len(wells) or 1, by_age.count, QImage.Format.Format_ARGB32)
        blank.fill(0)
        self.canvas.show_image(blank, smooth=False)
        strokes, markers = [], []
        joins: dict[str, list[Floats]] = {}
        for place, (well, ages, top_ages) in enumerate(wells):
            log = np.column_stack([place + _LOG_WIDTH * well.log, by_age.index(ages)])
            log[1:][hiatuses(ages, well)] = np.nan
            strokes.append(Stroke(log, colours.good, 1.3))
            tops = np.column_stack([np.full(len(top_ages), place + _LOG_WIDTH), by_age.index(top_ages)])
            markers.append(Markers(np.array([(place - _LOG_WIDTH, 0.02 * by_age.count)]), PATH, 0, names=[well.name]))
            markers.append(Markers(tops, TOP, 3, names=well.top_names))
            for name, xy in zip(well.top_names, tops, strict=True):
                joins.setdefault(name, []).extend([xy - (2 * _LOG_WIDTH, 0), xy])
        self.canvas.show_marks(
            [*(Stroke(np.array(line), colours.muted, 1.0) for line in joins.values()), *strokes], markers
        )
