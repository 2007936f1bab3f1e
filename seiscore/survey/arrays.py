"""The array convention: float32, C order, `(inline, crossline, sample)`, line numbers ascending."""

from __future__ import annotations

from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seiscore.runtime.errors import SeiscoreError

Floats: TypeAlias = NDArray[np.floating[Any]]
Integers: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Volume: TypeAlias = NDArray[np.float32]
"""`(inline, crossline, sample)`. A 2D line has one inline."""
Surface: TypeAlias = NDArray[np.float32]
"""`(inline, crossline)`: depth in samples, NaN where absent."""
Points: TypeAlias = NDArray[np.floating[Any]]
"""Rows of `(inline index, crossline index, sample)`."""
Shape: TypeAlias = tuple[int, int, int]
Box: TypeAlias = tuple[slice, slice]
"""Whole traces: a range of inline indices and one of crossline indices, each with its start and stop given."""


class Sliceable(Protocol):
    """A volume that is read in parts: an array in memory, or one on disk."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, key: Any, /) -> Any: ...


def as_volume(array: ArrayLike) -> Volume:
    """`array` in the convention, copied only if it must be. `(trace, sample)` becomes one inline."""
    volume = np.ascontiguousarray(array, np.float32)
    if volume.ndim not in (2, 3) or volume.size == 0:
        raise SeiscoreError(f"An array of shape {volume.shape} is no volume. Give (inline, crossline, sample).")
    return volume if volume.ndim == 3 else volume[None]


def as_live(live: ArrayLike | None, shape: tuple[int, ...]) -> Mask:
    """The `(inline, crossline)` mask of the traces that exist in a volume of `shape`; all of them for None."""
    if live is None:
        return np.ones(shape[:2], bool)
    mask = np.ascontiguousarray(live, bool)
    if mask.shape != tuple(shape[:2]):
        raise SeiscoreError(f"The live-trace mask has shape {mask.shape}. Give one of shape {tuple(shape[:2])}.")
    return mask


def full_box(shape: tuple[int, ...]) -> Box:
    """The box of every trace."""
    return slice(0, shape[0]), slice(0, shape[1])


def grown(box: Box, halo: int, shape: tuple[int, ...]) -> tuple[Box, Box]:
    """`box` with `halo` more traces on each side that has them, and the place of `box` within that."""
    rows, columns = (slice(max(s.start - halo, 0), min(s.stop + halo, n)) for s, n in zip(box, shape, strict=False))
    return (rows, columns), relative_to(box, (rows, columns))


def tiles(shape: tuple[int, ...], size: tuple[int, int]) -> list[Box]:
    """Boxes of at most `size` traces that cover a volume of `shape`."""
    return [
        (slice(i, min(i + size[0], shape[0])), slice(j, min(j + size[1], shape[1])))
        for i in range(0, shape[0], size[0])
        for j in range(0, shape[1], size[1])
    ]


def divided(box: Box, samples: int, most_samples: int) -> list[Box]:
    """`box` in equal, squarish parts of at most about `most_samples`, and at least a thousand traces."""
    extent = box[0].stop - box[0].start, box[1].stop - box[1].start
    traces = max(most_samples // samples, 1024)
    rows = min(int(np.sqrt(traces)), extent[0])
    rows, columns = (-(-count // -(-count // most)) for count, most in zip(extent, (rows, traces // rows), strict=True))
    return [moved(tile, box[0].start, box[1].start) for tile in tiles(extent, (rows, columns))]


def moved(box: Box, rows: int, columns: int) -> Box:
    return slice(box[0].start + rows, box[0].stop + rows), slice(box[1].start + columns, box[1].stop + columns)


def relative_to(box: Box, outer: Box) -> Box:
    """The place of `box` in an array that covers `outer`."""
    return moved(box, -outer[0].start, -outer[1].start)
