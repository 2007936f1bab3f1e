"""The dialog that builds the velocity model, and lists how far it misses the tops."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QFileDialog, QLineEdit, QWidget

from seiscore.io.layout import Layout
from seiscore.project.work import KeptItem
from seiscore_app.window.dialogs.parts import Dialog, PathField, choice, form, last_folder
from seiscore_app.window.state.messages import explained
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import label
from seiscore_app.window.widgets.numbers import parse_number
from seiscore_app.window.widgets.tables import PlainTable

_SOURCES = {
    "The wells, along RGT": "rgt",
    "The wells, between the horizons that are shown": "horizons",
    "A cube of interval velocity, in time": "ms",
    "A cube of interval velocity, in metres": "m",
    "A cube of interval velocity, in feet": "ft",
    "One function": "function",
}


class VelocityDialog(Dialog):
    """It stays open after building, to show the residuals."""

    def __init__(self, parent: QWidget | None, session: Session) -> None:
        super().__init__(parent, "Velocity model", "Build")
        self._session = session
        self.source = choice(_SOURCES, self._follow)
        self.file = PathField(lambda: QFileDialog.getOpenFileName(self, "Velocity cube", str(last_folder()))[0])
        self.function = QLineEdit()
        self.function.setPlaceholderText("Pairs of ms and interval m/s: 0 1800; 2000 2900")
        self.residuals = PlainTable(["Horizon", "Well", "Top (m)", "Converted (m)", "Residual (m)"])
        about = "A horizon that has a top's name is moved by these residuals, so as to pass through it."
        fields = form({"From": self.source, "Cube": self.file, "Function": self.function})
        self.lay_out(fields, label(about, "muted", wrap=True), self.residuals)
        self.resize(620, 440)
        for signal in (self.file.changed, self.function.textChanged, session.history.changed):
            signal.connect(self._follow)
        self._follow()

    def accept(self) -> None:
        if build := self._builder():
            self._session.wells.build_velocity(build)

    def done(self, result: int) -> None:
        self._session.jobs.cancel(self)
        super().done(result)

    def _builder(self) -> Callable[[], KeptItem] | None:
        session, source, depth = self._session, self.source.currentData(), self._session.survey.depth
        if source == "rgt":
            return depth.from_wells if session.survey.volumes.has("rgt") else None
        if source == "horizons":
            shown = [entry.identity for entry in session.surfaces.shown() if entry.depth is not None]
            return partial(depth.from_wells, shown)
        if source == "function":
            pairs = [list(map(parse_number, pair.split())) for pair in self.function.text().split(";") if pair.strip()]
            usable = pairs and all(len(pair) == 2 and None not in pair for pair in pairs)
            return partial(depth.from_function, pairs) if usable else None
        path = self.file.path
        return partial(depth.from_cube, path, Layout(z_unit=source)) if path else None

    def _follow(self) -> None:
        session, source = self._session, self.source.currentData()
        self.file.setEnabled(source in ("ms", "m", "ft"))
        self.function.setEnabled(source == "function")
        model, survey = session.survey.depth.source(), session.survey
        text = f"The model is from {model}. Export offers each item in depth." if model else "There is no model."
        if source == "rgt" and not survey.volumes.has("rgt"):
            text += " Interpret the survey first, to have RGT."
        stale = explained(survey.depth.stale())
        self.tell(f"{text} {stale}".strip(), "warning" if stale else "muted", ready=self._builder() is not None)
        surfaces = {entry.name: entry.depth for entry in session.surfaces.entries if entry.depth is not None and model}

        def measure() -> list[list[object]]:
            return [
                [name, *(found[key] for key in ("well", "tvdss", "converted", "residual"))]
                for name, depth in surfaces.items()
                for found in survey.depth.residuals(depth, name)
            ]

        session.jobs.submit(self, measure, self.residuals.fill)
