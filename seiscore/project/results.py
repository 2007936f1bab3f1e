"""One stage's result: volumes, archives of small arrays, faults, and facts."""

from __future__ import annotations

import math
import secrets
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from seiscore.project.files import Arrays, Damaged, inside, read_arrays, write_arrays
from seiscore.project.manifest import Provenance, Record, Value, Values, VolumeInfo, VolumeRecord
from seiscore.project.volumes import Encoding, StoredVolume
from seiscore.runtime.files import flush_folder, writing
from seiscore.survey.arrays import Shape, Sliceable
from seiscore.survey.surfaces import Fault
from seiscore.survey.working_grid import WorkingGrid

FOLDER = "results"
_NODE_VALUES = ("inline", "crossline", "likelihood", "throw", "confidence")
_CLIPPED_PERCENT = 0.5
_SAMPLED_INLINES = 7


class Result:
    """A finished result, read on demand. When it is replaced, its files stay while it or one of its volumes is held."""

    def __init__(self, project: Path, shape: Shape, record: Record) -> None:
        self.record, self._project = record, project
        self.grid = record.grid or WorkingGrid(shape)

    @property
    def facts(self) -> Values:
        return self.record.facts

    @property
    def items(self) -> list[VolumeInfo]:
        return [stored.item for stored in self.record.volumes]

    def volume(self, name: str) -> StoredVolume:
        """As it is stored, on the result's `grid`."""
        stored = self._stored(name)
        shape = *self.grid.shape[:2], stored.samples
        return StoredVolume(self._path(f"{stored.file or name}.zarr"), shape, stored.item.encoding, owner=self)

    def samples(self, name: str) -> int:
        return self._stored(name).samples

    def on_demand(self, name: str) -> bool:
        return self._stored(name).on_demand

    def arrays(self, name: str) -> Arrays:
        return read_arrays(self._path(f"{name}.npz"))

    def faults(self, name: str = "faults") -> list[Fault]:
        try:
            return unpack_faults(self.arrays(name))
        except (KeyError, ValueError, IndexError, TypeError) as error:
            raise Damaged("its arrays do not describe faults", path=self._path(f"{name}.npz")) from error

    def check(self, *, thorough: bool = False) -> None:
        """Raise `Damaged` if a file is missing or cut short or, if `thorough`, has any byte changed."""
        for stored in self.record.volumes:
            if not stored.on_demand:
                self.volume(stored.item.name).check(thorough=thorough)
        for name in self.record.archives:
            if thorough or not self._path(f"{name}.npz").is_file():
                self.arrays(name)

    def _stored(self, name: str) -> VolumeRecord:
        for stored in self.record.volumes:
            if stored.item.name == name:
                return stored
        raise Damaged(f"it has no volume {name}", path=self._path())

    def _path(self, *names: str) -> Path:
        return inside(self._project, FOLDER, self.record.identifier, *names)


class Draft:
    """A result being written, in a folder of its own that counts only once the manifest names it."""

    def __init__(self, project: Path, grid: WorkingGrid, stage: str) -> None:
        self.stage, self.grid = stage, grid
        self.folder = inside(project, FOLDER, f"{stage}-{secrets.token_hex(4)}")
        self.volumes: dict[str, StoredVolume] = {}
        self._items: list[VolumeInfo] = []
        self._on_demand: list[VolumeRecord] = []
        self._sources: dict[str, Record] = {}
        self._archives: list[str] = []
        self._facts: Values = {}
        with writing(self.folder):
            self.folder.mkdir(parents=True)

    def create(self, item: VolumeInfo, *, samples: int | None = None) -> StoredVolume:
        """A new volume of the result, with the grid's samples in a trace unless `samples` says otherwise."""
        self._items.append(item)
        return self.scratch(item.name, item.encoding, samples=samples)

    def offer(self, item: VolumeInfo, sources: Mapping[str, Result], *, samples: int | None = None) -> None:
        """A volume of the result that is to be computed from `sources` as it is read."""
        self._on_demand.append(VolumeRecord(item, samples or self.grid.shape[2], on_demand=True))
        self._sources |= {stage: replace(result.record, sources={}) for stage, result in sources.items()}

    def scratch(self, name: str, encoding: Encoding | None = None, *, samples: int | None = None) -> StoredVolume:
        """A new volume that is dropped when the stage ends."""
        shape = (*self.grid.shape[:2], int(samples or self.grid.shape[2]))
        self.volumes[name] = StoredVolume(self.folder / f"{name}.zarr", shape, encoding or Encoding())
        self.volumes[name].create()
        return self.volumes[name]

    def save_arrays(self, name: str, arrays: Mapping[str, ArrayLike]) -> None:
        write_arrays(self.folder / f"{name}.npz", arrays)
        self._archives.append(name)

    def save_faults(self, faults: Sequence[Fault], name: str = "faults") -> None:
        self.save_arrays(name, pack_faults(faults))

    def note(self, **facts: Value) -> None:
        """Keep numbers that later stages or the user may want: thresholds found, counts, residuals."""
        self._facts |= facts

    def finish(self, provenance: Provenance, seconds: float, revision: int = 0) -> Record:
        kept = list(self._on_demand)
        for item in self._items:
            volume = self.volumes.pop(item.name)
            volume.check()
            limits = item.range or (display_range(volume, item) if item.listed else None)
            kept.append(VolumeRecord(replace(item, range=limits), volume.shape[2]))
        for volume in self.volumes.values():
            shutil.rmtree(volume.folder)
        flush_folder(self.folder.parent)
        archives, grid = tuple(self._archives), None if self.grid.is_survey else self.grid
        return Record(
            self.folder.name,
            provenance,
            tuple(kept),
            archives,
            self._facts,
            round(seconds, 3),
            grid,
            revision,
            self._sources,
        )

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def display_range(volume: Sliceable, item: VolumeInfo) -> tuple[float, float]:
    """Limits for a colour bar from a few inlines, clipped at each end; symmetric for amplitudes and signed values."""
    count = min(_SAMPLED_INLINES, volume.shape[0])
    values = np.concatenate([volume[(2 * n + 1) * volume.shape[0] // (2 * count)].ravel() for n in range(count)])
    values = values[np.isfinite(values) & (values != 0)].astype(float)
    if not values.size:
        return (-1.0, 1.0) if item.kind in ("amplitude", "signed") else (0.0, 1.0)
    low, median, high = np.percentile(values, [_CLIPPED_PERCENT, 50, 100 - _CLIPPED_PERCENT])
    if item.kind in ("amplitude", "signed"):
        # Amplitudes stored with an offset, as in unsigned bytes, are centred on their median.
        centre = median if item.kind == "amplitude" and abs(median) > (high - low) / 8 else 0.0
        reach = max(high - centre, centre - low)
        low, high = centre - reach, centre + reach
    return float(low), float(high if high > low else low + max(abs(low), 1))


def pack_faults(faults: Sequence[Fault]) -> Arrays:
    """All faults in a few flat arrays: thousands of small members make an archive slow to open."""
    layout = [(f.top, *f.inline.shape, f.throw is not None, f.confidence is not None) for f in faults]
    packed: Arrays = {"layout": np.array(layout, np.int64).reshape(-1, 5)}
    for name in (*_NODE_VALUES, "facing"):
        parts = [np.ravel(grid) for fault in faults if (grid := getattr(fault, name)) is not None]
        values = np.concatenate([np.empty(0), *parts], dtype=np.float32)
        packed[name], packed[f"{name}_known"] = values[~np.isnan(values)], np.packbits(~np.isnan(values))
    return packed


def unpack_faults(packed: Arrays) -> list[Fault]:
    faults, used = [], dict.fromkeys(packed, 0)
    for name in (name for name in used if f"{name}_known" in packed):  # format 1 stored the NaNs too
        known, stored = np.unpackbits(packed[f"{name}_known"]).view(bool), packed[name]
        packed[name] = np.full(len(known), np.nan, np.float32)
        packed[name][known] = stored
    for top, columns, rows, has_throw, has_confidence in packed["layout"].tolist():
        absent = {"throw": not has_throw, "confidence": not has_confidence}
        shapes = {name: (columns, rows) for name in _NODE_VALUES if not absent.get(name)} | {"facing": (columns, 2)}
        values = {}
        for name, shape in shapes.items():
            values[name] = packed[name][used[name] : used[name] + math.prod(shape)].reshape(shape)
            used[name] += math.prod(shape)
        faults.append(Fault(top, **values))
    return faults
