"""Writing a volume as SEG-Y revision 1: IEEE floats, every bin present, every field at the standard's byte."""

from __future__ import annotations

import struct
from collections.abc import Iterable
from itertools import chain
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from segyio import BinField, TraceField

from seiscore.io.layout import SAMPLE_FORMATS
from seiscore.io.segy.records import HEADER_SIZE, PREAMBLE_SIZE, TEXT_SIZE
from seiscore.io.text import one_line
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Mask
from seiscore.survey.geometry import Axis, Geometry

_FIELDS = {
    "in_line": (TraceField.TRACE_SEQUENCE_LINE, ">i4"),
    "in_file": (TraceField.TRACE_SEQUENCE_FILE, ">i4"),
    "cdp": (TraceField.CDP, ">i4"),
    "kind": (TraceField.TraceIdentificationCode, ">i2"),
    "xy_scalar": (TraceField.SourceGroupScalar, ">i2"),
    "source_x": (TraceField.SourceX, ">i4"),
    "source_y": (TraceField.SourceY, ">i4"),
    "xy_units": (TraceField.CoordinateUnits, ">i2"),
    "delay": (TraceField.DelayRecordingTime, ">i2"),
    "samples": (TraceField.TRACE_SAMPLE_COUNT, ">u2"),
    "interval": (TraceField.TRACE_SAMPLE_INTERVAL, ">u2"),
    "x": (TraceField.CDP_X, ">i4"),
    "y": (TraceField.CDP_Y, ">i4"),
    "inline": (TraceField.INLINE_3D, ">i4"),
    "crossline": (TraceField.CROSSLINE_3D, ">i4"),
    "delay_scalar": (TraceField.ScalarTraceHeader, ">i2"),
}
_LIVE, _DEAD = 1, 2
_SHORT = 2**15 - 1


def write_segy(
    file: BinaryIO, slabs: Iterable[NDArray[Any]], geometry: Geometry, live: Mask, title: str, ages: Axis | None
) -> None:
    """Write consecutive `slabs` of inlines. NaN becomes zero, and traces that are not `live` are marked dead."""
    z = _storable(ages) if ages else geometry.z
    interval = round(1000 * z.step)
    if z.count > 2 * _SHORT or not 0 < interval <= 2 * _SHORT:
        raise SeiscoreError(f"SEG-Y cannot hold {z.count} samples at an interval of {z.step:g}. Export as .npy.")
    scale = next((s for s in (1000, 100, 10) if np.abs(geometry.corners[:, 2:]).max() * s < 2**30), 1)
    file.write(_text_header(geometry, z, title, ages) + _binary_header(geometry, z.count, interval))

    layout: Any = {name: (code, byte - 1) for name, (byte, code) in _FIELDS.items()}
    layout["data"] = (">f4", (z.count,)), HEADER_SIZE
    records: NDArray[np.void] = np.zeros(geometry.crosslines.count, layout)
    columns = np.arange(len(records))
    records["in_line"], records["xy_scalar"], records["xy_units"] = columns + 1, -scale if scale > 1 else 1, 1
    records["samples"], records["interval"] = z.count, interval
    records["delay"], records["delay_scalar"] = _delay(z.first)
    records["crossline"] = records["cdp"] = np.rint(geometry.crosslines.values)
    for row, section in enumerate(chain.from_iterable(slabs)):
        progress.checkpoint()
        x, y = np.rint(scale * np.array(geometry.to_world(row, columns)))
        records["x"], records["y"], records["source_x"], records["source_y"] = x, y, x, y
        records["inline"] = np.rint(geometry.inlines.value(row))
        records["in_file"] = row * len(records) + columns + 1
        records["kind"] = np.where(live[row], _LIVE, _DEAD)
        records["data"] = np.where(np.isfinite(section), section, 0)
        file.write(records.view(np.uint8).data)


def _storable(ages: Axis) -> Axis:
    """`ages` if the headers can hold it exactly, else a count of its samples."""
    thousandths = 1000 * ages.step
    exact = abs(thousandths - round(thousandths)) < 1e-6 and 1 <= round(thousandths) <= _SHORT
    return ages if exact and ages.first % 1 == 0 and abs(ages.first) <= _SHORT else Axis(0, 1, ages.count)


def _delay(first: float) -> tuple[int, int]:
    """The first sample as a 2-byte integer and its scalar, which is 1 if it can be: many programs ignore it."""
    if abs(first) > _SHORT:
        scalar = next(s for s in (10, 100, 1000, 10000, 2**31) if abs(first) / s <= _SHORT)
        return round(first / scalar), min(scalar, _SHORT)
    scales = [scale for scale in (1, 10, 100, 1000) if abs(first) * scale <= _SHORT]
    scale = next((s for s in scales if abs(first * s - round(first * s)) < 1e-6), scales[-1])
    return round(first * scale), -scale if scale > 1 else 1


def _text_header(geometry: Geometry, z: Axis, title: str, ages: Axis | None) -> bytes:
    if ages:
        vertical = ["VERTICAL AXIS: RELATIVE GEOLOGIC AGE, RISING DOWNWARDS. ZERO AMPLITUDE IN GAPS."]
        vertical += [f"AGE = {ages.first:.8g} + {ages.step:.8g} * SAMPLE INDEX (FROM 0)"]
    else:
        vertical = [f"VERTICAL UNIT: {geometry.z_unit.upper()} ({'TIME' if geometry.z_unit == 'ms' else 'DEPTH'})"]
    lines = [
        "POST-STACK VOLUME WRITTEN BY SEISCORE",
        *vertical,
        f"{z.count} SAMPLES FROM {z.first:.8g} IN STEPS OF {z.step:.8g}, AS 4-BYTE IEEE FLOATS",
        "INLINE: BYTE 189   CROSSLINE: BYTE 193   X: BYTE 181   Y: BYTE 185",
        f"COORDINATES IN {geometry.xy_unit.upper()}" if geometry.xy_unit else "COORDINATES ARE NOMINAL",
        *(f"CORNER: IL {i:.0f} XL {j:.0f} X {x:.2f} Y {y:.2f}" for i, j, x, y in geometry.corners),
        f"CONTENT: {one_line(title)}" if title else "",
    ]
    lines += [""] * (38 - len(lines)) + ["SEG Y REV1", "END TEXTUAL HEADER"]
    return "".join(f"C{k:2d} {line}"[:80].ljust(80) for k, line in enumerate(lines, 1)).encode("cp037", "replace")


def _binary_header(geometry: Geometry, samples: int, interval: int) -> bytes:
    header = bytearray(PREAMBLE_SIZE)
    for byte, value in {
        BinField.Traces: 1,
        BinField.Interval: interval,
        BinField.Samples: samples,
        BinField.Format: SAMPLE_FORMATS["ieee"],
        BinField.EnsembleFold: 1,
        BinField.SortingCode: 4,
        BinField.MeasurementSystem: {"": 0, "m": 1, "ft": 2}[geometry.xy_unit],
        BinField.SEGYRevision: 0x0100,
        BinField.TraceFlag: 1,
    }.items():
        struct.pack_into(">H", header, byte - 1, value)
    return bytes(header[TEXT_SIZE:])
