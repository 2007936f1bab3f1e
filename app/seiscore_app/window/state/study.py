"""The systems tracts, dates and geobodies as the views show them, and the user's edits of them."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.mapping.dating import TimeScale
from seiscore.mapping.geobodies import Geobody
from seiscore.mapping.tracts import Migration
from seiscore.project.sources import Sources
from seiscore.project.work import KeptItem, Tract
from seiscore.workflow.chronology.tracts import Interval, named
from seiscore.workflow.items.kinds import Table
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.history import History
from seiscore_app.window.state.jobs import Jobs
from seiscore_app.window.state.layers import Layers
from seiscore_app.window.state.messages import Messages
from seiscore_app.window.state.planes import Plane

GROWING = "#ff2df0"


class Study(QObject):
    changed = pyqtSignal()

    def __init__(
        self, survey: Survey, history: History, layers: Layers, jobs: Jobs, messages: Messages, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._survey, self._history, self._layers = survey, history, layers
        self._jobs, self._messages = jobs, messages
        self.tracts: list[Interval] = []
        self.time_scale: TimeScale | None = None
        self.dates: dict[str, float] = {}
        self.growing: Geobody | None = None
        """The body whose threshold is being tried."""
        self._bodies: dict[KeptItem, Geobody] = {}
        self._migration: tuple[Plane, object, Migration] | None = None
        self._read_for: object = None
        history.changed.connect(self.refresh)

    def bodies_shown(self) -> list[tuple[str, str, Geobody]]:
        """Names, colours and cells."""
        visible = any(layer.name == "bodies" for layer in self._layers.shown())
        kept = [(body.name, body.colour, grown) for body, grown in self._bodies.items() if visible]
        return kept + ([("", GROWING, self.growing)] if self.growing else [])

    def migration_on(self, plane: Plane) -> Migration | None:
        measured = self._migration
        return measured[2] if measured and measured[:2] == (plane, self._survey.volumes.token("rgt")) else None

    def refresh(self) -> None:
        work, survey, known = self._history.work, self._survey, self._bodies
        dated = [horizon for horizon in work.horizons if any(date.of == horizon.identity for date in work.dates)]
        surfaces = work.dates and (dated, survey.boundaries.token())
        state = (
            work.tracts,
            work.dates,
            surfaces,
            survey.bodies.all(),
            survey.volumes.token("rgt"),
            len(self._layers.all()),
        )

        def read() -> tuple[list[Interval], TimeScale | None, dict[KeptItem, Geobody], Table]:
            grown = {body: known.get(body) or survey.bodies.cells(body) for body in survey.bodies.all()}
            return survey.tracts.all(), survey.dates.time_scale(), grown, survey.dates.table()

        if state != self._read_for and not any(horizon.pending for horizon in dated):
            self._read_for = state
            self._jobs.submit("study", read, self._show)

    def divide(self, age: float) -> None:
        """Begin a new tract at this age."""

        def add(made: tuple[Tract, ...]) -> None:
            self._set("divide the systems tracts", (*self._history.work.tracts, *made))

        name = f"Tract {len(self._history.work.tracts) + 1}"
        self._jobs.submit("divide", partial(self._survey.tracts.beginning_at, [(age, name)]), add, interrupt=False)

    def propose(self, plane: Plane, span: tuple[float, float]) -> None:
        def proposed(made: tuple[tuple[Tract, ...], Migration]) -> None:
            self._migration = plane, self._survey.volumes.token("rgt"), made[1]
            self._set("propose systems tracts", made[0])
            self._messages.say("The red curve is the depocentre, and the white one the landward terminations.")
            self.changed.emit()

        traces = plane.traces(self._survey.geometry.shape)
        self._jobs.submit("divide", partial(self._survey.tracts.proposed, traces, span), proposed)

    def rename(self, tract: Tract, name: str, colour: str = "") -> None:
        with self._messages.catching():
            own = self._history.work.tracts
            self._set("name a tract", tuple(named(one, name, colour) if one == tract else one for one in own))

    def remove(self, tract: Tract) -> None:
        """The tract above takes its place."""
        self._set("remove a tract", tuple(one for one in self._history.work.tracts if one != tract))

    def date(self, name: str, ma: float | None) -> None:
        with self._messages.catching():
            self._history.do(f"date {name}", self._survey.dates.dated(name, ma))

    def try_body(self, grown: Geobody | None) -> None:
        self.growing = grown
        self.changed.emit()

    def keep_body(self, name: str, grown: Geobody, made: Sources, **settings: object) -> None:
        with self._messages.catching():
            body = self._survey.bodies.kept(name, grown, made, **settings)
            self._layers.prefer("bodies", {"visible": True})
            self._history.do("grow a geobody", self._history.work.with_kept(body))

    def remove_body(self, name: str) -> None:
        with self._messages.catching():
            self._history.do(
                f"remove {name}", self._history.work.without_kept(self._survey.bodies.called(name).identity)
            )

    def _set(self, text: str, tracts: tuple[Tract, ...]) -> None:
        self._layers.prefer("tracts", {"visible": True})
        self._history.do(text, replace(self._history.work, tracts=tracts))

    def _show(self, made: tuple[list[Interval], TimeScale | None, dict[KeptItem, Geobody], Table]) -> None:
        self.tracts, self.time_scale, self._bodies, dated = made
        self.dates = {row["surface"]: row["Ma"] for row in dated}
        listed = [layer.name for layer in self._layers.all()]
        for name, parts in (("tracts", [one.tract for one in self.tracts]), ("bodies", list(self._bodies))):
            if name in listed:
                self._layers.update(name, key=tuple((part.name, part.colour) for part in parts))
        self.changed.emit()
