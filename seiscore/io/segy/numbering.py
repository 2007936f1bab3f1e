"""Finding which trace-header fields number the lines, from a sample of the headers."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from segyio import BinField, TraceField

from seiscore.io.layout import Layout
from seiscore.io.segy import coordinates
from seiscore.io.segy.extent import HEADER_SIZE, TEXT_SIZE
from seiscore.io.segy.records import Bytes, Records
from seiscore.io.segy.text_header import decode_text
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Integers
from seiscore.survey.geometry import Axis

_STANDARD = (TraceField.INLINE_3D, TraceField.CROSSLINE_3D)
_CUSTOMARY = ((9, 21), (5, 21), (17, 25), (221, 21), (17, 13), (181, 185), (17, 21), (1, 21), (13, 17))
_SHOT_AND_CHANNEL = (TraceField.FieldRecord, TraceField.TraceNumber)
_NEVER_LINES = {*range(29, 41), *range(69, 91), *range(109, 119)}
"""Trace kind, fold, offset, scalars, coordinates and sampling."""
_HORIZONTALLY_STACKED = 4
_LARGEST_NUMBER = 10**6
_NAMED_IN_TEXT = (r"\b(?:IN-?_? ?LINE|ILINE)S?", r"\b(?:CROSS-?_? ?LINE|X-?LINE)S?")
OPTIONS = "--inline-byte and --crossline-byte"


@dataclass(frozen=True)
class Numbering:
    """Where the line numbers are. Without an inline byte the file is a 2D line; without either, one in file order."""

    inline_byte: int | None
    crossline_byte: int | None
    size: int = 4
    remark: str = ""

    @property
    def bytes(self) -> tuple[int, ...]:
        return tuple(byte for byte in (self.inline_byte, self.crossline_byte) if byte)


def number_axis(numbers: Integers) -> Axis:
    """The coarsest even axis that holds all of `numbers`."""
    distinct = np.unique(numbers).astype(np.int64)
    step = max(int(np.gcd.reduce(np.diff(distinct))), 1)
    return Axis(int(distinct[0]), step, int(distinct[-1] - distinct[0]) // step + 1)


def pre_stack(records: Records, evidence: str, otherwise: str = OPTIONS) -> SeiscoreError:
    return SeiscoreError(
        f"{records.path.name} is pre-stack: {evidence}. Give a stacked survey; if this is one, give {otherwise}."
    )


def find_numbering(records: Records, headers: Bytes, given: Layout) -> Numbering:
    """The fields that `given` names, else the first that number the traces of `headers` as a survey does."""
    size = given.number_size or 4
    if given.as_line:
        numbering = Numbering(None, given.crossline_byte, size)
    elif given.inline_byte or given.crossline_byte:
        numbering = Numbering(given.inline_byte or _STANDARD[0], given.crossline_byte or _STANDARD[1], size)
    else:
        return _Search(records, headers, given).numbering()
    if any(byte + size - 1 > HEADER_SIZE for byte in numbering.bytes):
        raise SeiscoreError(f"A {size}-byte line number cannot start after byte {HEADER_SIZE + 1 - size}.")
    return numbering


class _Search:
    def __init__(self, records: Records, headers: Bytes, given: Layout) -> None:
        self.records, self.headers, self.given = records, headers, given
        self.count = len(headers)
        self.stacked = records.binary(BinField.SortingCode) == _HORIZONTALLY_STACKED
        self.has_offsets = self.distinct(TraceField.offset) > 1

    def numbers(self, *at: int, size: int = 4) -> Integers:
        return np.column_stack([self.records.number(self.headers, byte, size) for byte in at]).astype(np.int64)

    def distinct(self, *at: int, size: int = 4) -> int:
        numbers = self.numbers(*at, size=size)
        return len(np.unique(numbers[:, 0] * 2**32 + numbers[:, -1] % 2**32))

    def fill(self, *at: int, size: int = 4) -> float:
        """The share of the grid of these fields that the file's traces would fill."""
        return self.records.count / math.prod(number_axis(n).count for n in self.numbers(*at, size=size).T)

    def numbering(self) -> Numbering:
        varied = [self.distinct(byte) > 1 for byte in _STANDARD]
        unique = self.distinct(*_STANDARD) == self.count
        if all(varied) and unique and self.fill(*_STANDARD) > 0.1:
            halves = all(number_axis(numbers).step % 2**16 == 0 for numbers in self.numbers(*_STANDARD).T)
            return Numbering(*_STANDARD, 2 if halves and self.records.byte_order == "big" else 4)
        if all(varied) and unique and self.is_traverse():
            return Numbering(None, None, remark="The traces follow a path across the lines of a 3D survey.")
        if varied == [True, False] and unique:
            remark = "The file holds one crossline. A 2D line is one inline here, so the two numbers change places."
            return Numbering(_STANDARD[1], _STANDARD[0], remark=remark)
        if unique and not all(varied) and self.numbers(*_STANDARD).any():
            return Numbering(*_STANDARD)
        # Fields that mostly hold line numbers are damaged if they fit no grid, and a search would only hide that.
        damaged = all(varied) and np.median(np.abs(self.numbers(*_STANDARD)), axis=0).max() < _LARGEST_NUMBER / 10
        for pair, size, customary in self.candidates(search=not damaged):
            if self.is_grid(pair, size, customary):
                return Numbering(*pair, size, "" if customary else "No convention puts them there: check the outline.")
        few_repeat = any(varied) and self.distinct(*_STANDARD) > 0.5 * self.count
        if all(varied) or (few_repeat and self.distinct(TraceField.CDP) < self.count):
            return Numbering(*_STANDARD)
        return self.line()

    def candidates(self, *, search: bool) -> Iterator[tuple[tuple[int, int], int, bool]]:
        """Pairs of bytes, their size, and whether anything but the numbers themselves speaks for them."""
        text = decode_text(self.records.preamble[:TEXT_SIZE]).upper()
        named = [re.search(name + r"[^\d\n]{0,24}?BYTES?\D{0,16}?(\d{1,3})\b", text) for name in _NAMED_IN_TEXT]
        if named[0] and named[1] and all(0 < int(match[1]) <= HEADER_SIZE - 3 for match in named if match):
            for size in (4, 2):
                yield (int(named[0][1]), int(named[1][1])), size, True
        for pair in _CUSTOMARY:
            yield pair, 4, True
        if self.stacked:
            yield _SHOT_AND_CHANNEL, 4, True
        for size in ([self.given.number_size] if self.given.number_size else (4, 2)) if search else ():
            at = [b for b in range(1, HEADER_SIZE, size) if b not in _NEVER_LINES and self.may_be_lines(b, size)]
            # Traces are usually sorted by inline, so the inline number is the one that changes less often.
            at.sort(key=lambda byte: np.count_nonzero(np.diff(self.numbers(byte, size=size), axis=0)))
            for pair in itertools.combinations(at, 2):
                yield pair, size, False

    def may_be_lines(self, byte: int, size: int) -> bool:
        """Line numbers vary and repeat; counters and coordinates do not repeat, or are large."""
        numbers = self.numbers(byte, size=size)
        if not 1 < self.distinct(byte, size=size) <= 0.75 * self.count or np.abs(numbers).max() > _LARGEST_NUMBER:
            return False
        return number_axis(numbers).step < 2**16

    def is_grid(self, pair: tuple[int, int], size: int, customary: bool) -> bool:
        if not all(self.may_be_lines(byte, size) for byte in pair) or self.fill(*pair, size=size) < 0.1:
            return False
        numbers = self.numbers(*pair, size=size)
        if self.distinct(*pair, size=size) < (0.5 if customary and not self.has_offsets else 1) * self.count:
            return False
        worlds = [world for _, world in coordinates.positions(self.records, self.headers, self.given, pair)]
        if worlds and coordinates.lie_on_grid(numbers, worlds[0]):
            return True
        if self.has_offsets and not self.stacked:
            return False
        if customary:
            return not worlds or min(self.distinct(byte, size=size) for byte in pair) > 4
        shots = pair[0] in range(_SHOT_AND_CHANNEL[0], _SHOT_AND_CHANNEL[1])
        return not worlds and not shots and self.fill(*pair, size=size) > 0.5 and self.count > 16

    def is_traverse(self) -> bool:
        """Whether each trace is next to the one before, and there are no more than a path would have."""
        numbers = self.numbers(*_STANDARD)
        axes = [number_axis(column) for column in numbers.T]
        steps = np.abs(np.diff(numbers, axis=0)) / [axis.step for axis in axes]
        lines = sum(axis.count for axis in axes)
        return bool(np.quantile(steps.max(axis=1), 0.98) <= 4 and lines / 8 <= self.records.count <= 4 * lines)

    def line(self) -> Numbering:
        """The numbering of a file without a grid, unless it holds gathers."""
        midpoints = self.distinct(TraceField.CDP)
        if 1 < midpoints <= 0.5 * self.count and self.has_offsets:
            raise pre_stack(self.records, "each CDP has traces at several offsets", "--as-line")
        shots, channels = (self.distinct(byte) for byte in _SHOT_AND_CHANNEL)
        if not self.stacked and self.count > 1:
            if midpoints < self.count and channels > 1 and 1 < shots <= 0.5 * self.count:
                raise pre_stack(self.records, "its traces are numbered by shot and channel", f"{OPTIONS}, or --as-line")
            if self.has_offsets and (midpoints < self.count or (shots == 1 and channels > 1)):
                raise pre_stack(self.records, "its traces are at several offsets", "--as-line")
        for _, world in itertools.islice(coordinates.positions(self.records, self.headers, self.given, ()), 1):
            world = world[coordinates.has_position(world)]
            travelled = np.hypot(*np.diff(world, axis=0).T).sum()
            if len(world) > 8 and travelled > 5 * np.hypot(*np.ptp(world, axis=0)):
                raise SeiscoreError(
                    f"{self.records.path.name} covers an area, but no trace-header field numbers its lines. "
                    f"Give {OPTIONS}, or --as-line to read it as a 2D line."
                )
        numbered = midpoints > max(0.5 * self.count, 1) and self.fill(TraceField.CDP) > 0.5
        return Numbering(None, TraceField.CDP if numbered else None)
