"""The window in which maps and other figures are chosen, looked at, measured and saved."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from matplotlib.figure import Figure
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QDoubleSpinBox, QFileDialog, QWidget

from seiscore.plotting import page
from seiscore.plotting.maps import MapStyle
from seiscore.runtime.errors import SeiscoreError
from seiscore_app.window.dialogs.parts import export_folder, form, remember_export_folder
from seiscore_app.window.state.messages import explained
from seiscore_app.window.state.session import Session
from seiscore_app.window.study.choices import FigureForm
from seiscore_app.window.study.sheet import FigureView
from seiscore_app.window.widgets.basics import button, column, label, row, set_role
from seiscore_app.window.widgets.tables import PlainTable

_FIGURES = "PNG (*.png);;PDF (*.pdf);;SVG (*.svg)"
_VALUES = "GeoTIFF (*.tif);;X Y Z (*.xyz);;ZMAP+ (*.zmap);;Irap (*.irap)"
_CLOSURE = {
    "closure": "",
    "crest_z": "Crest",
    "spill_z": "Spill",
    "area": "Area",
    "volume": "Volume",
    "volume_unit": "Unit",
}


def write_report(parent: QWidget, session: Session) -> None:
    if path := _ask_file(parent, session, "report.html", "HTML (*.html)"):
        write = partial(session.survey.figures.write_report, path)
        session.tasks.start("Writing the report", write, lambda _: session.messages.say(f"Wrote {path}"))


class FigureWindow(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle("Maps and figures")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session = session
        self.form, self.view, self.status = FigureForm(session), FigureView(session.jobs), label(wrap=True)
        self.closures = PlainTable(list(_CLOSURE.values()))
        self.closures.setMaximumHeight(110)
        self.sides = [QDoubleSpinBox(), QDoubleSpinBox()]
        for box, side in zip(self.sides, page.USUAL_SIZE, strict=True):
            box.setRange(6, 100)
            box.setValue(side)
            box.setSuffix(" cm")
        self.ruler = button("Ruler", lambda: setattr(self.view, "ruler", self.ruler.isChecked()), "ruler")
        self.ruler.setCheckable(True)
        self.save = button("Save the figure…", self._save, primary=True)
        self.export = button("Export the values…", self._export)
        fit = button("Show all", self._make)
        for each in (self.ruler, self.save, self.export, fit):
            each.setAutoDefault(False)
        self.form.setFixedWidth(270)
        size = form({"Width": self.sides[0], "Height": self.sides[1]})
        left = column(self.form, None, row(self.ruler, fit), size, self.save, self.export)
        right = column(self.view, self.closures, self.status)
        right.setStretch(0, 1)
        whole = row(left, right, margins=(10, 8))
        whole.setStretch(1, 1)
        self.setLayout(whole)
        self.resize(min(parent.width() - 60, 1240), min(parent.height() - 20, 800))
        self.form.changed.connect(self._make)
        self.view.measured.connect(self._measured)
        session.closing.connect(self.reject)
        self._make()

    def done(self, result: int) -> None:
        self._session.jobs.cancel(self)
        self.view.show_figure(None)
        super().done(result)

    def _make(self) -> None:
        for each in (self.ruler, self.export):
            each.setEnabled(self.form.is_map)
        self.view.ruler = self.ruler.isChecked() and self.form.is_map
        try:
            make, survey = self.form.maker(), self._session.survey
            listed = self.form.request() if self.form.is_map and self.form.ticked("closures") else None
        except SeiscoreError as error:
            self._fail(error)
            return

        def draw() -> tuple[Figure, list[list[object]]]:
            found = survey.structure.closure_item(listed.surface, in_depth=listed.in_depth).read() if listed else []
            return make(), [[one.properties[key] for key in _CLOSURE] for one in found]

        self._say("Drawing…", "muted")
        self._session.jobs.submit(self, draw, self._show, self._fail)

    def _show(self, made: tuple[Figure, list[list[object]]]) -> None:
        self.closures.fill(made[1])
        self.closures.setVisible(bool(made[1]))
        self.view.show_figure(made[0])
        self.save.setEnabled(True)
        self._say("The wheel zooms, and dragging pans. The figure is saved as it is framed here.", "muted")

    def _fail(self, error: Exception) -> None:
        self.view.show_figure(None)
        self.closures.hide()
        self.save.setEnabled(False)
        self._say(explained(error), "danger")

    def _say(self, text: str, role: str = "") -> None:
        self.status.setText(text)
        set_role(self.status, role)

    def _measured(self, distance: float, azimuth: float) -> None:
        self._say(f"{distance:,.0f} {self._session.geometry.xy_unit or 'traces'} towards {azimuth:03.0f}°")

    def _save(self) -> None:
        if path := _ask_file(self, self._session, "figure.png", _FIGURES):
            size = self.sides[0].value(), self.sides[1].value()
            write = self.view.using(lambda figure: page.save_figure(figure, path, size))
            self._session.tasks.start(
                f"Writing {path.name}", write, lambda _: self._session.messages.say(f"Wrote {path}")
            )

    def _export(self) -> None:
        with self._session.messages.catching():
            request = self.form.request()
            if path := _ask_file(self, self._session, "map.tif", _VALUES):
                figures = self._session.survey.figures

                def write() -> None:
                    figures.save_map(path, figures.map(request), MapStyle(), page.USUAL_SIZE)

                self._session.tasks.start(
                    f"Writing {path.name}", write, lambda _: self._session.messages.say(f"Wrote {path}")
                )


def _ask_file(parent: QWidget, session: Session, name: str, kinds: str) -> Path | None:
    folder = export_folder(session.survey.path)
    chosen, kind = QFileDialog.getSaveFileName(
        parent, "Save", str((folder if folder.is_dir() else folder.parent) / name), kinds
    )
    if not chosen:
        return None
    path = Path(chosen if Path(chosen).suffix else chosen + kind.partition("*")[2].rstrip(")"))
    remember_export_folder(session.survey.path, path.parent)
    return path
