"""The stratal slice: the seismic along one age, as amplitude, RMS or a blend of three frequencies."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox, QDoubleSpinBox, QWidget

from seiscore.chronology.stratal import blend_periods
from seiscore_app.window.maps.age_slider import AgeSlider
from seiscore_app.window.maps.attributes import Painted, key_entry, paint_map, with_gaps, with_labels
from seiscore_app.window.maps.draped import Drape, DrapedView
from seiscore_app.window.state.navigation import AGE
from seiscore_app.window.state.rendering import coloured
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import Placeholder, button, label, row, tool_button
from seiscore_app.window.widgets.legend import Scale

_ATTRIBUTES = {"amplitude": "Amplitude", "rms": "RMS", "rgb": "RGB blend"}
_CHANNELS = {"Red": "#ff4040", "Green": "#30d050", "Blue": "#4070ff"}
_LONGEST_PERIOD = 100
"""In samples."""


class StratalView(DrapedView):
    def __init__(self, session: Session) -> None:
        self._interpret = button("Interpret", session.runs.run)
        advice = "Stratal slices appear here once the survey is interpreted. Each shows the beds of one age."
        super().__init__(session, Placeholder("layers-outline", advice, self._interpret))
        geometry, period = session.geometry, session.survey.manifest.period
        self._frequency_unit = "Hz" if geometry.z_unit == "ms" else f"per 1000 {geometry.z_unit}"
        self.attribute, self.age = QComboBox(), AgeSlider(session)
        self.attribute.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for name, title in _ATTRIBUTES.items():
            self.attribute.addItem(title, name)
        lengths = np.array([1, period, _LONGEST_PERIOD]) * geometry.z.step
        self.window_length = self._number(lengths.tolist(), geometry.z_unit)
        self.frequencies = [
            self._number(map(self._reciprocal, (_LONGEST_PERIOD, each, 2.05)), self._frequency_unit)
            for each in blend_periods(period)
        ]
        channels = [part for pair in zip(_CHANNELS, self.frequencies, strict=True) for part in pair]
        self._options = {"rms": _holder("Window", self.window_length), "rgb": _holder(*channels)}
        fit = tool_button("fit-to-screen-outline", "Show all (Home)", self.canvas.fit)
        header = row(self.attribute, self.age, fit, margins=(8, 3), spacing=4)
        header.setStretchFactor(self.age, 1)
        self.add_header(header)
        self.add_header(row(*self._options.values(), None, margins=(8, 0)))

        self.canvas.pressed.connect(lambda: session.navigation.activate(AGE))
        for signal in (
            self.attribute.currentIndexChanged,
            session.navigation.age_changed,
            session.layers.changed,
            session.runs.changed,
            session.theme.changed,
        ):
            signal.connect(self.redraw)

    def request(self) -> Callable[[], Drape] | None:
        session, attribute = self.session, self.attribute.currentData()
        self._interpret.setEnabled(not session.tasks.busy)
        if not session.survey.volumes.has("rgt"):
            return None
        for name, holder in self._options.items():
            holder.setVisible(name == attribute)
        renderer = session.renderer()
        age, seismic, stratigraphy = session.navigation.age, renderer.foremost(), session.survey.chronology
        window = max(self.window_length.value() / session.geometry.z.step, 1)
        frequencies, gap = [box.value() for box in self.frequencies], session.theme.colours.selection
        red, green, blue = (max(self._reciprocal(frequency), 2) for frequency in frequencies)

        def make() -> Drape:
            values = stratigraphy.stratal_slice(
                age, attribute, volume=seismic.name, window=window, periods=(red, green, blue)
            )
            if attribute == "amplitude":
                painted = Painted(coloured(seismic, values), (Scale.of(seismic),))
            elif attribute == "rms":
                painted = paint_map(values, "RMS amplitude", "Magma")
            else:
                keys = zip(frequencies, _CHANNELS.values(), strict=True)
                scales = (key_entry(f"{frequency:g} {self._frequency_unit}", colour) for frequency, colour in keys)
                painted = Painted(values, tuple(scales))
            surface = stratigraphy.isosurface(age)
            return Drape(surface, with_gaps(with_labels(painted, surface, renderer), session.survey.live, gap))

        return make

    def _reciprocal(self, value: float) -> float:
        """From a period in samples to a frequency, and back."""
        return 1000 / (value * self.session.geometry.z.step)

    def _number(self, least_usual_most: Iterable[float], unit: str) -> QDoubleSpinBox:
        box, (low, value, high) = QDoubleSpinBox(), least_usual_most
        box.setDecimals(max(0, 1 - int(np.floor(np.log10(value)))))
        box.setRange(max(low, 10.0 ** -box.decimals()), high)
        box.setValue(value)
        box.setSuffix(f" {unit}")
        box.setKeyboardTracking(False)
        box.valueChanged.connect(self.redraw)
        return box


def _holder(*parts: str | QWidget) -> QWidget:
    holder = QWidget()
    holder.setLayout(row(*(label(part, "muted") if isinstance(part, str) else part for part in parts), margins=(0, 2)))
    return holder
