"""Try a stage on a small box before the whole survey is spent on it."""

from __future__ import annotations

import tempfile
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seiscore.project.manifest import CONDITIONING, SEISMIC, VolumeInfo
from seiscore.project.store import Store
from seiscore.project.work import CLASSIFIER, Work
from seiscore.runtime import progress
from seiscore.survey.arrays import Box, Shape, grown
from seiscore.survey.geometry import Axis
from seiscore.workflow.items.registry import Items
from seiscore.workflow.planning import pipeline, runner
from seiscore.workflow.subjects import SUBJECTS
from seiscore.workflow.volumes import inputs
from seiscore.workflow.volumes.importing import create_project
from seiscore.workflow.volumes.subject import Volumes

_SAMPLES = 1_500_000
_MARGIN = 8


@dataclass(frozen=True)
class Preview:
    box: Box
    items: list[VolumeInfo]
    volumes: dict[str, NDArray[Any]]
    """Each item's values in the traces of `box`."""


def box_around(i: int, j: int, shape: Shape) -> Box:
    """A box near trace `(i, j)` that is small enough to take a few seconds."""
    traces = max(_SAMPLES // shape[2], 32 * 32)
    rows = min(int(np.sqrt(traces)), shape[0])
    columns = min(traces // rows, shape[1])
    first_i, first_j = (
        int(np.clip(i - rows // 2, 0, shape[0] - rows)),
        int(np.clip(j - columns // 2, 0, shape[1] - columns)),
    )
    return slice(first_i, first_i + rows), slice(first_j, first_j + columns)


def preview(
    store: Store,
    stage: str,
    box: Box,
    values: Mapping[str, object] | None = None,
    *,
    listener: Callable[[runner.Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Preview:
    """What `stage` gives in `box` with the project's parameters, changed by `values`. The project is not touched.

    The stages behind it run on the box too, with any fault classifier, but without the user's edits and constraints.
    """
    whole, signal = store.geometry, inputs.interpreted_signal(store)
    seismic = Items(store, SUBJECTS)[Volumes].masked(inputs.interpreted(store))
    outer, inner = grown(box, _MARGIN, whole.shape)
    inlines, crosslines = (
        Axis(float(a.value(s.start)), a.step, s.stop - s.start) for a, s in zip(whole.axes, outer, strict=False)
    )
    geometry = replace(whole, inlines=inlines, crosslines=crosslines, path=whole.path[outer[1]])
    with tempfile.TemporaryDirectory(prefix="seiscore-preview-") as scratch:
        folder = Path(scratch, "project")
        with progress.watched(cancel=cancel):
            amplitudes, source = seismic[outer], store.manifest.source
            create_project(folder, amplitudes.__getitem__, geometry, store.live[outer], source, signal=signal)
        with Store(folder, writable=True) as small:
            small.choose_parameters(store.manifest.parameters)
            small.save_work(Work(kept=tuple(replace(one, arrays="") for one in store.work.kept_of(CLASSIFIER))))
            pipeline.choose(small, {CONDITIONING: {"volume": SEISMIC}})
            pipeline.choose(small, {stage: values or {}})
            runner.run(small, [stage], listener=listener, cancel=cancel)
            made = Items(small, SUBJECTS)[Volumes]
            names = [name for name in made.names() if made.stage_of(name) == stage]
            volumes = {name: made.read(name)[inner] for name in names}
            return Preview(box, [made.info(name) for name in names], volumes)
