"""Write a project's items for other programs, one or all at once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from seiscore.io import exports, formats
from seiscore.io.convention import ZConvention, units_for
from seiscore.io.files import file_names
from seiscore.io.formats import Format
from seiscore.io.segy import writing
from seiscore.project.store import Store
from seiscore.project.volumes import verified
from seiscore.runtime import progress
from seiscore.runtime.errors import Cancelled, SeiscoreError
from seiscore.runtime.files import NoRoom, written_aside
from seiscore.survey.geometry import Geometry
from seiscore.workflow.items.kinds import Form, Item
from seiscore.workflow.items.registry import Items

USUAL_FORMATS: dict[Form, str] = {
    "volume": "segy",
    "horizon": "xyz",
    "map": "xyz",
    "faults": "tsurf",
    "points": "csv",
    "picture": "png",
    "table": "csv",
    "polygons": "geojson",
    "body": "tsurf",
}
_PNG = Format("png", "PNG picture", (".png",), ())
_DOWNWARDS = ZConvention()


def formats_of(form: Form) -> tuple[Format, ...]:
    return (_PNG,) if form == "picture" else formats.formats_for("horizon" if form == "map" else form)


def by_form(names: Sequence[str]) -> dict[Form, str]:
    """For each form of item, the first of the formats called `names` that suits it."""
    chosen: dict[Form, str] = {}
    for name in reversed(names):
        suited = {
            form: f.name for form in USUAL_FORMATS for f in formats_of(form) if f.name in (name, f"{name}-sticks")
        }
        if not suited:
            raise SeiscoreError(
                f"There is no format {name!r}. Choose from {', '.join(f.name for f in formats.FORMATS)}."
            )
        chosen |= suited
    return chosen


@dataclass(frozen=True)
class Written:
    paths: list[Path]
    cautions: list[str]
    """What was stale, and what other programs may misread."""


class Exporter:
    def __init__(self, store: Store, items: Items) -> None:
        self._store, self._items = store, items

    def export(
        self, name: str, path: Path, *, format: str | None = None, convention: ZConvention = _DOWNWARDS
    ) -> Written:
        """Write the item `name`. Several surfaces go to a file each where the format holds only one."""
        volume = any(format == f.name if format else path.suffix.lower() in f.extensions for f in formats_of("volume"))
        item = self._items.find(name, *(form for form in USUAL_FORMATS if volume or form != "volume"))
        return self._cautioned([item], self._write(item, path, format, convention))

    def export_all(
        self,
        folder: Path,
        *,
        formats: Mapping[Form, str] | None = None,
        names: Iterable[str] | None = None,
        convention: ZConvention = _DOWNWARDS,
    ) -> Written:
        """Write the items called `names`, or all, into `folder`. One that fails is reported after the rest are written.

        The unit of `convention` serves the items that can be in it. The others keep their own.
        """
        items = self._items.listed() if names is None else [self._items.find(name) for name in names]
        chosen, written, failures = USUAL_FORMATS | dict(formats or {}), [], []
        if items and not any(convention.unit in (None, *units_for(self.grid_of(item))) for item in items):
            convention.factor(self.grid_of(items[0]))
        for done, (item, stem) in enumerate(zip(items, file_names([item.name for item in items]), strict=True)):
            format = {f.name: f for f in formats_of(item.form or "volume")}[chosen[item.form or "volume"]]
            own = convention if convention.unit in units_for(self.grid_of(item)) else replace(convention, unit=None)
            try:
                with progress.span(done / len(items), (done + 1) / len(items)):
                    written += self._write(item, folder / (stem + format.extensions[0]), format.name, own)
            except (NoRoom, Cancelled):
                raise
            except SeiscoreError as error:
                failures.append(f"{item.name}: {error}")
        if failures:
            raise SeiscoreError(f"{len(failures)} of {len(items)} items were not written to {folder}. {failures[0]}")
        return self._cautioned(items, written)

    def grid_of(self, item: Item) -> Geometry:
        """With the vertical unit of the item's own values."""
        geometry = item.geometry or self._store.geometry
        return replace(geometry, z_unit=item.vertical.unit, datum=item.vertical.datum) if item.vertical else geometry

    def _cautioned(self, items: Sequence[Item], paths: list[Path]) -> Written:
        stale = [(item, why) for item in items if (why := self._items.stale(item))]
        cautions = [why for _, why in stale[:1]]
        cautions += [f"Also stale: {', '.join(item.name for item, _ in stale[1:])}."] * bool(stale[1:])
        cautions += [item.caution for item in items if item.caution]
        if any(map(writing.is_ours, paths)):
            grids = [(self.grid_of(item), item.ages and item.ages()) for item in items if item.form == "volume"]
            cautions += dict.fromkeys(doubt for grid in grids for doubt in writing.doubts(*grid))
        return Written(paths, cautions)

    @verified()
    def _write(self, item: Item, path: Path, format: str | None, convention: ZConvention) -> list[Path]:
        geometry, form = self.grid_of(item), item.form or "volume"
        if self._store.owns(path):
            raise SeiscoreError(f"{path} is part of the project itself. Export to another place.")
        if form == "picture":
            _write_picture(item, path)
            return [path]
        # The format is settled first, so that a mistake in it costs no computing.
        format = formats.choose_format("horizon" if form == "map" else form, path, format).name
        if form == "horizon":
            boundaries = {one.name for one in self._items.listed("horizon") if one.boundary}
            return exports.write_horizons(
                path, item.read(), geometry, format=format, convention=convention, boundaries=boundaries
            )
        if format == "opendtect-fault" and len(faults := item.read()) > 1:
            return exports.write_each_fault(path, faults, geometry, format=format, convention=convention)
        if form == "volume":
            ages, live = item.ages and item.ages(), self._store.live
            exports.write_volume(path, item.read(), geometry, live=live, format=format, title=item.title, ages=ages)
        elif form == "table":
            exports.write_table(path, [_row(item, row, geometry, convention) for row in item.read()])
        elif form == "polygons":
            polygons = [
                replace(one, properties=_row(item, one.properties, geometry, convention)) for one in item.read()
            ]
            exports.write_polygons(path, polygons, geometry, format=format)
        elif form == "body":
            exports.write_body(path, item.title, item.read(), geometry, format=format, convention=convention)
        elif form == "map":
            scale = abs(convention.factor(geometry)) if item.vertical else 1
            exports.write_map(path, item.name, item.read() * scale, geometry, format=format)
        else:
            write = exports.write_faults if form == "faults" else exports.write_points
            write(path, item.read(), geometry, format=format, convention=convention)
        return [path]


def _row(item: Item, row: Mapping[str, Any], geometry: Geometry, convention: ZConvention) -> dict[str, Any]:
    """If another unit or sign is asked for: with its vertical values so, and their unit and zero beside them."""
    if item.vertical is None or convention == _DOWNWARDS:
        return dict(row)
    factor = convention.factor(geometry)
    scaled = {key: row[key] * factor for key in item.levels} | {key: row[key] * abs(factor) for key in item.heights}
    zero = {"z_zero": item.vertical.zero} if item.levels else {}
    return {**row, **scaled, "z_unit": convention.unit or item.vertical.unit, **zero}


def _write_picture(item: Item, path: Path) -> None:
    """A pixel for each trace, with crosslines to the right and inlines upwards."""
    from matplotlib.image import imsave  # takes a second to load

    if path.suffix.lower() not in _PNG.extensions:
        raise SeiscoreError(f"{item.title} is a picture. Give a file name that ends in .png.")
    with written_aside(path) as file:
        imsave(file, item.read(), format="png", origin="lower")
