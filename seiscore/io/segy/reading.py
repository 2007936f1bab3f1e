"""Inspecting a SEG-Y file: a sample of its headers settles the layout, then one pass maps every trace."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from segyio import TraceField

from seiscore.io.files import opened
from seiscore.io.layout import Layout
from seiscore.io.segy import coordinates, vertical
from seiscore.io.segy.extent import TEXT_SIZE
from seiscore.io.segy.numbering import Numbering, find_numbering
from seiscore.io.segy.records import Bytes, Records, find_records
from seiscore.io.segy.standard import trace_reader
from seiscore.io.segy.text_header import decode_text
from seiscore.io.segy.trace_map import grid_indices, line_axes, map_traces
from seiscore.io.survey_file import SurveyFile, has_signal
from seiscore.runtime.parallel import READERS, counted_map
from seiscore.survey.arrays import Floats, Integers, Mask
from seiscore.survey.geometry import Geometry

_SAMPLED_RUNS, _RUN_LENGTH = 64, 128
_GOLDEN = 0.618034
_DEAD_OR_DUMMY = (2, 3)
_ANGULAR_UNITS = (2, 3, 4)
_FORMAT_WORDS = {"ibm": "IBM floats", "ieee": "IEEE floats", "ieee64": "8-byte IEEE floats"}


@dataclass(frozen=True)
class _Scan:
    """The few header values of each trace that its place depends on."""

    numbers: Integers
    world: Floats
    offsets: Integers
    starts: Floats
    marked_dead: Mask
    signal: Mask
    normalised: Mask


def inspect_segy(path: Path, given: Layout) -> SurveyFile:
    """The survey in a post-stack SEG-Y file."""
    records = find_records(path, given)
    text = decode_text(records.preamble[:TEXT_SIZE])
    headers = _sampled_headers(records)
    numbering = find_numbering(records, headers, given)
    sampled_numbers = _numbers(records, headers, numbering, 0)
    if sampled_numbers.all():
        line_axes(records, sampled_numbers)
    unit, grounds, in_doubt = vertical.find_unit(records, text, given)
    interval = given.interval or vertical.find_interval(records, headers, unit)
    xy_bytes = _coordinate_bytes(records, headers, sampled_numbers, numbering, given)

    scan = _scan(records, numbering, xy_bytes, given)
    marks_ignored = scan.marked_dead.all() and scan.signal.any()
    unmarked = ~scan.marked_dead | marks_ignored
    live = scan.signal & unmarked
    # Padding has zeros for line numbers, which must not stretch the grid.
    numbered = live | scan.numbers[:, 0 if numbering.inline_byte else 1 :].any(axis=1)
    numbered |= not numbered.any()
    axes = line_axes(records, scan.numbers[numbered])
    index, duplicates = map_traces(records, axes, scan.numbers, scan.offsets, numbered & unmarked, live, given)
    used = np.flatnonzero(live if live.any() else numbered)
    z, shifts = vertical.vertical_axis(records, scan.starts, used, interval, unit)
    uneven = z.count > records.samples

    geometry, whereabouts = _in_the_world(Geometry(*axes, z, unit), records, headers, scan, used, xy_bytes, given)
    live_bins = live[index] & (index >= 0)
    notes = [
        f"SEG-Y of {records.count:,} traces: {records.byte_order}-endian "
        f"{_FORMAT_WORDS.get(records.sample_format, records.sample_format + ' samples')}.",
        _format_doubt(records, used, given),
        _numbering_note(numbering, geometry),
        f"{z.count} samples from {z.first:g} to {z.last:g} {unit} in steps of {z.step:g} "
        f"({'time' if unit == 'ms' else 'depth'}, {grounds}).",
        "Traces start at different times and are set on one axis; --first-z gives all one start." if uneven else "",
        whereabouts,
        "Every trace is marked dead, yet they hold data, so the marks are ignored." if marks_ignored else "",
        f"Duplicate traces left out: {duplicates:,}, keeping the {given.duplicates} of each." if duplicates else "",
        f"{(~live_bins).sum():,} of {live_bins.size:,} bins are missing, dead or blank." if not live_bins.all() else "",
        "The last line stops short, so the file may be truncated." if _stops_short(records, index) else "",
    ]
    layout = replace(
        given,
        inline_byte=numbering.inline_byte,
        crossline_byte=numbering.crossline_byte,
        number_size=numbering.size,
        as_line=numbering.inline_byte is None,
        x_byte=xy_bytes[0] if xy_bytes else None,
        y_byte=xy_bytes[1] if xy_bytes else None,
        xy_unit=geometry.xy_unit or None,
        byte_order=records.byte_order,
        sample_format=records.sample_format,
        samples=records.samples,
        interval=interval,
        first_z=None if uneven else z.first,
        z_unit=unit,
    )
    if uneven:
        index[~live_bins] = -1
    read = trace_reader(records, normalised=bool(scan.normalised.all()))
    if uneven:
        read = partial(_shifted_traces, read, shifts, z.count)
    said = tuple(filter(None, notes))
    return SurveyFile(path, "segy", text, layout, said, geometry, live_bins, index, read, unit_in_doubt=in_doubt)


def _sampled_headers(records: Records) -> Bytes:
    """Runs of headers from all through the file, without those of dead and blank traces if any others exist."""
    run = min(_RUN_LENGTH, records.batch)
    stride = max(run, records.count // _SAMPLED_RUNS)
    headers, live = [], []
    with opened(records.path) as file:
        for count, start in enumerate(range(0, records.count, stride)):
            # Evenly spaced runs could all fall on the padding at the start of a line.
            first = min(start + int(count * _GOLDEN % 1 * (stride - run)), records.count - 1)
            batch = records.read(file, first, run)
            headers.append(batch[:, : records.header_size].copy())
            live.append(has_signal(records.amplitudes(batch)) & ~_marked_dead(records, batch))
    sampled, kept = np.concatenate(headers), np.concatenate(live)
    return sampled[kept] if kept.sum() > 1 else sampled


def _marked_dead(records: Records, headers: Bytes) -> Mask:
    return np.isin(records.field(headers, TraceField.TraceIdentificationCode, 2), _DEAD_OR_DUMMY)


def _numbers(records: Records, headers: Bytes, numbering: Numbering, first: int) -> Integers:
    numbers = np.ones((len(headers), 2), np.int32)
    numbers[:, 1] += np.arange(first, first + len(headers), dtype=np.int32)
    for column, byte in enumerate((numbering.inline_byte, numbering.crossline_byte)):
        if byte:
            numbers[:, column] = records.number(headers, byte, numbering.size)
    return numbers


def _coordinate_bytes(
    records: Records, headers: Bytes, numbers: Integers, numbering: Numbering, given: Layout
) -> tuple[int, int] | None:
    """The first pair of fields that lies on a grid with the line numbers, else the first that could be positions."""
    candidates = list(coordinates.positions(records, headers, given, numbering.bytes))
    if numbering.inline_byte and np.ptp(numbers, axis=0).all():
        candidates.sort(key=lambda found: not coordinates.lie_on_grid(numbers, found[1]))
    return candidates[0][0] if candidates else None


def _scan(records: Records, numbering: Numbering, xy_bytes: tuple[int, int] | None, given: Layout) -> _Scan:
    count = records.count
    scan = _Scan(
        np.empty((count, 2), np.int32),
        np.zeros((count, 2)),
        np.empty(count, np.int32),
        np.full(count, given.first_z or 0.0),
        np.empty(count, bool),
        np.empty(count, bool),
        np.empty(count, bool),
    )

    def read_batch(first: int) -> None:
        with opened(records.path) as file:
            batch = records.read(file, first, records.batch)
        rows, field = slice(first, first + len(batch)), partial(records.field, batch)
        scan.numbers[rows] = _numbers(records, batch, numbering, first)
        scan.offsets[rows] = field(TraceField.offset)
        scan.marked_dead[rows] = _marked_dead(records, batch)
        scan.signal[rows] = has_signal(records.amplitudes(batch))
        scan.normalised[rows] = records.are_normalised(batch)
        if given.first_z is None:
            delays = field(TraceField.DelayRecordingTime, 2)
            scan.starts[rows] = vertical.start_times(delays, field(TraceField.ScalarTraceHeader, 2))
        if xy_bytes:
            scan.world[rows] = coordinates.read_positions(records, batch, xy_bytes, given)

    counted_map(read_batch, range(0, count, records.batch), most_threads=READERS)
    return scan


def _in_the_world(
    geometry: Geometry,
    records: Records,
    headers: Bytes,
    scan: _Scan,
    used: Integers,
    xy_bytes: tuple[int, int] | None,
    given: Layout,
) -> tuple[Geometry, str]:
    indices = grid_indices((geometry.inlines, geometry.crosslines), scan.numbers[used])
    found = coordinates.placed(geometry, indices, scan.world[used]) if xy_bytes else None
    if xy_bytes is None or found is None:
        return geometry, "No usable coordinates were found (--x-byte, --y-byte), so X and Y only count traces."
    geometry, misfit = found
    note = f"Coordinates at bytes {xy_bytes[0]} and {xy_bytes[1]}"
    if (
        not given.xy_unit
        and np.isin(marks := records.field(headers, TraceField.CoordinateUnits, 2), _ANGULAR_UNITS).all()
    ):
        geometry = replace(geometry, xy_angle="arc-seconds" if marks[0] == _ANGULAR_UNITS[0] else "degrees")
        return geometry, f"{note} are marked as angles, so distances are nominal; --xy-unit if they are lengths."
    geometry = replace(geometry, xy_unit=given.xy_unit or vertical.map_unit(records))
    between_inlines, between_crosslines = geometry.bin_size
    if geometry.is_line:
        note += f": a {'crooked' if geometry.path else 'straight'} line, traces {between_crosslines:.4g}"
        return geometry, f"{note} {geometry.xy_unit} apart."
    note += f": bins of {between_inlines:.4g} × {between_crosslines:.4g} {geometry.xy_unit}."
    if misfit > 0.5 * min(geometry.bin_size):
        note += f" Traces lie up to {misfit:.3g} {geometry.xy_unit} off that grid: check --x-byte and --y-byte."
    return geometry, note


def _numbering_note(numbering: Numbering, geometry: Geometry) -> str:
    inlines, crosslines = (f"{a.first} to {a.last} in steps of {a.step}" for a in geometry.axes[:2])
    if numbering.inline_byte:
        note = f"Inlines {inlines} at byte {numbering.inline_byte}; "
        note += f"crosslines {crosslines} at byte {numbering.crossline_byte}."
    elif numbering.crossline_byte:
        note = f"A 2D line, with traces {crosslines} at byte {numbering.crossline_byte}."
    else:
        note = "A 2D line, with traces numbered in file order; if it is 3D, give --inline-byte and --crossline-byte."
    return f"{note} {numbering.remark}".rstrip()


def _stops_short(records: Records, index: Integers) -> bool:
    """Whether the traces fill a rectangle in order, but for its end."""
    in_order = np.arange(records.count)
    return records.count < index.size and any(
        np.array_equal(g.flat[: records.count], in_order) for g in (index, index.T)
    )


def _format_doubt(records: Records, used: Integers, given: Layout) -> str:
    """IBM floats are written normalised, with a leading hexadecimal digit; one IEEE float in sixteen lacks it.

    A few programs write IBM floats without, and then the note is needless.
    """
    if records.sample_format != "ibm" or given.sample_format:
        return ""
    with opened(records.path) as file:
        batch = records.read(file, int(used[len(used) // 2]), min(records.batch, _RUN_LENGTH))
    words = batch[:, records.header_size :].view(">u4" if records.byte_order == "big" else "<u4")
    words = words[words & 0x7FFFFFFF != 0]
    if len(words) < 100 or np.mean(words & 0x00F00000 == 0) < 0.02:
        return ""
    return "The samples do not look like IBM floats. If the section looks wrong, give --sample-format ieee."


def _shifted_traces(
    read: Callable[[Integers], NDArray[np.float32]], shifts: Integers, samples: int, index: Integers
) -> NDArray[np.float32]:
    traces = np.zeros((len(index), samples), np.float32)
    starts = np.where(index >= 0, shifts[index], 0)[:, None]
    stored = read(index)
    np.put_along_axis(traces, starts + np.arange(stored.shape[1]), stored, axis=1)
    return traces
