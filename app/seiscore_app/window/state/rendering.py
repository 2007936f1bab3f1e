"""From layers to the pixels of a slice."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seiscore.chronology.pending import PendingRgt
from seiscore.chronology.wheeler import values_at, wheeler_volume
from seiscore.faults.coherence.equalising import equalise
from seiscore.project.manifest import SEISMIC
from seiscore.survey.arrays import Floats, Sliceable
from seiscore.workflow.folders import Damaged
from seiscore.workflow.planning.preview import Preview
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.colours import LEVELS, Bytes
from seiscore_app.window.state.layers import ONLY_ON_FAULTS, ZONES, Layer
from seiscore_app.window.state.planes import Plane

_FADE = 0.25
_ALPHA = np.array([0, 0, 0, 255], np.uint8).view(np.uint32)[0]


@dataclass(frozen=True, eq=False)
class Renderer:
    """The display settings of one moment. Any thread may use it."""

    survey: Survey
    layers: tuple[Layer, ...]
    """Shown or not."""
    unfaulted: bool = False
    preview: Preview | None = None
    pending: PendingRgt | None = None

    def image(self, plane: Plane, *, lift: Floats | None = None) -> Bytes:
        """RGBA with the shape of the plane's values; transparent in dead traces and hiatuses.

        `lift` raises each trace of a vertical section by that many samples, to flatten it.
        """
        pixels = np.zeros((*self._shape(plane), 4), np.uint8)
        for layer in self.drawn_on(plane):
            values = self.layer_values(layer, plane)
            if lift is not None:
                depths = np.arange(values.shape[1], dtype=np.float32) + lift[:, None]
                depths[(depths < 0) | (depths > values.shape[1] - 1)] = np.nan
                values = values_at(values, depths, layer.item.interpolation)
            if values.shape == pixels.shape[:2]:  # a stage may finish between two reads
                cover(pixels, coloured(layer, values), layer.opacity)
        return pixels

    def drawn_on(self, plane: Plane) -> list[Layer]:
        """The visible layers that exist in the plane's frame, from the bottom up."""
        shown = sorted((layer for layer in self.layers if layer.visible), key=lambda layer: layer.sparse)
        if plane.wheeler:
            return [layer for layer in shown if layer.name == SEISMIC or (plane.vertical and self._in_survey(layer))]
        if self.unfaulted:
            return [self._as_unfaulted(one) if one.name == SEISMIC else one for one in shown if self._in_survey(one)]
        return [layer for layer in shown if self._in_survey(layer)]

    def foremost(self) -> Layer:
        """The imported or added volume that maps show: the uppermost that is visible, else the interpreted one."""
        volumes = self.survey.volumes
        candidates = {layer.name: layer for layer in self.layers if layer.name in volumes.imported()}
        shown = [layer for layer in candidates.values() if layer.visible]
        return shown[-1] if shown else candidates.get(volumes.interpreted(), candidates[SEISMIC])

    def _as_unfaulted(self, seismic: Layer) -> Layer:
        """Only the interpreted volume is unfaulted. If that is another, its values have another range."""
        low, high = self.survey.volumes.info("unfaulted").range or (seismic.low, seismic.high)
        return (
            seismic if self.survey.volumes.source_of("unfaulting") == SEISMIC else replace(seismic, low=low, high=high)
        )

    def values(self, name: str, plane: Plane) -> NDArray[Any]:
        """A stored volume on the traces of `plane`, in its own frame."""
        if plane.line:
            values = self._read(name, self.survey.volumes.read, plane)
        else:
            values = self.survey.volumes.slice(name, plane.axis, plane.index)
        if name == "rgt" and self.pending and plane.vertical:
            return self.pending.on_section(values, plane.traces(self.survey.geometry.shape))
        return values

    def amplitudes(self, plane: Plane) -> Floats:
        """The seismic in the plane's frame, NaN in dead traces. A preview of unfaulting takes its place in the box."""
        if plane.wheeler:
            return self._overlay(SEISMIC, plane)
        name = "unfaulted" if self.unfaulted else SEISMIC
        return self._live_only(self._with_preview("unfaulted", plane, self.values(name, plane)), plane)

    def _read(self, name: str, volume_of: Callable[[str], Sliceable], plane: Plane) -> NDArray[Any]:
        manifest = self.survey.manifest
        traces = plane.traces(manifest.geometry.shape) if plane.line else (slice(None),) * plane.axis + (plane.index,)
        try:
            return volume_of(name)[traces]
        except Damaged:
            if manifest is self.survey.manifest:
                raise
            return self._read(name, volume_of, plane)  # a stage replaced its result during the read

    def _in_survey(self, layer: Layer) -> bool:
        return layer.item.frame == "survey"

    def _shape(self, plane: Plane) -> tuple[int, int]:
        shape = self.survey.geometry.shape
        if not plane.vertical:
            return shape[:2]
        return len(plane.path(shape)), self.survey.volumes.ages().count if plane.wheeler else shape[2]

    def layer_values(self, layer: Layer, plane: Plane) -> NDArray[Any]:
        if layer.name == SEISMIC:
            return self.amplitudes(plane)
        if layer.name == ZONES.name:
            coherence = self._overlay("coherence", plane)
            shares = equalise(np.nan_to_num(coherence), self.survey.faults.coherence_counts())
            return np.where(np.isnan(coherence), np.float32(np.nan), shares)
        values = self._overlay(layer.name, plane)
        if layer.name in ONLY_ON_FAULTS:
            likelihood = next(other for other in self.layers if other.name == "fault-likelihood")
            return np.where(self._overlay(likelihood.name, plane) >= (likelihood.threshold or 0), values, np.nan)
        if layer.item.kind == "age" and not (plane.wheeler or plane.line or self.unfaulted):
            return np.where(self._excluded(plane), np.float32(np.nan), values)
        return _widened(values) if layer.name == "throw" else values

    def _excluded(self, plane: Plane) -> NDArray[np.bool_]:
        """RGT is carried on through the mask, where it means nothing."""
        sides = [slice(0, count) for count in self.survey.geometry.shape]
        sides[plane.axis] = slice(plane.index, plane.index + 1)
        return self.survey.volumes.exclusions().outside((sides[0], sides[1]), sides[2]).squeeze(plane.axis)

    def _overlay(self, name: str, plane: Plane) -> Floats:
        if not self.survey.volumes.has(name):
            stored = np.full(self._shape(plane), np.nan, np.float32)
        elif plane.wheeler and self.pending and plane.vertical:
            how = next(layer for layer in self.layers if layer.name == name).item.interpolation
            section, rgt = self.values(name, plane), self.values("rgt", plane)
            stored = wheeler_volume(section, rgt, self.survey.volumes.ages(), interpolation=how)[0]
        elif plane.wheeler:
            stored = self._read(name, self.survey.chronology.in_wheeler, plane)
        elif self.unfaulted:
            stored = self._read(name, self.survey.faults.unfaulted, plane)
        else:
            stored = self.values(name, plane)
        return self._live_only(self._with_preview(name, plane, stored), plane)

    def _live_only(self, values: NDArray[Any], plane: Plane) -> Floats:
        survey = self.survey
        live = survey.live[plane.traces(survey.geometry.shape)][:, None] if plane.vertical else survey.live
        return values if live.all() else np.where(live, values, np.float32(np.nan))

    def _with_preview(self, name: str, plane: Plane, values: NDArray[Any]) -> NDArray[Any]:
        if self.preview is None or name not in self.preview.volumes or plane.wheeler:
            return values
        (rows, columns), tried = self.preview.box, self.preview.volumes[name]
        values = values.astype(np.float32)
        if plane.vertical:
            i, j = plane.traces(self.survey.geometry.shape)
            inside = (i >= rows.start) & (i < rows.stop) & (j >= columns.start) & (j < columns.stop)
            values[inside] = tried[i[inside] - rows.start, j[inside] - columns.start]
        else:
            values[rows, columns] = tried[..., plane.index]
        return values


def coloured(layer: Layer, values: NDArray[Any]) -> Bytes:
    """RGBA of `values`: transparent where they are NaN or past the layer's threshold."""
    hidden = np.isnan(values)
    if layer.item.kind == "labels":
        hidden |= values <= 0
        levels = (np.where(hidden, 0, values).astype(np.intp) - 1) % LEVELS
    else:
        levels = (values - np.float32(layer.low)) * np.float32(LEVELS / (layer.high - layer.low))
        np.clip(levels, 0, LEVELS - 1, out=levels)
        if layer.threshold is not None:
            size = np.abs(values) if layer.two_sided else values
            hidden |= size < layer.threshold if layer.hides == "below" else size > layer.threshold
    levels[hidden] = LEVELS
    table = np.concatenate([layer.colours, np.zeros((1, 4), np.uint8)])
    if layer.item.kind == "score" and layer.hides == "below" and layer.threshold:
        # A likelihood fades in above its threshold, so that its edge shows no stair of samples.
        beyond = (np.linspace(layer.low, layer.high, LEVELS) - layer.threshold) / (layer.high - layer.low)
        table[:LEVELS, 3] = np.interp(beyond, (0, _FADE), (40, 255))
    return table.view(np.uint32)[:, 0].take(levels.astype(np.intp)).view(np.uint8).reshape(*values.shape, 4)


def cover(pixels: Bytes, over: Bytes, opacity: float) -> None:
    """Lay `over` on `pixels`, in place."""
    below, above = pixels.view(np.uint32), over.view(np.uint32)
    if opacity >= 1 and not below.any():
        below[:] = above
        return
    # Two channels at a time, each in its own half of a 32-bit word. Where nothing lies below, only alpha fades.
    weight, pair = over[..., 3:] * np.uint32(round(258 * opacity)) >> 8, np.uint32(0x00FF00FF)
    base = np.where(below == 0, above & ~_ALPHA, below)
    above = above | _ALPHA
    even = ((above & pair) * weight + (base & pair) * (256 - weight)) >> 8 & pair
    below[:] = even | ((above >> 8 & pair) * weight + (base >> 8 & pair) * (256 - weight)) & ~pair


def _widened(throw: Floats) -> Floats:
    """Throws lie on sheets one sample thick and are zero elsewhere. Three wide, their colours can be read."""
    wide = np.where(throw == 0, np.float32(np.nan), throw)
    for target, source in ((wide[1:], throw[:-1]), (wide[:-1], throw[1:])):
        np.copyto(target, source, where=np.isnan(target) & (source != 0))
    return wide
