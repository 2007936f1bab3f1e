"""RGT follows the surfaces that it honours: on the sections at once, and as volumes in the background."""

from __future__ import annotations

from PyQt6.QtCore import QObject, QTimer

from seiscore.chronology.pending import PendingRgt
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.history import History
from seiscore_app.window.state.layers import Layers
from seiscore_app.window.state.runs import Runs
from seiscore_app.window.state.surfaces import Surfaces
from seiscore_app.window.state.tasks import Task

_PAUSE_MS = 700
"""Of picking, before the volumes are solved."""


class RgtFollower(QObject):
    def __init__(
        self, survey: Survey, history: History, surfaces: Surfaces, layers: Layers, runs: Runs, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._survey, self._surfaces, self._layers, self._runs = survey, surfaces, layers, runs
        self._constraints = survey.work.digest("constraints")
        self._task: Task | None = None
        self._shown: list[int] | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._run)
        history.changed.connect(self._follow_work)
        surfaces.changed.connect(self._show)
        runs.finished.connect(self._show)

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    def stop(self) -> None:
        self._timer.stop()

    def _follow_work(self) -> None:
        before, self._constraints = self._constraints, self._survey.work.digest("constraints")
        if before != self._constraints and self._survey.volumes.has("rgt"):
            if self._task:
                self._task.cancel.set()
            self._timer.start(_PAUSE_MS)
        self._show()

    def _run(self) -> None:
        if any(entry.solving for entry in self._surfaces.entries):
            self._timer.start(_PAUSE_MS)
        else:
            self._task = self._runs.run(["wheeler"], quiet=True)

    def _show(self) -> None:
        used = [e for e in self._surfaces.entries if e.horizon and e.horizon.use_in_rgt and e.depth is not None]
        behind = "stale" in (self._survey.state("rgt"), self._survey.state("wheeler"))
        shown = [id(entry.depth) for entry in used] if behind and used else None
        if shown != self._shown:
            self._shown = shown
            horizons, boundaries = (
                [e.depth for e in used if e.kind == kind and e.depth is not None] for kind in ("horizon", "boundary")
            )
            pending = PendingRgt(horizons, boundaries, self._surfaces.picker.period())
            self._layers.set_pending(pending if shown else None)
