"""What a project holds and how each result was made, as `seiscore.json` records it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from seiscore.project.files import MANIFEST, Unreadable, inside, read_json
from seiscore.project.sources import DATUM, WORK, Sources
from seiscore.project.volumes import Encoding
from seiscore.project.work import Work
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.geometry import Geometry
from seiscore.survey.signal import Signal
from seiscore.survey.working_grid import WorkingGrid

FILE_NAME = MANIFEST
FORMAT_VERSION = 3
SURVEY = "survey"
"""The result that importing makes: the volume `SEISMIC` and the live-trace mask."""
SEISMIC = "seismic"
ADDED = "volume:"
"""What stands before its name in the key of the result that holds a volume which the user has added."""
CONDITIONING = "conditioning"
"""The stage whose result holds the working grid, the mask, and the volume that the methods are given."""

CONDITIONED = "conditioned"
"""That volume. It is NaN where it is masked."""
_MOST_TRACES, _MOST_SAMPLES = 10**9, 10**6

Value: TypeAlias = bool | int | float | str | None
Values: TypeAlias = dict[str, Value]
Kind: TypeAlias = Literal["amplitude", "signed", "score", "angle", "cyclic", "age", "labels"]
"""What a volume's values are, which settles how they are best coloured and whether they may be interpolated."""


@dataclass(frozen=True)
class VolumeInfo:
    """A volume that can be shown and exported."""

    name: str
    title: str
    kind: Kind
    unit: str = ""
    range: tuple[float, float] | None = None
    """The values at the ends of the colour bar. None in a stage's declaration takes them from the result."""
    encoding: Encoding = field(default_factory=Encoding)
    frame: Literal["survey", "unfaulted", "wheeler"] = "survey"
    listed: bool = True
    """False for a volume that only later stages read."""

    @property
    def interpolation(self) -> Literal["sinc", "linear", "nearest"]:
        """Labels, angles and throws, which exist only on a fault, have nothing between two samples."""
        if self.kind in ("labels", "cyclic", "angle") or self.name == "throw":
            return "nearest"
        return "sinc" if self.kind == "amplitude" else "linear"


@dataclass(frozen=True)
class VolumeRecord:
    item: VolumeInfo
    samples: int
    file: str = ""
    """The stem of its folder, if that is not its name: a user's name is never a path."""
    signal: Signal | None = None
    """What was measured of an imported volume."""
    on_demand: bool = False
    """It has no files, and is computed from the record's `sources` as it is read."""

    def __post_init__(self) -> None:
        if not 0 < self.samples <= _MOST_SAMPLES:
            raise ValueError(f"{self.samples} samples in a trace")


@dataclass(frozen=True)
class Provenance:
    """Everything a result depends on."""

    parameters: Values = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)
    """The identifier of the result of each stage that it read."""
    work: dict[str, str] = field(default_factory=dict)
    """A digest of each aspect of the user's work that it honours."""

    @classmethod
    def of(cls, parameters: Values, sources: Sources) -> Provenance:
        work = {source.removeprefix(WORK): version for source, version in sources if source.startswith(WORK)}
        return cls(parameters, {source: version for source, version in sources if not source.startswith(WORK)}, work)

    @property
    def sources(self) -> Sources:
        return *self.inputs.items(), *((WORK + aspect, version) for aspect, version in self.work.items())


@dataclass(frozen=True)
class Record:
    """One finished result, in the folder `results/<identifier>`."""

    identifier: str
    provenance: Provenance
    volumes: tuple[VolumeRecord, ...] = ()
    archives: tuple[str, ...] = ()
    facts: Values = field(default_factory=dict)
    seconds: float = 0.0
    grid: WorkingGrid | None = None
    """The grid of its volumes, if that is not the survey's."""
    revision: int = 0
    """Of the stage's way of storing it. Later stages cannot read an older one, though it can still be shown."""
    sources: dict[str, Record] = field(default_factory=dict)
    """The results that its volumes on demand are computed from. Their files stay, even once they are replaced."""


@dataclass(frozen=True)
class Source:
    """The file that was imported. It is never opened again."""

    name: str
    fingerprint: str = ""
    notes: tuple[str, ...] = ()
    """What the importer detected."""


@dataclass(frozen=True, kw_only=True)
class Manifest:
    format: Literal["seiscore-project"] = "seiscore-project"
    version: int = FORMAT_VERSION
    geometry: Geometry
    source: Source
    period: float = 8.0
    """The survey's dominant period, in samples."""
    parameters: dict[str, Values] = field(default_factory=dict)
    """Those chosen for each stage, which its result may not have caught up with."""
    results: dict[str, Record] = field(default_factory=dict)

    def __post_init__(self) -> None:
        inlines, crosslines, samples = self.geometry.shape
        if min(self.geometry.shape) < 1 or inlines * crosslines > _MOST_TRACES or samples > _MOST_SAMPLES:
            raise ValueError(f"no survey has {inlines} × {crosslines} × {samples} samples")
        if not all(axis.step > 0 and math.isfinite(axis.last) for axis in self.geometry.axes):
            raise ValueError("an axis does not ascend")
        if np.linalg.det([self.geometry.inline_vector, self.geometry.crossline_vector]) == 0:
            raise ValueError("the inlines and crosslines run the same way")
        if not 0 < self.period <= _MOST_SAMPLES:
            raise ValueError(f"the dominant period is {self.period} samples")
        if any(record.grid and record.grid.survey != self.geometry.shape for record in self.records.values()):
            raise ValueError("a result's grid is not made from the survey's")

    def version_of(self, source: str, work: Work) -> str:
        """What a source is now: empty if it is gone."""
        if source == DATUM:
            return repr(float(self.geometry.datum))
        if source == WORK + "faults":
            return work.digest(f"faults:{self.version_of('faults', work)}")
        if source.startswith(WORK):
            return work.digest(source.removeprefix(WORK))
        record = self.results.get(source)
        return record.identifier if record else ""

    @property
    def records(self) -> dict[str, Record]:
        """Every result whose files are needed, by identifier."""
        sources = [source for record in self.results.values() for source in record.sources.values()]
        return {record.identifier: record for record in (*sources, *self.results.values())}


@dataclass(frozen=True)
class _Heading:
    format: str = ""
    version: int = 0


def is_project(path: Path) -> bool:
    return (path / FILE_NAME).is_file()


def read_manifest(folder: Path) -> Manifest:
    if not is_project(folder) and (folder / "results").is_dir() and (folder / "copies").is_dir():
        raise Unreadable(folder / FILE_NAME, "is missing")
    if not is_project(folder):
        cause = "is not a Seiscore project" if folder.exists() else "does not exist"
        raise SeiscoreError(f"{folder} {cause}. Make a project with `seiscore import SURVEY -o PROJECT`.")
    path = inside(folder, FILE_NAME)
    version = read_json(path, _Heading).version
    if version > FORMAT_VERSION:
        raise SeiscoreError(
            f"{folder} has project format version {version}, and this release reads up to version {FORMAT_VERSION}. "
            "Install a newer Seiscore."
        )
    manifest = read_json(path, Manifest)
    if SURVEY not in manifest.results:
        raise Unreadable(path, "is damaged: it lists no survey")
    return manifest
