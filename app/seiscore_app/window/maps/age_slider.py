"""The slider that scrubs through relative geologic time."""

from __future__ import annotations

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QDoubleSpinBox, QSlider, QWidget

from seiscore_app.window.state.navigation import AGE
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import label, row, set_role, tool_button

_STEPS_PER_AGE = 4


class AgeSlider(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._navigation = navigation = session.navigation
        self._name = label("Age")
        self.number = QDoubleSpinBox()
        self.number.setDecimals(1)
        self.number.setKeyboardTracking(False)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.setSingleStep(_STEPS_PER_AGE)
        self.slider.setMinimumWidth(50)
        self.keep = tool_button(
            "layers-plus", "Keep this age as a horizon", lambda: session.picking.add_isosurfaces([navigation.age])
        )
        line = row(self._name, self.number, self.slider, self.keep)
        line.setStretchFactor(self.slider, 1)
        self.setLayout(line)
        self._follow()

        self.number.valueChanged.connect(self._move)
        self.slider.valueChanged.connect(lambda steps: self._move(steps / _STEPS_PER_AGE))
        navigation.age_changed.connect(self._follow)
        navigation.active_changed.connect(self._follow)

    def _move(self, age: float) -> None:
        self._navigation.activate(AGE)
        self._navigation.set_age(age)

    def _follow(self) -> None:
        navigation = self._navigation
        with QSignalBlocker(self.number), QSignalBlocker(self.slider):
            self.number.setRange(*navigation.age_range)
            self.number.setValue(navigation.age)
            self.slider.setRange(*(round(end * _STEPS_PER_AGE) for end in navigation.age_range))
            self.slider.setValue(round(navigation.age * _STEPS_PER_AGE))
        set_role(self._name, "active" if navigation.active == AGE else "muted")
