"""The 3D view's own controls."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Enum
from functools import partial

from PyQt6.QtCore import QSignalBlocker, Qt, pyqtSignal
from PyQt6.QtWidgets import QDoubleSpinBox, QMenu, QSlider, QSpinBox, QToolButton, QWidget

from seiscore_app.window.maps.age_slider import AgeSlider
from seiscore_app.window.maps.attributes import Attribute
from seiscore_app.window.scene.options import Detail, FaultColouring, Options
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import column, label, offer, row, tool_button

VIEWS = ("Home", "From above", "From the north", "From the east", "From the south", "From the west")
_KINDS = {
    "horizons": "Horizons and boundaries",
    "unconformities": "Unconformities",
    "faults": "Faults",
    "discontinuities": "Discontinuities",
}
_OF_ANY_SURFACE = Attribute.OWN_COLOUR, Attribute.DEPTH, Attribute.AMPLITUDE, Attribute.DIP
_COLOURINGS: dict[str, tuple[str, Iterable[Enum]]] = {
    "Horizons": ("surface_colouring", (*_OF_ANY_SURFACE, Attribute.CONFIDENCE)),
    "Unconformities": ("unconformity_colouring", (*_OF_ANY_SURFACE, Attribute.HIATUS)),
    "Faults": ("fault_colouring", FaultColouring),
}
_DETAILS = {Detail.LOW: "Low", Detail.NORMAL: "Normal", Detail.HIGH: "High, for a graphics card"}


class Toolbar(QWidget):
    view_chosen = pyqtSignal(str)
    """One of `VIEWS`."""

    def __init__(self, session: Session, options: Options) -> None:
        super().__init__()
        self._session, self._options = session, options
        self.slices = [self._slice_switch(axis) for axis in range(3)]
        self.switches = {
            "isosurface": self._switch("isosurface", "waves", "The surface of one age, on a slider"),
            "stack": self._switch("stack", "layers-triple-outline", "A stack of surfaces of equal age, cut away"),
            "wheeler": self._switch("wheeler", "timeline-clock-outline", "The Wheeler cube: the survey by age"),
        }
        self.shown = _menu_button("eye-outline", "What is shown in 3D", self._offer_kinds)
        self.colouring = _menu_button("palette-outline", "Colour surfaces and faults by…", self._offer_colourings)
        self.views = _menu_button("axis-arrow", "Look from…", self._offer_views)
        home = tool_button("fit-to-screen-outline", "Show all (Home)", lambda: self.view_chosen.emit(VIEWS[0]))
        self.exaggeration = self._exaggeration_box()
        self.age = AgeSlider(session)
        self.count, self.cut, self._stack_row = self._stack_controls()

        left = *self.slices, self.shown, self.colouring, *self.switches.values()
        first = row(*left, None, self.exaggeration, self.views, home, spacing=2)
        self.setLayout(column(first, self.age, self._stack_row, margins=(8, 3), spacing=3))
        self._follow()
        options.changed.connect(self._follow)
        session.results_changed.connect(self._follow)

    def _slice_switch(self, axis: int) -> QToolButton:
        def toggle() -> None:
            self._options.update(slices=tuple(switch.isChecked() for switch in self.slices))

        switch = QToolButton()
        switch.setText(("IL", "XL", "Z")[axis])
        switch.setToolTip(f"Show the {('inline', 'crossline', 'level slice')[axis]}")
        switch.setCheckable(True)
        switch.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        switch.clicked.connect(toggle)
        if axis and self._session.geometry.is_line:
            switch.hide()
        return switch

    def _switch(self, setting: str, icon_name: str, tip: str) -> QToolButton:
        switch = tool_button(icon_name, tip, lambda: self._options.update(**{setting: switch.isChecked()}))
        switch.setCheckable(True)
        return switch

    def _exaggeration_box(self) -> QDoubleSpinBox:
        box, usual = QDoubleSpinBox(), self._options.now.exaggeration
        box.setDecimals(1 if usual >= 1 else 2 if usual >= 0.1 else 5)
        box.setRange(usual / 10, usual * 10)
        box.setSingleStep(usual / 10)
        box.setPrefix("Z × ")
        box.setKeyboardTracking(False)
        in_time = ", with time drawn at 2,000 m/s" if self._session.geometry.z_unit == "ms" else ""
        box.setToolTip(f"Vertical exaggeration{in_time}")
        box.valueChanged.connect(lambda value: self._options.update(exaggeration=value))
        return box

    def _stack_controls(self) -> tuple[QSpinBox, QSlider, QWidget]:
        count, cut, holder = QSpinBox(), QSlider(Qt.Orientation.Horizontal), QWidget()
        count.setRange(2, 40)
        count.setKeyboardTracking(False)
        count.valueChanged.connect(lambda value: self._options.update(stack_count=value))
        cut.setRange(0, 100)
        cut.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        cut.valueChanged.connect(lambda value: self._options.update(cut_away=value / 100))
        line = row(label("Surfaces", "muted"), count, label("Cut away", "muted"), cut)
        line.setStretchFactor(cut, 1)
        holder.setLayout(line)
        return count, cut, holder

    def _offer_kinds(self, menu: QMenu) -> None:
        for setting, title in _KINDS.items():
            shown = getattr(self._options.now, setting)
            action = offer(menu, title, partial(self._options.update, **{setting: not shown}), checked=shown)
            if setting == "discontinuities" and not self._session.survey.volumes.has(setting):
                action.setText(f"{title} (run that stage first)")
                action.setEnabled(False)
        self._offer_choice(menu, "Detail", "detail", _DETAILS.items())

    def _offer_colourings(self, menu: QMenu) -> None:
        for title, (setting, choices) in _COLOURINGS.items():
            self._offer_choice(menu, title, setting, ((each, each.value) for each in choices))

    def _offer_choice(self, menu: QMenu, title: str, setting: str, choices: Iterable[tuple[Enum, str]]) -> None:
        menu.addSeparator()
        offer(menu, title, lambda: None).setEnabled(False)
        for value, text in choices:
            chosen = getattr(self._options.now, setting) is value
            offer(menu, text, partial(self._options.update, **{setting: value}), checked=chosen)

    def _offer_views(self, menu: QMenu) -> None:
        for view in VIEWS:
            offer(menu, view, partial(self.view_chosen.emit, view))

    def _follow(self) -> None:
        now, has = self._options.now, self._session.survey.volumes.has
        wheeler = now.wheeler and has("wheeler")
        for switch, shown in zip(self.slices, now.slices, strict=True):
            switch.setChecked(shown)
        for setting, switch in self.switches.items():
            switch.setEnabled(has("wheeler") if setting == "wheeler" else has("rgt") and not wheeler)
            switch.setChecked(getattr(now, setting) and switch.isEnabled())
        with QSignalBlocker(self.exaggeration), QSignalBlocker(self.count), QSignalBlocker(self.cut):
            self.exaggeration.setValue(now.exaggeration)
            self.count.setValue(now.stack_count)
            self.cut.setValue(round(100 * now.cut_away))
        self.age.setVisible(wheeler or self.switches["isosurface"].isChecked())
        self._stack_row.setVisible(self.switches["stack"].isChecked())


def _menu_button(icon_name: str, tip: str, fill: Callable[[QMenu], None]) -> QToolButton:
    """The menu is filled as it opens, so that it shows the settings of that moment."""

    def refill() -> None:
        menu.clear()
        fill(menu)

    made = tool_button(icon_name, tip, lambda: menu.popup(made.mapToGlobal(made.rect().bottomLeft())))
    menu = QMenu(made)
    menu.aboutToShow.connect(refill)
    return made
