"""Fields for numbers."""

from __future__ import annotations

import math

from PyQt6.QtCore import QEvent, QObject, QSignalBlocker, Qt, pyqtSignal
from PyQt6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PyQt6.QtWidgets import QAbstractSpinBox, QLineEdit, QSlider, QWidget

from seiscore_app.window.widgets.basics import row

_STEPS = 200


class NumberField(QLineEdit):
    """A number of any size. Text that is no number is put back; an empty field is None if that is `optional`."""

    edited = pyqtSignal(object)

    def __init__(self, *, optional: str = "") -> None:
        super().__init__()
        self.value: float | None = None
        self.setPlaceholderText(optional)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setMinimumWidth(40)
        self.editingFinished.connect(self._finish)

    def show_value(self, value: float | None) -> None:
        """The text stays while the user is typing, unless the value has changed under it."""
        if value != self.value or not self.isModified():
            self.value = value
            self.setText("" if value is None else f"{value:.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}")

    def _finish(self) -> None:
        if not self.isModified():
            return
        text = self.text().strip()
        self.setModified(False)
        self.show_value(self.value)
        if not text and self.placeholderText():
            self.edited.emit(None)
        elif (value := parse_number(text)) is not None:
            self.edited.emit(value)


class KeySharing(QObject):
    """Lets the window's letter keys work while a number field under `parent` has the focus, and leaves it Enter."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        for field in parent.findChildren((QAbstractSpinBox, NumberField)):
            field.installEventFilter(self)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            # The field's own undo is of use only until its number has been entered.
            undo = event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)
            if enter or undo or event.text().isalpha():
                event.setAccepted(enter)
                return True
        return False


def parse_number(text: str) -> float | None:
    """With a decimal point or a decimal comma."""
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent | None) -> None:
        """Scrolling a panel must not change the sliders that pass under the mouse."""
        if event:
            event.ignore()


class SliderField(QWidget):
    """A slider with its number beside it."""

    moved = pyqtSignal(object)
    """At every step of a drag, and whenever `edited` is."""
    edited = pyqtSignal(object)

    def __init__(self, low: float, high: float, *, logarithmic: bool = False, optional: str = "") -> None:
        super().__init__()
        self._logarithmic = logarithmic
        self.ends = low, high
        self.slider, self.number = _Slider(Qt.Orientation.Horizontal), NumberField(optional=optional)
        self.slider.setRange(0, _STEPS)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.number.setFixedWidth(52)
        self.setLayout(row(self.slider, self.number))
        self.slider.valueChanged.connect(self._slide)
        self.slider.sliderReleased.connect(lambda: self.edited.emit(self.number.value))
        self.number.edited.connect(self._type)

    def show_value(self, value: float | None) -> None:
        if self.slider.isSliderDown():
            return
        self.number.show_value(value)
        low, high = map(self._spaced, self.ends)
        within = self.ends[0] if value is None else min(max(value, self.ends[0]), self.ends[1])
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(_STEPS * (self._spaced(within) - low) / (high - low or 1)))

    def _spaced(self, value: float) -> float:
        return math.log(value) if self._logarithmic else value

    def _slide(self, position: int) -> None:
        low, high = map(self._spaced, self.ends)
        value = low + (high - low) * position / _STEPS
        if self._logarithmic:
            value = float(f"{math.exp(value):.2g}")
        else:
            value = round(value, 2 - math.floor(math.log10(2 * (high - low) or 1)))
        value = min(max(value, self.ends[0]), self.ends[1])
        self.number.show_value(value)
        self.moved.emit(value)
        if not self.slider.isSliderDown():
            self.edited.emit(value)

    def _type(self, value: float | None) -> None:
        self.moved.emit(value)
        self.edited.emit(value)
