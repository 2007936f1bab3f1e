"""Write a project's items for other programs, one or all at once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from seiscore.io import exports, formats
from seiscore.io.convention import ZConvention
from seiscore.io.files import file_names
from seiscore.io.formats import Format
from seiscore.io.segy import writing
from seiscore.project.volumes import verified
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import written_aside
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.exchange.exportables import Exportable, Kind, exportables, find

USUAL_FORMATS: dict[Kind, str] = {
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


def formats_of(kind: Kind) -> tuple[Format, ...]:
    return (_PNG,) if kind == "picture" else formats.formats_for("horizon" if kind == "map" else kind)


def by_kind(names: Sequence[str]) -> dict[Kind, str]:
    """For each kind of item, the first of the formats called `names` that suits it."""
    chosen: dict[Kind, str] = {}
    for name in reversed(names):
        suited = {
            kind: f.name for kind in USUAL_FORMATS for f in formats_of(kind) if f.name in (name, f"{name}-sticks")
        }
        if not suited:
            raise SeiscoreError(
                f"There is no format {name!r}. Choose from {', '.join(f.name for f in formats.FORMATS)}."
            )
        chosen |= suited
    return chosen


def export(
    catalogue: Catalogue, name: str, path: Path, *, format: str | None = None, convention: ZConvention = _DOWNWARDS
) -> list[Path]:
    """Write the item `name`. Several surfaces go to a file each where the format holds only one."""
    as_volume = any(format == f.name if format else path.suffix.lower() in f.extensions for f in formats_of("volume"))
    return _write(catalogue, find(catalogue, name, as_surfaces=not as_volume), path, format, convention)


def export_all(
    catalogue: Catalogue,
    folder: Path,
    *,
    formats: Mapping[Kind, str] | None = None,
    names: Iterable[str] | None = None,
    convention: ZConvention = _DOWNWARDS,
) -> list[Path]:
    """Write the items called `names`, or all, into `folder`. One that fails is reported after the rest are written."""
    listed = {entry.name: entry for entry in exportables(catalogue)}
    entries = [listed.get(name) or find(catalogue, name) for name in (listed if names is None else names)]
    chosen, written, failures = USUAL_FORMATS | dict(formats or {}), [], []
    convention.factor(catalogue.store.geometry)
    for done, (entry, stem) in enumerate(zip(entries, file_names([e.name for e in entries]), strict=True)):
        format = {f.name: f for f in formats_of(entry.kind)}[chosen[entry.kind]]
        try:
            with progress.span(done / len(entries), (done + 1) / len(entries)):
                written += _write(catalogue, entry, folder / (stem + format.extensions[0]), format.name, convention)
        except SeiscoreError as error:
            failures.append(f"{entry.name}: {error}")
    if failures:
        raise SeiscoreError(f"{len(failures)} of {len(entries)} items were not written to {folder}. {failures[0]}")
    return written


def stale_stages(catalogue: Catalogue, name: str | None = None) -> list[str]:
    """The stages behind the item `name`, or behind any, whose results are out of date."""
    stages = [find(catalogue, name).stage] if name else catalogue.store.manifest.results
    return [stage for stage in stages if catalogue.store.state(stage) == "stale"]


def doubts(catalogue: Catalogue, names: Iterable[str] | None, written: Sequence[Path]) -> list[str]:
    """What other programs may misread in the SEG-Y files that were `written` of these items, or of all."""
    if not any(map(writing.is_ours, written)):
        return []
    entries = exportables(catalogue) if names is None else [find(catalogue, name) for name in names]
    grids = [
        (e.geometry or catalogue.store.geometry, catalogue.ages() if e.by_age else None)
        for e in entries
        if e.kind == "volume"
    ]
    return list(dict.fromkeys(doubt for grid in grids for doubt in writing.doubts(*grid)))


@verified()
def _write(
    catalogue: Catalogue, entry: Exportable, path: Path, format: str | None, convention: ZConvention
) -> list[Path]:
    store, geometry = catalogue.store, entry.geometry or catalogue.store.geometry
    if store.owns(path):
        raise SeiscoreError(f"{path} is part of the project itself. Export to another place.")
    if entry.kind == "picture":
        _write_picture(entry, path)
        return [path]
    # The format is settled first, so that a mistake in it costs no computing.
    format = formats.choose_format("horizon" if entry.kind == "map" else entry.kind, path, format).name
    if entry.kind == "horizon":
        return exports.write_horizons(path, entry.load(), geometry, format=format, convention=convention)
    if entry.kind == "volume":
        ages = catalogue.ages() if entry.by_age else None
        exports.write_volume(path, entry.load(), geometry, live=store.live, format=format, title=entry.title, ages=ages)
    elif entry.kind == "table":
        exports.write_table(path, entry.load())
    elif entry.kind == "polygons":
        exports.write_polygons(path, entry.load(), geometry, format=format)
    elif entry.kind == "body":
        exports.write_body(path, entry.title, entry.load(), geometry, format=format, convention=convention)
    elif entry.kind == "map":
        exports.write_map(path, entry.name, entry.load(), geometry, format=format)
    else:
        write = exports.write_faults if entry.kind == "faults" else exports.write_points
        write(path, entry.load(), geometry, format=format, convention=convention)
    return [path]


def _write_picture(entry: Exportable, path: Path) -> None:
    """A pixel for each trace, with crosslines to the right and inlines upwards."""
    from matplotlib.image import imsave  # takes a second to load

    if path.suffix.lower() not in _PNG.extensions:
        raise SeiscoreError(f"{entry.title} is a picture. Give a file name that ends in .png.")
    with written_aside(path) as file:
        imsave(file, entry.load(), format="png", origin="lower")
