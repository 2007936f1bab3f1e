"""NumPy's indexing for volumes that can only produce a box at a time."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Box, Shape, Volume, relative_to

_GATHER_TILE = 32
_TILE_TRACES = 64 * 128
_KEPT_BYTES = 400 * 10**6


class LazyVolume(ABC):
    """A `Sliceable` that takes integers, slices with any step, or index arrays `[i, j]` and `[i, j, k]`."""

    shape: Shape
    dtype: type[np.generic] = np.float32
    ndim = 3

    @abstractmethod
    def read(self, box: Box, samples: slice) -> NDArray[Any]:
        """The values in a box that is not empty, over a range of samples with its start and stop given."""

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self[...], dtype)

    def __getitem__(self, key: Any, /) -> Any:
        key = key if isinstance(key, tuple) else (key,)
        gap = next((n for n, part in enumerate(key) if part is Ellipsis), len(key))
        before, after = key[:gap], key[gap + 1 :]
        key = (*before, *[slice(None)] * (3 - len(before) - len(after)), *after)
        if any(not isinstance(part, slice) and np.ndim(part) for part in key):
            return self._gather(*key)
        wanted = [range(count)[part] for part, count in zip(key, self.shape, strict=True)]
        values = self._read_ranges(*(part if isinstance(part, range) else range(part, part + 1) for part in wanted))
        return values[tuple(slice(None) if isinstance(part, range) else 0 for part in wanted)]

    def _read_ranges(self, *ranges: range) -> NDArray[Any]:
        if not all(ranges):
            return np.empty([len(part) for part in ranges], self.dtype)
        rows, columns, samples = (slice(min(part[0], part[-1]), max(part[0], part[-1]) + 1) for part in ranges)
        steps = np.s_[:, :: ranges[1].step, :: ranges[2].step]
        if ranges[0].step == 1:
            return np.ascontiguousarray(self.read((rows, columns), samples)[steps])
        return np.concatenate([self.read((slice(i, i + 1), columns), samples)[steps].copy() for i in ranges[0]])

    def _gather(self, *key: Any) -> NDArray[Any]:
        whole_traces = isinstance(key[2], slice)
        given = np.broadcast_arrays(*(key[:2] if whole_traces else key))
        indices = [np.arange(count)[part.ravel()] for part, count in zip(given, self.shape, strict=False)]
        tail = (len(range(self.shape[2])[key[2]]),) if whole_traces else ()
        values = np.empty((given[0].size, *tail), self.dtype)
        tile = indices[0] // _GATHER_TILE * self.shape[1] + indices[1] // _GATHER_TILE
        order = np.argsort(tile, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1) if tile.size else []:
            local = [part[members] for part in indices]
            bounds = [slice(int(part.min()), int(part.max()) + 1) for part in local]
            piece = self[bounds[0], bounds[1], key[2] if whole_traces else bounds[2]]
            values[members] = piece[tuple(part - bound.start for part, bound in zip(local, bounds, strict=True))]
        return values.reshape(*given[0].shape, *tail)


class Drawn(LazyVolume):
    """Never stored: `draw` gives the values of a box as it is read."""

    def __init__(self, shape: Shape, dtype: type[np.generic], draw: Callable[[Box, slice], NDArray[Any]]) -> None:
        self.shape, self.dtype, self._draw = shape, dtype, draw

    def read(self, box: Box, samples: slice) -> NDArray[Any]:
        return self._draw(box, samples)


class Tiled(LazyVolume):
    """Computed in fixed tiles of whole traces, so that a value does not depend on what else is read with it."""

    def __init__(self, shape: Shape, draw: Callable[[Box], Volume]) -> None:
        self.shape, self._draw = shape, draw
        rows = min(64, shape[0])
        self._size = rows, _TILE_TRACES // rows
        self._latest: OrderedDict[tuple[int, ...], Volume] = OrderedDict()
        self._guard = threading.Lock()

    def read(self, box: Box, samples: slice) -> Volume:
        values = np.empty([side.stop - side.start for side in (*box, samples)], np.float32)

        def copy(corner: tuple[int, ...]) -> None:
            rows, columns = (
                slice(first, min(first + size, count))
                for first, size, count in zip(corner, self._size, self.shape, strict=False)
            )
            shared = (
                slice(max(rows.start, box[0].start), min(rows.stop, box[0].stop)),
                slice(max(columns.start, box[1].start), min(columns.stop, box[1].stop)),
            )
            values[relative_to(shared, box)] = self._tile((rows, columns))[
                *relative_to(shared, (rows, columns)), samples
            ]

        starts = (range(side.start // size * size, side.stop, size) for side, size in zip(box, self._size, strict=True))
        # Those still kept go first, or a read larger than what is kept would push each out before its turn.
        parallel_map(copy, sorted(product(*starts), key=lambda corner: corner not in self._latest))
        return values

    def _tile(self, box: Box) -> Volume:
        corner = box[0].start, box[1].start
        values = self._latest.get(corner)
        values = self._draw(box) if values is None else values
        with self._guard:
            self._latest[corner] = values
            self._latest.move_to_end(corner)
            while sum(held.nbytes for held in self._latest.values()) > _KEPT_BYTES:
                self._latest.popitem(last=False)
        return values
