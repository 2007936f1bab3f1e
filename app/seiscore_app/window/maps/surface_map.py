"""The map of the current surface, with its contours, fault traces and control points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QComboBox, QToolButton
from scipy import ndimage

from seiscore.filters.filling import fill_from_nearest
from seiscore.horizons.maps import fault_traces
from seiscore.survey.arrays import Mask, Surface
from seiscore.survey.surfaces import Fault
from seiscore_app.window.maps.attributes import Attribute, Painted, attributes_of, in_relief, key_entry, paint_surface
from seiscore_app.window.maps.contours import contours
from seiscore_app.window.maps.draped import Drape, DrapedView
from seiscore_app.window.state.colours import rgba
from seiscore_app.window.state.fault_styles import FaultStyle
from seiscore_app.window.state.session import Session
from seiscore_app.window.views.picture import CASING, Stroke
from seiscore_app.window.views.projection import NOTHING
from seiscore_app.window.widgets.basics import Placeholder, row, tool_button

_PALE, _SELECTED, _MOVED, _LOCKED = "#9aa3b0", "#ffffff", "#ff2df0", "#e8ecf2"
_STRIPES = 70  # across the map
_Groups = dict[FaultStyle | None, list[Fault]]
"""Faults that are drawn alike. None is for those in plain ink."""


@dataclass(frozen=True, eq=False)
class _Traces:
    depth: Surface
    faults: _Groups
    found: dict[FaultStyle | None, Mask]


class SurfaceMap(DrapedView):
    def __init__(self, session: Session) -> None:
        advice = "Pick a horizon, or choose a surface in the project list, to see its map here."
        super().__init__(session, Placeholder("map-outline", advice))
        self._wanted = Attribute.DEPTH
        self._traces: _Traces | None = None
        self.surface, self.attribute = _choice("The surface that is mapped"), _choice("What it is coloured by")
        self.contours = self._switch("fingerprint", "Contours")
        self.faults = self._switch("sawtooth-wave", "Fault traces")
        self.moved = self._switch("select-compare", "What the last edit moved")
        fit = tool_button("fit-to-screen-outline", "Show all (Home)", self.canvas.fit)
        parts = self.surface, self.attribute, self.contours, self.faults, self.moved, None, fit
        self.add_header(row(*parts, margins=(8, 3), spacing=4))

        self.surface.activated.connect(lambda index: session.surfaces.choose(tuple(self.surface.itemData(index))))
        self.attribute.activated.connect(lambda index: self.colour_by(self.attribute.itemData(index)))
        for signal in (
            session.surfaces.changed,
            session.surfaces.current_changed,
            session.faults.changed,
            session.faults.selection_changed,
            session.results_changed,
        ):
            signal.connect(self.redraw)

    def colour_by(self, attribute: Attribute) -> None:
        """Depth is shown for as long as the current surface has no such attribute."""
        self._wanted = attribute
        self.redraw()

    def request(self) -> Callable[[], Drape] | None:
        session, renderer = self.session, replace(self.session.renderer(), unfaulted=False)
        entry = session.surfaces.current or next(iter(session.surfaces.entries), None)
        if entry is None or entry.depth is None:
            return None
        offered, depth = attributes_of(entry, renderer), entry.depth
        attribute = self._wanted if self._wanted in offered else Attribute.DEPTH
        _fill(self.surface, {each.name: each.key for each in session.surfaces.entries}, entry.name)
        _fill(self.attribute, {each.value: each for each in offered}, attribute.value)
        shown = session.faults.shown() if self.faults.isChecked() else []
        selected = [fault.fault for fault in shown if fault.name in session.faults.selected]
        groups: _Groups = {}
        for fault in sorted(shown, key=lambda fault: session.faults.style(fault.name).width):
            style = session.faults.style(fault.name)
            plain = FaultStyle("", style.width) if style.major else None
            groups.setdefault(style if style.in_set else plain, []).append(fault.fault)
        contoured, highlighted, geometry = self.contours.isChecked(), self.moved.isChecked(), session.geometry

        def make() -> Drape:
            painted = paint_surface(entry, attribute, renderer)
            picture = in_relief(painted.picture, depth) if attribute is Attribute.DEPTH else painted.picture
            ink, scales = _PALE if attribute is Attribute.DIP else CASING, painted.scales
            for style, found in self._fault_traces(depth, groups, hurried=entry.solving).items():
                trace = ndimage.binary_dilation(found) if style and style.major else found
                if style and style.colour:  # cased, as the map has every colour too
                    picture[ndimage.binary_dilation(trace)] = rgba(CASING)
                picture[trace] = rgba((style and style.colour) or ink)
            if selected:
                picture[fault_traces(depth, selected)] = rgba(_SELECTED)
            for marked, title, colour in ((entry.locked, "Locked", _LOCKED), (entry.moved, "Moved", _MOVED)):
                if marked is not None and marked.any() and (title == "Locked" or highlighted):
                    picture[_hatched(marked, rising=title == "Moved")] = rgba(colour)
                    scales += (key_entry(f"{title}: {marked.sum():,} traces", colour),)
            lines, interval = contours(depth, geometry.z) if contoured else (NOTHING, 0)
            if interval:
                title = f"Contours: {interval:g} {geometry.z_unit}"
                scales += (key_entry(title, _PALE),)
            faint = Stroke(lines, f"#90{ink[1:]}", 1.0)
            return Drape(fill_from_nearest(depth), Painted(picture, scales), [faint])

        return make

    def _fault_traces(self, depth: Surface, faults: _Groups, *, hurried: bool) -> dict[FaultStyle | None, Mask]:
        """While a surface is being solved its last traces will do: finding them would slow the solve."""
        last = self._traces
        if last is None or last.faults != faults or not (hurried or last.depth is depth):
            found = {style: fault_traces(depth, group) for style, group in faults.items()}
            last = self._traces = _Traces(depth, faults, found)
        return last.found

    def _switch(self, icon_name: str, tip: str) -> QToolButton:
        switch = tool_button(icon_name, tip, self.redraw)
        switch.setCheckable(True)
        switch.setChecked(True)
        return switch


def _hatched(region: Mask, *, rising: bool) -> Mask:
    """Its rim, and stripes through which the map still shows."""
    i, j = np.indices(region.shape)
    width = max(max(region.shape) // _STRIPES, 4)
    return region & (~ndimage.minimum_filter(region, 3) | ((i + j if rising else i - j) % width < width / 4))


def _choice(tip: str) -> QComboBox:
    box = QComboBox()
    box.setToolTip(tip)
    box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    box.setMinimumWidth(70)
    box.setMaximumWidth(190)
    return box


def _fill(box: QComboBox, choices: dict[str, object], chosen: str) -> None:
    with QSignalBlocker(box):
        if list(choices) != [box.itemText(index) for index in range(box.count())]:
            box.clear()
            for text, value in choices.items():
                box.addItem(text, value)
        box.setCurrentIndex(list(choices).index(chosen))
