"""The systems tracts, dates and geobodies as the views show them, and the user's edits of them."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.mapping.geobodies import Geobody
from seiscore.mapping.tracts import Migration
from seiscore.project.work import Body, Tract
from seiscore.survey.arrays import Surface
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.study import ages, bodies
from seiscore.workflow.study.labels import Interval, cells
from seiscore_app.window.state.history import History
from seiscore_app.window.state.jobs import Jobs
from seiscore_app.window.state.layers import Layers
from seiscore_app.window.state.messages import Messages
from seiscore_app.window.state.planes import Plane

GROWING = "#ff2df0"


class Study(QObject):
    changed = pyqtSignal()

    def __init__(
        self, catalogue: Catalogue, history: History, layers: Layers, jobs: Jobs, messages: Messages, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._catalogue, self._history, self._layers = catalogue, history, layers
        self._jobs, self._messages = jobs, messages
        self.tracts: list[Interval] = []
        self.time_scale: ages.TimeScale | None = None
        self.growing: Geobody | None = None
        """The body whose threshold is being tried."""
        self._bodies: dict[Body, Geobody] = {}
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
        return measured[2] if measured and measured[:2] == (plane, self._catalogue.token("rgt")) else None

    def refresh(self) -> None:
        work, catalogue, known = self._history.work, self._catalogue, self._bodies
        state = work.tracts, work.dates, work.bodies, catalogue.token("rgt"), len(self._layers.all())

        def read() -> tuple[list[Interval], ages.TimeScale | None, dict[Body, Geobody]]:
            grown = {body: known.get(body) or cells(catalogue.store, body) for body in work.bodies}
            return catalogue.tracts(), ages.time_scale(catalogue), grown

        if state != self._read_for:
            self._read_for = state
            self._jobs.submit("study", read, self._show)

    def divide(self, age: float) -> None:
        """Begin a new tract at this age."""

        def add(made: tuple[Tract, ...]) -> None:
            self._set("divide the systems tracts", (*self._history.work.tracts, *made))

        name = f"Tract {len(self._history.work.tracts) + 1}"
        self._jobs.submit("divide", partial(ages.tracts_at, self._catalogue, [(age, name)]), add, interrupt=False)

    def propose(self, plane: Plane, span: tuple[float, float]) -> None:
        def proposed(made: tuple[tuple[Tract, ...], Migration]) -> None:
            self._migration = plane, self._catalogue.token("rgt"), made[1]
            self._set("propose systems tracts", made[0])
            self._messages.say("The red curve is the depocentre, and the white one the landward terminations.")
            self.changed.emit()

        traces = plane.traces(self._catalogue.store.geometry.shape)
        self._jobs.submit("divide", partial(ages.proposed, self._catalogue, traces, span), proposed)

    def rename(self, tract: Tract, name: str, colour: str = "") -> None:
        with self._messages.catching():
            own = self._history.work.tracts
            self._set("name a tract", tuple(ages.named(one, name, colour) if one == tract else one for one in own))

    def remove(self, tract: Tract) -> None:
        """The tract above takes its place."""
        self._set("remove a tract", tuple(one for one in self._history.work.tracts if one != tract))

    def date(self, name: str, surface: Surface, ma: float | None) -> None:
        work = self._history.work
        undated = replace(work, dates=tuple(date for date in work.dates if date.surface != name))
        with self._messages.catching():
            dated = undated if ma is None else ages.with_date(self._catalogue, work, name, surface, ma)
            self._history.do(f"date {name}", dated)

    def try_body(self, grown: Geobody | None) -> None:
        self.growing = grown
        self.changed.emit()

    def keep_body(self, name: str, grown: Geobody) -> None:
        with self._messages.catching():
            self._layers.prefer("bodies", {"visible": True})
            self._history.do("grow a geobody", bodies.with_body(self._catalogue.store, self._history.work, name, grown))

    def remove_body(self, name: str) -> None:
        work = self._history.work
        self._history.do(f"remove {name}", replace(work, bodies=tuple(b for b in work.bodies if b.name != name)))

    def _set(self, text: str, tracts: tuple[Tract, ...]) -> None:
        self._layers.prefer("tracts", {"visible": True})
        self._history.do(text, replace(self._history.work, tracts=tracts))

    def _show(self, made: tuple[list[Interval], ages.TimeScale | None, dict[Body, Geobody]]) -> None:
        self.tracts, self.time_scale, self._bodies = made
        listed = [layer.name for layer in self._layers.all()]
        for name, parts in (("tracts", [one.tract for one in self.tracts]), ("bodies", list(self._bodies))):
            if name in listed:
                self._layers.update(name, key=tuple((part.name, part.colour) for part in parts))
        self.changed.emit()
