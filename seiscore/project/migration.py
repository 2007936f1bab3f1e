"""Manifests of earlier formats, as this release reads them. No result is touched or recomputed."""

from __future__ import annotations

from dataclasses import replace

from seiscore.project.manifest import CONDITIONING, FORMAT_VERSION, SURVEY, Manifest, Provenance, Record, Values
from seiscore.project.work import Work

_AS_IN_FORMAT_1: dict[str, Values] = {
    "faults": {"evidence": "likelihood", "volume": "seismic"},
    "throws": {"read_back": False, "reject": False},
    "unconformities": {"evidence": "likelihood"},
}
"""The values of newer parameters that describe how its results were made."""
_DEFAULTS_OF_FORMAT_1: dict[str, Values] = {"throws": {"max_throw": 30.0}}


def migrated(manifest: Manifest) -> Manifest:
    """`manifest` in the present format. It is saved so with the project's next change."""
    if manifest.version < 2 and len(manifest.results) > 1:
        manifest = _with_conditioning(manifest)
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
