"""How the records of a SEG-Y file fill it: where they start, how long they are, and how many."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import BinaryIO, NamedTuple

from segyio import BinField, TraceField

from seiscore.io.segy.text_header import decode_text, is_legible
from seiscore.runtime.errors import SeiscoreError

TEXT_SIZE, PREAMBLE_SIZE, HEADER_SIZE = 3200, 3600, 240
_MOST_EXTENDED_HEADERS, _MOST_UNDECLARED_TRAILERS, _MOST_EXTRA_HEADERS = 1000, 4, 255
# Fields of revision 2, by byte in the file.
_LONG_SAMPLES, _EXTRA_HEADERS, _FIRST_TRACE, _TRAILERS = 3269, 3507, 3521, 3529


class RecordLayout(NamedTuple):
    samples: int
    start: int
    header_size: int
    traces: int


@dataclass(frozen=True)
class _File:
    stream: BinaryIO
    order: str
    size: int

    def block(self, start: int, length: int) -> bytes:
        self.stream.seek(start)
        return self.stream.read(length)

    def number(self, byte: int, code: str) -> int:
        length = struct.calcsize(self.order + code)
        return int(struct.unpack(self.order + code, self.block(byte - 1, length).ljust(length, b"\0"))[0])

    def samples_of(self, start: int) -> int:
        """As the trace header that starts there gives it."""
        return self.number(start + TraceField.TRACE_SAMPLE_COUNT, "H")


def find_extent(path: Path, stream: BinaryIO, order: str, sample_size: int, given: int | None) -> RecordLayout:
    """`order` is as for `struct`, and `given` the user's number of samples. Says why, if nothing fits the file."""
    file = _File(stream, order, path.stat().st_size)
    revised, declared, headers = file.number(BinField.SEGYRevision, "B") == 2, file.number(BinField.Samples, "H"), [1]
    if revised:
        declared = max(file.number(_LONG_SAMPLES, "i"), 0) or declared
        # The count has four bytes in revision 2.0, and two in 2.1.
        counts = (file.number(_EXTRA_HEADERS, code) for code in "iH")
        headers = [1 + count for count in counts if 0 < count <= _MOST_EXTRA_HEADERS] + headers
    tried, starts = [], list(_starts(file, revised))
    for end, start, header in product(_ends(file, revised), starts, headers):
        for samples in filter(None, [given] if given else [declared, file.samples_of(start)]):
            length = header * HEADER_SIZE + samples * sample_size
            count, rest = divmod(end - start, length)
            if count >= 0:
                tried.append((count, samples))
            if count <= 0:
                continue
            # A stale length in the trace headers must not hide a truncation by dividing the size by chance.
            confirmed = file.samples_of(start + (count - 1) * length) == samples
            padded = confirmed and rest > HEADER_SIZE // 2 and not file.block(end - rest, rest).strip(b"\0 @\x1a")
            if padded or (not rest and (confirmed or samples in (given, declared))):
                return RecordLayout(samples, start, header * HEADER_SIZE, count)
    if file.size <= PREAMBLE_SIZE + HEADER_SIZE or (declared and not tried):
        raise SeiscoreError(f"{path.name} is truncated: it has headers but no traces. Copy it again.")
    if not tried:
        raise SeiscoreError(f"{path.name} does not say how many samples a trace has. Give the number with --samples.")
    raise SeiscoreError(f"{path.name} {_misfit(file, starts[0], headers[0] * HEADER_SIZE, sample_size, *tried[0])}")


def _misfit(file: _File, start: int, header_size: int, sample_size: int, count: int, samples: int) -> str:
    for size in dict.fromkeys((sample_size, 4, 2, 1, 8)):
        at, lengths = start, set()
        while at < file.size and (length := file.samples_of(at)):
            lengths.add(length)
            at += header_size + length * size
        if at == file.size and size == sample_size and len(lengths) > 1:
            span = f"{min(lengths)} to {max(lengths)} samples"
            return f"is whole, but its traces differ in length, from {span}. Export it with one length."
        if at == file.size and size != sample_size and lengths == {samples}:
            return f"is whole, but has {size} bytes a sample and declares {sample_size}. Give --sample-format."
    return (
        f"is truncated: it ends inside trace {count + 1}, at {samples} samples a trace. Copy it "
        "again; if it is whole, its traces differ in length or its header is wrong (--samples, --sample-format)."
    )


def _ends(file: _File, revised: bool) -> list[int]:
    """Where the last trace may end: before the trailers that are declared, or that are plain to see."""
    declared = file.number(_TRAILERS, "i") if revised else 0
    ends = [file.size - TEXT_SIZE * declared] if 0 < declared < file.size // TEXT_SIZE else [file.size]
    while len(ends) <= _MOST_UNDECLARED_TRAILERS and ends[-1] > PREAMBLE_SIZE + TEXT_SIZE:
        if not is_legible(file.block(ends[-1] - TEXT_SIZE, TEXT_SIZE)):
            break
        ends.append(ends[-1] - TEXT_SIZE)
    return ends[::-1]


def _starts(file: _File, revised: bool) -> Iterator[int]:
    """Where the first trace may be. Before revision 1 the count of extended headers was free for other uses."""
    if revised and PREAMBLE_SIZE <= (stated := file.number(_FIRST_TRACE, "Q")) < file.size:
        yield stated
    extended = file.number(BinField.ExtendedHeaders, "h")
    if extended > 0:
        yield PREAMBLE_SIZE + extended * TEXT_SIZE
        if is_legible(file.block(PREAMBLE_SIZE, HEADER_SIZE)):
            return
    elif extended == -1:
        for start in range(PREAMBLE_SIZE, PREAMBLE_SIZE + _MOST_EXTENDED_HEADERS * TEXT_SIZE, TEXT_SIZE):
            if "endtext" in decode_text(file.block(start, TEXT_SIZE)).lower():
                yield start + TEXT_SIZE
                return
    start = PREAMBLE_SIZE
    while is_legible(file.block(start, TEXT_SIZE)):
        start += TEXT_SIZE
    yield start
