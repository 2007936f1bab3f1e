"""The places on the current surface that want a look, worst first."""

from __future__ import annotations

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.horizons.review import Finding
from seiscore.survey.arrays import Points
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.jobs import Jobs
from seiscore_app.window.state.messages import Messages
from seiscore_app.window.state.navigation import Navigation
from seiscore_app.window.state.surfaces import Entry, Key, Surfaces

_JOB = "review"
_DELAY_SECONDS = 0.3
_MOST = 40
_SAME_PLACE = 12  # traces


class Reviewing(QObject):
    changed = pyqtSignal()

    def __init__(
        self,
        survey: Survey,
        surfaces: Surfaces,
        navigation: Navigation,
        jobs: Jobs,
        messages: Messages,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self._survey, self._surfaces, self._navigation = survey, surfaces, navigation
        self._jobs, self._messages = jobs, messages
        self.findings: list[Finding] = []
        self._token: object = None
        self._seen: dict[Key, list[Points]] = {}
        surfaces.changed.connect(self._follow)
        surfaces.current_changed.connect(self._follow)

    def describe(self, finding: Finding) -> str:
        geometry = self._survey.geometry
        inline, crossline, _ = geometry.points_to_lines(np.array(finding.point))
        what = f"Crosses {finding.other} by" if finding.other else "Jumps"
        return f"{what} {finding.size * geometry.z.step:.0f} {geometry.z_unit} at IL {inline:g}, XL {crossline:g}"

    def visit(self, finding: Finding) -> None:
        self._go(np.array(finding.point), f"{self.describe(finding)}.")

    def visit_next(self) -> None:
        """Go to the worst jump or crossing not yet seen and, after those, to the widest area of low confidence."""
        entry = self._surfaces.current
        if entry is None or (picked := entry.picked) is None:
            return
        seen, picker = np.reshape(self._seen.get(entry.key, []), (-1, 3)), self._surfaces.picker

        def choose() -> tuple[Points | None, str]:
            for finding in self._review(entry):
                if not (np.hypot(*(seen - finding.point)[:, :2].T) < _SAME_PLACE).any():
                    return np.array(finding.point), f"{self.describe(finding)}."
            point = picker.next_doubtful(picked.depth, picked.confidence, np.concatenate([picked.points, seen]))
            return point, f"{'No place on' if point is None else 'This part of'} {entry.name} is in doubt."

        self._jobs.submit("doubt", choose, lambda chosen: self._go(*chosen))

    def _go(self, point: Points | None, why: str) -> None:
        if point is not None and (entry := self._surfaces.current):
            self._seen.setdefault(entry.key, []).append(point)
            self._navigation.visit(point, ringed=True)
        self._messages.say(why)

    def _review(self, entry: Entry) -> list[Finding]:
        assert entry.horizon is not None
        return self._survey.horizons.edits(entry.horizon).review()[:_MOST]

    def _follow(self) -> None:
        entry = self._surfaces.current
        entry = entry if entry and entry.picked and not entry.solving else None
        token = entry and (
            entry.key,
            [id(one.depth) for one in self._surfaces.entries],
            self._survey.volumes.token("faults"),
        )
        if token != self._token:
            self._token = token
            self._jobs.cancel(_JOB)
            self._list([])
            if entry:
                self._jobs.submit(_JOB, lambda: self._review(entry), self._list, delay=_DELAY_SECONDS)

    def _list(self, findings: list[Finding]) -> None:
        self.findings = findings
        self.changed.emit()
