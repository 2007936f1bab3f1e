"""Everything that can leave a project, by name, in the survey's own indices and samples."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from seiscore.project.work import Horizon, unused_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Surface
from seiscore.survey.geometry import Geometry
from seiscore.workflow import inputs
from seiscore.workflow.catalogue import DRAWN, Catalogue, MissingVolume
from seiscore.workflow.edits import user_surfaces

if TYPE_CHECKING:
    from seiscore.workflow.stratigraphy import Stratigraphy

Kind: TypeAlias = Literal["volume", "horizon", "map", "faults", "points", "picture", "table", "polygons", "body"]

_BOUNDARY_MAPS = {"hiatus": "hiatus, in the units of RGT", "below": "terminations below", "above": "terminations above"}
_MOST_ISOSURFACES = 1000


@dataclass(frozen=True)
class Exportable:
    name: str
    title: str
    kind: Kind
    load: Callable[[], Any] = field(repr=False, compare=False)
    """Gives a lazy volume, surfaces by name, a map, faults by name, points, or RGBA, according to `kind`."""
    stage: str = ""
    """The stage that it goes stale with."""
    by_age: bool = False
    """A volume whose third axis is age."""
    geometry: Geometry | None = None
    """Its grid, if that is not the survey's."""


def exportables(catalogue: Catalogue) -> list[Exportable]:
    """What "all" means: volumes, faults, and surfaces with their maps. `find` knows more."""
    listed: dict[str, Exportable] = {}
    for entry in (
        *_volumes(catalogue),
        *_detected(catalogue),
        *_picked(catalogue),
        *_of_wells(catalogue),
        *_of_study(catalogue),
    ):
        name = unused_name(entry.name, {*listed, "all", "horizons"})
        listed[name] = replace(entry, name=name)
    return list(listed.values())


def find(catalogue: Catalogue, name: str, *, as_surfaces: bool = False) -> Exportable:
    """With `as_surfaces`, `faults` and `unconformities` mean the surfaces and not their labelled volumes."""
    if as_surfaces and name in ("faults", "unconformities") and catalogue.has(name):
        return _fault_surfaces(catalogue) if name == "faults" else _all_unconformities(catalogue)
    if name == "horizons":
        return Exportable(name, "Your surfaces", "horizon", partial(_depths, catalogue, *catalogue.store.work.horizons))
    # The user's names come before those of detected surfaces, and the slower lists are made only if need be.
    for source in (_volumes, _picked, exportables, _single_faults):
        if found := next((entry for entry in source(catalogue) if entry.name == name), None):
            return found
    try:
        if found := _by_age(catalogue, name) or _in_depth(catalogue, name) or _of_structure(catalogue, name):
            return found
    except MissingVolume as missing:
        _refuse_if_awaited(missing.name)
        raise
    _refuse_if_awaited(name)
    known = ", ".join(entry.name for entry in exportables(catalogue) if entry.kind not in ("map", "points", "table"))
    raise SeiscoreError(f"The project has no item {name!r}. It has: {known}.")


def surface_called(catalogue: Catalogue, name: str) -> Surface:
    """One of the user's surfaces, an unconformity, or `age:A`, in samples."""
    if (own := catalogue.store.work.horizon(name)) and own.exists:
        return user_surfaces.depth_of(catalogue, own)
    entry = find(catalogue, name)
    depths = list(entry.load().values()) if entry.kind == "horizon" and entry.geometry is None else []
    if len(depths) != 1:
        raise SeiscoreError(f"{name} is not one surface. Name a horizon or an unconformity.")
    return depths[0]


def _of_wells(catalogue: Catalogue) -> Iterator[Exportable]:
    if catalogue.store.work.wells:
        from seiscore.workflow.wells import ages  # loads scipy

        for well in catalogue.wells():
            yield Exportable(f"{well.name}:tops", f"{well.name}: tops", "table", partial(ages.tops_table, well))
        if catalogue.has("rgt"):
            yield Exportable(
                "misties", "Misties of the tops", "table", partial(ages.misties, catalogue, catalogue.wells()), "rgt"
            )


def _of_study(catalogue: Catalogue) -> Iterator[Exportable]:
    store = catalogue.store
    if not store.work.bodies and not catalogue.has("tracts"):
        return
    from seiscore.workflow.study import ages, bodies  # loads numba

    for number, one in enumerate(catalogue.tracts(), 1):
        if one.tract.name:
            title, load = f"Tract {number}, {one.tract.name}: thickness", partial(ages.tract_thickness, catalogue, one)
            yield Exportable(f"tract-{number}:thickness", title, "map", load, "rgt")
    for body in store.work.bodies:
        yield Exportable(f"body:{body.name}", body.name, "body", partial(bodies.mesh, store, body))
        thickness = partial(bodies.thickness_map, catalogue, body)
        yield Exportable(f"body:{body.name}:thickness", f"{body.name}: thickness", "map", thickness)


def _of_structure(catalogue: Catalogue, name: str) -> Exportable | None:
    subject, _, what = name.rpartition(":")
    if what not in ("closures", "depth-closures", "fault-polygons", "throws") or not subject:
        return None
    from seiscore.workflow.study import structure  # loads numba

    title = f"{subject}: {what.replace('-', ' ')}"
    if what == "throws":
        return Exportable(name, title, "table", partial(structure.throw_table, catalogue, subject), "throws")
    surface = cache(partial(surface_called, catalogue, subject))
    if what == "fault-polygons":
        return Exportable(name, title, "polygons", lambda: structure.heave_polygons(catalogue, surface()), "faults")
    in_depth = what == "depth-closures"
    return Exportable(
        name, title, "polygons", lambda: structure.closures(catalogue, subject, surface(), in_depth=in_depth)
    )


def _in_depth(catalogue: Catalogue, name: str) -> Exportable | None:
    if not name.startswith(("depth:", "residuals:")):
        return None
    from seiscore.workflow.wells import converting  # loads numba

    what, _, item = name.partition(":")
    model = catalogue.depth_model()
    if what == "residuals":
        load = partial(converting.residuals_of, catalogue, item, surface_called(catalogue, item))
        return Exportable(name, f"{item}: residuals at its tops", "table", load)
    entry = find(catalogue, item, as_surfaces=True)
    if entry.by_age or entry.geometry or entry.kind not in ("horizon", "faults", "volume"):
        raise SeiscoreError(f"{item} cannot be converted to depth. Name a horizon, faults or a volume in time.")
    load = partial(converting.in_depth, catalogue, item, entry.kind, entry.load)
    return replace(entry, name=name, title=f"{entry.title} in depth", load=load, geometry=model.in_depth)


def _refuse_if_awaited(name: str) -> None:
    """For a volume that the project lacks: name the stage that makes it, if one does."""
    from seiscore.workflow.pipeline import STAGES  # loads every method

    makers = {item.name: stage.name for stage in STAGES.values() for item in stage.items if item.listed}
    if stage := DRAWN[name][0] if name in DRAWN else makers.get(name):
        raise SeiscoreError(f"The project has no volume {name!r} yet. Run `seiscore interpret PROJECT --to {stage}`.")


def _stratigraphy(catalogue: Catalogue) -> Stratigraphy:
    from seiscore.workflow.stratigraphy import Stratigraphy  # loads numba

    return Stratigraphy(catalogue)


def _volumes(catalogue: Catalogue) -> Iterator[Exportable]:
    for name, item in catalogue.declared().items():
        load = partial(catalogue.volume, name)
        yield Exportable(name, item.title, "volume", load, catalogue.stage_of(name), item.frame == "wheeler")


def _fault_surfaces(catalogue: Catalogue, only: str | None = None) -> Exportable:
    def load() -> dict[str, Any]:
        return {entry.name: entry.fault for entry in catalogue.faults() if only in (None, entry.name)}

    return Exportable(only or "fault-surfaces", only or "Fault surfaces", "faults", load, "throws")


def _single_faults(catalogue: Catalogue) -> Iterator[Exportable]:
    return (_fault_surfaces(catalogue, entry.name) for entry in catalogue.faults())


def _all_unconformities(catalogue: Catalogue) -> Exportable:
    depths = {entry.name: entry.depth for entry in catalogue.unconformities()}
    return Exportable("unconformities", "Unconformities", "horizon", depths.copy, "unconformities")


def _detected(catalogue: Catalogue) -> Iterator[Exportable]:
    if catalogue.has("faults") and catalogue.faults():
        yield _fault_surfaces(catalogue)
    for entry in catalogue.unconformities():
        yield Exportable(entry.name, entry.name, "horizon", {entry.name: entry.depth}.copy, "unconformities")
        yield from _maps(catalogue, entry.name, entry.depth.view, boundary=True)
        if entry.strength is not None:
            strength = partial(np.where, np.isfinite(entry.depth), entry.strength, np.float32(np.nan))
            yield Exportable(f"{entry.name}:strength", f"{entry.name}: strength", "map", strength, "unconformities")
    count = len(catalogue.sequences()) if catalogue.has("sequences") else 0
    for number in range(1, count + 1) if count > 1 else ():
        title = f"Sequence {number}: thickness in {catalogue.store.geometry.z_unit}"
        load = partial(_thickness, catalogue, number)
        yield Exportable(f"sequence-{number}:thickness", title, "map", load, "unconformities")


def _thickness(catalogue: Catalogue, number: int) -> Surface:
    return catalogue.sequences().thickness(number) * np.float32(catalogue.store.geometry.z.step)


def _depths(catalogue: Catalogue, *horizons: Horizon) -> dict[str, Surface]:
    return {h.name: user_surfaces.depth_of(catalogue, h) for h in horizons if h.exists}


def _picked(catalogue: Catalogue) -> Iterator[Exportable]:
    def confidence(horizon: Horizon) -> Surface:
        return user_surfaces.solved(catalogue, horizon).confidence

    for horizon in (h for h in catalogue.store.work.horizons if h.exists):
        name = horizon.name
        yield Exportable(name, name, "horizon", partial(_depths, catalogue, horizon))
        if horizon.points:
            yield Exportable(f"{name}:points", f"{name}: control points", "points", partial(np.array, horizon.points))
        if horizon.is_picked:
            yield Exportable(f"{name}:confidence", f"{name}: confidence", "map", partial(confidence, horizon))
        depth = partial(user_surfaces.depth_of, catalogue, horizon)
        yield from _maps(catalogue, name, depth, boundary=horizon.boundary)


def _maps(catalogue: Catalogue, name: str, depth: Callable[[], Surface], *, boundary: bool) -> Iterator[Exportable]:
    def values(volume: str | None = None) -> Surface:
        return _stratigraphy(catalogue).along(depth(), volume)

    def dip() -> Surface:
        from seiscore.horizons.maps import dip_map  # loads numba

        return dip_map(depth())

    terminations = cache(lambda: _stratigraphy(catalogue).terminations(depth()))

    def termination_map(which: str) -> Surface:
        return np.where(np.isfinite(depth()), getattr(terminations(), which), np.nan).astype(np.float32)

    yield Exportable(f"{name}:amplitude", f"{name}: amplitude", "map", values)
    volumes = inputs.names(catalogue.store)
    for volume in volumes if len(volumes) > 1 else ():
        yield Exportable(f"{name}:{volume}", f"{name}: {volume}", "map", partial(values, volume))
    yield Exportable(f"{name}:dip", f"{name}: dip in samples per trace", "map", dip)
    for which, title in _BOUNDARY_MAPS.items() if boundary and catalogue.has("rgt") else ():
        yield Exportable(f"{name}:{which}", f"{name}: {title}", "map", partial(termination_map, which), "rgt")


def _by_age(catalogue: Catalogue, name: str) -> Exportable | None:
    load: Callable[[], Any]
    match name.split(":"):
        case ["wheeler", volume]:
            load = partial(_stratigraphy(catalogue).in_wheeler, volume)
            return Exportable(name, f"{catalogue.item(volume).title} by age", "volume", load, "wheeler", by_age=True)
        case ["isosurfaces", count] if count.isdecimal() and 0 < int(count) <= _MOST_ISOSURFACES:
            youngest, oldest = catalogue.item("rgt").range or (0, 1)
            ages = np.linspace(youngest, oldest, int(count) + 2)[1:-1].round(2).tolist()
            return Exportable(name, f"{count} isosurfaces", "horizon", partial(_isosurfaces, catalogue, ages), "rgt")
        case ["age", age]:
            load = partial(_isosurfaces, catalogue, [_age(catalogue, age)])
            return Exportable(name, f"Age {age}", "horizon", load, "rgt")
        case ["age", age, "amplitude" | "rms" | "rgb" as attribute]:
            load = partial(_stratigraphy(catalogue).stratal_slice, _age(catalogue, age), attribute)
            return Exportable(name, f"Age {age}: {attribute}", "picture" if attribute == "rgb" else "map", load, "rgt")
        case ["age", age, volume] if volume in inputs.names(catalogue.store):
            load = partial(_stratigraphy(catalogue).stratal_slice, _age(catalogue, age), volume=volume)
            return Exportable(name, f"Age {age}: {volume}", "map", load, "rgt")
    return None


def _age(catalogue: Catalogue, text: str) -> float:
    low, high = catalogue.item("rgt").range or (0, 1)
    try:
        age = float(text)
    except ValueError:
        age = math.nan
    if not low - (high - low) / 4 <= age <= high + (high - low) / 4:
        raise SeiscoreError(f"The survey has no age {text}. Give one from about {low:.0f} to {high:.0f}.")
    return age


def _isosurfaces(catalogue: Catalogue, ages: list[float]) -> dict[str, Surface]:
    stratigraphy = _stratigraphy(catalogue)
    return {f"age-{age:g}": stratigraphy.isosurface(age) for age in ages}
