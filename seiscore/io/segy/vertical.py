"""A SEG-Y file's vertical axis: time or depth, its interval and its start."""

from __future__ import annotations

import re
from typing import Literal, TypeAlias

import numpy as np
from segyio import BinField, TraceField

from seiscore.io.layout import Layout
from seiscore.io.segy.coordinates import scale_factors
from seiscore.io.segy.records import Bytes, Records
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Integers
from seiscore.survey.geometry import Axis

Unit: TypeAlias = Literal["ms", "m", "ft"]

_WORD = r"(MILLISECONDS?|MICROSECONDS?|MSEC|USEC|SECONDS?|METRES?|METERS?|FEET|FT|MS|US|M|S)\b"
_STATED_UNIT = re.compile(rf"(?:(?:VERTICAL|\bZ) UNITS?\W+|\bZ(?: RANGE)? ?\( ?){_WORD}")
_STATED_DOMAIN = re.compile(r"DOMAIN\W+(TIME|DEPTH)\b(?!\W+TO)|\b(TIME|DEPTH) +MIN ?:")
_INTERVAL = re.compile(rf"SAMPL\w* (?:INTERVAL|RATE|INT)[^\d\n]{{0,20}}(\d+\.?\d*) ?{_WORD}")
_DEPTH = re.compile(r"\bDEPTH\W+(DOMAIN|MIGRAT|CONVER|VOLUME|CUBE|STACK|SAMPL|INTERVAL|STEP)|\b(IN|TO) DEPTH|\bPSDM\b")
_TIME = re.compile(r"\bTIME\W+DOMAIN|\b(IN|TO) (TIME|TWT)\b|\bTWT\b")
_FEET = 2
_SCALARS = (10, 100, 1000, 10000)
_LARGEST_WHOLE_DEPTH_STEP = 50
_MOST_LENGTHENING = 4


def map_unit(records: Records) -> Literal["m", "ft"]:
    """The binary header's unit of length."""
    return "ft" if records.binary(BinField.MeasurementSystem) == _FEET else "m"


def find_unit(records: Records, text: str, given: Layout) -> tuple[Unit, str, bool]:
    """The vertical unit, the grounds for it, and whether it is in doubt.

    SEG-Y has no field for it. In the text header a stated unit counts first, then a stated domain, then a sample
    interval with a unit, and last a word such as PSDM, which may only tell the data's history.
    """
    text = text.upper()
    if given.z_unit:
        return given.z_unit, "as given", False
    # An interval in time that is not the file's own is that of the field records.
    steps = [(_unit_of(m[2]), m[0], float(m[1])) for m in _INTERVAL.finditer(text)]
    steps = [step for step in steps if step[0] != "ms" or records.interval in (step[2], 1000 * step[2], 1e6 * step[2])]
    length = next((unit for unit, *_ in steps if unit != "ms"), map_unit(records))
    statements: list[list[tuple[Unit, str]]] = [
        [(_unit_of(m[1]), m[0]) for m in _STATED_UNIT.finditer(text)],
        [("ms" if "TIME" in m[0] else length, m[0]) for m in _STATED_DOMAIN.finditer(text)],
        [(unit, words) for unit, words, _ in steps],
    ]
    if stated := next(filter(None, statements), None):
        (unit, words), split = stated[-1], len({unit for unit, _ in stated}) > 1
        return unit, f"as the text header says '{words}'" + "; it also says otherwise, so check --z-unit" * split, split
    depth = _DEPTH.search(text)
    if depth and not _TIME.search(text):
        return length, f"since the text header says '{depth[0]}'; --z-unit ms if it is in time", True
    return "ms", "by default; --z-unit m or ft if it is in depth", bool(depth)


def _unit_of(word: str) -> Unit:
    return "ft" if word.startswith("F") else "m" if word == "M" or word.startswith("MET") else "ms"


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
