"""One HTML page of a project, with its figures inside it."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Mapping, Sequence
from functools import partial
from html import escape
from pathlib import Path

from matplotlib.figure import Figure

from seiscore.project.store import Store
from seiscore.runtime import progress
from seiscore.runtime.errors import Cancelled, SeiscoreError
from seiscore.runtime.files import written_aside
from seiscore.survey.reference import crs_name
from seiscore.workflow.items.kinds import Part
from seiscore.workflow.items.registry import Items

Rows = Sequence[Mapping[str, object]]

_DOTS = 130
_STYLE = (
    "body{font:15px sans-serif;max-width:1100px;margin:2em auto;padding:0 1em}img{max-width:100%}"
    "table{border-collapse:collapse}td,th{padding:2px 10px;border-bottom:1px solid #ddd;text-align:left}"
)


def write_report(store: Store, items: Items, path: Path) -> None:
    """A part that cannot be made gives way to the reason."""
    if store.owns(path):
        raise SeiscoreError(f"{path} is part of the project itself. Write the report to another place.")
    title = escape(f"{store.path.name}: {store.manifest.source.name}")
    head = f'<!DOCTYPE html><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style><h1>{title}</h1>'
    parts: list[Part] = [("Survey", partial(_survey, store)), ("Interpretation", partial(_contents, items))]
    parts += [("Cautions", lambda: [{"note": one} for one in items.cautions()])]
    parts += [*(part for kind in items.kinds for part in kind.report()), ("Parameters", partial(_stages, store, items))]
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


def _survey(store: Store) -> Rows:
    geometry = store.geometry
    titles = "Inlines", "Crosslines", f"Z ({geometry.z_unit})"
    row = {
        title: f"{axis.first:g} to {axis.last:g} by {axis.step:g}"
        for title, axis in zip(titles, geometry.axes, strict=True)
    }
    return [row | {"Coordinates": crs_name(geometry.crs) if geometry.crs else "System not recorded"}]


def _contents(items: Items) -> Rows:
    return [
        {"group": kind.group, "item": item.title, "state": items.stale(item) or "up to date"}
        for kind in items.kinds
        for item in (items.of(kind, unlisted=kind.kept) if kind.group and kind.name != "volume" else ())
    ]


def _stages(store: Store, items: Items) -> Rows:
    done = {
        stage.name: result.record.provenance.parameters
        for stage in items.stages()
        if (result := store.result(stage.name))
    }
    words = {
        name: ", ".join(f"{k} = {'auto' if v is None else v}" for k, v in used.items()) for name, used in done.items()
    }
    return [{"stage": name, "state": store.state(name), "parameters": text} for name, text in words.items()]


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
