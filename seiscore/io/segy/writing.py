"""Writing a volume as SEG-Y revision 1: IEEE floats, every bin present, every field at the standard's byte."""

from __future__ import annotations

import struct
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from textwrap import wrap
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from segyio import BinField, TraceField

from seiscore.io.layout import SAMPLE_FORMATS
from seiscore.io.segy.extent import HEADER_SIZE, PREAMBLE_SIZE, TEXT_SIZE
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
_FIRST_CARD = "POST-STACK VOLUME WRITTEN BY SEISCORE"
_LIVE, _DEAD = 1, 2
_SHORT = 2**15 - 1


def write_segy(
    file: BinaryIO, slabs: Iterable[NDArray[Any]], geometry: Geometry, live: Mask, title: str, ages: Axis | None
) -> None:
    """Write consecutive `slabs` of inlines. NaN becomes zero, and traces that are not `live` are marked dead."""
    z = _storable(ages) if ages else geometry.z
    interval, columns = round(1000 * z.step), geometry.crosslines.count
    if z.count > 2 * _SHORT or not 0 < interval <= 2 * _SHORT:
        raise SeiscoreError(f"SEG-Y cannot hold {z.count} samples at an interval of {z.step:g}. Export as .npy.")
    # Not through segyio, which sets header fields one at a time and does not report every write that fails.
    layout: Any = {name: (code, byte - 1) for name, (byte, code) in _FIELDS.items()}
    traces = np.zeros(columns, layout | {"values": (np.dtype((">f4", (z.count,))), HEADER_SIZE)})
    traces["samples"], traces["interval"] = z.count, interval
    traces["delay"], traces["delay_scalar"] = _delay(z.first)
    file.write(_text_header(geometry, z, title, ages) + _binary_header(geometry, z.count, interval))
    for row, section in enumerate(chain.from_iterable(slabs)):
        progress.checkpoint()
        _place(traces, geometry, row, live[row])
        traces["values"] = np.where(np.isfinite(section), section, 0)
        file.write(traces.view(np.uint8).data)


def doubts(geometry: Geometry, ages: Axis | None) -> list[str]:
    """What SEG-Y's fields cannot hold of this geometry, or other programs are known to misread."""
    z, unit, found = _storable(ages) if ages else geometry.z, "" if ages else f" {geometry.z_unit}", []
    interval, (delay, scalar) = 1000 * z.step, _delay(z.first)
    if abs(interval - round(interval)) > 1e-6:
        found.append(f"SEG-Y rounds the sample interval of {z.step:g}{unit} to {round(interval) / 1000:g}.")
    if interval > _SHORT:
        found.append(f"The sample interval of {z.step:g}{unit} overflows a signed field, and some programs misread it.")
    if scalar != 1:
        found.append(f"The start of {z.first:g}{unit} needs a scalar; a program that ignores it reads {delay}.")
    if not ages and geometry.z_unit != "ms" and geometry.xy_unit not in ("", geometry.z_unit):
        found.append(f"SEG-Y has one unit of length, set to the map's {geometry.xy_unit}, but Z is in{unit}.")
    return [f"{doubt} The text header has the true value: give it when you import the file." for doubt in found]


def is_ours(path: Path) -> bool:
    """Whether `write_segy` wrote it."""
    with path.open("rb") as file:
        return _FIRST_CARD in file.read(80).decode("cp037")


def _place(headers: NDArray[np.void], geometry: Geometry, row: int, live: Mask) -> None:
    """Fill in what tells where each trace of an inline is."""
    columns, factor, code = np.arange(len(headers)), 1, {"": 1, "arc-seconds": 2, "degrees": 3}[geometry.xy_angle]
    if geometry.xy_angle == "degrees" and np.abs((1e4 * geometry.corners[:, 2:] + 0.5) % 1 - 0.5).max() > 0.01:
        factor, code = 3600, 2  # the largest scalar holds degrees only to 11 m
    scales = (10_000, 1000) if geometry.xy_angle else (1000, 100, 10)
    scale = next((s for s in scales if np.abs(geometry.corners[:, 2:]).max() * factor * s < 2**30), 1)
    x, y = np.rint(scale * factor * np.array(geometry.to_world(row, columns)))
    headers["xy_scalar"], headers["xy_units"] = -scale if scale > 1 else 1, code
    headers["x"], headers["y"], headers["source_x"], headers["source_y"] = x, y, x, y
    headers["crossline"] = headers["cdp"] = np.rint(geometry.crosslines.values)
    headers["inline"] = np.rint(geometry.inlines.value(row))
    headers["in_line"], headers["in_file"] = columns + 1, row * len(headers) + columns + 1
    headers["kind"] = np.where(live, _LIVE, _DEAD)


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
        vertical = ["VERTICAL AXIS: RELATIVE GEOLOGIC AGE, RISING DOWNWARDS.", "ZERO AMPLITUDE IN GAPS."]
        vertical += [f"AGE = {ages.first:.8g} + {ages.step:.8g} * SAMPLE INDEX (FROM 0)"]
    else:
        vertical = [f"VERTICAL UNIT: {geometry.z_unit.upper()} ({'TIME' if geometry.z_unit == 'ms' else 'DEPTH'})"]
    across, decimals = geometry.xy_unit or geometry.xy_angle, 8 if geometry.xy_angle else 2
    lines = [
        _FIRST_CARD,
        *vertical,
        f"{z.count} SAMPLES FROM {z.first:.8g} IN STEPS OF {z.step:.8g}, AS 4-BYTE IEEE FLOATS",
        "INLINE: BYTE 189   CROSSLINE: BYTE 193   X: BYTE 181   Y: BYTE 185",
        f"COORDINATES IN {across.upper()}" if across else "COORDINATES ARE NOMINAL",
        *(f"CORNER: IL {i:.0f} XL {j:.0f} X {x:.{decimals}f} Y {y:.{decimals}f}" for i, j, x, y in geometry.corners),
        *(wrap(f"CONTENT: {one_line(title)}", 76, max_lines=8) if title else ()),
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
