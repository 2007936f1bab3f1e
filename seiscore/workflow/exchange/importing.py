"""Make a project from a survey file, or from an array."""

from __future__ import annotations

import hashlib
import logging
import math
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from seiscore.filters.spectrum import dominant_period
from seiscore.io.layout import Crop, Layout
from seiscore.io.survey_file import SurveyFile
from seiscore.project import creating
from seiscore.project.files import digest, write_json
from seiscore.project.manifest import FILE_NAME, SURVEY, Item, Manifest, Provenance, Source
from seiscore.project.results import Draft
from seiscore.project.volumes import tile_shape
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Mask, Shape, Volume, tiles
from seiscore.survey.geometry import Geometry
from seiscore.workflow.running import room

SEISMIC = Item("seismic", "Seismic", "amplitude")

_log = logging.getLogger(__name__)
_BYTES_AT_ONCE = 32 * 10**6
_SPECTRUM_TRACES = 2000
_FINGERPRINT_READS = 64


def import_file(
    path: Path,
    folder: Path,
    *,
    layout: Layout | None = None,
    crop: Crop | None = None,
    overwrite: bool = False,
    check: Callable[[Shape], None] | None = None,
) -> None:
    """Inspect a SEG-Y or .npy file and import it. A refusal, which `check` too may raise, leaves nothing."""
    from seiscore.io.surveys import inspect_survey  # loads segyio

    creating.check_vacant(folder, overwrite=overwrite)
    with progress.span(0, 0.35):
        survey = inspect_survey(path, layout).cropped(crop or Crop())
    if check:
        check(survey.shape)
    with progress.span(0.35, 1):
        import_survey(survey, folder, overwrite=overwrite, mark=fingerprint(path, layout, crop))


def import_survey(survey: SurveyFile, folder: Path, *, overwrite: bool = False, mark: str = "") -> None:
    """Import a file that has been inspected. `mark` is its `fingerprint`."""
    if folder.resolve() in survey.path.resolve().parents:
        raise SeiscoreError(f"{survey.path.name} lies inside {folder}. Choose another folder for the project.")
    source = Source(survey.path.name.encode(errors="replace").decode(), mark, survey.notes)
    create_project(folder, survey.read, survey.geometry, survey.live, source, overwrite=overwrite)


def create_project(
    folder: Path,
    read: Callable[[Box], Volume],
    geometry: Geometry,
    live: Mask,
    source: Source,
    *,
    period: float | None = None,
    overwrite: bool = False,
) -> None:
    """A project of the amplitudes that `read` gives box by box. `period` is measured unless it is given."""
    shape, start = geometry.shape, time.perf_counter()
    with creating.building(folder, overwrite=overwrite) as new:
        room.check_disk(folder, room.volume_bytes([SEISMIC], shape))
        draft = Draft(new, shape, SURVEY)
        seismic, sampled = draft.create(SEISMIC), []
        rows, columns = tile_shape(shape)
        columns *= max(_BYTES_AT_ONCE // (4 * rows * columns * shape[2]), 1)
        every = max(math.ceil(np.count_nonzero(live) / _SPECTRUM_TRACES), 1)
        for box in progress.counted(tiles(shape, (rows, columns))):
            traces = read(box)
            seismic.write(box, traces)
            i, j = np.nonzero(live[box])
            sampled.append(traces[i[::every], j[::every]])
        draft.save_arrays("live", {"live": live})
        draft.note(live_traces=int(np.count_nonzero(live)))
        record = draft.finish(Provenance(), time.perf_counter() - start)
        period = period or dominant_period(np.concatenate(sampled))
        write_json(new / FILE_NAME, Manifest(geometry=geometry, source=source, period=period, results={SURVEY: record}))
    _log.info("Imported %s into %s: %s samples, period %.1f", source.name, folder, shape, period)


def fingerprint(path: Path, layout: Layout | None = None, crop: Crop | None = None) -> str:
    """Tells a file imported with these options from any other, without reading it all."""
    status, content = path.stat(), hashlib.sha256()
    with path.open("rb") as file:
        for part in range(_FINGERPRINT_READS):
            file.seek(status.st_size * part // _FINGERPRINT_READS)
            content.update(file.read(2**16))
    return digest([status.st_size, content.hexdigest(), layout or Layout(), crop or Crop()])
