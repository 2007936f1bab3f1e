"""What the user can say about a survey file: how it is laid out, and which part of it to take."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from seiscore.runtime.errors import SeiscoreError

SAMPLE_FORMATS = {
    "ibm": 1, "int32": 2, "int16": 3, "ieee": 5, "ieee64": 6, "int24": 7, "int8": 8,
    "int64": 9, "uint32": 10, "uint16": 11, "uint64": 12, "uint24": 15, "uint8": 16,
}  # fmt: skip
"""Our name for each sample format, and its code in a SEG-Y binary header."""

_HEADER_BYTES = (1, 239)
_PLACE_BYTES = (1, 473)  # past 240, the 8-byte floats of the first header extension
_POSITIVE = (1e-9, 1e9)
_ANY = (-(2**31), 2**31)


def _option(
    label: str, kind: type, text: str, *, files: tuple[str, ...] = ("segy", "npy", "zgy"), **limits: object
) -> Any:
    return field(default=None, metadata={"label": label, "type": kind, "help": text, "files": files, **limits})


def _segy_option(label: str, kind: type, text: str, **limits: object) -> Any:
    return _option(label, kind, text, files=("segy",), **limits)


def _npy_option(label: str, kind: type, text: str, **limits: object) -> Any:
    return _option(label, kind, text, files=("npy",), **limits)


@dataclass(frozen=True)
class Layout:
    """How a survey file is read. Whatever is None is detected.

    Each field's metadata holds its `label`, `type`, `help`, the `files` it applies to, and its `range` or `choices`.
    """

    inline_byte: int | None = _segy_option(
        "Inline byte", int, "Trace-header byte of the inline number.", range=_HEADER_BYTES
    )
    crossline_byte: int | None = _segy_option(
        "Crossline byte", int, "Trace-header byte of the crossline or CDP number.", range=_HEADER_BYTES
    )
    number_size: int | None = _segy_option("Line-number size", int, "Bytes in a line number.", choices=(2, 4))
    as_line: bool | None = _segy_option("2D line", bool, "Read the traces as one 2D line.")
    duplicates: Literal["first", "last"] | None = _segy_option(
        "Duplicate traces", str, "Which to keep of traces with the same line numbers.", choices=("first", "last")
    )
    x_byte: int | None = _segy_option("X byte", int, "Trace-header byte of the X coordinate.", range=_PLACE_BYTES)
    y_byte: int | None = _segy_option("Y byte", int, "Trace-header byte of the Y coordinate.", range=_PLACE_BYTES)
    coordinate_scale: float | None = _segy_option(
        "Coordinate scale", float, "Factor on the stored coordinates, such as 0.01.", range=_POSITIVE
    )
    xy_unit: Literal["m", "ft"] | None = _option("Map unit", str, "Unit of X and Y.", choices=("m", "ft"))
    byte_order: Literal["big", "little"] | None = _segy_option(
        "Byte order", str, "Byte order of headers and samples.", choices=("big", "little")
    )
    sample_format: str | None = _segy_option(
        "Sample format", str, "How a sample is stored.", choices=tuple(SAMPLE_FORMATS)
    )
    samples: int | None = _segy_option("Samples a trace", int, "Samples in each trace.", range=(1, 10**7))
    interval: float | None = _option(
        "Sample interval", float, "Distance between samples, in the vertical unit.", range=_POSITIVE
    )
    first_z: float | None = _option("First sample", float, "Time or depth of the first sample.", range=_ANY)
    z_unit: Literal["ms", "m", "ft"] | None = _option(
        "Vertical unit", str, "ms for a survey in time, m or ft for one in depth.", choices=("ms", "m", "ft")
    )
    first_inline: int | None = _npy_option("First inline", int, "Number of an array's first inline.", range=_ANY)
    first_crossline: int | None = _npy_option(
        "First crossline", int, "Number of an array's first crossline.", range=_ANY
    )
    bin_size: float | None = _npy_option("Bin size", float, "Distance between an array's traces.", range=_POSITIVE)

    def __post_init__(self) -> None:
        for option in fields(self):
            value, rules = getattr(self, option.name), option.metadata
            if value is None:
                continue
            flag = "--" + option.name.replace("_", "-")
            if "choices" in rules and value not in rules["choices"]:
                raise SeiscoreError(f"{flag} cannot be {value}. Give one of {', '.join(map(str, rules['choices']))}.")
            low, high = rules.get("range", (None, None))
            if low is not None and not low <= value <= high:
                raise SeiscoreError(f"{flag} cannot be {value}. Give a value from {low:g} to {high:g}.")


@dataclass(frozen=True)
class Crop:
    """The first and last inline, crossline and time or depth to keep. None keeps a whole axis."""

    inlines: tuple[float, float] | None = None
    crosslines: tuple[float, float] | None = None
    z: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if any(math.isnan(end) for ends in (self.inlines, self.crosslines, self.z) for end in ends or ()):
            raise SeiscoreError("A crop ends at NaN. Give the first and the last value to keep.")


def layout_of(layout: Mapping[str, Any]) -> Layout:
    """From the options that a script gives by name."""
    known = [option.name for option in fields(Layout)]
    if unknown := set(layout) - set(known):
        raise SeiscoreError(f"There is no import option {min(unknown)!r}. The options are: {', '.join(known)}.")
    return Layout(**layout)
