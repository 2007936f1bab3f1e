"""The memory budget and the cluster."""

from __future__ import annotations

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QLineEdit, QWidget

from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.running.resources import default_memory, parse_size, size_text
from seiscore_app.window.shell.preferences import Preferences
from seiscore_app.window.widgets.basics import button, column, label, row


def memory_budget(preferences: Preferences) -> int | None:
    try:
        return parse_size(preferences.get("memory", ""))
    except SeiscoreError:
        return None


class SettingsDialog(QDialog):
    def __init__(self, parent: QWidget, preferences: Preferences) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self.setWindowTitle("Memory and cluster")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(440)
        self.memory = QLineEdit(preferences.get("memory", ""))
        self.memory.setPlaceholderText(f"A share of what is free: now {size_text(default_memory())}")
        self.scheduler = QLineEdit(preferences.get("scheduler", ""))
        self.scheduler.setPlaceholderText("None: use this machine's cores")
        self.problem = label(role="danger", wrap=True)
        self.problem.hide()
        save = button("Save", self.accept, primary=True)
        save.setDefault(True)
        memory_help = "Such as 6GB. A survey that needs more is interpreted block by block."
        cluster_help = "Such as tcp://host:8786. Its workers must see the project at the same path as this machine."
        self.setLayout(
            column(
                column(label("Memory budget", "heading"), self.memory, label(memory_help, "muted", wrap=True)),
                column(label("Dask scheduler", "heading"), self.scheduler, label(cluster_help, "muted", wrap=True)),
                self.problem,
                row(None, button("Cancel", self.reject), save),
                margins=(18, 16),
                spacing=14,
            )
        )

    def accept(self) -> None:
        memory = self.memory.text().strip()
        try:
            if memory:
                parse_size(memory)
        except SeiscoreError as error:
            self.problem.setText(str(error))
            self.problem.show()
            return
        self._preferences.set("memory", memory)
        self._preferences.set("scheduler", self.scheduler.text().strip())
        super().accept()
