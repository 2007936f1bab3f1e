"""What the dialogs have in common."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from pathlib import Path

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QPushButton, QWidget

from seiscore_app.window.shell.preferences import Preferences
from seiscore_app.window.widgets.basics import Part, button, column, label, row, set_role

_FOLDER, _EXPORTS = "folder", "exports"
_MOST_PROJECTS = 50


class Dialog(QDialog):
    """Its contents, a line that says what will happen or why it cannot, and two buttons."""

    def __init__(self, parent: QWidget | None, title: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.status = label(wrap=True)
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.go, cancel = QPushButton(verb), QPushButton("Cancel")
        self.go.setProperty("role", "primary")
        self.go.setDefault(True)
        self._buttons = QDialogButtonBox()
        self._buttons.addButton(self.go, QDialogButtonBox.ButtonRole.AcceptRole)
        self._buttons.addButton(cancel, QDialogButtonBox.ButtonRole.RejectRole)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)

    def lay_out(self, *parts: Part) -> None:
        self.setLayout(column(*parts, self.status, self._buttons, margins=(14, 12), spacing=9))

    def tell(self, text: str, role: str = "muted", *, ready: bool) -> None:
        self.status.setText(text)
        set_role(self.status, role)
        self.go.setEnabled(ready)

    def pop_up(self) -> None:
        """Open over the window without a loop of its own, and vanish when closed."""
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.open()


class PathField(QWidget):
    """A path that is typed, or chosen by `browse`, which gives an empty string for none."""

    changed = pyqtSignal()

    def __init__(self, browse: Callable[[], str]) -> None:
        super().__init__()
        self.edit = QLineEdit()
        choose = button("Browse…", lambda: self.edit.setText(browse() or self.edit.text()))
        choose.setAutoDefault(False)
        self.setLayout(row(self.edit, choose))
        self.edit.textChanged.connect(self.changed)

    @property
    def path(self) -> Path | None:
        """None for what is empty, or cannot be a path."""
        text = self.edit.text().strip()
        try:
            path = Path(text).expanduser().absolute()
            path.exists()
        except (OSError, RuntimeError, ValueError):
            return None
        return path if text else None

    def set_path(self, path: Path) -> None:
        self.edit.setText(str(path))


def choice(options: Mapping[str, object], changed: Callable[[], object]) -> QComboBox:
    """A drop-down list of titles, each with its value as `currentData`."""
    box = QComboBox()
    for title, value in options.items():
        box.addItem(title, value)
    box.currentIndexChanged.connect(lambda _: changed())
    return box


def form(rows: Mapping[str, QWidget]) -> QFormLayout:
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setHorizontalSpacing(12)
    for title, field in rows.items():
        layout.addRow(label(title), field)
    return layout


def without_flags(message: str, fields: Mapping[str, str]) -> str:
    """The core's messages name the command's flags; here each gives way to the title of the field that does its job."""
    return re.sub(r"--([a-z-]+)", lambda flag: f"“{fields[flag[1]]}”" if flag[1] in fields else flag[0], message)


def last_folder() -> Path:
    folder = Path(Preferences().get(_FOLDER, str(Path.home())))
    return folder if folder.is_dir() else Path.home()


def remember_folder(folder: Path) -> None:
    Preferences().set(_FOLDER, str(folder))


def export_folder(project: Path) -> Path:
    """Where this project's files were last written; at first, a folder beside it."""
    folder = Path(Preferences().get(_EXPORTS, {}).get(str(project), project.with_name(f"{project.name}-export")))
    return folder if folder.parent.is_dir() else project.with_name(f"{project.name}-export")


def remember_export_folder(project: Path, folder: Path) -> None:
    others = [pair for pair in Preferences().get(_EXPORTS, {}).items() if pair[0] != str(project)]
    Preferences().set(_EXPORTS, dict([(str(project), str(folder)), *others][:_MOST_PROJECTS]))
