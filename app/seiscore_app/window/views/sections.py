"""The inline, crossline, time-slice, arbitrary-line and Wheeler views."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QComboBox, QDoubleSpinBox, QSlider

from seiscore_app.window.state.navigation import CROSSLINE, INLINE, Z
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.session import Session
from seiscore_app.window.views.slice_view import SliceView
from seiscore_app.window.widgets.basics import ElidedLabel, Placeholder, button, label, set_role, tool_button


class AxisView(SliceView):
    """The inline, the crossline or the time slice, with a number and a slider that move it."""

    def __init__(self, session: Session, axis: int) -> None:
        self.axis, along = axis, session.geometry.axes[axis]
        self._name = label(("IL", "XL", "Z")[axis])
        self._name.setToolTip("Blue marks the active slice, which X, Z, Page Up and Page Down step")
        self.number = QDoubleSpinBox()
        self.number.setDecimals(
            next((n for n in range(3) if all(round(v, n) == v for v in (along.first, along.step))), 3)
        )
        self.number.setRange(along.first, along.last)
        self.number.setSingleStep(along.step)
        self.number.setKeyboardTracking(False)
        self.number.setSuffix(f" {session.geometry.z_unit}" if axis == Z else "")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, along.count - 1)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        super().__init__(session, [self._name, self.number, self.slider])
        self.header.setStretchFactor(self.slider, 1)
        for control in (self._name, self.number, self.slider):
            control.setVisible(along.count > 1)
        self._follow()

        self.slider.valueChanged.connect(self._move)
        self.number.valueChanged.connect(lambda value: self._move(float(along.index(value))))
        self.number.editingFinished.connect(self._end_typing)
        self.canvas.pressed.connect(self.activate)
        session.navigation.moved.connect(self._follow)
        session.navigation.active_changed.connect(self._follow)

    def plane(self) -> Plane:
        return Plane(self.axis, self.session.navigation.position[self.axis])

    def activate(self) -> None:
        self.session.navigation.activate(self.axis)

    def _move(self, index: float) -> None:
        self.activate()
        self.session.navigation.move(self.axis, index)
        self._follow()

    def _end_typing(self) -> None:
        if self.number.hasFocus():
            self.canvas.setFocus()

    def _follow(self) -> None:
        navigation = self.session.navigation
        index = navigation.position[self.axis]
        with QSignalBlocker(self.number), QSignalBlocker(self.slider):
            self.number.setValue(float(self.session.geometry.axes[self.axis].value(index)))
            self.slider.setValue(index)
        set_role(self._name, "active" if navigation.active == self.axis else "muted")


class LineView(SliceView):
    """The section along the arbitrary line."""

    def __init__(self, session: Session, show_map: Callable[[], object]) -> None:
        self._ends = ElidedLabel(role="muted")
        advice = "Draw a line on the base map to see the section along it."
        empty = Placeholder("vector-polyline", advice, button("Show the base map", show_map))
        remove = tool_button("trash-can-outline", "Remove the line", lambda: session.navigation.set_line(()))
        super().__init__(session, [self._ends, remove], empty)
        self.header.setStretchFactor(self._ends, 1)
        self.drawn.connect(self._name_ends)

    def plane(self) -> Plane | None:
        line = self.session.navigation.line
        return Plane(line=line) if line else None

    def _name_ends(self) -> None:
        geometry, line = self.session.geometry, self.session.navigation.line
        ends = [
            f"IL {geometry.inlines.value(i):.0f}, XL {geometry.crosslines.value(j):.0f}"
            for i, j in line[:1] + line[-1:]
        ]
        self._ends.setText("  to  ".join(ends))


class WheelerView(SliceView):
    """A vertical section by age. It turns to the section that is being worked on."""

    _LINE = 2

    def __init__(self, session: Session) -> None:
        self.along = QComboBox()
        self.along.addItems(["Inline"] if session.geometry.is_line else ["Inline", "Crossline", "Arbitrary line"])
        self.along.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._number = ElidedLabel(role="muted")
        self._interpret = button("Interpret", session.runs.run)
        self._empty = Placeholder("layers-triple-outline", "", self._interpret)
        super().__init__(session, [self.along, self._number], self._empty)
        self.header.setStretchFactor(self._number, 1)
        for control in (self.along, self._number):
            control.setVisible(not session.geometry.is_line)
        self.along.currentIndexChanged.connect(self.redraw)
        self.canvas.pressed.connect(self._activate)
        session.navigation.active_changed.connect(self._follow_active)
        session.navigation.line_changed.connect(self._follow_line)
        session.runs.changed.connect(self.redraw)

    def plane(self) -> Plane | None:
        session, axis = self.session, self.along.currentIndex()
        if not session.survey.volumes.has("wheeler"):
            wait = "The Wheeler section appears here once the survey is interpreted."
            self._empty.text.setText(f"{wait} It shows the beds by age, with gaps where time is missing.")
            self._interpret.setEnabled(not session.tasks.busy)
            return None
        if axis == self._LINE and session.navigation.line:
            self._number.setText("")
            return Plane(line=session.navigation.line, wheeler=True)
        plane = Plane(axis % self._LINE, session.navigation.position[axis % self._LINE])
        number = f"{session.geometry.axes[plane.axis].value(plane.index):g}"
        self._number.setText(f"No line is drawn: inline {number}" if axis == self._LINE else number)
        return replace(plane, wheeler=True)

    def turn_to(self, title: str) -> None:
        """Show the section of the view with this title, if that is a vertical one."""
        self.along.setCurrentText(title)

    def _activate(self) -> None:
        if self.along.currentIndex() != self._LINE:
            self.session.navigation.activate(self.along.currentIndex())

    def _follow_active(self) -> None:
        if self.session.navigation.active in (INLINE, CROSSLINE)[: self.along.count()]:
            self.along.setCurrentIndex(self.session.navigation.active)

    def _follow_line(self) -> None:
        if not self.session.navigation.line and self.along.currentIndex() == self._LINE:
            self.along.setCurrentIndex(INLINE)
