"""Every volume of a survey, be it stored, computed on demand or drawn from other items."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from seiscore.io.layout import Layout
from seiscore.project.manifest import CONDITIONING, SEISMIC, Provenance, VolumeInfo
from seiscore.project.results import Result
from seiscore.project.store import Store
from seiscore.project.work import checked_name
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Sliceable
from seiscore.survey.geometry import Axis
from seiscore.survey.lazy import Drawn, LazyVolume, Tiled
from seiscore.survey.signal import Signal
from seiscore.workflow.items.kinds import DrawnVolume, Item, ItemKind, Part
from seiscore.workflow.items.registry import Items, MissingVolume, Subject
from seiscore.workflow.volumes import inputs
from seiscore.workflow.volumes.regridding import on_survey_grid

if TYPE_CHECKING:
    from seiscore.conditioning.masking import Exclusions
    from seiscore.workflow.running.stage import Stage

_CACHED_SLICE_BYTES = 96 * 10**6
_RESERVED = SEISMIC, "all", "horizons", "fault-surfaces", "auto", "age", "isosurfaces", "amplitude", "dip", "depth"
"""With `misties` and the volumes of the stages and kinds, the names that an added volume cannot have."""


class Volumes(Subject):
    def __init__(self, store: Store, items: Items) -> None:
        super().__init__(store, items)
        self._slices: OrderedDict[Hashable, NDArray[Any]] = OrderedDict()
        self._guard = threading.Lock()

    @staticmethod
    def stages() -> Sequence[Stage[Any]]:
        from seiscore.workflow.volumes.stages import attributes, conditioning, slopes

        return conditioning.STAGE, slopes.STAGE, attributes.COMPLEX_TRACE, attributes.SPECTRAL_BANDS

    def kinds(self) -> Iterator[ItemKind]:
        info, token = (
            VolumeInfo("mask", "Masked samples", "labels", range=(0, 1)),
            partial(self._identifier, CONDITIONING),
        )
        yield ItemKind(
            name="volume",
            form="volume",
            listed=lambda: map(self.item, self.declared()),
            precedence=0,
            group="Volumes",
            kept=True,
            volumes=(DrawnVolume(info, CONDITIONING, token, self._mask, lambda: (0, 1)),),
            report=self._report,
        )

    def declared(self) -> dict[str, VolumeInfo]:
        """The volumes there are now, stale or not. This reads no file, so those drawn from surfaces have no range."""
        drawn = [one.info for one in self._drawn.values() if one.exists(one.stage in self._store.manifest.results)]
        return {info.name: info for info in (*(info for _, info in self._stored().values()), *drawn) if info.listed}

    def names(self) -> list[str]:
        return list(self.declared())

    def has(self, name: str) -> bool:
        return name in self._stored() or name in self.declared()

    def stage_of(self, name: str) -> str:
        if not self.has(name):
            raise MissingVolume(f"There is no volume {name!r}. The project has: {', '.join(self.names())}.", name)
        return self._drawn[name].stage if name in self._drawn else self._stored()[name][0]

    def item(self, name: str) -> Item:
        stage, drawn = self.stage_of(name), self._drawn.get(name)
        info, sources = (drawn.info, drawn.sources()) if drawn else (self._stored()[name][1], ())
        ages = self.ages if info.frame == "wheeler" else None
        return Item(name, info.title, partial(self.read, name), (stage, *sources), form="volume", ages=ages)

    def info(self, name: str) -> VolumeInfo:
        """A volume's title, kind, unit and display range."""
        self.stage_of(name)
        if drawn := self._drawn.get(name):
            return self._remembered(f"info {name}", drawn.token(), lambda: replace(drawn.info, range=drawn.limits()))
        return self._stored()[name][1]

    def key(self, name: str) -> Sequence[tuple[str, str]] | None:
        """The name and colour of each label of a volume, where they are the user's."""
        drawn = self._drawn.get(name)
        return drawn.key() if drawn and drawn.key else None

    def token(self, name: str) -> Hashable:
        """A cheap value that changes whenever a volume's values may have; None while there is no such volume."""
        if name in self._drawn:
            return self._drawn[name].token()
        return self._identifier(self._stored()[name][0]) if name in self._stored() else None

    def read(self, name: str) -> LazyVolume:
        """Read on demand. It goes on showing the same result after its stage has run again."""
        stage = self.stage_of(name)
        if name in self._drawn:
            return self._drawn[name].read()
        result = self._store.require(stage)
        volume: LazyVolume
        if name == SEISMIC:  # other programs expect zero for a null
            volume = result.volume(name)
            return Drawn(
                volume.shape, np.float32, lambda box, at: np.nan_to_num(volume.read(box, at), False, 0, np.inf, -np.inf)
            )
        if result.on_demand(name):
            volume = self._remembered(name, result.record.identifier, partial(self._computed, stage, result, name))
        else:
            volume = result.volume(name)
        return on_survey_grid(volume, self._stored()[name][1], result.grid, self._store.live)

    def slice(self, name: str, axis: int, index: int) -> NDArray[Any]:
        """An inline (axis 0), a crossline (1) or a time slice (2), read-only and cached."""
        key = name, axis, index, self.token(name)
        with self._guard:
            if key in self._slices:
                self._slices.move_to_end(key)
                return self._slices[key]
        values = self.read(name)[(slice(None),) * axis + (index,)]
        values.flags.writeable = False
        with self._guard:
            self._slices[key] = values
            while sum(held.nbytes for held in self._slices.values()) > _CACHED_SLICE_BYTES:
                self._slices.popitem(last=False)
        return values

    def masked(self, name: str) -> LazyVolume:
        """An imported or added volume, with NaN wherever it is invalid or excluded."""
        from seiscore.conditioning.masking import Masked  # loads scipy

        imported = inputs.result_of(self._store, name)
        return Masked(imported.volume(name), inputs.levels_of(imported), self.exclusions())

    def cleaned(self, name: str, signal: Signal | None = None) -> LazyVolume:
        """The same with its nulls and spikes levelled, and nothing excluded."""
        from seiscore.conditioning.masking import Cleaned  # loads scipy

        imported = inputs.result_of(self._store, name)
        return Cleaned(imported.volume(name), signal or inputs.levels_of(imported))

    def on_survey(self, name: str) -> LazyVolume:
        """Any volume that is on the survey's grid, with NaN where it has no data."""
        if self.info(name).frame != "survey":
            raise SeiscoreError(f"{self.info(name).title} is not on the survey's grid. Choose another volume.")
        return self.masked(name) if name in self.imported() else self.read(name)

    def exclusions(self) -> Exclusions:
        store, token = self._store, self._identifier(CONDITIONING)
        return self._remembered("exclusions", token, lambda: inputs.exclusions(store, store.result(CONDITIONING)))

    def imported(self) -> list[str]:
        """The seismic, then the volumes that were added."""
        return inputs.names(self._store)

    def interpreted(self) -> str:
        return inputs.interpreted(self._store)

    def signal(self) -> Signal:
        """Of the interpreted volume."""
        return inputs.interpreted_signal(self._store)

    def source_of(self, stage: str) -> str:
        """The volume that a stage's result was made from, which may since have been removed."""
        name = self._store.require(stage).facts.get("source", SEISMIC)
        return name if isinstance(name, str) and name in self.imported() else SEISMIC

    def ages(self) -> Axis:
        """The third axis of the Wheeler volume, in the units of RGT."""
        return inputs.ages_of(self._store.require("wheeler"))

    def add(self, path: Path, name: str, *, layout: Layout | None = None, interpret: bool = False) -> tuple[str, ...]:
        """Copy a SEG-Y or .npy file into the project, in the place of any volume of that name. Returns notes on it."""
        from seiscore.workflow.volumes import added  # loads numba

        return added.add_file(self._store, path, self.checked_name(name), layout, interpret=interpret)

    def add_computed(self, name: str, volume: Sliceable, made: Provenance) -> None:
        """Keep a volume that is no waveform, such as a log carried through the survey, as an added one."""
        from seiscore.workflow.volumes import added  # loads numba

        added.add_computed(self._store, self.checked_name(name), volume, made)

    def remove(self, name: str) -> None:
        from seiscore.workflow.volumes import added  # loads numba

        added.remove(self._store, name, self._items.stages())

    def checked_name(self, name: str) -> str:
        """For an added volume."""
        name, made = checked_name(name), (info.name for stage in self._items.stages() for info in stage.items)
        if name in {*_RESERVED, "misties", *self._drawn, *made} or self._store.work.horizon(name):
            raise SeiscoreError(f"The project has, or will have, another item called {name!r}. Choose another name.")
        if ":" in name:
            raise SeiscoreError(f"{name!r} cannot name a volume, as a colon divides the names of maps. Leave it out.")
        return name

    @cached_property
    def _drawn(self) -> dict[str, DrawnVolume]:
        return {drawn.info.name: drawn for kind in self._items.kinds for drawn in kind.volumes}

    def _stored(self) -> dict[str, tuple[str, VolumeInfo]]:
        results = self._store.manifest.results
        return {entry.item.name: (stage, entry.item) for stage, record in results.items() for entry in record.volumes}

    def _computed(self, stage: str, result: Result, name: str) -> LazyVolume:
        compute = next((one.compute for one in self._items.stages() if one.name == stage), None)
        if compute is None:
            raise MissingVolume(f"The stage {stage} computes no volume {name!r}. Run `seiscore interpret --force`.")
        shape = *result.grid.shape[:2], result.samples(name)
        return Tiled(shape, compute(self._store, result, self._store.sources(result)))

    def _mask(self) -> LazyVolume:
        masked = self.masked(self.source_of(CONDITIONING))
        return Drawn(masked.shape, np.uint8, lambda box, at: np.isnan(masked.read(box, at)).view(np.uint8))

    def _report(self) -> Iterator[Part]:
        from seiscore.plotting.sections import SectionStyle, section_figure, section_traces  # loads matplotlib

        geometry, labelled = self._store.geometry, [name for name in ("tracts", "bodies") if self.has(name)]
        traces, name = section_traces(geometry, None, None)
        draw = partial(section_figure, geometry, self, self._items.on_section, traces, name)
        yield name, partial(draw, SectionStyle(overlay="bodies" * ("bodies" in labelled)))
        if overlay := "tracts" if "tracts" in labelled else "rgt" * self.has("rgt"):
            yield self.declared()[overlay].title, partial(draw, SectionStyle(overlay=overlay))
        if self.has("wheeler"):
            yield "Wheeler diagram", partial(draw, SectionStyle(overlay="tracts" * (overlay == "tracts"), wheeler=True))
        if not geometry.is_line:
            traces, name = section_traces(geometry, None, float(geometry.crosslines.value(geometry.shape[1] // 2)))
            yield name, partial(section_figure, geometry, self, self._items.on_section, traces, name, SectionStyle())
