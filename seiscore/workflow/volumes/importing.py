"""Make a project from a survey file, or from an array."""

from __future__ import annotations

import hashlib
import logging
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from seiscore.conditioning.scales import measure_signal, sample_sections
from seiscore.conditioning.seabed import pick_seabed, seabed_surface
from seiscore.conditioning.validity import reflections, valid_only, without_outliers
from seiscore.io.layout import Crop, Layout
from seiscore.io.survey_file import SurveyFile
from seiscore.project import copies, creating
from seiscore.project.files import WORK_FILE, digest, write_json
from seiscore.project.manifest import FILE_NAME, SEISMIC, SURVEY, Manifest, Provenance, Record, Source, VolumeInfo
from seiscore.project.results import Draft, display_range
from seiscore.project.store import Store
from seiscore.project.volumes import StoredVolume, tile_shape
from seiscore.project.work import Horizon, Snap, Work, unused_name
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import READERS, counted_map
from seiscore.survey.arrays import Box, Mask, Shape, Volume, tiles
from seiscore.survey.geometry import Geometry
from seiscore.survey.lazy import Drawn
from seiscore.survey.reference import checked_crs, checked_datum
from seiscore.survey.signal import Signal
from seiscore.survey.working_grid import WorkingGrid
from seiscore.workflow.running import budget
from seiscore.workflow.volumes import inputs

SEISMIC_ITEM = VolumeInfo(SEISMIC, "Seismic", "amplitude")
SEABED = "Seabed"

_log = logging.getLogger(__name__)
_BYTES_AT_ONCE = 8 * 10**6
_FINGERPRINT_READS = 64
_SEABED_COLOUR = "#3e9bf4"


def import_file(
    path: Path,
    folder: Path,
    *,
    layout: Layout | None = None,
    crop: Crop | None = None,
    overwrite: bool = False,
    check: Callable[[Shape], None] | None = None,
    crs: str = "",
    datum: float = 0.0,
) -> None:
    """Inspect a SEG-Y or .npy file and import it. A refusal, which `check` too may raise, leaves nothing."""
    from seiscore.io.surveys import inspect_survey  # loads segyio

    creating.check_vacant(folder, overwrite=overwrite)
    with progress.span(0, 0.35):
        survey = inspect_survey(path, layout).cropped(crop or Crop())
    geometry = replace(survey.geometry, crs=checked_crs(crs, survey.geometry), datum=checked_datum(datum))
    survey = replace(survey, geometry=geometry)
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
    signal: Signal | None = None,
    overwrite: bool = False,
) -> None:
    """A project of the amplitudes that `read` gives box by box.

    Its signal is measured and its seabed picked, unless the `signal` is given, as it is for a part of another project.
    """
    shape, start = geometry.shape, time.perf_counter()
    with creating.building(folder, overwrite=overwrite) as new:
        budget.check_disk(folder, budget.volume_bytes([SEISMIC_ITEM], shape))
        draft = Draft(new, WorkingGrid(shape), SURVEY)
        with progress.span(0, 0.8):
            copy_volume(read, seismic := draft.create(SEISMIC_ITEM))
        draft.save_arrays("live", {"live": live})
        draft.note(live_traces=int(np.count_nonzero(live)))
        record = with_signal(draft.finish(Provenance(), time.perf_counter() - start), seismic, live, signal)
        period = WorkingGrid(shape).period(record.volumes[0].signal or Signal())
        write_json(new / FILE_NAME, Manifest(geometry=geometry, source=source, period=period, results={SURVEY: record}))
        write_json(new / WORK_FILE, Work())
        for name in (FILE_NAME, WORK_FILE):
            copies.keep_latest(new, name)
        if signal is None:
            with Store(new, writable=True) as store, progress.span(0.8, 1):
                if work := with_seabed(store, store.work):
                    store.save_work(work)
    _log.info("Imported %s into %s: %s samples, period %.1f", source.name, folder, shape, period)


def copy_volume(read: Callable[[Box], Volume], volume: StoredVolume) -> None:
    counted_map(lambda box: volume.write(box, read(box)), _boxes(volume.shape), most_threads=READERS)


def with_signal(record: Record, volume: StoredVolume, live: Mask, signal: Signal | None = None) -> Record:
    """The `record` of an imported volume, with its signal, and a colour range that no null or spike has stretched."""
    measured = signal or measure_signal(volume, live)
    valid = Drawn(volume.shape, np.float32, lambda box, at: without_outliers(volume.read(box, at), measured))
    item = record.volumes[0].item
    low, high = display_range(valid, replace(item, kind="score"))
    # A volume that keeps to one side of zero, and not by an offset alone, is no waveform.
    if (
        low >= 0
        and item.name != SEISMIC
        and (measured.impedance or abs(2 * measured.centre - low - high) > (high - low) / 4)
    ):
        item = replace(item, kind="score")
    stored = replace(record.volumes[0], item=replace(item, range=display_range(valid, item)), signal=measured)
    return replace(record, volumes=(stored,))


def with_seabed(store: Store, work: Work) -> Work | None:
    """`work` with the seabed of the interpreted volume, which excludes the water above it; None if there is none."""
    name, signal = inputs.interpreted(store), inputs.interpreted_signal(store)
    volume, period = inputs.result_of(store, name).volume(name), signal.periods[0]

    def traces(values: Volume) -> Volume:
        return reflections(valid_only(values, signal), signal)

    sampled = np.concatenate([section for along in sample_sections(volume, store.live) for section in along])
    if not (polarity := pick_seabed(traces(sampled), period).polarity):
        return None
    picks = np.empty(store.live.shape, np.float32)

    def pick(box: Box) -> None:
        picks[box] = pick_seabed(traces(volume[box]), period, polarity=polarity).depth

    counted_map(pick, _boxes(volume.shape), most_threads=READERS)
    kept = store.keep_surface(seabed_surface(picks, store.live, period))
    name = unused_name(SEABED, {horizon.name for horizon in work.horizons})
    snap: Snap = "peak" if polarity > 0 else "trough"
    return work.with_horizon(Horizon(name, snap=snap, imported=kept, colour=_SEABED_COLOUR, excludes="above"))


def _boxes(shape: Shape) -> list[Box]:
    rows, columns = tile_shape(shape)
    return tiles(shape, (rows, columns * max(_BYTES_AT_ONCE // (4 * rows * columns * shape[2]), 1)))


def fingerprint(path: Path, layout: Layout | None = None, crop: Crop | None = None) -> str:
    """Tells a file imported with these options from any other, without reading it all."""
    status, content = path.stat(), hashlib.sha256()
    with path.open("rb") as file:
        for part in range(_FINGERPRINT_READS):
            file.seek(status.st_size * part // _FINGERPRINT_READS)
            content.update(file.read(2**16))
    return digest([status.st_size, content.hexdigest(), layout or Layout(), crop or Crop()])
