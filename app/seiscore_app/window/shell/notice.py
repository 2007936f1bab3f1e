"""A message that floats over the window, so that it neither moves the views nor stops the work."""

from __future__ import annotations

from PyQt6.QtCore import QEvent, QObject, Qt, QTimer
from PyQt6.QtWidgets import QFrame, QWidget

from seiscore_app.window.widgets.basics import label, row, set_role, tool_button

_WIDEST, _ABOVE_BOTTOM = 620, 44
_NEWS_MS, _WARNING_MS = 5000, 20000


class Notice(QFrame):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("notice")
        # The 3D view is a native window, and only another such can lie over it.
        self.setAttribute(Qt.WidgetAttribute.WA_DontCreateNativeAncestors)
        self.setAttribute(Qt.WidgetAttribute.WA_NativeWindow)
        self._window = parent
        self.text = label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._row = row(self.text, tool_button("close", "Dismiss", self.hide), margins=(12, 8))
        self.setLayout(self._row)
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._expire)
        parent.installEventFilter(self)
        self.hide()

    def say(self, text: str) -> None:
        """News never takes the place of a warning that has only just appeared."""
        fresh = self.isVisible() and self._timer.remainingTime() > _WARNING_MS - _NEWS_MS
        if not fresh:
            self._show(text, "", _NEWS_MS)

    def warn(self, text: str) -> None:
        self._show(text, "danger", _WARNING_MS)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event and event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _show(self, text: str, role: str, milliseconds: int) -> None:
        self.text.setText(text)
        set_role(self, role)
        self._place()
        self.show()
        self.raise_()
        self._timer.start(milliseconds)

    def _expire(self) -> None:
        if self.underMouse():
            self._timer.start(_NEWS_MS)
        else:
            self.hide()

    def _place(self) -> None:
        width = min(self.text.fontMetrics().horizontalAdvance(self.text.text()) + 80, _WIDEST)
        self._row.invalidate()
        height = max(self.heightForWidth(width), 40)
        self.setGeometry(
            (self._window.width() - width) // 2, self._window.height() - height - _ABOVE_BOTTOM, width, height
        )
