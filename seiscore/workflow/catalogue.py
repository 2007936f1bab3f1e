"""What a project holds, as the window and the exports see it: results with the user's edits applied."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from seiscore.project.indexing import LazyVolume
from seiscore.project.manifest import CONDITIONING, SEISMIC, SURVEY, Item
from seiscore.project.store import Store
from seiscore.project.work import FaultEdit, Horizon
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Surface
from seiscore.survey.geometry import Axis
from seiscore.workflow import derived, inputs
from seiscore.workflow.edits import unconformity_edits
from seiscore.workflow.edits.unconformity_edits import Unconformity

if TYPE_CHECKING:
    from seiscore.chronology.sequences import Sequences
    from seiscore.wells.depth import DepthModel
    from seiscore.workflow.edits.fault_edits import NamedFault
    from seiscore.workflow.masking import Limits
    from seiscore.workflow.study.labels import Interval
    from seiscore.workflow.wells.placed import PlacedWell

T = TypeVar("T")

_CACHED_SLICE_BYTES = 96 * 10**6
DRAWN = {
    "mask": (CONDITIONING, Item("mask", "Masked samples", "labels", range=(0, 1))),
    "faults": ("faults", Item("faults", "Faults", "labels")),
    "throw": ("throws", Item("throw", "Throw", "signed")),
    "unconformities": ("unconformities", Item("unconformities", "Unconformities", "labels")),
    "sequences": ("unconformities", Item("sequences", "Sequences", "labels")),
    "tracts": ("rgt", Item("tracts", "Systems tracts", "labels")),
    "bodies": (SURVEY, Item("bodies", "Geobodies", "labels")),
}
"""The volumes drawn from surfaces, each with the stage that it waits for."""
RESERVED = (
    SEISMIC,
    *DRAWN,
    "all",
    "horizons",
    "fault-surfaces",
    "auto",
    "age",
    "isosurfaces",
    "amplitude",
    "dip",
    "depth",
    "misties",
)
"""With the stages' volumes, the names that an added volume cannot have."""


class MissingVolume(SeiscoreError):
    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


class Catalogue:
    """One for each open project. Any thread may use it, and it notices new results and edits by itself."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._memo: dict[str, tuple[Hashable, Any]] = {}
        self._slices: OrderedDict[Hashable, NDArray[Any]] = OrderedDict()
        self._slice_guard, self._fault_guard = threading.Lock(), threading.RLock()

    def declared(self) -> dict[str, Item]:
        """The volumes there are now, stale or not. This reads no file, so those drawn from surfaces have no range."""
        ready = set(self.store.manifest.results)
        if any(edit.action in ("draw", "redraw") for edit in self.store.work.fault_edits):
            ready.add("faults")
        entries = [*self._stored().values(), *DRAWN.values()]
        unmade = [name for name in ("tracts", "bodies") if not getattr(self.store.work, name)]
        return {
            item.name: item for stage, item in entries if item.listed and stage in ready and item.name not in unmade
        }

    def names(self) -> list[str]:
        return list(self.declared())

    def has(self, name: str) -> bool:
        return name in self._stored() or name in self.names()

    def stage_of(self, name: str) -> str:
        if not self.has(name):
            raise MissingVolume(f"There is no volume {name!r}. The project has: {', '.join(self.names())}.", name)
        return (DRAWN.get(name) or self._stored()[name])[0]

    def item(self, name: str) -> Item:
        """A volume's title, kind, unit and display range."""
        self.stage_of(name)
        if name not in DRAWN or name == "mask":
            return (DRAWN.get(name) or self._stored()[name])[1]
        return self.remembered(f"item {name}", self.token(name), lambda: self._drawn_item(name))

    def token(self, name: str) -> Hashable:
        """A cheap value that changes whenever a volume's values may have; None while there is no such volume."""
        work = self.store.work
        if name in ("faults", "throw"):
            return self._identifier("faults"), self._identifier("throws"), work.fault_edits
        if name == "unconformities":
            return self._identifier("unconformities"), work.unconformity_edits
        if name == "tracts":
            return self._identifier("rgt"), work.tracts
        if name == "bodies":
            return work.bodies
        if name == "mask":
            return self._identifier(CONDITIONING)
        if name == "sequences":
            # A boundary may have been unsolved until the RGT that honours it.
            boundaries = tuple(horizon.key for horizon in work.constraints if horizon.boundary)
            return self.token("unconformities"), boundaries, self._identifier("rgt")
        return self._identifier(self._stored()[name][0]) if name in self._stored() else None

    def volume(self, name: str) -> LazyVolume:
        """Read on demand. It goes on showing the same result after its stage has run again."""
        stage, geometry = self.stage_of(name), self.store.geometry
        if name == "faults":
            return derived.fault_labels([entry.fault for entry in self.faults()], geometry.shape)
        if name == "throw":
            return derived.fault_throws([entry.fault for entry in self.faults()], geometry)
        if name == "unconformities":
            return derived.surface_labels([entry.depth for entry in self.unconformities()], geometry.shape)
        if name == "sequences":
            return derived.Drawn(geometry.shape, np.int16, self.sequences().labels)
        if name in ("tracts", "bodies"):
            from seiscore.workflow.study import labels  # loads numba

            if name == "tracts":
                return labels.tract_labels(self.tracts(), self.volume("rgt"), self.limits())
            return self.remembered(name, self.token(name), partial(labels.body_labels, self.store))
        if name == "mask":
            masked = self.masked(self.source_of(CONDITIONING))
            return derived.Drawn(
                geometry.shape, np.uint8, lambda box, at: np.isnan(masked.read(box, at)).view(np.uint8)
            )
        result = self.store.require(stage)
        if name == SEISMIC:
            return derived.without_nulls(result.volume(name))
        if result.on_demand(name):
            from seiscore.workflow.on_demand import computed  # loads numba

            volume = self.remembered(name, result.record.identifier, partial(computed, self.store, result, name))
        else:
            volume = result.volume(name)
        return derived.on_survey_grid(volume, self._stored()[name][1], result.grid, self.store.live)

    def masked(self, name: str) -> LazyVolume:
        """An imported or added volume, with NaN wherever it is invalid or excluded."""
        from seiscore.workflow.masking import Masked  # loads scipy

        return Masked(inputs.result_of(self.store, name).volume(name), inputs.levels(self.store, name), self.limits())

    def on_survey(self, name: str) -> LazyVolume:
        """Any volume that is on the survey's grid, with NaN where it has no data."""
        if self.item(name).frame != "survey":
            raise SeiscoreError(f"{self.item(name).title} is not on the survey's grid. Choose another volume.")
        return self.masked(name) if name in inputs.names(self.store) else self.volume(name)

    def limits(self) -> Limits:
        from seiscore.workflow.masking import Limits  # loads scipy

        return self.remembered("limits", self._identifier(CONDITIONING), lambda: Limits.in_project(self.store))

    def source_of(self, stage: str) -> str:
        """The volume that a stage's result was made from, which may since have been removed."""
        name = self.store.require(stage).facts.get("source", SEISMIC)
        return name if isinstance(name, str) and name in inputs.names(self.store) else SEISMIC

    def slice(self, name: str, axis: int, index: int) -> NDArray[Any]:
        """An inline (axis 0), a crossline (1) or a time slice (2), read-only and cached."""
        key = name, axis, index, self.token(name)
        with self._slice_guard:
            if key in self._slices:
                self._slices.move_to_end(key)
                return self._slices[key]
        values = self.volume(name)[(slice(None),) * axis + (index,)]
        values.flags.writeable = False
        with self._slice_guard:
            self._slices[key] = values
            while sum(held.nbytes for held in self._slices.values()) > _CACHED_SLICE_BYTES:
                self._slices.popitem(last=False)
        return values

    def ages(self) -> Axis:
        """The third axis of the Wheeler volume, in the units of RGT."""
        return derived.ages_of(self.store.require("wheeler"))

    def faults(self) -> list[NamedFault]:
        """The faults after the user's edits, with throws where those are known. The n-th has the label n + 1."""
        with self._fault_guard:
            return self.remembered("faults", self.token("faults"), self._measured_faults)

    def unconformities(self) -> list[Unconformity]:
        """Those that stand after the user's verdicts, shallow to deep. The n-th has the label n + 1."""

        def load() -> list[Unconformity]:
            result = self.store.result("unconformities")
            return unconformity_edits.standing(result, self.store.work, self.store)

        return self.remembered("unconformities", self.token("unconformities"), load)

    def sequences(self) -> Sequences:
        """Between the unconformities and the boundaries that the user has RGT honour."""
        from seiscore.chronology.sequences import Sequences  # loads scipy

        def divide() -> Sequences:
            own = [self.depth(horizon) for horizon in self.store.work.constraints if horizon.boundary]
            depths = [entry.depth for entry in self.unconformities()] + [depth for depth in own if depth is not None]
            return Sequences(depths, self.store.live, self.store.geometry.shape[2])

        return self.remembered("sequences", self.token("sequences"), divide)

    def tracts(self) -> list[Interval]:
        """The systems tracts and the gaps between them, from young to old. The n-th has the label n + 1."""
        if not self.has("tracts"):
            return []
        from seiscore.workflow.study.labels import intervals  # loads numba

        return self.remembered(
            "tracts", self.token("tracts"), lambda: intervals(self.store.work.tracts, self.volume("rgt"))
        )

    def depth(self, horizon: Horizon) -> Surface | None:
        """One of the user's surfaces; None if it has yet to be solved, which `user_surfaces.solved` does."""
        if horizon.imported and not horizon.is_picked:
            return self.store.kept_surface(horizon.imported)
        solution = self.store.solution(horizon)
        return solution["depth"] if solution else None

    def wells(self) -> list[PlacedWell]:
        from seiscore.workflow.wells.placed import PlacedWell

        wells, geometry = self.store.work.wells, self.store.geometry
        return [
            self.remembered(f"well {one.name}", (one, geometry.datum), partial(PlacedWell, self.store, one))
            for one in wells
        ]

    def well(self, name: str) -> PlacedWell:
        if found := next((well for well in self.wells() if well.name == name), None):
            return found
        known = ", ".join(well.name for well in self.store.work.wells) or "none"
        raise SeiscoreError(f"There is no well called {name!r}. The project has: {known}.")

    def depth_model(self) -> DepthModel:
        from seiscore.wells.depth import DepthModel  # loads numba

        if (velocity := self.store.work.velocity) is None:
            raise SeiscoreError("The project has no velocity model. Build one with `seiscore velocity PROJECT`.")
        geometry = self.store.geometry
        return self.remembered(
            "velocity", velocity, lambda: DepthModel(geometry, self.store.kept_arrays(velocity.depths)["depth"])
        )

    def _stored(self) -> dict[str, tuple[str, Item]]:
        results = self.store.manifest.results
        return {entry.item.name: (stage, entry.item) for stage, record in results.items() for entry in record.volumes}

    def _identifier(self, stage: str) -> str | None:
        record = self.store.manifest.results.get(stage)
        return record.identifier if record else None

    def remembered(self, what: str, token: Hashable, make: Callable[[], T]) -> T:
        """What `make` gives, made again only when `token` changes."""
        held = self._memo.get(what)
        if held is None or held[0] != token:
            held = self._memo[what] = token, make()
        return held[1]

    def _drawn_item(self, name: str) -> Item:
        item, geometry = DRAWN[name][1], self.store.geometry
        if name == "throw":
            known = [entry.fault.throw.ravel()[::7] for entry in self.faults() if entry.fault.throw is not None]
            largest = np.nanpercentile(np.abs(np.concatenate([[1.0], *known])), 99) * geometry.z.step
            return replace(item, unit=geometry.z_unit, range=(-float(largest), float(largest)))
        if name in ("tracts", "bodies"):
            return replace(item, range=(0.0, float(len(getattr(self.store.work, name)))))
        labelled = (
            self.faults() if name == "faults" else self.sequences() if name == "sequences" else self.unconformities()
        )
        return replace(item, range=(0.0, float(max(len(labelled), 1))))

    def _measured_faults(self) -> list[NamedFault]:
        from seiscore.workflow.edits import fault_edits  # loads scipy

        edited, throws = self._edited_faults(self.store.work.fault_edits), self.store.result("throws")
        if throws is None:
            return edited
        return self.remembered("throws", throws.record.identifier, lambda: fault_edits.measured(throws))(edited)

    def _edited_faults(self, edits: tuple[FaultEdit, ...]) -> list[NamedFault]:
        from seiscore.workflow.edits import fault_edits  # loads scipy

        result = self.store.result("faults")
        identifier = result.record.identifier if result else None
        detected = self.remembered("detected", identifier, lambda: fault_edits.named(result.faults() if result else []))
        # A new edit is nearly always the last, so only that one need be replayed.
        source, (done, faults) = self._memo.get("edited", (identifier, ((), detected)))
        if source != identifier or edits[: len(done)] != done:
            done, faults = (), detected
        faults = fault_edits.replay(faults, edits[len(done) :], line=self.store.geometry.is_line)
        self._memo["edited"] = identifier, (edits, faults)
        return faults
