"""The dialog that builds the velocity model, and lists how far it misses the tops."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QFileDialog, QLineEdit, QWidget

from seiscore.io.layout import Layout
from seiscore.survey.arrays import Volume
from seiscore.workflow.wells import velocity
from seiscore_app.window.dialogs.parts import Dialog, PathField, choice, form, last_folder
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

    def _builder(self) -> Callable[[], tuple[Volume, str]] | None:
        session, source = self._session, self.source.currentData()
        if source == "rgt":
            return partial(velocity.along_rgt, session.catalogue) if session.catalogue.has("rgt") else None
        if source == "horizons":
            shown = {entry.name: entry.depth for entry in session.surfaces.shown() if entry.depth is not None}
            return partial(velocity.along_horizons, session.catalogue, shown)
        if source == "function":
            pairs = [list(map(parse_number, pair.split())) for pair in self.function.text().split(";") if pair.strip()]
            usable = pairs and all(len(pair) == 2 and None not in pair for pair in pairs)
            return (lambda: (velocity.from_function(pairs, session.geometry), "one function")) if usable else None
        path = self.file.path
        return partial(velocity.from_cube, path, session.geometry, Layout(z_unit=source)) if path else None

    def _follow(self) -> None:
        session, source = self._session, self.source.currentData()
        self.file.setEnabled(source in ("ms", "m", "ft"))
        self.function.setEnabled(source == "function")
        model, catalogue = session.history.work.velocity, session.catalogue
        text = f"The model is from {model.source}. Export offers each item in depth." if model else "There is no model."
        if source == "rgt" and not catalogue.has("rgt"):
            text += " Interpret the survey first, to have RGT."
        self.tell(text, ready=self._builder() is not None)
        surfaces = {entry.name: entry.depth for entry in session.surfaces.entries if entry.depth is not None and model}

        def measure() -> list[list[object]]:
            return [
                [name, *(found[key] for key in ("well", "tvdss", "converted", "residual"))]
                for name, depth in surfaces.items()
                for found in velocity.residuals(catalogue.depth_model(), depth, catalogue.wells(), name)
            ]

        session.jobs.submit(self, measure, self.residuals.fill)
