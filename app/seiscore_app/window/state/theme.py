"""The colours of the light and the dark theme."""

from __future__ import annotations

from dataclasses import dataclass

from PyQt6.QtCore import QObject, pyqtSignal


@dataclass(frozen=True)
class Colours:
    """Each is `#rrggbb`."""

    window: str
    panel: str
    canvas: str
    """Behind sections, maps and the 3D view."""
    field: str
    hover: str
    border: str
    text: str
    muted: str
    accent: str
    on_accent: str
    selection: str
    good: str
    warning: str
    danger: str


DARK = Colours(
    window="#1a1d23",
    panel="#23272f",
    canvas="#14161b",
    field="#2d323c",
    hover="#373d49",
    border="#3a404c",
    text="#e2e5ea",
    muted="#969eac",
    accent="#4c9df5",
    on_accent="#0b1420",
    selection="#2c4566",
    good="#58c08a",
    warning="#e8b04e",
    danger="#f2756f",
)
LIGHT = Colours(
    window="#e8ebef",
    panel="#f7f8fa",
    canvas="#ffffff",
    field="#ffffff",
    hover="#dde2e9",
    border="#c8ced7",
    text="#1f252e",
    muted="#636c7a",
    accent="#1769c9",
    on_accent="#ffffff",
    selection="#cfe2f9",
    good="#1c8550",
    warning="#a86a00",
    danger="#c5352e",
)


class Theme(QObject):
    changed = pyqtSignal()

    def __init__(self, dark: bool = True, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.dark = dark

    @property
    def colours(self) -> Colours:
        return DARK if self.dark else LIGHT

    def set_dark(self, dark: bool) -> None:
        if dark != self.dark:
            self.dark = dark
            self.changed.emit()
