"""One HTML page of a project, with its figures inside it."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from html import escape
from itertools import pairwise
from pathlib import Path

from matplotlib.figure import Figure

from seiscore.runtime import progress
from seiscore.runtime.errors import Cancelled, SeiscoreError
from seiscore.runtime.files import written_aside
from seiscore.survey.reference import crs_name
from seiscore.workflow import pipeline
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.exchange.exportables import surface_called
from seiscore.workflow.figures.fault_plane import fault_figure
from seiscore.workflow.figures.maps import MapStyle, map_figure
from seiscore.workflow.figures.sections import SectionStyle, section_figure, section_traces
from seiscore.workflow.study import bodies, structure
from seiscore.workflow.study.maps import MapRequest, make_map
from seiscore.workflow.wells.ages import misties
from seiscore.workflow.wells.converting import true_summary

Rows = Sequence[Mapping[str, object]]
Part = tuple[str, Callable[[], Figure | Rows]]

_MOST_FAULTS, _MOST_CLOSURES, _MOST_MAPPED = 30, 12, 12
_DOTS = 130
_STYLE = (
    "body{font:15px sans-serif;max-width:1100px;margin:2em auto;padding:0 1em}img{max-width:100%}"
    "table{border-collapse:collapse}td,th{padding:2px 10px;border-bottom:1px solid #ddd;text-align:left}"
)


def write_report(catalogue: Catalogue, path: Path) -> None:
    """A part that cannot be made gives way to the reason."""
    store = catalogue.store
    if store.owns(path):
        raise SeiscoreError(f"{path} is part of the project itself. Write the report to another place.")
    title = escape(f"{store.path.name}: {store.manifest.source.name}")
    head = f'<!DOCTYPE html><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style><h1>{title}</h1>'
    parts: list[Part] = [("Survey", partial(_survey, catalogue)), *_figures(catalogue), *_tables(catalogue)]
    with written_aside(path) as file:
        file.write(head.encode())
        for heading, make in progress.counted(parts):
            try:
                made = make()
                text = _picture(made, heading) if isinstance(made, Figure) else _table(made)
            except Cancelled:
                raise
            except SeiscoreError as error:
                text = f"<p>{escape(str(error))}</p>"
            file.write(f"\n<h2>{escape(heading)}</h2>\n{text}".encode() if text else b"")


def _figures(catalogue: Catalogue) -> Iterator[Part]:
    geometry, work = catalogue.store.geometry, catalogue.store.work
    overlay = next((name for name in ("tracts", "rgt") if catalogue.has(name)), "")
    inline, name = section_traces(geometry, None, None)
    yield name, partial(section_figure, catalogue, inline, name, SectionStyle(overlay="bodies" * bool(work.bodies)))
    if overlay:
        yield (
            catalogue.item(overlay).title,
            partial(section_figure, catalogue, inline, name, SectionStyle(overlay=overlay)),
        )
    if catalogue.has("wheeler"):
        style = SectionStyle(overlay="tracts" * (overlay == "tracts"), wheeler=True)
        yield "Wheeler diagram", partial(section_figure, catalogue, inline, name, style)
    if geometry.is_line:
        return
    crossline, name = section_traces(geometry, None, float(geometry.crosslines.value(geometry.shape[1] // 2)))
    yield name, partial(section_figure, catalogue, crossline, name, SectionStyle())
    own = [horizon.name for horizon in work.horizons if horizon.exists][:_MOST_MAPPED]
    converted = work.velocity is not None
    for surface in own or [entry.name for entry in catalogue.unconformities()][:_MOST_MAPPED]:
        yield surface, partial(_map, catalogue, MapRequest(surface, in_depth=converted))
        yield f"Closures of {surface}", partial(_closures, catalogue, surface, converted)
    for top, base in pairwise(own):
        yield f"{top} to {base}", partial(_map, catalogue, MapRequest(top, "thickness", base, in_depth=converted))
    for body in work.bodies:
        yield body.name, partial(_map, catalogue, MapRequest(f"body:{body.name}", "thickness"))
    if own and catalogue.faults():
        largest = max(catalogue.faults(), key=lambda entry: entry.fault.present.sum())
        yield f"The largest fault, {largest.name}", partial(fault_figure, catalogue, largest.name)


def _map(catalogue: Catalogue, request: MapRequest) -> Figure:
    style = MapStyle(closures=request.measure == "structure", faults=request.measure == "structure")
    return map_figure(catalogue, make_map(catalogue, request), request, style)


def _closures(catalogue: Catalogue, surface: str, in_depth: bool) -> Rows:
    found = structure.closures(catalogue, surface, surface_called(catalogue, surface), in_depth=in_depth)
    return [one.properties for one in found[:_MOST_CLOSURES]]


def _survey(catalogue: Catalogue) -> Rows:
    geometry, work = catalogue.store.geometry, catalogue.store.work
    titles = "Inlines", "Crosslines", f"Z ({geometry.z_unit})"
    row = {
        title: f"{axis.first:g} to {axis.last:g} by {axis.step:g}"
        for title, axis in zip(titles, geometry.axes, strict=True)
    }
    row["Coordinates"] = crs_name(geometry.crs) if geometry.crs else "System not recorded"
    return [row | {"Velocity": work.velocity.source if work.velocity else "No model"}]


def _tables(catalogue: Catalogue) -> Iterator[Part]:
    store, faults = catalogue.store, sorted(catalogue.faults(), key=lambda entry: -entry.fault.present.sum())

    def fault_rows() -> Rows:
        return [
            {"name": entry.name}
            | {key: value for key, value in asdict(true_summary(catalogue, entry.fault)).items() if key != "centre"}
            for entry in faults[:_MOST_FAULTS]
        ]

    def tract_rows() -> Rows:
        found = catalogue.tracts()
        return [
            {"name": one.tract.name, "youngest": one.youngest, "oldest": one.oldest} for one in found if one.tract.name
        ]

    def stage_rows() -> Rows:
        done = {
            name: store.require(name).record.provenance.parameters for name in pipeline.STAGES if store.result(name)
        }
        words = {
            name: ", ".join(f"{k} = {'auto' if v is None else v}" for k, v in used.items())
            for name, used in done.items()
        }
        return [{"stage": name, "state": store.state(name), "parameters": text} for name, text in words.items()]

    yield f"The {min(len(faults), _MOST_FAULTS)} largest of {len(faults)} faults", fault_rows
    yield "Systems tracts, in RGT", tract_rows
    yield "Dates", lambda: [{"surface": date.surface, "Ma": date.ma} for date in store.work.dates]
    yield (
        "Geobodies",
        lambda: [{"name": one.name} | bodies.summary(catalogue, bodies.cells(store, one)) for one in store.work.bodies],
    )
    yield "Tops and misties", lambda: misties(catalogue, catalogue.wells())
    yield "Parameters", stage_rows


def _picture(figure: Figure, words: str) -> str:
    figure.savefig(content := io.BytesIO(), format="png", dpi=_DOTS)
    return f'<img alt="{escape(words)}" src="data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}">'


def _table(rows: Rows) -> str:
    if not rows:
        return ""
    head = "".join(f"<th>{escape(key.replace('_', ' '))}</th>" for key in rows[0])
    lines = ("".join(f"<td>{escape(_cell(value))}</td>" for value in row.values()) for row in rows)
    return f"<table><tr>{head}</tr>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if not math.isfinite(value) else f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)
