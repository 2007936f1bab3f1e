"""Making actions and filling menus with them."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from PyQt6.QtCore import QObject
from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QMenu, QToolBar

from seiscore_app.window.appearance import icon


def action(parent: QObject, text: str, slot: Callable[[], object], icon_name: str = "", *keys: str) -> QAction:
    """Its `data` is its plain title, which stays the same if its text changes."""
    made = QAction(text, parent)
    made.setData(text.replace("&", "").removesuffix("…"))
    if icon_name:
        made.setIcon(icon(icon_name))
    if keys:
        made.setShortcuts([QKeySequence(key) for key in keys])
        made.setToolTip(f"{made.data()} ({made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")
    made.triggered.connect(lambda: slot())
    return made


def fill(holder: QMenu | QToolBar, commands: Iterable[QAction | None]) -> None:
    """None is a separator."""
    for command in commands:
        if command is None:
            holder.addSeparator()
        else:
            holder.addAction(command)
