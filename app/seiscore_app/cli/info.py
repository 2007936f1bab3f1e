"""`seiscore info`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import click

from seiscore.project.manifest import SURVEY
from seiscore.survey.arrays import Mask
from seiscore.survey.geometry import Geometry
from seiscore.survey.reference import crs_name, datum_unit
from seiscore.workflow.survey import Survey
from seiscore_app.cli.options import PATH, layout_and_crop, survey_options
from seiscore_app.cli.terminal import bar, duration, say


@survey_options
@click.command("info")
@click.argument("path", metavar="(SURVEY | PROJECT)", type=PATH)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--check", is_flag=True, help="Read every result of a project through, and test its checksums.")
@click.option("--text-header", is_flag=True, help="Print a SEG-Y file's text header, and nothing else.")
def command(path: Path, as_json: bool, check: bool, text_header: bool, **given: Any) -> int:
    """Describe a survey file, or a project and the state of its stages."""
    if path.is_dir():
        facts, lines = _project(Survey.open(path), thorough=check)
    else:
        from seiscore.io import surveys  # loads segyio

        if text_header:
            for line in surveys.text_header(path).splitlines():
                say(line)
            return 0
        layout, crop = layout_and_crop(given)
        with bar("Reading"):
            survey = surveys.inspect_survey(path, layout).cropped(crop)
        facts, lines = _survey(survey.geometry, survey.live, survey.notes)
    if as_json:
        click.echo(json.dumps(facts, indent=1))
    else:
        for line in (str(path), *lines):
            say(line)
    states = [stage["state"] for stage in facts.get("stages", {}).values()]
    return int(check and ("damaged" in states or bool(facts.get("damaged_work"))))


def grid_lines(geometry: Geometry) -> list[str]:
    units = "", "", f" {geometry.z_unit}"
    titles = "Inlines", "Crosslines", "Times" if geometry.z_unit == "ms" else "Depths"
    return [
        f"{title:<11} {axis.first:.10g} to {axis.last:.10g}{unit} in steps of {axis.step:.10g} ({axis.count})"
        for title, axis, unit in zip(titles, geometry.axes, units, strict=True)
    ]


def reference_lines(geometry: Geometry) -> list[str]:
    return [
        f"Coordinate system: {crs_name(geometry.crs) if geometry.crs else 'not recorded'}",
        f"Z is {geometry.domain}, from a datum {geometry.datum:g} {datum_unit(geometry)} above sea level",
    ]


def signal_lines(opened: Survey) -> list[str]:
    """What was measured of the interpreted volume."""
    signal, z, name = opened.volumes.signal(), opened.geometry.z, opened.volumes.interpreted()
    top, middle, base = (f"{period * z.step:.3g}" for period in signal.periods)
    lines = [f"The dominant period is {top}, {middle} and {base} {opened.geometry.z_unit} at the top, middle and base."]
    lines += ["The lateral scale is {:g} inlines by {:g} crosslines.".format(*signal.lateral_scale)]
    lines += [f"{name} is taken for an impedance (--conditioning-kind)."] * signal.impedance
    lines += ["The project has a fault classifier (seiscore train-faults)."] * bool(opened.training.kept())
    return lines + [f"All {h.excludes} {h.name} is left out (seiscore mask)." for h in opened.work.exclusions]


def _plain(number: float) -> float:
    return int(number) if float(number).is_integer() else round(float(number), 9)


def _survey(geometry: Geometry, live: Mask, notes: tuple[str, ...]) -> tuple[dict[str, Any], list[str]]:
    axes = zip(("inlines", "crosslines", "z"), geometry.axes, strict=True)
    facts: dict[str, Any] = {name: [_plain(axis.first), _plain(axis.last), _plain(axis.step)] for name, axis in axes}
    facts |= {
        "z_unit": geometry.z_unit,
        "xy_unit": geometry.xy_unit,
        "crs": geometry.crs,
        "domain": geometry.domain,
        "datum": geometry.datum,
        "shape": list(geometry.shape),
        "live_traces": int(live.sum()),
        "corners": [[_plain(number) for number in corner] for corner in geometry.corners],
        "notes": list(notes),
    }
    lines = [*grid_lines(geometry), f"Live traces {facts['live_traces']:,} of {live.size:,}"]
    if geometry.xy_unit:
        corner = "Corner      inline {:.10g}, crossline {:.10g}: X {:.2f}, Y {:.2f}"
        lines += dict.fromkeys(corner.format(*row) for row in geometry.corners)
    return facts, [f"  {line}" for line in (*lines, *notes)]


def _project(opened: Survey, *, thorough: bool) -> tuple[dict[str, Any], list[str]]:
    manifest = opened.manifest
    facts, lines = _survey(opened.geometry, opened.live, manifest.source.notes)
    damage = opened.check(thorough=thorough)
    stages = {
        name: {"state": opened.state(name), "seconds": r.seconds, "parameters": r.provenance.parameters, **r.facts}
        for name, r in manifest.results.items()
    }
    surfaces = {
        h.name: {"boundary": h.boundary, "points": len(h.points), "use_in_rgt": h.use_in_rgt, "excludes": h.excludes}
        for h in opened.work.horizons
    }
    facts |= {"source": manifest.source.name, "format_version": manifest.version, "period": manifest.period}
    facts |= {
        "stages": stages,
        "volumes": opened.volumes.names(),
        "surfaces": surfaces,
        "interpreted": opened.volumes.interpreted(),
    }
    stale = {item.name: opened.items.stale(item) for item in opened.items.outdated()}
    damaged_work = opened.damaged_work() if thorough else []
    cautions = [] if damage or damaged_work else opened.items.cautions()
    facts |= {"stale": stale, "cautions": cautions, "damaged_work": damaged_work}
    lines += [f"  {line}" for line in (*reference_lines(opened.geometry), f"From {manifest.source.name}")]
    lines += [*(f"  {line}" for line in ([] if SURVEY in damage else signal_lines(opened))), "Stages"]
    for name, record in manifest.results.items():
        title = "import" if name == SURVEY else name
        lines.append(f"  {title:<18}{opened.state(name):<9}{damage.get(name) or duration(record.seconds)}")
    lines += ["Volumes", f"  {', '.join(facts['volumes'])}", *(["Surfaces"] if surfaces else [])]
    for h in opened.work.horizons:
        origin = "imported" if h.imported else f"control points: {len(h.points)}"
        lines.append(f"  {h.name}: {'boundary' if h.boundary else 'horizon'}, {origin}{', in RGT' * h.use_in_rgt}")
    for title, notes in ("Stale", stale.values()), ("Cautions", cautions), ("Damaged", damaged_work):
        lines += [title, *(f"  {note}" for note in notes)] if notes else []
    return facts, lines
