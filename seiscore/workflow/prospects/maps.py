"""The maps that can be made of a surface, or of the interval between two."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

import numpy as np

from seiscore.chronology import stratal
from seiscore.horizons.maps import dip_map
from seiscore.mapping import shape
from seiscore.mapping.intervals import interval_bands, interval_map
from seiscore.plotting.maps import Map
from seiscore.project.store import Store
from seiscore.project.work import KeptItem
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Surface
from seiscore.survey.geometry import Geometry
from seiscore.workflow.chronology.subject import Chronology
from seiscore.workflow.chronology.tracts import SOURCES as TRACT_SOURCES
from seiscore.workflow.chronology.tracts import Tracts
from seiscore.workflow.depth.subject import Depth
from seiscore.workflow.items.kinds import Item
from seiscore.workflow.items.registry import Items
from seiscore.workflow.prospects.bodies import Bodies
from seiscore.workflow.volumes.subject import Volumes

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


def make_map(store: Store, items: Items, request: MapRequest) -> Map:
    name, measure, depth = request.surface, request.measure, items[Depth]
    if measure not in get_args(Measure):
        raise SeiscoreError(f"There is no map of {measure!r}. Choose from {', '.join(get_args(Measure))}.")
    if store.geometry.is_line:
        raise SeiscoreError("A 2D line has no area to map. Draw its section instead.")
    body = next((one for one in items[Bodies].all() if items[Bodies].item(one).name == name), None)
    tract = items[Tracts].by_name().get(name) if measure == "thickness" and not request.base else None
    sources = depth.sources() * request.in_depth
    if body and not store.work.horizon(name):
        made, sources = _of_body(items[Bodies], body, request), (body.identity, *depth.sources())
    elif tract and not store.work.horizon(name):
        (top, vertical), (base, _) = (depth.z(one, in_depth=request.in_depth) for one in items[Tracts].bounds(tract))
        lies_on = items[Chronology].isosurface(tract.youngest)
        made = Map(
            f"{tract.tract.name}: thickness", f"Thickness ({vertical.unit})", base - top, lies_on, contoured=True
        )
        sources += TRACT_SOURCES
    else:
        surface = items.surface(name)
        sources += surface.sources + (items.surface(request.base).sources if request.base else ())
        if measure in OF_A_VOLUME:
            made = _of_volume(store, items, request, surface.depth())
            sources += items[Volumes].item(request.volume or items[Volumes].interpreted()).sources
        else:
            made = _of_shape(store.geometry, items, request, surface.depth())
    if not np.isfinite(made.values).any():
        raise SeiscoreError(f"{made.title} would be empty: there is no data there. Choose another surface or window.")
    stale = items.stale(Item(name, made.title, tuple, sources))
    return replace(made, name=name, measure=measure, in_depth=request.in_depth, stale=stale)


def _of_body(bodies: Bodies, body: KeptItem, request: MapRequest) -> Map:
    if request.measure != "thickness":
        raise SeiscoreError(f"{body.name} is a body, which is mapped only by its thickness. Choose that measure.")
    grown = bodies.cells(body)
    (heights, unit), size = (
        bodies.thickness(grown, in_depth=request.in_depth),
        bodies.summary(grown, in_depth=request.in_depth),
    )
    title = f"{body.name}: thickness; volume {size['volume']:.3g} {size['volume_unit']}"
    return Map(title, f"Thickness ({unit})", heights, grown.top(heights.shape))


def _overlapping(items: Items, request: MapRequest, surface: Surface) -> Surface:
    if not request.base:
        raise SeiscoreError("A thickness lies between two surfaces. Name the base too.")
    base = items.surface(request.base).depth()
    if not np.isfinite(base + surface).any():
        raise SeiscoreError(f"{request.surface} and {request.base} never overlap. Extend one, or choose another.")
    return base


def _of_shape(geometry: Geometry, items: Items, request: MapRequest, surface: Surface) -> Map:
    name, depth = request.surface, items[Depth]
    z, vertical = depth.z(surface, name, in_depth=request.in_depth)
    word, unit, across = vertical.quantity, vertical.unit, geometry.xy_unit or "trace"
    if request.measure == "structure":
        return Map(
            f"{name}: {word.lower()} structure", f"{word} ({unit}) from {vertical.zero}", z, surface, contoured=True
        )
    if request.measure == "thickness":
        base = _overlapping(items, request, surface)
        apart = depth.z(base, request.base, in_depth=request.in_depth)[0] - z
        apart = apart if np.nanmean(apart) >= 0 else -apart
        quantity = f"{'Time thickness' if unit == 'ms' else 'Thickness'} ({unit})"
        return Map(f"{name} to {request.base}: thickness", quantity, apart, surface, contoured=True)
    # Steps at faults are judged in samples, so Z is scaled to about one.
    step = np.float32(depth.sample_height(surface, in_depth=request.in_depth))
    if request.measure == "azimuth":
        return Map(f"{name}: dip azimuth", "Azimuth (degrees)", shape.azimuth(z / step, geometry), surface)
    if request.measure == "dip":
        return Map(f"{name}: dip", f"Dip ({unit} per trace)", dip_map(z / step) * step, surface)
    bending = 1e6 * step * shape.curvature(z / step, geometry)
    return Map(f"{name}: most positive curvature", f"Curvature ({unit} per (1000 {across})²)", bending, surface)


def _of_volume(store: Store, items: Items, request: MapRequest, surface: Surface) -> Map:
    name, measure = request.volume or items[Volumes].interpreted(), request.measure
    volume, item, z = items[Volumes].on_survey(name), items[Volumes].info(name), store.geometry.z
    unit = f" ({item.unit})" if item.unit else ""
    if measure == "amplitude":
        values = stratal.amplitude_slice(volume, surface, interpolation=item.interpolation)
        return Map(f"{request.surface}: {item.title}", item.title + unit, values, surface)
    above, below = request.window or (0 if request.base else store.period * z.step / 2,) * 2
    base = _overlapping(items, request, surface) if request.base else surface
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
