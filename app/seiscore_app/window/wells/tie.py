"""A well's logs and synthetic beside the traces along its path. Dragging stretches the well."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from PyQt6.QtCore import QPointF
from PyQt6.QtWidgets import QCheckBox, QDialog, QDoubleSpinBox, QWidget

from seiscore.survey.arrays import Floats
from seiscore.survey.geometry import Axis
from seiscore.survey.wells import Well, WellTie, is_density, is_sonic
from seiscore.wells.survey_tie import TieReport, WellTying
from seiscore_app.window.appearance import as_image
from seiscore_app.window.dialogs.parts import choice
from seiscore_app.window.state.colours import LEVELS, colour_table
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.wells import usual_log
from seiscore_app.window.views.canvas import Canvas
from seiscore_app.window.views.picture import CASING, Markers, Stroke
from seiscore_app.window.views.projection import joined
from seiscore_app.window.views.well_marks import TOP
from seiscore_app.window.widgets.basics import button, column, label, row, set_role

_WAVELETS = {"Statistical": "statistical", "Ricker": "ricker", "Least squares": "least-squares"}
_LOG_COLOURS = "#3fbf5f", "#4c9df5", "#f2756f"
_TRACK, _SYNTHETICS = 4, 4  # traces across a log, and copies of the synthetic
_FIRST_TRACE = len(_LOG_COLOURS) * _TRACK + 3
_MARGIN = 25  # samples shown beyond the log


@dataclass(frozen=True, eq=False)
class _Tied:
    tying: WellTying
    synthetic: Floats
    report: TieReport


class TieDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session, name: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Tie {name}")
        self._session, self._name = session, name
        self._top, self._gripped = 0, 0.0
        self.canvas, self.verdict = Canvas(session.theme), label(wrap=True)
        self.canvas.plotItem.hideAxis("bottom")
        self.canvas.grabs = self._grab
        self.canvas.dropped.connect(self._drop)
        self.wavelet = choice(_WAVELETS, lambda: None)
        self.wavelet.activated.connect(lambda: self._change("wavelet", wavelet=self.wavelet.currentData()))
        self.shift, self.phase = _number(" ms", 500, self._set_shift), _number("°", 180, self._set_phase)
        self.turn, self.stretch = QCheckBox("with phase"), QCheckBox("with stretch")
        self.automatic = button("Tie automatically", self._tie, primary=True)
        self.reset = button("Reset", lambda: self._change("reset", **vars(WellTie())))
        for box in (self.turn, self.stretch):
            box.setChecked(True)
        for each in (self.automatic, self.reset):
            each.setAutoDefault(False)
        fields = label("Wavelet"), self.wavelet, label("Shift"), self.shift, label("Phase"), self.phase
        advice = label("Drag an event of the synthetic up or down to its place on the seismic.", "muted")
        header = row(*fields, None, self.automatic, self.turn, self.stretch, self.reset)
        self.setLayout(column(header, self.canvas, self.verdict, advice, margins=(10, 8)))
        self.resize(900, 640)
        session.history.changed.connect(self._follow)
        self._follow()

    def done(self, result: int) -> None:
        self._session.jobs.cancel(self)
        super().done(result)

    @property
    def _well(self) -> Well:
        return self._session.history.work.well(self._name) or Well(self._name)

    def _follow(self) -> None:
        survey, tie = self._session.survey, self._well.tie

        def measure() -> _Tied:
            tying = survey.wells.tying(self._name)
            return _Tied(tying, tying.tie.synthetic(tying.adjustment(tie)), tying.report())

        self.wavelet.setCurrentIndex(self.wavelet.findData(tie.wavelet))
        for box, value in ((self.shift, _mean_shift(tie)), (self.phase, tie.phase)):
            box.blockSignals(True)
            box.setValue(value)
            box.blockSignals(False)
        self._session.jobs.submit(self, measure, self._show, lambda error: self._say(str(error), "danger"))

    def _show(self, tied: _Tied) -> None:
        z, placed, window = self._session.geometry.z, tied.tying.placed, tied.tying.tie.window
        self._top, base = max(window.start - _MARGIN, 0), min(window.stop + _MARGIN, z.count)
        synthetic, traces = (
            part[:, self._top : base] / (3 * part[:, window].std() or 1)
            for part in (np.tile(tied.synthetic, (_SYNTHETICS, 1)), tied.tying.traces)
        )
        panel = np.concatenate([synthetic, traces])
        pixels = colour_table("Red-white-blue")[((panel.clip(-1, 1) + 1) / 2 * (LEVELS - 1)).astype(int)]
        pixels = np.concatenate([np.zeros((_FIRST_TRACE, *pixels.shape[1:]), np.uint8), pixels])
        rows = np.arange(base - self._top)
        self.canvas.set_axes(
            Axis(0, 1, len(pixels)), Axis(float(z.value(self._top)), z.step, len(rows)), ("", "Time (ms)")
        )
        self.canvas.show_image(as_image(pixels, transposed=True), smooth=False)

        wiggles = [np.column_stack([_FIRST_TRACE + k + trace, rows]) for k, trace in enumerate(panel)]
        strokes = [Stroke(joined(wiggles), CASING, 1.0), Stroke(wiggles[_SYNTHETICS + len(traces) // 2], CASING, 2.2)]
        titles = {"Synthetic": _FIRST_TRACE, "Seismic along the path": _FIRST_TRACE + _SYNTHETICS}
        names = [
            usual_log(list(placed.logs)),
            *(next(filter(kind, placed.logs), "") for kind in (is_sonic, is_density)),
        ]
        for track, name in enumerate(filter(None, dict.fromkeys(names))):
            log = placed.logs[name]
            low, high = np.nanpercentile(log.values, [1, 99])
            across = _TRACK * (track + 0.9 * np.clip((log.values - low) / (high - low or 1), 0, 1))
            down = z.index(placed.z_at(log.md)) - self._top
            strokes.append(Stroke(np.column_stack([across, down])[:: len(down) // 4000 + 1], _LOG_COLOURS[track], 1.0))
            titles[name] = _TRACK * track
        tops = z.index(placed.z_at([md for _, md in placed.well.tops])) - self._top
        markers = [
            Markers(np.array([(x, 0.02 * len(rows)) for x in titles.values()]), "#ffffff", 0, names=list(titles)),
            Markers(
                np.column_stack([0 * tops + _FIRST_TRACE - 3, tops]), TOP, 3, names=[n for n, _ in placed.well.tops]
            ),
        ]
        self.canvas.show_marks(strokes, markers)
        self._say(str(tied.report), "danger" if tied.report.forced else "")

    def _say(self, text: str, role: str) -> None:
        self.verdict.setText(text)
        set_role(self.verdict, role)

    def _change(self, text: str, **settings: object) -> None:
        tie = replace(self._well.tie, **settings)
        self._session.wells.put(f"{text} of the tie", replace(self._well, tie=tie))

    def _set_phase(self, phase: float) -> None:
        self._change("phase", phase=phase)

    def _set_shift(self, shift: float) -> None:
        by = shift - _mean_shift(self._well.tie)
        self._change("shift", shifts=tuple((time, old + by) for time, old in self._well.tie.shifts or [(0.0, 0.0)]))

    def _tie(self) -> None:
        wavelet, phase, stretch = self.wavelet.currentData(), self.turn.isChecked(), self.stretch.isChecked()
        self._edit("tie a well", lambda tying: tying.automatic(wavelet, phase=phase, stretch=stretch))

    def _grab(self, pixel: QPointF) -> bool:
        self._gripped = self._time_at(pixel)
        return bool(self.canvas.index_at(pixel)[0] < _FIRST_TRACE + _SYNTHETICS)

    def _drop(self, pixel: QPointF) -> None:
        start, end = self._gripped, self._time_at(pixel)
        self._edit("stretch a well", lambda tying: tying.dragged(start, end))

    def _time_at(self, pixel: QPointF) -> float:
        return float(self._session.geometry.z.value(self._top + self.canvas.index_at(pixel)[1]))

    def _edit(self, text: str, make: Callable[[WellTying], Well]) -> None:
        survey = self._session.survey
        self._session.jobs.submit(
            self,
            lambda: make(survey.wells.tying(self._name)),
            lambda well: self._session.wells.put(text, well),
            lambda error: self._say(str(error), "danger"),
            interrupt=False,
        )


def _mean_shift(tie: WellTie) -> float:
    return float(np.mean([by for _, by in tie.shifts] or 0))


def _number(suffix: str, most: float, changed: Callable[[float], object]) -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setRange(-most, most)
    box.setDecimals(1)
    box.setSuffix(suffix)
    box.setKeyboardTracking(False)
    box.valueChanged.connect(changed)
    return box
