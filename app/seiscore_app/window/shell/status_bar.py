"""Where the cursor is, what the mouse will do, and what is running."""

from __future__ import annotations

import math

from PyQt6.QtWidgets import QStatusBar

from seiscore_app.window.state.faults import named
from seiscore_app.window.state.navigation import Cursor
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.tools import Tool
from seiscore_app.window.widgets.basics import ElidedLabel, label
from seiscore_app.window.widgets.progress import TaskProgress

_FIELDS = {
    "Inline": "00000",
    "Crossline": "00000",
    "X": "0000000",
    "Y": "00000000",
    "Z": "0000.0 ms",
    "Amplitude": "-0.00000",
    "Age": "000.0",
}
"""Each with a value as wide as it gets, so that the others keep their places."""


class StatusBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setSizeGripEnabled(False)
        self.setContentsMargins(6, 0, 4, 0)
        self.values = {name: label() for name in _FIELDS}
        for name, widest in _FIELDS.items():
            self.values[name].setFixedWidth(self.fontMetrics().horizontalAdvance(widest) + 8)
            self.addWidget(label(name, "muted"))
            self.addWidget(self.values[name])
        self.hint = ElidedLabel(role="muted")
        self.addWidget(self.hint, 1)
        self.progress = TaskProgress(session.tasks, compact=True)
        self.addPermanentWidget(self.progress)
        session.navigation.cursor_changed.connect(self._follow_cursor)
        for signal in (session.tools.changed, session.surfaces.changed, session.surfaces.current_changed):
            signal.connect(self._follow_tool)
        session.faults.selection_changed.connect(self._follow_tool)
        self._follow_tool()

    def _follow_tool(self) -> None:
        name = horizon.name if (horizon := self._session.picking.horizon) else "a new horizon"
        is_line = self._session.geometry.is_line
        hints = {
            Tool.VIEW: "P picks"
            if is_line
            else "X and Z step the slice · double-click moves the others there · P picks",
            Tool.PICK: f"Picking {name}: click adds, drag moves, Ctrl+click removes",
            Tool.LINE: f"Drawing {name}: click from point to point, and double-click to stop",
            Tool.GUIDED: f"Drawing {name}: click two places on the reflector, and double-click to stop",
            Tool.ERASE: f"Erasing {name}: drag over a map or along a section",
            Tool.POLYGON: "Click the corners, then double-click to erase, keep, fill, smooth, lock, or select faults",
            Tool.STICKS: f"Click down the fault{'' if is_line else ' on two sections or more'}, then press Enter",
            Tool.TIE: "Click one reflector on each side of a fault, then interpret again",
        }
        if selected := self._session.faults.selected:
            hints[Tool.VIEW] = f"{named(selected)} selected · Ctrl+click adds another · right-click to edit"
        self.hint.setText(hints[self._session.tools.tool])

    def _follow_cursor(self) -> None:
        session, cursor = self._session, self._session.navigation.cursor
        if cursor is None:
            session.jobs.cancel(self)
            self._show(dict.fromkeys(_FIELDS, ""))
            return
        geometry, unfaulted = session.geometry, session.layers.unfaulted
        i, j = (
            min(max(round(at), 0), n - 1)
            for at, n in zip((cursor.inline, cursor.crossline), geometry.shape, strict=False)
        )
        x, y = geometry.to_world(i, j)
        z = _known(float(geometry.z.value(cursor.sample)), f"{{:.1f}} {geometry.z_unit}")
        lines = {"Inline": f"{geometry.inlines.value(i):g}", "Crossline": f"{geometry.crosslines.value(j):g}"}
        self._show(lines | {"X": f"{x:.0f}", "Y": f"{y:.0f}", "Z": z})
        session.jobs.submit(self, lambda: _read(session, i, j, cursor, unfaulted), self._show, _unread, interrupt=False)

    def _show(self, texts: dict[str, str]) -> None:
        for name, text in texts.items():
            self.values[name].setText(text)


def _read(session: Session, i: int, j: int, cursor: Cursor, unfaulted: bool) -> dict[str, str]:
    amplitude, age = math.nan, cursor.age
    if -0.5 < cursor.sample < session.geometry.shape[2] - 0.5 and session.survey.live[i, j]:
        amplitude = float(
            session.survey.volumes.read("unfaulted" if unfaulted else session.renderer().foremost().name)[
                i, j, round(cursor.sample)
            ]
        )
        if math.isnan(age) and session.survey.volumes.has("rgt") and not unfaulted:
            age = session.survey.chronology.age_at(i, j, cursor.sample)
    return {
        "Amplitude": _known(amplitude, "{:.0f}" if 1e3 <= abs(amplitude) < 1e7 else "{:.3g}"),
        "Age": _known(age, "{:.1f}"),
    }


def _unread(_: Exception) -> None:
    """The views report a damaged volume. To say so again at every move of the mouse would only be in the way."""


def _known(value: float, form: str) -> str:
    return form.format(value) if math.isfinite(value) else ""
