"""The form in which a survey file's detected layout is shown and corrected."""

from __future__ import annotations

from dataclasses import Field, fields
from typing import Any

from PyQt6.QtCore import QSignalBlocker, pyqtSignal
from PyQt6.QtWidgets import QComboBox, QLineEdit, QWidget

from seiscore.io.layout import Layout
from seiscore.runtime.errors import SeiscoreError
from seiscore_app.window.dialogs.parts import choice, form

FIELD_TITLES = {option.name.replace("_", "-"): option.metadata["label"] for option in fields(Layout)}
"""By the command's flag."""
_DETECT = "Detect"


class LayoutForm(QWidget):
    """A field that the user leaves alone stays detected, and shows what was found."""

    changed = pyqtSignal()

    def __init__(self, kind: str) -> None:
        super().__init__()
        self._options = [option for option in fields(Layout) if kind in option.metadata["files"]]
        self.fields = {option.name: self._field(option) for option in self._options}
        layout = form({option.metadata["label"]: self.fields[option.name] for option in self._options})
        layout.setContentsMargins(0, 0, 8, 0)
        layout.setVerticalSpacing(4)
        self.setLayout(layout)

    def given(self) -> Layout:
        return Layout(**{option.name: self._value(option) for option in self._options})

    def show_detected(self, layout: Layout) -> None:
        for option in self._options:
            field, value = self.fields[option.name], getattr(layout, option.name)
            if field.currentIndex() > 0 if isinstance(field, QComboBox) else field.text():
                continue
            text = _DETECT if value is None else f"{_text(value)} (detected)"
            if isinstance(field, QComboBox):
                with QSignalBlocker(field):
                    field.setItemText(0, text)
            else:
                field.setPlaceholderText(text)

    def _field(self, option: Field[Any]) -> QComboBox | QLineEdit:
        rules = option.metadata
        choices = (True, False) if rules["type"] is bool else rules.get("choices")
        field: QComboBox | QLineEdit
        if choices:
            field = choice({_DETECT: None} | {_text(each): each for each in choices}, self.changed.emit)
        else:
            field = QLineEdit()
            field.setPlaceholderText(_DETECT)
            field.textChanged.connect(self.changed)
        field.setToolTip(rules["help"])
        return field

    def _value(self, option: Field[Any]) -> Any:
        field, kind = self.fields[option.name], option.metadata["type"]
        if isinstance(field, QComboBox):
            return field.currentData()
        text = field.text().strip()
        try:
            return kind(text.replace(",", ".")) if text else None
        except ValueError:
            number = "a whole number" if kind is int else "a number"
            raise SeiscoreError(f"“{option.metadata['label']}” cannot be {text}. Give {number}, or clear it.") from None


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
