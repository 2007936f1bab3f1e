"""Where a SEG-Y file's traces lie, and how their bytes become numbers.

segyio opens only files whose headers agree with their size, and reads fields only at the standard's bytes. So the
layout is detected here, and the traces are decoded here too where `standard` cannot have segyio read them.
"""

from __future__ import annotations

import struct
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO, Literal, TypeAlias

import numpy as np
import segyio
import segyio._segyio  # segyio.tools.native needs it and does not import it
from numpy.typing import NDArray
from segyio import BinField

from seiscore.io.files import opened
from seiscore.io.layout import SAMPLE_FORMATS, Layout
from seiscore.io.segy import floats
from seiscore.io.segy.extent import PREAMBLE_SIZE, find_extent
from seiscore.io.survey_file import without_nulls
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Integers

Bytes: TypeAlias = NDArray[np.uint8]
"""`(trace, byte)`: whole records, or their headers."""

_TYPES = {
    "ibm": "u4", "ieee": "f4", "ieee64": "f8", "int8": "i1", "int16": "i2", "int24": "i3", "int32": "i4",
    "int64": "i8", "uint8": "u1", "uint16": "u2", "uint24": "u3", "uint32": "u4", "uint64": "u8",
}  # fmt: skip
_ORDERS: dict[Literal["big", "little"], str] = {"big": ">", "little": "<"}
_BYTES_AT_ONCE = 2**21
_LONG_INTERVAL = 3273  # a field of revision 2, by byte in the file


@dataclass(frozen=True)
class Records:
    """The equally long trace records of a file."""

    path: Path
    preamble: bytes
    """The text and binary headers."""
    byte_order: Literal["big", "little"]
    sample_format: str
    samples: int
    start: int
    header_size: int
    count: int

    @property
    def size(self) -> int:
        return self.header_size + self.samples * _sample_size(self.sample_format)

    @property
    def batch(self) -> int:
        """How many records to handle at once."""
        return max(1, _BYTES_AT_ONCE // self.size)

    @property
    def interval(self) -> float:
        """The binary header's sample interval as stored, or 0."""
        long = self.binary(_LONG_INTERVAL, "d") if _is_revision_2(self.preamble) else 0
        return long if 1e-3 < long < 1e9 else self.binary(BinField.Interval)

    def binary(self, byte: int, code: str = "H") -> float:
        """A field of the binary header."""
        return float(struct.unpack_from(_ORDERS[self.byte_order] + code, self.preamble, byte - 1)[0])

    def field(self, records: Bytes, byte: int, size: int = 4) -> Integers:
        """The signed integer at `byte`, counted from 1, of each trace header."""
        stored = np.ascontiguousarray(records[:, byte - 1 : byte - 1 + size])
        return stored.view(f"{_ORDERS[self.byte_order]}i{size}")[:, 0].astype(np.int32)

    def number(self, records: Bytes, byte: int, size: int = 4) -> Integers:
        """A field that may hold line numbers, which some programs write as floats."""
        words = self.field(records, byte, size)
        return floats.as_line_numbers(words) if size == 4 else words

    def double(self, records: Bytes, byte: int) -> Floats:
        """An 8-byte float of a header's extension; zero if it is no number."""
        values = np.ascontiguousarray(records[:, byte - 1 : byte + 7]).view(f"{_ORDERS[self.byte_order]}f8")[:, 0]
        return np.where(np.isfinite(values), values, 0.0)

    def read(self, file: BinaryIO, first: int, count: int) -> Bytes:
        """Consecutive records."""
        records = np.empty((min(count, self.count - first), self.size), np.uint8)
        file.seek(self.start + first * self.size)
        if file.readinto(records.data) != records.size:  # type: ignore[attr-defined]
            raise SeiscoreError(f"{self.path.name} was cut short while it was being read. Import it again.")
        return records

    def amplitudes(self, records: Bytes) -> NDArray[np.float32]:
        """`(trace, sample)`, all finite."""
        stored, code = records[:, self.header_size :], _TYPES[self.sample_format]
        if code[1] == "3":
            triples = stored.reshape(len(records), -1, 3)[..., :: 1 if self.byte_order == "big" else -1]
            high = triples[..., 0].view(code[0] + "1").astype(np.float32)
            return np.asarray(high * 65536 + triples[..., 1] * np.float32(256) + triples[..., 2], np.float32)
        values = stored.view(_ORDERS[self.byte_order] + code)
        if self.sample_format == "ibm" and self.are_normalised(records):
            return without_nulls(segyio.tools.native(values.astype(">u4"), copy=False))
        with np.errstate(over="ignore", invalid="ignore"):
            return without_nulls(
                (floats.from_ibm(values) if self.sample_format == "ibm" else values).astype(np.float32)
            )

    def are_normalised(self, records: Bytes) -> bool:
        """True of all but IBM floats with leading zeros."""
        words = records[:, self.header_size :]
        return self.sample_format != "ibm" or floats.are_normalised(words.view(_ORDERS[self.byte_order] + "u4"))

    def traces(self, index: Integers) -> NDArray[np.float32]:
        """The amplitudes of the traces at `index`, in any order; zeros for -1."""
        traces = np.zeros((len(index), self.samples), np.float32)
        order = np.argsort(index, kind="stable")[np.count_nonzero(index < 0) :]
        wanted = index[order]
        breaks = np.flatnonzero(np.diff(wanted) > 1) + 1
        with opened(self.path) as file:
            for start in range(0, len(wanted), self.batch):
                stop = min(start + self.batch, len(wanted))
                edges = [start, *breaks[np.searchsorted(breaks, start + 1) : np.searchsorted(breaks, stop)], stop]
                runs = [self.read(file, int(wanted[a]), b - a) for a, b in pairwise(edges)]
                traces[order[start:stop]] = self.amplitudes(runs[0] if len(runs) == 1 else np.concatenate(runs))
        return traces


def find_records(path: Path, given: Layout) -> Records:
    """Settle the byte order, sample format and trace length, or say why the file is not whole SEG-Y."""
    with opened(path) as file:
        preamble = file.read(PREAMBLE_SIZE)
        byte_order, sample_format = _encoding(path, preamble, given)
        extent = find_extent(path, file, _ORDERS[byte_order], _sample_size(sample_format), given.samples)
    return Records(path, preamble, byte_order, sample_format, *extent)


def _sample_size(sample_format: str) -> int:
    return int(_TYPES[sample_format][1])


def _is_revision_2(preamble: bytes) -> bool:
    return preamble[BinField.SEGYRevision - 1] == 2


def _encoding(path: Path, preamble: bytes, given: Layout) -> tuple[Literal["big", "little"], str]:
    looks_like_segy = preamble[:2] in (b"C ", b"C0", b"C1", b"\xc3\x40", b"\xc3\xf0", b"\xc3\xf1")
    if len(preamble) < PREAMBLE_SIZE:
        if looks_like_segy:
            raise SeiscoreError(f"{path.name} is truncated: it ends inside its headers. Copy it again.")
        raise SeiscoreError(f"{path.name} is not a SEG-Y file: it is too short. Give a SEG-Y or .npy survey.")
    names = {code: name for name, code in SAMPLE_FORMATS.items()}
    stored = preamble[BinField.Format - 1 : BinField.Format + 1]
    for order in [given.byte_order] if given.byte_order else _ORDERS:
        if (code := int.from_bytes(stored, order)) in names:
            return order, given.sample_format or names[code]
    if given.sample_format:
        return given.byte_order or "big", given.sample_format
    if looks_like_segy or given.byte_order:
        raise SeiscoreError(
            f"{path.name} is not a SEG-Y file, or its sample format (code {code}) is unknown. "
            "If it is SEG-Y, give --sample-format and --byte-order."
        )
    raise SeiscoreError(f"{path.name} is not a SEG-Y file: it has no binary header. Give a SEG-Y or .npy survey.")
