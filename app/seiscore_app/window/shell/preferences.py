"""What is remembered from one start to the next, outside any project."""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QByteArray, QObject, QSettings, pyqtSignal

from seiscore.project.manifest import is_project

_MOST_RECENT = 8


class Preferences(QObject):
    changed = pyqtSignal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._settings = QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "Seiscore", "window", self)

    def get(self, name: str, default: Any) -> Any:
        """`default` also stands in for a saved value of another type."""
        with suppress(TypeError, ValueError):
            if isinstance(value := json.loads(self._settings.value(name)), type(default)):
                return value
        return default

    def set(self, name: str, value: object) -> None:
        self._settings.setValue(name, json.dumps(value))
        self.changed.emit()

    def get_bytes(self, name: str) -> QByteArray:
        return QByteArray.fromBase64(QByteArray(self.get(name, "").encode()))

    def set_bytes(self, name: str, value: QByteArray) -> None:
        self.set(name, value.toBase64().data().decode())

    @property
    def recent(self) -> list[Path]:
        """The projects last opened that are still there, newest first."""
        return [path for path in map(Path, self.get("recent", {})) if is_project(path)]

    def view_of(self, project: Path) -> dict[str, Any]:
        return self.get("recent", {}).get(str(project), {})

    def remember(self, project: Path, view: dict[str, Any]) -> None:
        """Put `project` first among the recent ones, with how it was shown."""
        others = [pair for pair in self.get("recent", {}).items() if pair[0] != str(project)]
        self.set("recent", dict([(str(project), view), *others][:_MOST_RECENT]))
