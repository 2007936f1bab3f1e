"""What a surface can be coloured by, in the maps and in 3D alike."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

import numpy as np
from scipy import ndimage

from seiscore.chronology.meshing import tears
from seiscore.chronology.stratal import amplitude_slice
from seiscore.horizons.maps import dip_map
from seiscore.project.manifest import SEISMIC, VolumeInfo
from seiscore.survey.arrays import Floats, Mask, Surface
from seiscore.unconformities.terminations import Termination
from seiscore_app.window.state.colours import Bytes, rgba
from seiscore_app.window.state.layers import Layer
from seiscore_app.window.state.rendering import Renderer, coloured, cover
from seiscore_app.window.state.surfaces import Entry
from seiscore_app.window.widgets.legend import Scale, scales_of


class Attribute(Enum):
    DEPTH = "Structure"
    AMPLITUDE = "Amplitude"
    DIP = "Dip"
    CONFIDENCE = "Confidence"
    STRENGTH = "Strength"
    HIATUS = "Hiatus"
    BELOW = "Terminations below"
    ABOVE = "Terminations above"
    THICKNESS_BELOW = "Sequence thickness below"
    THICKNESS_ABOVE = "Sequence thickness above"
    OWN_COLOUR = "Own colour"


_TERMINATIONS = {
    Attribute.BELOW: {Termination.TRUNCATION: "#e5484d", Termination.TOPLAP: "#f5b83d"},
    Attribute.ABOVE: {Termination.ONLAP: "#3e9bf4", Termination.DOWNLAP: "#3fb984"},
}
_CONFORMABLE = {Termination.CONFORMABLE: "#9aa3b0"}
_TYPICAL_SHADE = 0.12
_MUTING = 0.3


@dataclass(frozen=True, eq=False)
class Painted:
    """An `(inline, crossline)` map in colour, clear where it has no value."""

    picture: Bytes
    scales: tuple[Scale, ...] = ()


def attributes_of(entry: Entry, renderer: Renderer) -> list[Attribute]:
    """Those that the project has what it takes to show."""
    has_rgt = renderer.survey.volumes.has("rgt")
    found = [Attribute.DEPTH, Attribute.AMPLITUDE, Attribute.DIP]
    if entry.pickable or renderer.survey.volumes.has("rgt-confidence"):
        found.append(Attribute.CONFIDENCE)
    if entry.unconformity and entry.unconformity.strength is not None:
        found.append(Attribute.STRENGTH)
    if entry.kind != "horizon" and has_rgt:
        found += [Attribute.HIATUS, Attribute.BELOW, Attribute.ABOVE]
    divides = entry.unconformity or (entry.horizon and entry.horizon.boundary and entry.horizon.use_in_rgt)
    if divides and renderer.survey.volumes.has("sequences"):
        found += [Attribute.THICKNESS_BELOW, Attribute.THICKNESS_ABOVE]
    return found


def paint_surface(entry: Entry, attribute: Attribute, renderer: Renderer) -> Painted:
    """A surface that has no such attribute, or none yet, takes its own colour."""
    depth, survey, picked = entry.depth, renderer.survey, entry.picked
    assert depth is not None
    geometry = survey.geometry
    if attribute is Attribute.DEPTH:
        name = "Time" if geometry.z_unit == "ms" else "Depth"
        return paint_map(geometry.z.value(depth), f"{name} ({geometry.z_unit})", "Depth")
    if attribute is Attribute.AMPLITUDE:
        if renderer.unfaulted:
            return paint_map(amplitude_slice(survey.volumes.read("unfaulted"), depth), "Amplitude", "Cividis")
        name = renderer.foremost().name
        return paint_map(
            renderer.survey.chronology.along(depth, name), "Amplitude" if name == SEISMIC else name, "Cividis"
        )
    if attribute is Attribute.DIP:
        dip = dip_map(depth) * geometry.z.step
        return paint_map(dip, f"Dip ({geometry.z_unit} per trace)", "Magma", low=0)
    if attribute is Attribute.CONFIDENCE and picked and not _from_rgt(entry, renderer):
        return paint_map(picked.confidence, "Confidence", "Confidence", low=0, high=1)
    if attribute is Attribute.STRENGTH and entry.unconformity and entry.unconformity.strength is not None:
        strength = np.where(np.isfinite(depth), entry.unconformity.strength, np.nan)
        return paint_map(strength, "Strength (0 is conformable)", "Plasma", low=0, high=1)
    if renderer.unfaulted or entry.solving or attribute not in attributes_of(entry, renderer):
        plain = paint_plain(depth, entry.colour)
        if entry.unconformity:
            plain.picture[entry.unconformity.conformable & np.isfinite(depth)] = rgba(
                _CONFORMABLE[Termination.CONFORMABLE]
            )
        return plain
    if attribute is Attribute.CONFIDENCE:
        confidence = amplitude_slice(survey.volumes.read("rgt-confidence"), depth, interpolation="linear")
        return paint_map(confidence, "RGT confidence", "Confidence", low=0, high=1)
    return _paint_boundary(depth, attribute, renderer)


def _from_rgt(entry: Entry, renderer: Renderer) -> bool:
    """A surface that was never tracked has no confidence of its own."""
    return renderer.survey.volumes.has("rgt-confidence") and not (entry.horizon and entry.horizon.is_picked)


def paint_map(
    values: Floats, title: str, table: str, *, low: float | None = None, high: float | None = None
) -> Painted:
    """Ends that are not given leave out the outermost half per cent of the values."""
    layer = fitted_layer(values, title, table, low=low, high=high)
    return Painted(coloured(layer, values.astype(np.float32)), (Scale.of(layer),))


def fitted_layer(
    values: Floats, title: str, table: str, *, low: float | None = None, high: float | None = None
) -> Layer:
    known = values[np.isfinite(values)]
    ends = np.percentile(known[:: 1 + known.size // 50_000], [0.5, 99.5]) if known.size else (0.0, 1.0)
    low, high = float(ends[0] if low is None else low), float(ends[1] if high is None else high)
    return Layer(VolumeInfo(title, title, "score"), low, high if high > low else low + max(abs(low), 1), table)


def paint_plain(depth: Surface, colour: str) -> Painted:
    """Colours chosen for thin lines would glare over a whole surface, so they are muted."""
    muted = np.rint((1 - _MUTING) * rgba(colour) + _MUTING * rgba("#808890")).astype(np.uint8)
    return Painted(muted * np.isfinite(depth)[..., None])


def with_labels(painted: Painted, surface: Surface, renderer: Renderer) -> Painted:
    """With the systems tracts and geobodies that `surface` passes through, if their layers are shown."""
    picture, scales = painted.picture.copy(), painted.scales
    for layer in renderer.layers:
        if layer.visible and layer.key and renderer.survey.volumes.has(layer.name):
            labels = amplitude_slice(renderer.survey.volumes.read(layer.name), surface, interpolation="nearest")
            cover(picture, coloured(layer, labels), layer.opacity)
            scales += tuple(scales_of(layer))
    return Painted(picture, scales)


def with_gaps(painted: Painted, live: Mask, colour: str) -> Painted:
    """A view by age with its hiatuses in `colour`: left clear, they would pass for strong reflectors."""
    picture = np.where((live & (painted.picture[..., 3] == 0))[..., None], rgba(colour), painted.picture)
    return Painted(picture, (*painted.scales, key_entry("Missing", colour)))


def key_entry(title: str, colour: str) -> Scale:
    return Scale(title, rgba(colour)[None], np.nan, np.nan)


def in_relief(picture: Bytes, depth: Surface) -> Bytes:
    """`picture` as if lit from low on one side, as strongly whether the surface is gentle or steep."""
    slope = np.zeros(depth.shape, np.float32)
    slope[1:] -= np.where(tears(depth, 0), 0, np.diff(depth, axis=0))
    slope[:, 1:] += np.where(tears(depth, 1), 0, np.diff(depth, axis=1))
    slope = ndimage.uniform_filter(slope, 3)
    typical = max(float(np.abs(slope).sum()) / max(int(np.count_nonzero(slope)), 1), 0.05)
    light = 0.88 - 3 * _TYPICAL_SHADE * np.tanh(slope / (3 * typical))
    lit = picture.copy()
    lit[..., :3] = np.minimum(picture[..., :3] * light[..., None], 255)
    return lit


def _paint_boundary(depth: Surface, attribute: Attribute, renderer: Renderer) -> Painted:
    if attribute in (Attribute.THICKNESS_ABOVE, Attribute.THICKNESS_BELOW):
        sequences, geometry = renderer.survey.boundaries.sequences(), renderer.survey.geometry
        bases = np.cumsum([sequences.thickness(label) for label in range(1, len(sequences))], axis=0) - 0.5
        over = 1 + int(np.argmin(np.nansum(np.abs(bases - depth), axis=(1, 2)))) if len(bases) else 1
        label = min(over + (attribute is Attribute.THICKNESS_BELOW), len(sequences))
        title = f"Sequence {label}: thickness ({geometry.z_unit})"
        return paint_map(sequences.thickness(label) * geometry.z.step, title, "Viridis")
    found = renderer.survey.chronology.terminations(depth)
    if attribute is Attribute.HIATUS:
        return paint_map(found.hiatus, "Missing age (RGT)", "Plasma", low=0)
    codes = found.below if attribute is Attribute.BELOW else found.above
    picture, scales = np.zeros((*depth.shape, 4), np.uint8), []
    for kind, colour in (_CONFORMABLE | _TERMINATIONS[attribute]).items():
        picture[codes == kind] = rgba(colour)
        scales.append(key_entry(kind.name.capitalize(), colour))
    return Painted(picture, tuple(scales))
