"""Where a SEG-Y file's traces lie, and how their bytes become numbers.

segyio opens only files whose headers agree with their size, and reads fields only at the standard's bytes. We find the
records ourselves, and take the byte positions and the IBM conversion from it.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO, Literal, TypeAlias

import numpy as np
import segyio
import segyio._segyio  # segyio.tools.native needs it and does not import it
from numpy.typing import NDArray
from segyio import BinField, TraceField

from seiscore.io.files import opened
from seiscore.io.layout import SAMPLE_FORMATS, Layout
from seiscore.io.survey_file import without_nulls
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Integers

Bytes: TypeAlias = NDArray[np.uint8]
"""`(trace, byte)`: whole records, or their headers."""

TEXT_SIZE, PREAMBLE_SIZE, HEADER_SIZE = 3200, 3600, 240
_TYPES = {
    "ibm": "u4", "ieee": "f4", "ieee64": "f8", "int8": "i1", "int16": "i2", "int24": "i3", "int32": "i4",
    "int64": "i8", "uint8": "u1", "uint16": "u2", "uint24": "u3", "uint32": "u4", "uint64": "u8",
}  # fmt: skip
_ORDERS: dict[Literal["big", "little"], str] = {"big": ">", "little": "<"}
_BYTES_AT_ONCE = 2**21
_MOST_EXTENDED_HEADERS = 1000
# Fields of revision 2, by byte in the file.
_LONG_SAMPLES, _LONG_INTERVAL, _EXTRA_HEADERS, _TRAILERS = 3269, 3273, 3507, 3529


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
        if self.sample_format == "ibm":
            return without_nulls(segyio.tools.native(values.astype(">u4"), copy=False))
        with np.errstate(over="ignore", invalid="ignore"):
            return without_nulls(values.astype(np.float32))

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
        preamble, size = file.read(PREAMBLE_SIZE), path.stat().st_size
        byte_order, sample_format = _encoding(path, preamble, given)
        order = _ORDERS[byte_order]

        def number(byte: int, code: str) -> int:
            file.seek(byte - 1)
            return int(struct.unpack(order + code, file.read(8).ljust(8, b"\0")[: struct.calcsize(order + code)])[0])

        header_size, declared = HEADER_SIZE, number(BinField.Samples, "H")
        if _is_revision_2(preamble):
            declared = max(number(_LONG_SAMPLES, "i"), 0) or declared
            header_size *= 1 + (extra if 0 < (extra := number(_EXTRA_HEADERS, "i")) < 256 else 0)
            size -= TEXT_SIZE * (trailers if 0 < (trailers := number(_TRAILERS, "i")) < size // TEXT_SIZE else 0)
        tried = []
        for start in _starts(file, number(BinField.ExtendedHeaders, "h")):
            in_trace = number(start + TraceField.TRACE_SAMPLE_COUNT, "H")
            for samples in [given.samples] if given.samples else [declared, in_trace]:
                length = header_size + samples * _sample_size(sample_format)
                count, rest = divmod(size - start, length)
                if samples and count >= 0:
                    tried.append((count, samples))
                # A stale length in the trace headers must not hide a truncation by dividing the size by chance.
                last = start + (count - 1) * length + TraceField.TRACE_SAMPLE_COUNT
                if samples and count > 0 and not rest and samples in (given.samples, declared, number(last, "H")):
                    return Records(path, preamble, byte_order, sample_format, samples, start, header_size, count)
    if size <= PREAMBLE_SIZE + HEADER_SIZE or (declared and not tried):
        raise SeiscoreError(f"{path.name} is truncated: it has headers but no traces. Copy it again.")
    if not tried:
        raise SeiscoreError(f"{path.name} does not say how many samples a trace has. Give the number with --samples.")
    raise SeiscoreError(
        f"{path.name} is truncated: it ends inside trace {tried[0][0] + 1}, at {tried[0][1]} samples a trace. Copy it "
        "again; if it is whole, its traces differ in length or its header is wrong (--samples, --sample-format)."
    )


def decode_text(block: bytes) -> str:
    """A text header, EBCDIC or ASCII, as lines."""
    text = max((block.decode("latin-1"), block.decode("cp037")), key=_legible_count)
    if "\n" in text.rstrip("\0 \r\n") and text.count("\n") > 5:
        lines = text.split("\n")
    else:
        lines = [text[k : k + 80] for k in range(0, len(text), 80)]
    return "\n".join("".join(c if c.isprintable() else " " for c in line).rstrip() for line in lines).rstrip()


def _legible_count(text: str) -> int:
    return sum(c == " " or (c.isascii() and c.isalnum()) for c in text)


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


def _starts(file: BinaryIO, extended: int) -> Iterator[int]:
    """Where the first trace may be. Before revision 1 the count of extended headers was free for other uses."""
    if extended > 0:
        yield PREAMBLE_SIZE + extended * TEXT_SIZE
        file.seek(PREAMBLE_SIZE)
        block = file.read(HEADER_SIZE)
        if _legible_count(decode_text(block)) > 10 and b"\0" not in block:
            return
    elif extended == -1:
        file.seek(PREAMBLE_SIZE)
        for _ in range(_MOST_EXTENDED_HEADERS):
            if "endtext" in decode_text(file.read(TEXT_SIZE)).lower():
                yield file.tell()
                return
    yield PREAMBLE_SIZE
