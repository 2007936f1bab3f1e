"""Run the stages that are not up to date, with progress, time left and cancelling."""

from __future__ import annotations

import logging
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from seiscore.project.files import Damaged
from seiscore.project.manifest import CONDITIONING, SEISMIC, SURVEY, Provenance
from seiscore.project.sources import WORK
from seiscore.project.store import Store
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.memory import release_freed_memory, stop_reusing_large_arrays
from seiscore.runtime.parallel import shared_threads, thread_count
from seiscore.runtime.processes import worker_processes
from seiscore.survey.arrays import Shape
from seiscore.survey.working_grid import WorkingGrid
from seiscore.workflow.boundaries.stages import coarse_grid
from seiscore.workflow.horizons.subject import Horizons
from seiscore.workflow.items.registry import Items
from seiscore.workflow.planning.pipeline import AUTOMATIC, Choices, chosen, leading_to, with_parameters
from seiscore.workflow.running import budget
from seiscore.workflow.running.blocks import BlockRunner, Threads
from seiscore.workflow.running.resources import PROGRAM_BYTES, Resources
from seiscore.workflow.running.stage import Context, Stage
from seiscore.workflow.subjects import SUBJECTS
from seiscore.workflow.volumes.importing import SEISMIC_ITEM
from seiscore.workflow.volumes.stages import conditioning

_log = logging.getLogger(__name__)
_SECONDS_BEFORE_ESTIMATE = 2.0
_SOLVING = {coarse_grid.NAME, "unconformities", "rgt"}  # the stages that hold the whole coarse grid
_WORTH_WORKERS = 20_000_000  # samples: with fewer, the faults are done before a worker has started
_WORKERS_SHARE = 0.1  # of the memory budget
_SHORTEST_PERIOD = 4.0
"""Stands in until the period is measured. It gives the smallest halos, so nothing that fits is refused."""


@dataclass(frozen=True)
class Progress:
    stage: str
    share: float
    """Of this stage."""
    overall: float
    """Of the whole run."""
    seconds_left: float | None
    """Of the whole run; None until there is something to go by."""
    finished: bool = False
    """The stage's result is now in the project."""


def plan(store: Store, targets: Iterable[str] = AUTOMATIC, *, force: bool = False) -> list[Stage[Any]]:
    """The stages that must run to bring `targets` up to date. With `force`, the targets run even if they are."""
    targets, records = list(targets), store.manifest.results
    stages = {stage.name: stage for stage in leading_to(store, targets)}
    needs = {name: stage.inputs(chosen(store, name)) for name, stage in stages.items()}
    due = {name for name in stages if name in targets and force}
    due |= {name for name in stages if store.state(name) != "done" and (name in targets or name in records)}
    while True:
        # A result of an older revision stands until a stage that has to run needs it.
        unreadable = {
            need
            for name in due
            for need in needs[name]
            if need in stages and (need not in records or records[need].revision != stages[need].revision)
        }
        overtaken = {name for name in stages if name in records and due & set(records[name].provenance.inputs)}
        if unreadable | overtaken <= due:
            return [stage for name, stage in stages.items() if name in due]
        due |= unreadable | overtaken


def run(
    store: Store,
    targets: Iterable[str] = AUTOMATIC,
    *,
    force: bool = False,
    resources: Resources | None = None,
    listener: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> list[str]:
    """Bring `targets` up to date, and return the stages that ran. Each is kept as it ends, whatever befalls the next.

    `listener` is called from any thread. Setting `cancel` raises `Cancelled`.
    """
    targets, resources = list(targets), resources or Resources()
    with progress.watched(cancel=cancel):
        if SURVEY in store.check([SURVEY, *(stage.name for stage in leading_to(store, targets))]):
            raise Damaged(
                f"The survey in {store.path} is damaged. `seiscore recover PROJECT --survey FILE` reads it again."
            )
    stages = plan(store, targets, force=force)
    if not stages:
        return []
    grid = conditioning.working_grid(store)
    budget.check_memory({stage: chosen(store, stage.name) for stage in stages}, grid, store.period, resources.memory)
    spacing = chosen(store, coarse_grid.NAME).spacing
    if {stage.name for stage in stages} & _SOLVING:
        budget.check_coarse_grid(partial(coarse_grid.solving_bytes, grid.shape), spacing, resources.memory)
    budget.check_disk(store.path, budget.result_bytes(stages, grid, existing=store.manifest.results))
    clock = _Clock(stages, listener)
    # Our matrices are small, and BLAS threads would only spin on the cores that the kernels need.
    with (
        worker_processes(_worker_count(stages, grid.shape, resources), "seiscore.workflow.planning.pipeline"),
        _block_runner(store, resources, cancel) as runner,
        threadpool_limits(1, "blas"),
        shared_threads(),
    ):
        for stage in stages:
            clock.begin(stage)
            if stage.name in _SOLVING and not coarse_grid.has_room_to_spare(grid.shape, spacing, resources.memory):
                stop_reusing_large_arrays()
            with progress.watched(clock.advance, cancel):
                _run_stage(store, stage, resources, runner)
            clock.advance(1.0, finished=True)
    return [stage.name for stage in stages]


def check_before_import(
    folder: Path, targets: Iterable[str], choices: Choices, resources: Resources, shape: Shape
) -> None:
    """Refuse a survey of `shape` now if the run that is to follow its import would be refused."""
    stages, grid = with_parameters(targets, choices), WorkingGrid(shape)
    budget.check_memory(stages, grid, _SHORTEST_PERIOD, resources.memory)
    budget.check_disk(folder, budget.volume_bytes([SEISMIC_ITEM], shape) + budget.result_bytes(stages, grid))


def _worker_count(stages: Sequence[Stage[Any]], shape: Shape, resources: Resources) -> int:
    if math.prod(shape) < _WORTH_WORKERS or not {"faults", "throws"} & {stage.name for stage in stages}:
        return 0
    return min(thread_count() - 1, int(_WORKERS_SHARE * resources.memory // PROGRAM_BYTES))


def _run_stage(store: Store, stage: Stage[Any], resources: Resources, runner: BlockRunner) -> None:
    parameters, work, start = chosen(store, stage.name), store.work, time.perf_counter()
    store.choose_parameters({stage.name: asdict(parameters)})
    inputs = {name: store.require(name) for name in stage.inputs(parameters)}
    provenance = Provenance(
        asdict(parameters),
        {name: result.record.identifier for name, result in inputs.items()},
        {aspect: store.manifest.version_of(WORK + aspect, work) for aspect in stage.honours},
    )
    previous = None if stage.name in store.damage else store.result(stage.name)
    if previous and (
        previous.record.revision != stage.revision
        or previous.record.provenance == provenance
        or replace(previous.record.provenance, work=provenance.work) != provenance
    ):
        previous = None
    _log.info("Running %s on %s with %s", stage.name, store.path, provenance.parameters)
    draft = store.draft(stage.name, stage.grid(store) if stage.grid else inputs[CONDITIONING].grid)
    try:
        progress.report(0)
        surface_of = Items(store, SUBJECTS)[Horizons].depth
        stage.run(
            Context(store, stage, inputs, draft, work, previous, parameters, resources, runner, surface_of), parameters
        )
        if CONDITIONING in inputs:
            draft.note(source=inputs[CONDITIONING].facts.get("source", SEISMIC))
        record = draft.finish(provenance, time.perf_counter() - start, stage.revision)
    except BaseException as error:
        draft.discard()
        if isinstance(error, Damaged):
            store.check([*inputs, stage.name], thorough=True)
        if isinstance(error, MemoryError):
            raise SeiscoreError(f"The stage {stage.name} ran out of memory. Give a smaller --memory.") from error
        raise
    store.commit(stage.name, record)
    release_freed_memory()
    _log.info("Finished %s in %.1f s: %s", stage.name, record.seconds, record.facts)


@contextmanager
def _block_runner(store: Store, resources: Resources, cancel: threading.Event | None) -> Iterator[BlockRunner]:
    if not resources.scheduler:
        yield Threads(cancel)
        return
    from seiscore.workflow.running.cluster import connected  # dask takes a second to load

    with connected(resources.scheduler, store.path) as cluster:
        yield cluster


class _Clock:
    """Turns the share done of each stage into the progress of the run."""

    def __init__(self, stages: Sequence[Stage[Any]], listener: Callable[[Progress], None] | None) -> None:
        self._listener, self._start = listener, time.monotonic()
        self._total, self._behind = math.fsum(stage.cost for stage in stages), 0.0

    def begin(self, stage: Stage[Any]) -> None:
        self._stage, self._share = stage, 0.0

    def advance(self, share: float, *, finished: bool = False) -> None:
        self._share = min(max(share, self._share), 1.0)
        overall = min((self._behind + self._share * self._stage.cost) / self._total, 1.0)
        elapsed = time.monotonic() - self._start
        left = elapsed * (1 - overall) / overall if elapsed > _SECONDS_BEFORE_ESTIMATE and overall > 0.01 else None
        if finished:
            self._behind += self._stage.cost
        if self._listener:
            self._listener(Progress(self._stage.name, self._share, overall, left, finished))
