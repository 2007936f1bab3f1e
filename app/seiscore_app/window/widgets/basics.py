"""Labels, buttons and rows in the window's style."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QAction, QIcon, QPainter, QPaintEvent
from PyQt6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from seiscore_app.window.appearance import icon

Box = TypeVar("Box", bound=QBoxLayout)
Part = QWidget | QLayout | None
"""None is a stretch."""


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A label that never reads its text as markup. `role` is one of the style sheet's."""
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setProperty("role", role)
    made.setWordWrap(wrap)
    return made


class ElidedLabel(QLabel):
    """One line of plain text that gives way when there is no room."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role and (style := widget.style()):
        widget.setProperty("role", role)
        style.unpolish(widget)
        style.polish(widget)


def plain_tip(text: str) -> str:
    """`text` as a tool tip that wraps, and is not read as markup."""
    return "<p>" + html.escape(text).replace("\n", "<br>") + "</p>"


def menu_text(text: str) -> str:
    """The user's `text` for a menu or a button, where `&` would mark a key."""
    return text.replace("&", "&&")


def button(text: str, slot: Callable[[], object], icon_name: str = "", *, primary: bool = False) -> QPushButton:
    made = QPushButton(text)
    if icon_name:
        made.setIcon(icon(icon_name, "on_accent" if primary else "text"))
    made.setProperty("role", "primary" if primary else "")
    made.clicked.connect(lambda: slot())
    return made


def tool_button(icon_name: str, tip: str, slot: Callable[[], object]) -> QToolButton:
    made = QToolButton()
    made.setIcon(icon(icon_name))
    made.setToolTip(tip)
    made.setAccessibleName(tip)
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    made.clicked.connect(lambda: slot())
    return made


def offer(
    menu: QMenu, text: str, slot: Callable[[], object], icon_name: str = "", *, checked: bool | None = None
) -> QAction:
    """Add an entry to `menu`. `text` may hold the user's names."""
    action = QAction(menu_text(text), menu)
    if icon_name:
        action.setIcon(icon(icon_name))
    action.setCheckable(checked is not None)
    action.setChecked(bool(checked))
    action.triggered.connect(lambda: slot())
    menu.addAction(action)
    return action


def submenu(menu: QMenu, title: str, picture: QIcon) -> QMenu:
    made = QMenu(title, menu)
    made.setIcon(picture)
    menu.addMenu(made)
    return made


def emblem(picture: QIcon, size: int) -> QToolButton:
    """An icon that takes no clicks. Unlike a label's pixmap, it follows the theme and the screen."""
    made = QToolButton()
    made.setObjectName("emblem")
    made.setIcon(picture)
    made.setIconSize(QSize(size, size))
    made.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return made


@contextmanager
def hourglass() -> Iterator[None]:
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QApplication.restoreOverrideCursor()


def passing_menu(parent: QWidget) -> QMenu:
    """A context menu that deletes itself once it has closed."""
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return menu


def row(*parts: Part, margins: tuple[int, int] = (0, 0), spacing: int = 6) -> QHBoxLayout:
    """`margins` are horizontal and vertical."""
    return _filled(QHBoxLayout(), parts, margins, spacing)


def column(*parts: Part, margins: tuple[int, int] = (0, 0), spacing: int = 6) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, margins, spacing)


def _filled(layout: Box, parts: tuple[Part, ...], margins: tuple[int, int], spacing: int) -> Box:
    layout.setContentsMargins(*margins, *margins)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


class Placeholder(QWidget):
    """What an empty view shows: why it is empty, and the way to fill it."""

    def __init__(self, icon_name: str, text: str, remedy: QWidget | None = None) -> None:
        super().__init__()
        above = row(None, emblem(icon(icon_name, "muted"), 36), None)
        self.text = label(text, "muted", wrap=True)
        self.text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        below = [row(None, remedy, None)] if remedy else []
        self.setLayout(column(None, above, self.text, *below, None, margins=(20, 4), spacing=8))
