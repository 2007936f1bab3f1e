"""The memory a run may use and where it runs, and the blocks that follow from that."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from itertools import pairwise, product

import psutil

from seiscore.project.volumes import tile_shape
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Shape

PROGRAM_BYTES = 300 * 10**6
"""What Python, the libraries and the compiled kernels hold before any data."""
_SHARE_OF_FREE = 0.7
_LARGEST_BLOCK = 13 * 10**8
_BLOCK_SAMPLES = 4_000_000  # a smaller block costs more to hand out than it gains
_WORTH_OF_OVERLAP = 1.15
_UNITS = {"k": 1, "m": 2, "g": 3, "t": 4}


def parse_size(text: str) -> int:
    """Bytes in a size such as `6GB`, `512 MiB` or `1.5g`."""
    match = re.fullmatch(r"\s*(\d{1,15}(?:\.\d*)?)\s*([kmgt])(i?)b?\s*", text.lower())
    if not match or float(match[1]) == 0:
        raise SeiscoreError(f"{text!r} is not an amount of memory. Give a number and a unit, such as 6GB or 800MB.")
    return int(float(match[1]) * (1024 if match[3] else 1000) ** _UNITS[match[2]])


def size_text(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{math.ceil(size / 1e6)} MB"


def default_memory() -> int:
    return int(_SHARE_OF_FREE * psutil.virtual_memory().available)


@dataclass(frozen=True)
class Resources:
    memory: int = field(default_factory=default_memory)
    """Bytes for the whole process; on a cluster, also for each worker."""
    scheduler: str | None = None
    """The address of a `dask.distributed` scheduler whose workers see the project at the same path."""
    largest_block: int = _LARGEST_BLOCK
    """Bytes. More memory goes to more blocks at once, so that results do not depend on how much there is."""

    @property
    def working_memory(self) -> int:
        return max(self.memory - PROGRAM_BYTES, 0)


@dataclass(frozen=True)
class BlockLayout:
    boxes: list[Box]
    halo: int
    block_memory: int
    """Bytes that the largest block needs."""
    at_once: int
    """How many blocks the budget has room for."""


def least_block_memory(shape: Shape, halo: int, block_bytes: float) -> int:
    """Bytes for a block of one tile."""
    sides = (min(tile + 2 * halo, count) for tile, count in zip(tile_shape(shape), shape, strict=False))
    return int(math.prod(sides) * shape[2] * block_bytes)


def lay_out(shape: Shape, halo: int, block_bytes: float, resources: Resources, *, reserved: int = 0) -> BlockLayout:
    """The blocks of whole tiles that fit the budget, less `reserved` bytes, with the least work spent on halos."""
    room = resources.working_memory - reserved
    trace_bytes = shape[2] * block_bytes
    everything = int(shape[0] * shape[1] * trace_bytes)
    if math.prod(shape) < 2 * _BLOCK_SAMPLES and everything <= min(resources.largest_block, room):
        return BlockLayout([(slice(0, shape[0]), slice(0, shape[1]))], halo, everything, 1)
    tile = tile_shape(shape)
    pairs = list(product(_cuts(shape[0], tile[0], halo), _cuts(shape[1], tile[1], halo)))

    def best_within(memory: int) -> tuple[_Cut, _Cut]:
        limit = max(min(resources.largest_block, memory), least_block_memory(shape, halo, block_bytes)) + 1
        return min((pair for pair in pairs if pair[0].widest * pair[1].widest * trace_bytes <= limit), key=_effort)

    # Two blocks at once also overlap their reading and writing, which is worth a little more work on halos.
    two_at_once, alone = best_within(room // 2), best_within(room)
    rows, columns = two_at_once if _effort(two_at_once)[0] < _WORTH_OF_OVERLAP * _effort(alone)[0] else alone
    # Smaller blocks keep more cores busy, where their halos cost no more than that.
    most, traces = _WORTH_OF_OVERLAP * _effort(alone)[0], rows.widest * columns.widest
    smaller = [
        pair for pair in pairs if _BLOCK_SAMPLES / shape[2] <= _effort(pair)[2] < traces and _effort(pair)[0] < most
    ]
    rows, columns = min(smaller, key=lambda pair: _effort(pair)[2], default=(rows, columns))
    block_memory = int(rows.widest * columns.widest * trace_bytes)
    return BlockLayout(
        list(product(rows.sides, columns.sides)), halo, block_memory, max(room // max(block_memory, 1), 1)
    )


@dataclass(frozen=True)
class _Cut:
    """One axis cut into parts."""

    sides: list[slice]
    widest: int
    total: int
    """Traces in all the parts with their halos."""


def _cuts(count: int, tile: int, halo: int) -> list[_Cut]:
    """Ways to cut an axis on its tiles into nearly equal parts, from one part to one for each tile."""
    tiles, cuts = math.ceil(count / tile), []
    for parts, length in product(
        sorted({math.ceil(tiles / size) for size in range(1, tiles + 1)}), (count / tile, tiles)
    ):
        edges = sorted({count, *(round(length * n / parts) * tile for n in range(parts))})
        widths = [min(stop + halo, count) - max(start - halo, 0) for start, stop in pairwise(edges)]
        cuts.append(_Cut([slice(*ends) for ends in pairwise(edges)], max(widths), sum(widths)))
    return cuts


def _effort(pair: tuple[_Cut, _Cut]) -> tuple[float, int, int]:
    # An odd block out has its reading and writing to itself, so it counts a little more.
    rows, columns = pair
    count = len(rows.sides) * len(columns.sides)
    return rows.total * columns.total * (1 + 0.3 * (count % 2) / count), count, rows.widest * columns.widest
