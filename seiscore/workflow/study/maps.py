"""The maps that can be made of a surface, or of the interval between two."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from seiscore.chronology import stratal
from seiscore.horizons.maps import dip_map
from seiscore.mapping import shape
from seiscore.mapping.intervals import interval_bands, interval_map
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Surface
from seiscore.workflow import inputs
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.exchange.exportables import surface_called
from seiscore.workflow.stratigraphy import Stratigraphy
from seiscore.workflow.study import ages, bodies
from seiscore.workflow.study.structure import vertical

Measure: TypeAlias = Literal[
    "structure", "thickness", "amplitude", "mean", "rms", "maximum", "minimum", "blend", "dip", "azimuth", "curvature"
]
OF_A_VOLUME = ("amplitude", "mean", "rms", "maximum", "minimum", "blend")


@dataclass(frozen=True)
class MapRequest:
    surface: str
    measure: Measure = "structure"
    base: str = ""
    """The other surface of a thickness or an interval."""
    volume: str = ""
    window: tuple[float, float] | None = None
    """Above `surface`, and below it or `base`, in the vertical unit. About one surface, a period in all by default."""
    in_depth: bool = False


@dataclass(frozen=True, eq=False)
class Map:
    title: str
    quantity: str
    """With its unit, as a colour bar is titled."""
    values: Floats
    """`(inline, crossline)`, NaN where absent. A blend has a third axis of three frequencies."""
    surface: Surface
    """The one that it lies on, in samples."""


def make_map(catalogue: Catalogue, request: MapRequest) -> Map:
    geometry, name, measure = catalogue.store.geometry, request.surface, request.measure
    if measure not in get_args(Measure):
        raise SeiscoreError(f"There is no map of {measure!r}. Choose from {', '.join(get_args(Measure))}.")
    if geometry.is_line:
        raise SeiscoreError("A 2D line has no area to map. Draw its section instead.")
    if name.startswith("body:") and not catalogue.store.work.horizon(name):
        return _of_body(catalogue, name.removeprefix("body:"), measure)
    tracts = {f"tract-{k}": one for k, one in enumerate(catalogue.tracts(), 1) if one.tract.name}
    if name in tracts and measure == "thickness" and not request.base:
        heights, title = ages.tract_thickness(catalogue, tracts[name]), f"{tracts[name].tract.name}: thickness"
        return Map(
            title, f"Thickness ({geometry.z_unit})", heights, Stratigraphy(catalogue).isosurface(tracts[name].youngest)
        )
    surface = surface_called(catalogue, name)
    made = _of_volume(catalogue, request, surface) if measure in OF_A_VOLUME else _of_shape(catalogue, request, surface)
    if not np.isfinite(made.values).any():
        raise SeiscoreError(f"{made.title} would be empty: there is no data there. Choose another surface or window.")
    return made


def _of_body(catalogue: Catalogue, name: str, measure: Measure) -> Map:
    if measure != "thickness":
        raise SeiscoreError(f"{name} is a body, which is mapped only by its thickness. Choose that measure.")
    grown = bodies.cells(catalogue.store, bodies.called(catalogue.store, name))
    (heights, unit), size = bodies.thickness(catalogue, grown), bodies.summary(catalogue, grown)
    title = f"{name}: thickness; volume {size['volume']:.3g} {size['volume_unit']}"
    return Map(title, f"Thickness ({unit})", heights, grown.top(heights.shape))


def _overlapping(catalogue: Catalogue, request: MapRequest, surface: Surface) -> Surface:
    if not request.base:
        raise SeiscoreError("A thickness lies between two surfaces. Name the base too.")
    base = surface_called(catalogue, request.base)
    if not np.isfinite(base + surface).any():
        raise SeiscoreError(f"{request.surface} and {request.base} never overlap. Extend one, or choose another.")
    return base


def _of_shape(catalogue: Catalogue, request: MapRequest, surface: Surface) -> Map:
    geometry, name = catalogue.store.geometry, request.surface
    z, unit = vertical(catalogue, name, surface, in_depth=request.in_depth)
    word, across = "Time" if unit == "ms" else "Depth", geometry.xy_unit or "trace"
    if request.measure == "structure":
        return Map(f"{name}: {word.lower()} structure", f"{word} ({unit})", z, surface)
    if request.measure == "thickness":
        base = _overlapping(catalogue, request, surface)
        apart = vertical(catalogue, request.base, base, in_depth=request.in_depth)[0] - z
        apart = apart if np.nanmean(apart) >= 0 else -apart
        quantity = f"{'Time thickness' if unit == 'ms' else 'Thickness'} ({unit})"
        return Map(f"{name} to {request.base}: thickness", quantity, apart, surface)
    # Steps at faults are judged in samples, so Z is scaled to about one.
    step = np.float32(geometry.z.step)
    if request.measure == "azimuth":
        return Map(f"{name}: dip azimuth", "Azimuth (degrees)", shape.azimuth(z / step, geometry), surface)
    if request.measure == "dip":
        return Map(f"{name}: dip", f"Dip ({unit} per trace)", dip_map(z / step) * step, surface)
    bending = 1e6 * step * shape.curvature(z / step, geometry)
    return Map(f"{name}: most positive curvature", f"Curvature ({unit} per (1000 {across})²)", bending, surface)


def _of_volume(catalogue: Catalogue, request: MapRequest, surface: Surface) -> Map:
    store, name, measure = catalogue.store, request.volume or inputs.interpreted(catalogue.store), request.measure
    volume, item, z = catalogue.on_survey(name), catalogue.item(name), store.geometry.z
    unit = f" ({item.unit})" if item.unit else ""
    if measure == "amplitude":
        values = stratal.amplitude_slice(volume, surface, interpolation=item.interpolation)
        return Map(f"{request.surface}: {item.title}", item.title + unit, values, surface)
    above, below = request.window or (0 if request.base else store.period * z.step / 2,) * 2
    base = _overlapping(catalogue, request, surface) if request.base else surface
    top, base = (
        np.minimum(surface, base) - np.float32(above / z.step),
        np.maximum(surface, base) + np.float32(below / z.step),
    )
    if not np.isfinite(above + below) or not (base >= top).any():
        raise SeiscoreError("The window ends above its start. Give how far it reaches above and below.")
    place = f"{request.surface} to {request.base}" if request.base else request.surface
    place += f", {-above:+.3g} to {below:+.3g} {store.geometry.z_unit}" if above or below else ""
    if measure == "blend":
        periods = stratal.blend_periods(store.period)
        bands = ", ".join(f"{1000 / (period * z.step):.0f}" for period in periods)
        quantity = f"Red, green, blue: {bands} {'Hz' if store.geometry.z_unit == 'ms' else 'cycles per 1000'}"
        return Map(f"{place}: spectral blend", quantity, interval_bands(volume, top, base, periods), surface)
    word = "RMS" if measure == "rms" else measure.capitalize()
    values = interval_map(volume, top, base, measure)  # type: ignore[arg-type]
    return Map(f"{place}: {word} of {item.title}", f"{word} of {item.title}{unit}", values, surface)
