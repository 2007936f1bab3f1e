"""Volumes as uncompressed, checksummed Zarr v3 arrays.

The chunks are read and written here and not by the zarr package, for two reasons. A section needs a few pages of
each chunk, which a memory map gives without decoding the rest. And no codec named in a project is ever loaded.
"""

from __future__ import annotations

import itertools
import json
import math
import mmap
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import google_crc32c
import numpy as np
from numpy.typing import NDArray

from seiscore.project.files import Damaged, missing
from seiscore.runtime import progress
from seiscore.runtime.files import writing
from seiscore.survey.arrays import Box, Shape, Volume, full_box
from seiscore.survey.lazy import LazyVolume

_CHECKSUM_BYTES = 4
_CHUNK_SAMPLES = 64
_LARGE_SURVEY_TRACES = 2_000_000
_THIN = 16
_CACHED_VALUES = 100_000
_verifying = ContextVar("verifying", default=False)
_CODES = {"uint8": (0, 254, 255), "int16": (-32767, 32767, -32768)}
"""For each integer type: its lowest and highest code, and the one that stands for NaN."""


@dataclass(frozen=True)
class Encoding:
    """How values are stored: as they are, in 16 bits from `-limit` to `limit`, or in 8 bits from 0 to `limit`.

    Zero and NaN are kept exactly; values past the limit are clipped.
    """

    dtype: Literal["float32", "int16", "uint8"] = "float32"
    limit: float = 1.0
    every: Literal[1, 2] = 1
    """A volume that is smooth down its traces keeps only their even samples."""
    blend: bool = True
    """An odd sample is then the mean of its neighbours, unless one is zero; otherwise it repeats the one below."""

    @property
    def stored(self) -> np.dtype[Any]:
        return np.dtype(self.dtype).newbyteorder("<")

    @property
    def scale(self) -> float:
        return self.limit / _CODES[self.dtype][1] if self.dtype in _CODES else 1.0

    def encode(self, values: NDArray[Any]) -> NDArray[Any]:
        if self.dtype not in _CODES:
            return values
        low, high, absent = _CODES[self.dtype]
        codes = np.multiply(values, 1 / self.scale, dtype=np.float32)
        np.rint(np.clip(codes, low, high, out=codes), out=codes)
        return np.where(np.isnan(codes), np.float32(absent), codes)

    def decode(self, codes: NDArray[Any], out: Volume) -> None:
        if self.dtype not in _CODES:
            out[...] = codes
            return
        np.multiply(codes, np.float32(self.scale), out=out)
        if (absent := codes == _CODES[self.dtype][2]).any():
            out[absent] = np.nan


@contextmanager
def verified() -> Iterator[None]:
    """Every read of the enclosed work is checked against its checksum, however little it takes of a chunk."""
    token = _verifying.set(True)
    try:
        yield
    finally:
        _verifying.reset(token)


def tile_shape(shape: tuple[int, ...]) -> tuple[int, int]:
    """The traces in one chunk. Writes cover whole tiles, so that no two of them share a file."""
    side = 64 if shape[0] * shape[1] > _LARGE_SURVEY_TRACES else 32
    rows = min(side, shape[0])
    return rows, min(side * max(side // rows, 1), shape[1])


class StoredVolume(LazyVolume):
    """A Zarr array in `folder`. It holds no open file, so any thread or process may use a copy."""

    def __init__(self, folder: Path, shape: Shape, encoding: Encoding, *, owner: object = None) -> None:
        self.folder, self.shape, self.encoding = folder, shape, encoding
        self._owner = owner  # held so that the files are not dropped
        rows = math.ceil(shape[2] / encoding.every)
        self._stored_shape = shape[0], shape[1], rows
        self.chunks = (*tile_shape(shape), math.ceil(rows / math.ceil(rows / _CHUNK_SAMPLES)))
        self._chunk_bytes = math.prod(self.chunks) * encoding.stored.itemsize

    @property
    def stored_bytes(self) -> int:
        count = math.prod(math.ceil(n / size) for n, size in zip(self._stored_shape, self.chunks, strict=True))
        return count * (self._chunk_bytes + _CHECKSUM_BYTES)

    def create(self) -> None:
        """Make the folder and the array's description. Every chunk must then be written."""
        absent = _CODES[self.encoding.dtype][2] if self.encoding.dtype in _CODES else "NaN"
        description = {
            "zarr_format": 3,
            "node_type": "array",
            "shape": [int(n) for n in self._stored_shape],
            "dimension_names": ["inline", "crossline", "sample"],
            "data_type": self.encoding.dtype,
            "fill_value": absent,
            "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": [int(n) for n in self.chunks]}},
            "chunk_key_encoding": {"name": "default", "configuration": {"separator": "."}},
            "codecs": [{"name": "bytes", "configuration": {"endian": "little"}}, {"name": "crc32c"}],
            "attributes": {"scale_factor": self.encoding.scale, "sample_step": self.encoding.every},
        }
        with writing(self.folder):
            self.folder.mkdir()
            (self.folder / "zarr.json").write_text(json.dumps(description, indent=1), encoding="utf-8")

    def write(self, box: Box, values: NDArray[Any]) -> None:
        """Store whole traces, or only the samples that are kept. `box` starts on a tile, and ends on one or at the
        survey's edge."""
        for side, size, count in zip(box, self.chunks, self.shape, strict=False):
            if side.start % size or (side.stop % size and side.stop != count):
                raise ValueError(f"{box} does not cover whole tiles of {self.chunks[:2]} traces")
        traces = box[0].stop - box[0].start, box[1].stop - box[1].start
        if values.shape not in ((*traces, self.shape[2]), (*traces, self._stored_shape[2])):
            raise ValueError(f"values of shape {values.shape} do not fill {box} of {self.folder.name}")
        if values.shape[2] != self._stored_shape[2]:
            values = _even_samples(values)
        with writing(self.folder):
            for name, in_chunk, in_values in self._pieces(box, slice(0, values.shape[2])):
                progress.checkpoint()
                chunk = np.zeros(self.chunks, self.encoding.stored)
                chunk[in_chunk] = self.encoding.encode(values[in_values])
                content = chunk.tobytes()
                with (self.folder / name).open("wb") as file:
                    file.write(content)
                    file.write(_checksum(content))

    def read(self, box: Box, samples: slice) -> Volume:
        if self.encoding.every == 1:
            return self._read_stored(box, samples)
        rows = slice(samples.start // 2, min(samples.stop // 2 + 1, self._stored_shape[2]))
        values = _with_odd_samples(self._read_stored(box, rows), blend=self.encoding.blend)
        return values[..., samples.start % 2 : samples.stop - 2 * rows.start]

    def _read_stored(self, box: Box, samples: slice) -> Volume:
        values = np.empty([side.stop - side.start for side in (*box, samples)], np.float32)
        # Checksums need whole chunks, which a section or a trace should not wait for.
        thin = any(n <= _THIN and n < count for n, count in zip(values.shape, self._stored_shape, strict=True))
        for name, in_chunk, in_values in self._pieces(box, samples):
            progress.checkpoint()
            codes = self._read_piece(name, in_chunk, mapped=thin and not _verifying.get())
            self.encoding.decode(codes, values[in_values])
        return values

    def check(self, *, thorough: bool = False) -> None:
        """Raise `Damaged` if a chunk is missing or cut short or, if `thorough`, fails its checksum."""
        for name, _, _ in self._pieces(full_box(self.shape), slice(0, self._stored_shape[2])):
            progress.checkpoint()
            if thorough:
                self._read_piece(name, np.s_[:, :, :])
            else:
                self._chunk_path(name)

    def _pieces(self, box: Box, samples: slice) -> Iterator[tuple[str, tuple[slice, ...], tuple[slice, ...]]]:
        """Each chunk that a region meets: its file, and their overlap within the chunk and within the region."""
        axes = [list(_overlaps(side, size)) for side, size in zip((*box, samples), self.chunks, strict=True)]
        for i, j, k in itertools.product(*axes):
            yield f"c.{i[0]}.{j[0]}.{k[0]}", (i[1], j[1], k[1]), (i[2], j[2], k[2])

    def _chunk_path(self, name: str) -> Path:
        path = self.folder / name
        try:
            status = path.lstat()
        except OSError as error:
            raise missing(self.folder, f"its chunk {name} is missing") from error
        if status.st_size != self._chunk_bytes + _CHECKSUM_BYTES or not stat.S_ISREG(status.st_mode):
            raise Damaged(f"its chunk {name} has the wrong size", path=self.folder)
        return path

    def _read_piece(self, name: str, part: tuple[slice, ...], *, mapped: bool = False) -> NDArray[Any]:
        try:
            with self._chunk_path(name).open("rb", buffering=0) as file:
                if mapped:
                    with mmap.mmap(file.fileno(), self._chunk_bytes, access=mmap.ACCESS_READ) as pages:
                        return np.ndarray(self.chunks, self.encoding.stored, pages)[part].copy()
                content, checksum = file.read(self._chunk_bytes), file.read(_CHECKSUM_BYTES)
        except OSError as error:
            raise Damaged(f"its chunk {name} cannot be read ({error.strerror})", path=self.folder) from error
        if _checksum(content) != checksum:
            raise Damaged(f"its chunk {name} fails its checksum", path=self.folder)
        return np.ndarray(self.chunks, self.encoding.stored, content)[part]


def _even_samples(values: NDArray[Any]) -> NDArray[Any]:
    """A zero, which marks the mask, is kept even if it lies alone on an odd sample."""
    even, lone = values[..., ::2].copy(), values[..., 1::2] == 0
    lone[..., : even.shape[2] - 1] &= even[..., 1:] != 0
    even[..., : lone.shape[2]][lone] = 0
    return even


def _with_odd_samples(even: Volume, *, blend: bool) -> Volume:
    values = np.empty((*even.shape[:2], 2 * even.shape[2]), np.float32)
    lines = max(_CACHED_VALUES // max(even[:1].size, 1), 1)
    for first in range(0, len(even), lines):
        line, out = (part[first : first + lines].reshape(-1, part.shape[2]) for part in (even, values))
        above, below = line[:, :-1], line[:, 1:]
        out[:, ::2], out[:, -1] = line, line[:, -1]
        out[:, 1:-1:2] = (above + below) * (np.float32(0.5) * (above * below != 0)) if blend else below
    return values


def _checksum(content: bytes) -> bytes:
    return int(google_crc32c.value(content)).to_bytes(_CHECKSUM_BYTES, "little")


def _overlaps(side: slice, size: int) -> Iterator[tuple[int, slice, slice]]:
    for index in range(side.start // size, (side.stop - 1) // size + 1):
        start, stop = max(side.start, index * size), min(side.stop, (index + 1) * size)
        yield index, slice(start - index * size, stop - index * size), slice(start - side.start, stop - side.start)
