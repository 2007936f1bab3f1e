"""Bodies grown from a seed within a range of age and of an attribute. They are joined by age, so they cross faults."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from seiscore.chronology.wheeler import values_at
from seiscore.filters.filling import fill_from_nearest
from seiscore.mapping.age_levels import depths_at_ages
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Box, Mask, Points, Sliceable, Surface, Volume, moved, tiles
from seiscore.survey.surfaces import Mesh

_MOST_CELLS = 20_000_000  # 8 bytes each, and as much again while a body is grown
_MOST_LAYERS = 25
_MISSING = 0.15  # of its layer's usual height: a thinner cell lies in a hiatus
_TILE = 64, 64


@dataclass(frozen=True, eq=False)
class Geobody:
    """Cells `(inline, crossline, layer)`, from the trace `corner`, in layers of equal age."""

    corner: tuple[int, int]
    inside: Mask
    edges: Volume
    """The depths in samples of the layers' tops, and of the last one's base."""

    @property
    def box(self) -> Box:
        return moved((slice(0, self.inside.shape[0]), slice(0, self.inside.shape[1])), *self.corner)

    def thickness(self, shape: tuple[int, ...], edges: Volume | None = None) -> Surface:
        """On a survey of `shape`, in samples or in the unit of other `edges`; NaN where it is absent."""
        heights = np.where(self.inside, np.diff(self.edges if edges is None else edges), 0).sum(axis=2)
        found = np.full(shape[:2], np.nan, np.float32)
        found[self.box] = np.where(self.inside.any(axis=2), heights, np.nan)
        return found

    def top(self, shape: tuple[int, ...]) -> Surface:
        found = np.full(shape[:2], np.nan, np.float32)
        found[self.box] = np.fmin.reduce(np.where(self.inside, self.edges[..., :-1], np.nan), axis=2)
        return found

    def samples_in(self, box: Box, samples: slice) -> Mask:
        """The survey's samples that lie in it."""
        rows, columns = (
            slice(max(side.start - start, 0), max(side.stop - start, 0))
            for side, start in zip(box, self.corner, strict=True)
        )
        i, j, k = np.nonzero(self.inside[rows, columns])
        count, edges = samples.stop - samples.start, self.edges[rows, columns]
        changes = np.zeros((box[0].stop - box[0].start, box[1].stop - box[1].start, count + 1), np.int8)
        place = i + max(self.corner[0] - box[0].start, 0), j + max(self.corner[1] - box[1].start, 0)
        for side, change in ((0, 1), (1, -1)):
            np.add.at(
                changes, (*place, (np.ceil(edges[i, j, k + side]) - samples.start).clip(0, count).astype(int)), change
            )
        return changes.cumsum(axis=2, dtype=np.int8)[..., :-1] > 0

    def mesh(self, step: int = 1) -> Mesh:
        """The closed skin of its cells on every `step`-th trace, with its normals outwards in indices."""
        inside = np.pad(self.inside[::step, ::step], 1).astype(np.int8)
        edges = fill_from_nearest(self.edges[::step, ::step], np.asarray(self.inside[::step, ::step].any(axis=2)))
        edges = np.pad(edges, ((1, 1), (1, 1), (0, 0)), "edge")
        quads = []
        for axis in range(3):
            change, (u, v) = np.diff(inside, axis=axis), np.eye(3, dtype=int)[[(axis + 1) % 3, (axis + 2) % 3]]
            for sense, turn in ((-1, [0 * u, u, u + v, v]), (1, [0 * u, v, u + v, u])):
                quads.append((np.argwhere(change == sense) - u - v)[:, None] + np.array(turn))
        numbers = np.ravel_multi_index(tuple(np.concatenate(quads).reshape(-1, 3).T), inside.shape)
        used, corners = np.unique(numbers, return_inverse=True)
        i, j, k = np.unravel_index(used, inside.shape)
        depth = (edges[i, j, k] + edges[i + 1, j, k] + edges[i, j + 1, k] + edges[i + 1, j + 1, k]) / 4
        vertices = np.column_stack([self.corner[0] + step * (i - 0.5), self.corner[1] + step * (j - 0.5), depth])
        return Mesh(vertices, corners.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))


class BodyGrower:
    """Reads the attribute within `reach` in age of the `seed` once, so that each new threshold is quick."""

    def __init__(self, attribute: Sliceable, rgt: Sliceable, seed: Points, reach: float) -> None:
        i, j = round(seed[0]), round(seed[1])
        age = float(np.interp(seed[2], np.arange(rgt.shape[2]), rgt[i, j]))
        if not np.isfinite(age) or not reach > 0:
            raise SeiscoreError("A body needs a seed on a live trace, and a range of age above zero. Give them again.")
        layers = min(2 * int(np.ceil(reach)) + 1, _MOST_LAYERS)
        ages = np.linspace(age - reach, age + reach, layers + 1)
        half = int(np.sqrt(_MOST_CELLS / layers)) // 2 if np.prod(rgt.shape[:2]) * layers > _MOST_CELLS else 10**9
        self._corner = max(i - half, 0), max(j - half, 0)
        shape = min(i + half, rgt.shape[0]) - self._corner[0], min(j + half, rgt.shape[1]) - self._corner[1]
        self._edges, values = np.empty((*shape, layers + 1), np.float32), np.empty((*shape, layers), np.float32)

        def read(tile: Box) -> None:
            box = moved(tile, *self._corner)
            self._edges[tile] = edges = depths_at_ages(rgt[box], ages)
            found = values_at(np.asarray(attribute[box], np.float32), (edges[..., 1:] + edges[..., :-1]) / 2, "linear")
            values[tile] = np.where(np.diff(edges) > _MISSING * (ages[1] - ages[0]), found, np.nan)

        parallel_map(read, tiles(shape, _TILE))
        self._seed = i - self._corner[0], j - self._corner[1], layers // 2
        self._values = _smoothed(values)
        self.at_seed = float(self._values[self._seed])
        if not np.isfinite(self.at_seed):
            raise SeiscoreError("The attribute has no value at the seed. Click where there is data.")
        self.background = float(np.nanmedian(self._values))

    def threshold(self, share: float) -> float:
        """The value that lies this share of the way from the background to the seed's."""
        return self.background + share * (self.at_seed - self.background)

    def grow(self, threshold: float) -> Geobody:
        """All that is joined to the seed, and on the seed's side of `threshold`."""
        passes = self._values >= threshold if self.at_seed >= threshold else self._values <= threshold
        labels = ndimage.label(passes)[0]
        inside = labels == labels[self._seed]
        box = ndimage.find_objects(inside.any(axis=2).view(np.uint8))[0]
        corner = self._corner[0] + box[0].start, self._corner[1] + box[1].start
        return Geobody(corner, inside[box].copy(), self._edges[box].copy())


def _smoothed(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """Over three traces each way along the beds, so that noise neither pits a body nor lets it leak."""
    total, fold = (
        ndimage.uniform_filter(part, (3, 3, 1))
        for part in (np.nan_to_num(values), np.isfinite(values).astype(np.float32))
    )
    return np.where(np.isfinite(values), total / np.maximum(fold, 1e-3), values)
