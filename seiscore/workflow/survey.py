"""One survey, open, with its subjects: all that the window and the command know of a project's contents."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import AbstractContextManager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from seiscore.project.manifest import Manifest
from seiscore.project.store import State, Store
from seiscore.project.work import Work
from seiscore.survey.geometry import Geometry
from seiscore.workflow.boundaries.subject import Boundaries
from seiscore.workflow.chronology.dates import Dates
from seiscore.workflow.chronology.subject import Chronology
from seiscore.workflow.chronology.tracts import Tracts
from seiscore.workflow.depth.subject import Depth
from seiscore.workflow.faults.subject import Faults
from seiscore.workflow.faults.training import Training
from seiscore.workflow.horizons.subject import Horizons
from seiscore.workflow.items.registry import Items
from seiscore.workflow.prospects.bodies import Bodies
from seiscore.workflow.prospects.structure import Structure
from seiscore.workflow.prospects.subject import Figures
from seiscore.workflow.subjects import SUBJECTS
from seiscore.workflow.volumes.subject import Volumes
from seiscore.workflow.wells.subject import Boreholes

if TYPE_CHECKING:
    from seiscore.workflow.exchange.exporting import Exporter
    from seiscore.workflow.planning.stages import Stages


class Survey:
    """Nothing here or below is shared between two surveys, so that any number can be open side by side."""

    def __init__(self, store: Store) -> None:
        self._store, self.path, self.live = store, store.path, store.live
        self.items = items = Items(store, SUBJECTS)
        self.volumes, self.faults, self.boundaries = items[Volumes], items[Faults], items[Boundaries]
        self.chronology, self.tracts, self.dates = items[Chronology], items[Tracts], items[Dates]
        self.horizons, self.wells, self.depth = items[Horizons], items[Boreholes], items[Depth]
        self.structure, self.bodies, self.figures = items[Structure], items[Bodies], items[Figures]
        self.training = items[Training]

    @classmethod
    def open(cls, path: Path, *, writable: bool = False) -> Self:
        return cls(Store(path, writable=writable))

    def close(self) -> None:
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @cached_property
    def stages(self) -> Stages:
        from seiscore.workflow.planning.stages import Stages  # loads every method

        return Stages(self._store)

    @cached_property
    def exporter(self) -> Exporter:
        from seiscore.workflow.exchange.exporting import Exporter  # loads the writers

        return Exporter(self._store, self.items)

    @property
    def manifest(self) -> Manifest:
        """A new value after each change to the results, the parameters or the geometry."""
        return self._store.manifest

    @property
    def geometry(self) -> Geometry:
        return self._store.geometry

    @property
    def work(self) -> Work:
        return self._store.work

    def save_work(self, work: Work) -> None:
        if work != self.work:
            self._store.save_work(work)

    def transaction(self) -> AbstractContextManager[None]:
        return self._store.transaction()

    def set_reference(self, *, crs: str | None = None, datum: float | None = None) -> None:
        self._store.set_reference(crs=crs, datum=datum)

    def state(self, stage: str) -> State:
        return self._store.state(stage)

    @property
    def damage(self) -> dict[str, str]:
        return self._store.damage

    def check(self, stages: Iterable[str] | None = None, *, thorough: bool = False) -> dict[str, str]:
        """What is wrong with each stage's result."""
        return self._store.check(stages, thorough=thorough)

    def damaged_work(self) -> list[str]:
        return self._store.damaged_work()
