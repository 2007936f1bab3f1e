"""More volumes on a project's grid: angle stacks, impedance, attributes from elsewhere."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from seiscore.filters.interpolation import resample
from seiscore.io.layout import Layout
from seiscore.io.survey_file import SurveyFile
from seiscore.project.manifest import ADDED, SEISMIC, Item, Provenance
from seiscore.project.store import Store
from seiscore.project.work import checked_name
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Floats, Sliceable, Volume
from seiscore.survey.geometry import Geometry
from seiscore.workflow import inputs, pipeline
from seiscore.workflow.catalogue import RESERVED
from seiscore.workflow.exchange.importing import copy_volume, with_signal
from seiscore.workflow.running import room

_FILE = "values"
_ON_A_LINE = 1e-3  # of the step between lines
_FURTHEST = 2.0  # bins by which the same line numbers may lie apart in the two files


def add_volume(store: Store, path: Path, name: str, *, layout: Layout | None = None) -> tuple[str, ...]:
    """Copy a SEG-Y or .npy file into the project, in the place of any volume of that name. Returns notes on it."""
    from seiscore.io.surveys import inspect_survey  # loads segyio

    name = checked_volume_name(store, name)
    with progress.span(0, 0.3):
        survey = inspect_survey(path, layout)
    places, notes = _places(survey, store.geometry)
    with progress.span(0.3, 1):
        _add(store, Item(_FILE, name, "amplitude"), lambda box: _read(survey, places, box))
    return notes


def add_computed(store: Store, name: str, volume: Sliceable) -> None:
    """Keep a volume that is no waveform, such as a log spread through the survey, as an added one."""
    _add(store, Item(_FILE, checked_volume_name(store, name), "score"), volume.__getitem__)


def _add(store: Store, item: Item, read: Callable[[Box], Volume]) -> None:
    name, start = item.title, time.perf_counter()
    room.check_disk(store.path, room.volume_bytes([item], store.geometry.shape))
    draft = store.draft("volume")
    try:
        copy_volume(read, volume := draft.create(item))
        record = with_signal(draft.finish(Provenance(), time.perf_counter() - start), volume, store.live)
    except BaseException:
        draft.discard()
        raise
    stored = replace(record.volumes[0], item=replace(record.volumes[0].item, name=name), file=_FILE)
    store.commit(ADDED + name, replace(record, volumes=(stored,)))


def remove_volume(store: Store, name: str) -> None:
    if name == SEISMIC:
        raise SeiscoreError("The imported seismic cannot be removed. Remove only volumes that were added.")
    inputs.result_of(store, name)
    for stage in pipeline.STAGES.values():
        if inputs.key_of(name) in stage.inputs(pipeline.chosen(store, stage.name)):
            raise SeiscoreError(f"The stage {stage.name} is set to use {name}. Choose another volume for it first.")
    store.commit(inputs.key_of(name), None)


def checked_volume_name(store: Store, name: str) -> str:
    name = checked_name(name)
    made = {item.name for stage in pipeline.STAGES.values() for item in stage.items}
    if name in {*RESERVED, *made} or store.work.horizon(name):
        raise SeiscoreError(f"The project has, or will have, another item called {name!r}. Choose another name.")
    if ":" in name:
        raise SeiscoreError(f"{name!r} cannot name a volume, as a colon divides the names of maps. Leave it out.")
    return name


def _places(survey: SurveyFile, geometry: Geometry) -> tuple[list[Floats], tuple[str, ...]]:
    """Along each axis, the file's fractional index for each of the project's; NaN where it has none."""
    name, theirs = survey.path.name, survey.geometry
    if survey.kind == "npy":
        if survey.shape != geometry.shape:
            raise SeiscoreError(
                f"{name} has the shape {survey.shape} and the survey {geometry.shape}. An array has no line numbers, "
                "so give one of the survey's shape, or SEG-Y."
            )
        return [np.arange(count, dtype=float) for count in geometry.shape], ()
    if theirs.z_unit != geometry.z_unit:
        raise SeiscoreError(
            f"{name} is in {theirs.z_unit} and the survey in {geometry.z_unit}. "
            "Give a volume in the survey's unit, or correct the file's with --z-unit."
        )
    places, notes = [], []
    titles = "inlines", "crosslines", "samples"
    for axis, (title, own, other) in enumerate(zip(titles, geometry.axes, theirs.axes, strict=True)):
        along = other.index(own.values)
        whole = np.abs(along - np.rint(along)) < _ON_A_LINE
        along = np.where(whole, np.rint(along), along if axis == 2 else np.nan)
        places.append(np.where((along >= 0) & (along <= other.count - 1), along, np.nan))
        if not (covered := int(np.isfinite(places[-1]).sum())):
            raise SeiscoreError(
                f"The {title} of {name} run from {other.first:g} to {other.last:g}, and the survey's from "
                f"{own.first:g} to {own.last:g}. Give a volume on the survey's grid."
            )
        notes += [f"{name} has {covered} of the survey's {own.count} {title}."] * (covered < own.count)
        notes += [f"{name} was resampled to the survey's interval."] * (axis == 2 and not whole.all())
    _refuse_elsewhere(name, theirs, geometry, places)
    return places, tuple(notes)


def _refuse_elsewhere(name: str, theirs: Geometry, geometry: Geometry, places: list[Floats]) -> None:
    if theirs.xy_unit and theirs.xy_unit == geometry.xy_unit:
        i, j = (np.flatnonzero(np.isfinite(along))[[0, -1]] for along in places[:2])
        apart = np.hypot(*np.subtract(geometry.to_world(i, j), theirs.to_world(places[0][i], places[1][j]))).max()
        if apart > _FURTHEST * max(geometry.bin_size):
            raise SeiscoreError(
                f"The traces of {name} lie {apart:,.0f} {geometry.xy_unit} from the survey's of the same numbers. "
                "Give a volume on the survey's grid, or check its coordinates with `seiscore info`."
            )


def _read(survey: SurveyFile, places: list[Floats], box: Box) -> Volume:
    rows, columns = places[0][box[0]], places[1][box[1]]
    values = np.full((len(rows), len(columns), len(places[2])), np.nan, np.float32)
    known = np.ix_(np.isfinite(rows), np.isfinite(columns))
    index = survey.trace_index[np.ix_(*(along[np.isfinite(along)].astype(int) for along in (rows, columns)))]
    if index.size:
        traces, depths = survey.read_traces(index.ravel()), places[2]
        if (np.nan_to_num(depths) % 1).any():
            traces = resample(traces, np.broadcast_to(depths, (len(traces), len(depths))))
        else:
            traces = np.where(np.isfinite(depths), traces[:, np.nan_to_num(depths).astype(int)], np.nan)
        values[known] = traces.reshape(*index.shape, -1)
    return values
