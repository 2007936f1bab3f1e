"""The shortcut sheet, the log and the about box."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from importlib.metadata import version

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QFontDatabase, QKeySequence, QTextCursor
from PyQt6.QtWidgets import QDialog, QGridLayout, QLayout, QMenu, QMenuBar, QMessageBox, QPlainTextEdit, QWidget

from seiscore_app.logs import start_log
from seiscore_app.window.widgets.basics import button, column, label, row

_LOG_LINES = 2000
_MOUSE = {
    "Any slice": [
        ("Zoom; over an axis, only that one", "Wheel"),
        ("Pan", "Drag"),
        ("Move the slice at a dashed line", "Drag it"),
        ("Move the other slices there", "Double-click"),
        ("Select a surface or a fault", "Click"),
        ("Select more faults", "Ctrl+click"),
        ("Delete the selected faults", "Del"),
        ("All that can be done there", "Right-click"),
    ],
    "Picking and sticks": [
        ("Add a point", "Click"),
        ("Move a point", "Drag"),
        ("Remove a point or a line", "Ctrl+click"),
        ("End a stick, a line or a polygon", "Double-click"),
        ("Tie a reflector across a fault", "Click each side"),
    ],
    "3D": [("Turn", "Drag"), ("Pan", "Right-drag"), ("Move a slice", "Drag its edge")],
    "Tabs": [("Maximise or restore", "Double-click"), ("Move or float", "Drag")],
}


def show_shortcuts(parent: QWidget, bar: QMenuBar) -> None:
    """The keys are read from the menus, so the sheet cannot fall behind them."""
    groups = {}
    for menu in bar.findChildren(QMenu):
        if keyed := [command for command in menu.actions() if command.shortcuts()]:
            groups[menu.title().replace("&", "")] = [
                (
                    command.data(),
                    *(key.toString(QKeySequence.SequenceFormat.NativeText) for key in command.shortcuts()),
                )
                for command in keyed
            ]
    first = {title: groups.pop(title) for title in ("File", "Edit") if title in groups}
    columns = row(*(_sheet(part) for part in (first, groups, _MOUSE)), spacing=32)
    _show(parent, "Keys and mouse", columns)


def _sheet(groups: Mapping[str, Sequence[tuple[str, ...]]]) -> QLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(4)
    for title, lines in groups.items():
        heading = label(title, "active")
        heading.setContentsMargins(0, 8, 0, 0)
        grid.addWidget(heading, grid.rowCount(), 0)
        for text, *keys in lines:
            at = grid.rowCount()
            grid.addWidget(label(text), at, 0)
            grid.addLayout(row(None, *(label(key, "key") for key in keys), spacing=3), at, 1)
    return column(grid, None)


def show_log(parent: QWidget) -> None:
    path = start_log()
    text = QPlainTextEdit()
    text.setReadOnly(True)
    text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    text.setMinimumSize(820, 420)
    if path and path.is_file():
        text.setPlainText("\n".join(path.read_text("utf-8", "replace").splitlines()[-_LOG_LINES:]))
        text.moveCursor(QTextCursor.MoveOperation.End)
    place = label(str(path or "The log file cannot be written."), "muted")
    place.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    _show(parent, "Log", column(place, text))


def show_about(parent: QWidget) -> None:
    about = "Faults, unconformities, relative geologic time and horizons from seismic surveys."
    QMessageBox.about(parent, "About Seiscore", f"Seiscore {version('seiscore')}\n\n{about}")


def _show(parent: QWidget, title: str, content: QLayout) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setLayout(column(content, row(None, button("Close", dialog.accept)), margins=(20, 14), spacing=10))
    dialog.show()
