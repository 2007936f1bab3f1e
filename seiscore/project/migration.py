"""Manifests and work of earlier formats, as this release reads them. No result is touched or recomputed."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from pathlib import Path

from seiscore.project.files import inside, read_json
from seiscore.project.kept import SOLVED, SURFACES
from seiscore.project.manifest import CONDITIONING, FORMAT_VERSION, SURVEY, Manifest, Provenance, Record, Values
from seiscore.project.sources import DATUM, WELLS, WORK, Sources, as_now
from seiscore.project.work import Date, FaultEdit, Horizon, KeptItem, PointList, Tract, UnconformityEdit, Work
from seiscore.survey.wells import Well

_AS_IN_FORMAT_1: dict[str, Values] = {
    "faults": {"evidence": "likelihood", "volume": "seismic"},
    "throws": {"read_back": False, "reject": False},
    "unconformities": {"evidence": "likelihood"},
}
"""The values of newer parameters that describe how its results were made."""
_DEFAULTS_OF_FORMAT_1: dict[str, Values] = {"throws": {"max_throw": 30.0}}

_UNRECORDED = {"faults": "classifier", "unfaulting": "rgt-faults"}
"""What a stage honours that formats 1 and 2 did not have. Its result must go stale once there is one."""


def migrated(manifest: Manifest) -> Manifest:
    """`manifest` in the present format. It is saved so with the project's next change."""
    if manifest.version < 2 and len(manifest.results) > 1:
        manifest = _with_conditioning(manifest)
    for stage, aspect in _UNRECORDED.items():
        if (record := manifest.results.get(stage)) and aspect not in record.provenance.work:
            made = replace(record.provenance, work=record.provenance.work | {aspect: ""})
            manifest = replace(manifest, results=manifest.results | {stage: replace(record, provenance=made)})
    return replace(manifest, version=FORMAT_VERSION)


def _with_conditioning(manifest: Manifest) -> Manifest:
    """Format 1 gave the methods the seismic as it stood, and kept the coarse grid among the unconformities.

    Each becomes a result with no files. So the stages that were done still are, one can be run again from those
    before it, and all go stale if the user masks something or chooses another volume.
    """
    parameters: Values = {"volume": "seismic", "kind": None, "resample": False}
    survey = manifest.results[SURVEY]
    made = Provenance(parameters, {SURVEY: survey.identifier}, {"mask": Work().digest("mask")})
    results = {SURVEY: survey, CONDITIONING: Record("conditioning-1", made)}
    chosen = {CONDITIONING: parameters} | manifest.parameters
    for stage, record in manifest.results.items():
        if added := _AS_IN_FORMAT_1.get(stage):
            chosen[stage] = added | chosen.get(stage, _DEFAULTS_OF_FORMAT_1.get(stage, {}))
            record = replace(
                record, provenance=replace(record.provenance, parameters=record.provenance.parameters | added)
            )
        if stage == "unconformities":
            inputs = record.provenance.inputs | {CONDITIONING: "conditioning-1"}
            results["coarse-grid"] = Record("coarse-grid-1", Provenance({"spacing": None}, inputs))
        if stage != SURVEY:
            inputs = record.provenance.inputs | {CONDITIONING: "conditioning-1"}
            results[stage] = replace(record, provenance=replace(record.provenance, inputs=inputs))
    return replace(manifest, parameters=chosen, results=results)


@dataclass(frozen=True)
class _Heading:
    version: int = 2


@dataclass(frozen=True)
class _Velocity:
    depths: str
    source: str


@dataclass(frozen=True)
class _Body:
    name: str
    cells: str
    colour: str


@dataclass(frozen=True)
class _EarlierWork:
    """As formats 1 and 2 wrote it."""

    horizons: tuple[Horizon, ...] = ()
    fault_edits: tuple[FaultEdit, ...] = ()
    unconformity_edits: tuple[UnconformityEdit, ...] = ()
    outline: tuple[tuple[float, float], ...] = ()
    sticks: tuple[PointList, ...] = ()
    wells: tuple[Well, ...] = ()
    tracts: tuple[Tract, ...] = ()
    dates: tuple[Date, ...] = ()
    redrawn: PointList = field(default=(), metadata={"changed": True})
    velocity: _Velocity | None = field(default=None, metadata={"changed": True})
    bodies: tuple[_Body, ...] = field(default=(), metadata={"changed": True})


def is_earlier(path: Path) -> bool:
    return read_json(path, _Heading).version < FORMAT_VERSION


def read_work(project: Path, path: Path, manifest: Manifest | None = None) -> Work:
    """A file of work in any format. Earlier ones did not record what an item was made from: with a `manifest`, it is
    taken to be made from the project as that stands; without, as for an old copy, it is stale."""
    if not is_earlier(path):
        return read_json(path, Work)
    old = read_json(path, _EarlierWork)
    work = Work(**{one.name: getattr(old, one.name) for one in fields(old) if not one.metadata})
    work = replace(work, horizons=tuple(_with_solved(project, horizon) for horizon in work.horizons))

    def made(*sources: str) -> Sources:
        return as_now(sources, lambda source: manifest.version_of(source, work) if manifest else "unknown")

    def dated(date: Date) -> Date:
        horizon = work.horizon(date.surface)
        return replace(date, of=horizon.identity) if horizon else replace(date, made_from=made("rgt"))

    kept = [KeptItem("body", body.name, body.cells, body.colour, made_from=made("rgt")) for body in old.bodies]
    if old.velocity:
        words = old.velocity.source.removeprefix("the wells, along ")
        settings: dict[str, object] = {"source": old.velocity.source}
        sources, names = [DATUM], [] if words == "constant time" else words.split(", ")
        if words == "RGT":
            settings["along"], sources = "rgt", [DATUM, WELLS, "rgt"]
        elif words != old.velocity.source:
            own = [horizon.identity for name in names if (horizon := work.horizon(name))]
            settings["along"] = [horizon.identity if (horizon := work.horizon(name)) else name for name in names]
            sources = [DATUM, WELLS, *own, *["rgt"] * (len(own) < len(names))]
        kept.append(KeptItem("velocity", "velocity", old.velocity.depths, "", settings, made(*sources)))
    wells = (
        replace(well, tie=replace(well.tie, made_from=made(DATUM, f"{WORK}well:{well.name}")))
        if well.tie.shifts
        else well
        for well in work.wells
    )
    return replace(
        work,
        redrawn=FaultEdit("redraw", (old.redrawn,)) if old.redrawn else None,
        wells=tuple(wells),
        tracts=tuple(replace(tract, made_from=made("rgt")) for tract in work.tracts),
        dates=tuple(map(dated, work.dates)),
        kept=tuple(kept),
    )


def _with_solved(project: Path, horizon: Horizon) -> Horizon:
    """Its surface was kept in a folder of its own, under the horizon's key."""
    found = any(inside(project, folder, f"{horizon.key}.npz").exists() for folder in (SOLVED, SURFACES))
    return horizon.with_solution(horizon.key) if found else horizon
