"""A SEG-Y file's vertical axis: time or depth, its interval and its start."""

from __future__ import annotations

import re
from typing import Literal

import numpy as np
from segyio import BinField, TraceField

from seiscore.io.layout import Layout
from seiscore.io.segy.coordinates import scale_factors
from seiscore.io.segy.records import Bytes, Records
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Integers
from seiscore.survey.geometry import Axis

_DEPTH = re.compile(
    r"DOMAIN\W+DEPTH|\bDEPTH\W+(DOMAIN|MIGRAT|CONVER|VOLUME|CUBE|STACK|SAMPL|INTERVAL|STEP)|\b(IN|TO) DEPTH|\bPSDM\b"
    r"|SAMPL\w+ (INTERVAL|RATE)[^\d\n]{0,20}[\d.]+ ?(M|METRES?|METERS?|FT|FEET)\b"
)
_TIME = re.compile(r"DOMAIN\W+TIME|\bTIME\W+DOMAIN|\b(IN|TO) (TIME|TWT)\b|\bTWT\b")
_STATED = re.compile(r"(?:VERTICAL|Z) UNITS?\W+(MS|M|FT)\b")
_UNITS: dict[str, Literal["ms", "m", "ft"]] = {"MS": "ms", "M": "m", "FT": "ft"}
_FEET = 2
_SCALARS = (10, 100, 1000, 10000)
_LARGEST_WHOLE_DEPTH_STEP = 50
_MOST_LENGTHENING = 4


def map_unit(records: Records) -> Literal["m", "ft"]:
    """The binary header's unit of length."""
    return "ft" if records.binary(BinField.MeasurementSystem) == _FEET else "m"


def find_unit(records: Records, text: str, given: Layout) -> tuple[Literal["ms", "m", "ft"], str]:
    """The vertical unit and the grounds for it. SEG-Y has no field for it, so the text header is all there is."""
    text = text.upper()
    if given.z_unit:
        return given.z_unit, "as given"
    if stated := _STATED.search(text):
        return _UNITS[stated[1]], "as the text header says"
    if (depth := _DEPTH.search(text)) and not _TIME.search(text):
        return map_unit(records), f"since the text header says '{depth[0]}'; --z-unit ms if it is in time"
    return "ms", "by default; --z-unit m or ft if it is in depth"


def find_interval(records: Records, headers: Bytes, unit: str) -> float:
    """The sample interval on which the binary header and the sampled trace headers agree."""
    in_traces = records.field(headers, TraceField.TRACE_SAMPLE_INTERVAL, 2) % 2**16
    stated = [records.interval] if records.interval else []
    stated += [float(value) for value in np.unique(in_traces) if value and abs(value - records.interval) >= 1]
    # Depth steps are stored in thousandths like times, but some programs store whole metres.
    steps = [value if unit != "ms" and value <= _LARGEST_WHOLE_DEPTH_STEP else value / 1000 for value in stated]
    if not steps:
        raise SeiscoreError(f"{records.path.name} states no sample interval. Give it in {unit} with --interval.")
    if len(set(steps)) > 1:
        first = "its binary header" if records.interval else "some trace headers"
        raise SeiscoreError(
            f"{records.path.name} states two sample intervals: {steps[0]:g} {unit} in {first} and {steps[1]:g} {unit} "
            "in trace headers. Give the right one with --interval."
        )
    return steps[0]


def start_times(delays: Integers, scalars: Integers) -> Floats:
    """Each trace's first time. Old files use the scalar's bytes for other things, so only powers of ten count."""
    return np.round(delays * scale_factors(np.where(np.isin(np.abs(scalars), _SCALARS), scalars, 1)), 6)


def vertical_axis(
    records: Records, starts: Floats, used: Integers, interval: float, unit: str
) -> tuple[Axis, Integers]:
    """The axis that holds the traces `used`, and the sample of it at which each trace of the file starts."""
    first, last = float(starts[used].min()), float(starts[used].max())
    shifts = (starts - first) / interval
    longest = records.samples + round((last - first) / interval)
    if longest > _MOST_LENGTHENING * records.samples or np.abs(shifts - np.rint(shifts))[used].max() > 0.01:
        raise SeiscoreError(
            f"The traces of {records.path.name} start at {first:g} to {last:g} {unit}, which is not whole samples "
            f"apart or more than {_MOST_LENGTHENING - 1} trace lengths. Give one start for all with --first-z."
        )
    return Axis(first, interval, longest), np.rint(shifts).astype(np.int64)
