"""How the layer that is chosen in the project list is coloured."""

from __future__ import annotations

from typing import Any

import numpy as np
from PyQt6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QWidget

from seiscore.survey.arrays import Floats
from seiscore_app.window.appearance import table_icon
from seiscore_app.window.state.colours import table_names
from seiscore_app.window.state.navigation import CROSSLINE, INLINE
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import ElidedLabel, column, label, row, tool_button
from seiscore_app.window.widgets.numbers import NumberField, SliderField

_LARGEST_CLIP = 20.0


class DisplayPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, layers = session, session.layers
        self.title = ElidedLabel(role="heading")
        self.table = QComboBox()
        self.table.setMaxVisibleItems(20)
        self.table.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for name in table_names():
            self.table.addItem(table_icon(name), name)
        self.low, self.high = NumberField(), NumberField()
        self.clip = SliderField(0, 5)
        self.clip.setToolTip("The percentage of values beyond each end of the colour bar")
        self.opacity = SliderField(0, 100)
        self.threshold = SliderField(0, 1, optional="off")
        self._threshold_title = label(role="muted")
        self.reverse, self.smooth = QCheckBox(), QCheckBox("Smooth")
        self.smooth.setToolTip("Interpolate between samples, for every layer")

        form = QFormLayout()
        form.setVerticalSpacing(4)
        form.addRow(label("Colours", "muted"), self.table)
        form.addRow(label("Range", "muted"), row(self.low, self.high))
        form.addRow(label("Clip %", "muted"), self.clip)
        form.addRow(label("Opacity %", "muted"), self.opacity)
        form.addRow(self._threshold_title, self.threshold)
        reset = tool_button("restore", "Put this layer's settings back", lambda: layers.reset(layers.current))
        switches = row(self.reverse, None, self.smooth)
        self.setLayout(column(row(self.title, None, reset), form, switches, None, margins=(8, 6), spacing=5))

        self.table.textActivated.connect(lambda table: self._set(table=table))
        self.low.edited.connect(lambda low: self._set(low=low))
        self.high.edited.connect(lambda high: self._set(high=high))
        self.clip.moved.connect(self._clip)
        self.opacity.moved.connect(lambda percent: self._set(opacity=min(max(percent / 100, 0), 1)))
        self.threshold.moved.connect(lambda threshold: self._set(threshold=threshold))
        self.reverse.clicked.connect(lambda reverse: self._set(reversed=reverse))
        self.smooth.clicked.connect(layers.set_smooth)
        layers.changed.connect(self._follow)
        layers.current_changed.connect(self._follow)
        self._follow()

    def _set(self, **settings: Any) -> None:
        self._session.layers.update(self._session.layers.current, **settings)

    def _clip(self, percent: float) -> None:
        session = self._session
        name, renderer, percent = session.layers.current, session.renderer(), min(max(percent, 0), _LARGEST_CLIP)
        layer, shape = session.layers[name], session.geometry.shape

        def sample() -> Floats:
            planes = [Plane(axis, shape[axis] * part // 4) for axis in (INLINE, CROSSLINE) for part in (1, 2, 3)]
            return np.concatenate([renderer.layer_values(layer, plane).ravel()[::3] for plane in planes])

        session.jobs.submit(self, sample, lambda values: session.layers.clip(name, percent, values), interrupt=False)

    def _follow(self) -> None:
        layers = self._session.layers
        layer = layers[layers.current]
        self.title.setText(layer.title)
        self.table.setCurrentText(layer.table)
        self.low.show_value(layer.low)
        self.high.show_value(layer.high)
        self.clip.show_value(layer.clip)
        self.opacity.show_value(round(100 * layer.opacity, 1))
        self.threshold.ends = (0, max(abs(layer.low), abs(layer.high))) if layer.two_sided else (layer.low, layer.high)
        self.threshold.show_value(layer.threshold)
        self._threshold_title.setText(f"Hide {layer.hides}")
        self.reverse.setText("Reverse polarity" if layer.item.kind == "amplitude" else "Reverse colours")
        self.reverse.setChecked(layer.reversed)
        self.smooth.setChecked(layers.smooth)
        for control in (self.table, self.low, self.high, self.clip, self.threshold, self.reverse):
            control.setEnabled(layer.item.kind != "labels")
