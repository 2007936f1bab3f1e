"""What the window shows with no project open."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QFrame, QLayout, QPushButton, QWidget

from seiscore_app.window.appearance import application_icon, icon
from seiscore_app.window.shell.opener import Opener
from seiscore_app.window.shell.preferences import Preferences
from seiscore_app.window.widgets.basics import ElidedLabel, column, emblem, label, row
from seiscore_app.window.widgets.progress import TaskProgress

_WIDTH, _MOST_RECENT = 780, 5


class StartPage(QFrame):
    def __init__(self, opener: Opener, preferences: Preferences) -> None:
        super().__init__()
        self.setObjectName("start")
        self._opener, self._preferences = opener, preferences
        self.survey = _card("cube-outline", "Import a survey", "A SEG-Y file or a NumPy cube", opener.ask_survey)
        self.project = _card("folder-open-outline", "Open a project", "Carry on where you left off", opener.ask_project)
        self.demo = _card("flask-outline", "Try the demo", "A modelled survey, interpreted", opener.open_demo)
        self.recent: list[QPushButton] = []
        self._recent_title, self._recent_list = label("Recent projects", "muted"), column(spacing=4)

        tagline = label("Faults, unconformities, relative geologic time and horizons from a seismic survey", "muted")
        heading = row(
            emblem(application_icon(), 68),
            column(None, label("Seiscore", "title"), tagline, None, spacing=0),
            None,
            spacing=14,
        )
        hint = label("You can also drop a survey or a project anywhere on this window.", "muted")
        page = QWidget()
        page.setFixedWidth(_WIDTH)
        cards = column(
            row(self.survey, self.project, self.demo, spacing=12), hint, TaskProgress(opener.tasks), spacing=12
        )
        page.setLayout(column(heading, cards, column(self._recent_title, self._recent_list), spacing=26))
        layout = column(None, row(None, page, None), None)
        layout.setStretch(0, 2)
        layout.setStretch(2, 3)
        self.setLayout(layout)

    def showEvent(self, event: QShowEvent | None) -> None:
        for old in self.recent:
            old.hide()
            old.deleteLater()
        self.recent = [self._recent_row(path) for path in self._preferences.recent[:_MOST_RECENT]]
        for new in self.recent:
            self._recent_list.addWidget(new)
        self._recent_title.setVisible(bool(self.recent))

    def _recent_row(self, path: Path) -> QPushButton:
        parts = (
            emblem(icon("history", "muted"), 16),
            ElidedLabel(path.name, "heading"),
            ElidedLabel(str(path.parent), "muted"),
        )
        return _clickable(
            row(*parts, None, margins=(10, 0), spacing=10), 36, path.name, partial(self._opener.open, path)
        )


def _card(icon_name: str, title: str, text: str, slot: Callable[[], object]) -> QPushButton:
    picture = row(emblem(icon(icon_name, "accent"), 30), None)
    content = column(picture, None, label(title, "subtitle"), label(text, "muted"), margins=(16, 14), spacing=2)
    return _clickable(content, 120, title, slot)


def _clickable(content: QLayout, height: int, name: str, slot: Callable[[], object]) -> QPushButton:
    made = QPushButton()
    made.setProperty("role", "card")
    made.setAccessibleName(name)
    made.setCursor(Qt.CursorShape.PointingHandCursor)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.setFixedHeight(height)
    made.setLayout(content)
    made.clicked.connect(lambda: slot())
    return made
