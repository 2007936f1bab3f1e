"""More volumes on a project's grid: angle stacks, impedance, attributes from elsewhere."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from seiscore.io.layout import Layout
from seiscore.io.matching import places_in, read_placed
from seiscore.project.manifest import ADDED, CONDITIONING, SEISMIC, Provenance, Values, VolumeInfo
from seiscore.project.store import Store
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Sliceable, Volume
from seiscore.workflow.running import budget
from seiscore.workflow.running.stage import Stage
from seiscore.workflow.volumes import inputs
from seiscore.workflow.volumes.importing import copy_volume, with_signal
from seiscore.workflow.volumes.stages import conditioning

_FILE = "values"


def add_file(store: Store, path: Path, name: str, layout: Layout | None, *, interpret: bool) -> tuple[str, ...]:
    """Returns notes on it."""
    from seiscore.io.surveys import inspect_survey  # loads segyio

    with progress.span(0, 0.3):
        survey = inspect_survey(path, layout)
    places, notes = places_in(survey, store.geometry)
    chosen = {CONDITIONING: asdict(replace(conditioning.STAGE.chosen(store), volume=name))}
    with progress.span(0.3, 1):
        info = VolumeInfo(_FILE, name, "amplitude")
        _add(store, info, lambda box: read_placed(survey, places, box), Provenance(), chosen if interpret else {})
    return notes


def add_computed(store: Store, name: str, volume: Sliceable, made: Provenance) -> None:
    _add(store, VolumeInfo(_FILE, name, "score"), volume.__getitem__, made, {})


def _add(
    store: Store, info: VolumeInfo, read: Callable[[Box], Volume], made: Provenance, chosen: dict[str, Values]
) -> None:
    name, start = info.title, time.perf_counter()
    budget.check_disk(store.path, budget.volume_bytes([info], store.geometry.shape))
    draft = store.draft("volume")
    try:
        copy_volume(read, volume := draft.create(info))
        record = with_signal(draft.finish(made, time.perf_counter() - start), volume, store.live)
    except BaseException:
        draft.discard()
        raise
    stored = replace(record.volumes[0], item=replace(record.volumes[0].item, name=name), file=_FILE)
    store.commit(ADDED + name, replace(record, volumes=(stored,)), chosen)


def remove(store: Store, name: str, stages: Iterable[Stage[Any]]) -> None:
    if name == SEISMIC:
        raise SeiscoreError("The imported seismic cannot be removed. Remove only volumes that were added.")
    inputs.result_of(store, name)
    for stage in stages:
        if inputs.key_of(name) in stage.inputs(stage.chosen(store)):
            raise SeiscoreError(f"The stage {stage.name} is set to use {name}. Choose another volume for it first.")
    store.commit(inputs.key_of(name), None)
