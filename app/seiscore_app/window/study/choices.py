"""The form that says which figure is wanted."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import get_args

from matplotlib.figure import Figure
from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from seiscore.plotting.maps import MapStyle
from seiscore.plotting.sections import SectionStyle, section_traces
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.prospects.maps import OF_A_VOLUME, MapRequest, Measure
from seiscore_app.window.dialogs.parts import choice, form
from seiscore_app.window.state.navigation import CROSSLINE, INLINE
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.numbers import parse_number

_COLOURS = "Spectral", "viridis", "cividis", "magma", "turbo", "terrain_r", "RdBu_r", "gray_r", "twilight"
_FIELDS = {
    "Map": "surface measure colours limits faults wells points title",
    "Section": "line volume overlay faults unconformities wells points title",
    "Wheeler section": "line volume overlay wells title",
    "Fault plane": "fault",
}
_OF_A_MEASURE = {
    "structure": "interval in_depth closures",
    "thickness": "base interval in_depth",
    "amplitude": "volume",
}


class FigureForm(QWidget):
    changed = pyqtSignal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, is_line = session, session.geometry.is_line
        surfaces = {entry.name: entry.name for entry in session.surfaces.entries}
        own = {f"{body.name} (body)": session.survey.bodies.item(body).name for body in session.survey.bodies.all()}
        tracts = {
            f"{k}. {one.tract.name} (tract)": f"tract-{k}"
            for k, one in enumerate(session.study.tracts, 1)
            if one.tract.name
        }
        volumes = {
            item.title: name for name, item in session.survey.volumes.declared().items() if item.frame == "survey"
        }
        lines = {"The inline": INLINE} | ({} if is_line else {"The crossline": CROSSLINE})
        options = {
            "kind": {kind: kind for kind in list(_FIELDS)[is_line:]},
            "surface": surfaces | own | tracts,
            "measure": {"RMS" if name == "rms" else name.capitalize(): name for name in get_args(Measure)},
            "base": {"None": ""} | surfaces,
            "line": lines | ({"The arbitrary line": None} if session.navigation.line else {}),
            "fault": {entry.name: entry.name for entry in session.faults.entries},
            "volume": volumes,
            "overlay": {"None": ""} | volumes,
            "colours": {"As suits it": ""} | {name: name for name in _COLOURS},
        }
        self.lists: dict[str, QComboBox] = {name: choice(values, self._follow) for name, values in options.items()}
        hints = {
            "window": "Above and below",
            "limits": "Low and high",
            "interval": "Of contours; 0 for none",
            "title": "",
        }
        self.texts = {name: QLineEdit() for name in hints}
        for name, field in self.texts.items():
            field.setPlaceholderText(hints[name])
            field.editingFinished.connect(self._typed)
        switches = "in_depth", "faults", "unconformities", "closures", "wells", "points"
        self.switches = {name: QCheckBox() for name in switches}
        for name, box in self.switches.items():
            box.setChecked(name in ("faults", "unconformities", "wells"))
            box.toggled.connect(self._follow)
        self._fields: dict[str, QWidget] = {**self.lists, **self.texts, **self.switches}
        self._form = form({name.replace("_", " ").capitalize(): field for name, field in self._fields.items()})
        self.setLayout(self._form)
        for name, chosen in (
            ("surface", getattr(session.surfaces.current, "name", "")),
            ("fault", min(session.faults.selected, default="")),
        ):
            self.lists[name].setCurrentIndex(max(self.lists[name].findData(chosen), 0))
        self._follow()

    @property
    def is_map(self) -> bool:
        return self._chosen("kind") == "Map"

    def request(self) -> MapRequest:
        if not self.lists["surface"].count():
            raise SeiscoreError("There is no surface to map. Pick a horizon first.")
        name, measure = self._chosen("surface"), self.lists["measure"].currentData()
        if name not in [entry.name for entry in self._session.surfaces.entries]:
            return MapRequest(name, "thickness")
        volume, in_depth = self._chosen("volume"), self.ticked("in_depth")
        return MapRequest(name, measure, self._chosen("base"), volume, self._pair("window"), in_depth)

    def maker(self) -> Callable[[], Figure]:
        """For another thread."""
        survey, kind, title = self._session.survey, self._chosen("kind"), self.texts["title"].text()
        ticks = {name: self.ticked(name) for name in ("faults", "wells", "points")}
        if kind == "Fault plane":
            return partial(survey.figures.fault_figure, self._chosen("fault"))
        if self.is_map:
            request, interval = (
                self.request(),
                parse_number(self.texts["interval"].text()) if self._shown("interval") else None,
            )
            style = MapStyle(
                title,
                self._chosen("colours"),
                self._pair("limits"),
                interval,
                closures=self.ticked("closures"),
                **ticks,
            )
            return lambda: survey.figures.map_figure(survey.figures.map(request), style)
        geometry, navigation, axis = self._session.geometry, self._session.navigation, self.lists["line"].currentData()
        if axis is None:
            traces, name = Plane(line=navigation.line).traces(geometry.shape), "Arbitrary line"
        else:
            number = float(geometry.axes[axis].value(navigation.position[axis]))
            traces, name = section_traces(geometry, *((number, None) if axis == INLINE else (None, number)))
        volumes, by_age = (self._chosen("volume"), self._chosen("overlay")), kind != "Section"
        section = SectionStyle(title, *volumes, by_age, unconformities=self.ticked("unconformities"), **ticks)
        return partial(survey.figures.section_figure, traces, name, section)

    def _shown(self, name: str) -> bool:
        return self._form.isRowVisible(self._fields[name])

    def _chosen(self, name: str) -> str:
        return (self._shown(name) and self.lists[name].currentData()) or ""

    def ticked(self, name: str) -> bool:
        return self._shown(name) and self.switches[name].isChecked()

    def _pair(self, name: str) -> tuple[float, float] | None:
        match [parse_number(word) for word in self.texts[name].text().split() if self._shown(name)]:
            case []:
                return None
            case [float(first), float(second)]:
                return first, second
        raise SeiscoreError(f"{name.capitalize()} takes two numbers with a space between them.")

    def _typed(self) -> None:
        if any(field.isModified() for field in self.texts.values()):
            self._follow()

    def _follow(self) -> None:
        kind, measure = self.lists["kind"].currentData(), self.lists["measure"].currentData()
        more = _OF_A_MEASURE.get(measure, "base volume window" if measure in OF_A_VOLUME else "in_depth")
        wanted = f"kind {_FIELDS[kind]} {more if kind == 'Map' else ''}".split()
        for name, field in self._fields.items():
            self._form.setRowVisible(field, name in wanted)
        for field in self.texts.values():
            field.setModified(False)
        self.changed.emit()
