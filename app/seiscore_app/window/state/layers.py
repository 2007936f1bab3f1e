"""How each volume is coloured, and which are shown."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.chronology.pending import PendingRgt
from seiscore.faults.coherence.detector import THRESHOLD
from seiscore.project.manifest import SEISMIC, VolumeInfo
from seiscore.survey.arrays import Floats
from seiscore.workflow.faults.training import LEARNT
from seiscore.workflow.planning.preview import Preview
from seiscore_app.window.state.colours import LEVELS, Bytes, colour_table, identity_colour, rgba

DEFAULT_CLIP = 0.5
ONLY_ON_FAULTS = ("fault-strike", "fault-dip")
"""These mean something only where the fault likelihood passes its threshold."""
ZONES = VolumeInfo("discontinuity-zones", "Discontinuity threshold", "score", range=(0.0, 0.5))
"""Equalised coherence. What lies under its threshold is what the discontinuities stage would thin."""

_DRAWN_OTHERWISE = ("faults", "unconformities", "wheeler", "unfaulted")
"""Surfaces are drawn as lines, and the last two are the seismic layer in another frame."""
_BY_KIND: dict[str, dict[str, Any]] = {
    "amplitude": {"table": "Grey"},
    "signed": {"table": "Red-white-blue", "opacity": 0.7},
    "score": {"table": "Viridis", "opacity": 0.6},
    "angle": {"table": "Plasma"},
    "cyclic": {"table": "Cyclic"},
    "age": {"table": "Spectrum", "opacity": 0.45},
    "labels": {"opacity": 0.9},
}
_BY_NAME: dict[str, dict[str, Any]] = {
    "fault-likelihood": {"table": "Heat", "opacity": 0.85, "threshold": 0.3},
    LEARNT.name: {"table": "Heat", "opacity": 0.85, "threshold": 0.3},
    "unconformity-likelihood": {"table": "Ice", "opacity": 0.85, "threshold": 0.3},
    "coherence": {"table": "Magma", "opacity": 0.8, "hides": "above"},
    ZONES.name: {"table": "Heat", "reversed": True, "opacity": 0.7, "hides": "above", "threshold": THRESHOLD},
    "rgt-confidence": {"table": "Confidence", "opacity": 0.5, "hides": "above"},
    "throw": {"table": "Spectrum", "opacity": 1.0},
    "sequences": {"opacity": 0.35},
    "mask": {"opacity": 0.45},
    "tracts": {"opacity": 0.45},
    "bodies": {"opacity": 0.65},
}


@dataclass(frozen=True)
class Layer:
    item: VolumeInfo
    low: float
    high: float
    """The values at the ends of the colour table."""
    table: str = "Grey"
    visible: bool = False
    opacity: float = 1.0
    reversed: bool = False
    """For amplitudes, this is the polarity."""
    clip: float = DEFAULT_CLIP
    """The percentage of values beyond each end, as last asked for."""
    threshold: float | None = None
    hides: Literal["below", "above"] = "below"
    """Which side of the threshold is transparent. Values either side of zero are compared by their size."""
    key: tuple[tuple[str, str], ...] = ()
    """The name and colour of each label, where they are the user's."""

    @property
    def name(self) -> str:
        return self.item.name

    @property
    def title(self) -> str:
        return f"{self.item.title} ({self.item.unit})" if self.item.unit else self.item.title

    @property
    def two_sided(self) -> bool:
        return self.item.kind in ("amplitude", "signed")

    @property
    def sparse(self) -> bool:
        """It covers little, and so is drawn over the layers that cover everything."""
        return self.threshold is not None or self.name in (*ONLY_ON_FAULTS, "throw", "faults", "discontinuities")

    @property
    def colours(self) -> Bytes:
        """`(256, 4)` opaque RGBA from `low` to `high`; for labels, the colour of each label from 1."""
        if self.item.kind == "labels":
            own = [rgba(colour) for _, colour in self.key[:LEVELS]]
            return np.vstack([*own, _LABEL_COLOURS[len(own) :]])
        return colour_table(self.table)[:: -1 if self.reversed else 1]


_LABEL_COLOURS = np.array([rgba(identity_colour(index)) for index in range(LEVELS)])


def layer_for(item: VolumeInfo) -> Layer:
    low, high = item.range or (0.0, 1.0)
    style = _BY_KIND[item.kind] | _BY_NAME.get(item.name, {})
    return Layer(item, low, high if high > low else low + 1, visible=item.name == SEISMIC, **style)


class Layers(QObject):
    changed = pyqtSignal()
    """Slices must be coloured anew: a setting, the frame or the data has changed."""
    listed = pyqtSignal()
    """There are other layers than before."""
    current_changed = pyqtSignal()

    def __init__(self, seismic: VolumeInfo, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._layers = {SEISMIC: layer_for(seismic)}
        self._names = [SEISMIC]
        self._items = [seismic]
        self._preferred: dict[str, dict[str, Any]] = {}
        self.current = SEISMIC
        """The layer that the display panel edits."""
        self.smooth = True
        self.unfaulted = False
        self.preview: Preview | None = None
        """A stage tried on a box, shown there in the place of its stored result."""
        self.pending: PendingRgt | None = None

    def __getitem__(self, name: str) -> Layer:
        return self._layers[name]

    def all(self) -> list[Layer]:
        """The seismic, other amplitudes, then the rest."""
        return [self._layers[name] for name in self._names]

    def shown(self) -> list[Layer]:
        return [layer for layer in self.all() if layer.visible]

    def update(self, name: str, **settings: Any) -> None:
        layer = replace(self._layers[name], **settings)
        if layer != self._layers[name] and layer.high > layer.low:
            self._layers[name] = layer
            self.changed.emit()

    def clip(self, name: str, percent: float, values: Floats) -> None:
        """Set the ends of the colour table so that `percent` of `values` lie beyond each."""
        known = values[np.isfinite(values) & (values != 0)]
        if known.size:
            low, high = np.percentile(known, [percent, 100 - percent])
            if self._layers[name].two_sided:
                centre = np.median(known) if self._layers[name].item.kind == "amplitude" else 0
                centre = centre if abs(centre) > (high - low) / 10 else 0
                reach = np.percentile(np.abs(known - centre), 100 - 2 * percent)
                low, high = centre - reach, centre + reach
            self.update(name, clip=percent, low=float(low), high=float(high))

    def prefer(self, name: str, settings: dict[str, Any]) -> None:
        """Settings for a layer that may not be listed yet."""
        self._preferred[name] = settings
        if name in self._layers:
            self.update(name, **settings)

    def reset(self, name: str) -> None:
        self._layers[name] = replace(layer_for(self[name].item), visible=self[name].visible)
        self.changed.emit()

    def choose(self, name: str) -> None:
        if name != self.current:
            self.current = name
            self.current_changed.emit()

    def set_smooth(self, smooth: bool) -> None:
        self.smooth = smooth
        self.changed.emit()

    def set_unfaulted(self, unfaulted: bool) -> None:
        if unfaulted != self.unfaulted:
            self.unfaulted = unfaulted
            self.changed.emit()

    def set_pending(self, pending: PendingRgt | None) -> None:
        self.pending = pending
        self.changed.emit()

    def set_preview(self, preview: Preview | None) -> None:
        self.preview = preview
        self.set_items(self._items)

    def set_items(self, items: list[VolumeInfo]) -> None:
        """Follow the project's volumes. A layer keeps its settings, and its range if the user has changed that."""
        self._items = items
        tried = self.preview.items if self.preview else []
        untried = [item for item in tried if item.name not in {stored.name for stored in items}]
        by_name = {item.name: item for item in (*items, *untried) if item.name not in _DRAWN_OTHERWISE}
        by_name |= {item.name: item for item in tried if item.name in ("faults", "unconformities")}
        if any(item.name == "coherence" for item in items):
            by_name[ZONES.name] = ZONES
        for name, item in by_name.items():
            fresh = layer_for(item)
            old = self._layers.get(name) or replace(fresh, **self._preferred.get(name, {}))
            untouched = layer_for(old.item)
            ends = fresh if (old.low, old.high) == (untouched.low, untouched.high) else old
            self._layers[name] = replace(old, item=item, low=ends.low, high=ends.high)
        names = sorted(by_name, key=lambda name: (name != SEISMIC, by_name[name].kind != "amplitude"))
        if names != self._names:
            self._names = names
            self.choose(self.current if self.current in names else SEISMIC)
            self.listed.emit()
        self.changed.emit()
