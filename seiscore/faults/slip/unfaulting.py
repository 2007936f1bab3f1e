"""Undoing faults by vector shifts, and the mapping both ways (Wu and Hale, 2016; doi 10.1190/INT-2015-0160.1)."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from seiscore.faults.slip import resampling
from seiscore.faults.slip.cuts import Cuts, find_cuts
from seiscore.faults.slip.shifts import ShiftField, solve_shifts
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import (
    Box,
    Floats,
    Mask,
    Points,
    Shape,
    Sliceable,
    Surface,
    Volume,
    as_live,
    divided,
    full_box,
    grown,
    relative_to,
)
from seiscore.survey.surfaces import Fault

_FINEST_STEP = 4  # samples and traces between the nodes of the shifts
_BYTES_PER_NODE = 32
_MOST_NODES = 4_000_000
"""Beyond this one cosine transform takes too long to cancel, and the model is slow to hand to workers."""
_TILE_SAMPLES = 1_500_000
_SPARE_TRACES = 3
"""Beside a fault the shift is a little larger than at any node."""


def solve_unfaulting(
    faults: Sequence[Fault], shape: Shape, live: Mask | None = None, *, memory: int | None = None
) -> Unfaulting:
    """The shifts that undo the throws of `faults` in a survey of `shape`, on a grid that fits in `memory` bytes.

    Faults with no throw, or a doubtful one, take no part; if there are no others, the result is the identity.

    Parameters
    ----------
    faults : sequence of Fault
        From `estimate_throws`.
    shape : (int, int, int)
        Inlines, crosslines and samples.
    live : bool ndarray, (inline, crossline), optional
        The traces that exist; by default, all.
    memory : int, optional
        Bytes.

    Returns
    -------
    Unfaulting
        The mapping both ways.
    """
    live = as_live(live, shape)
    most = min(_MOST_NODES, (memory or np.inf) / _BYTES_PER_NODE)
    step = _FINEST_STEP
    while np.prod([-(-count // step) for count in shape]) > max(most, 1):
        step += 1
    with progress.span(0, 0.8):
        cuts = find_cuts(faults, shape, live, step)
    if not any(len(along.samples) for along in cuts):
        return Unfaulting(shape, live, None)
    with progress.span(0.8, 1):
        return Unfaulting(shape, live, solve_shifts(cuts, shape, step))


def as_unfaulting(unfaulting: Unfaulting | None, shape: Shape, live: Mask) -> Unfaulting:
    """`unfaulting`, if it fits a volume of `shape`; the identity for None."""
    if unfaulting and tuple(unfaulting.shape) != shape:
        raise SeiscoreError(f"The unfaulting is for a volume of shape {unfaulting.shape}. Solve one for {shape}.")
    return unfaulting or Unfaulting(shape, live, None)


@dataclass(frozen=True, eq=False)
class Unfaulting:
    """The mapping between a survey and its unfaulted space, where a sample at `x` lies at `x - shift(x)`.

    Both spaces have the same grid and the same live traces. Methods that take a `box` (by default, every trace)
    read what they need round it, and give the same values however a volume is divided into boxes.
    """

    shape: Shape
    live: Mask
    field: ShiftField | None

    @property
    def is_identity(self) -> bool:
        return self.field is None

    @cached_property
    def halo(self) -> int:
        """Traces round a box that `unfault` and `refault` read."""
        if self.field is None:
            return 0
        return _traces_moved(self.field.nodes) + resampling.GAP_HALO

    def shifts(self, box: Box | None = None) -> NDArray[np.float32]:
        """`(inline, crossline, sample, 3)`: the shift of each sample of the survey, in indices and samples."""
        box = box or full_box(self.shape)
        if self.field is None:
            return np.zeros((*self.live[box].shape, self.shape[2], 3), np.float32)
        return self.field.in_box(box)

    def unfault(self, volume: Sliceable, box: Box | None = None, *, sinc: bool = True) -> Volume:
        """`box` of the unfaulted `volume`: NaN in dead traces and where the source is above or below the survey.

        Turn `sinc` off for anything but a waveform.
        """
        return self.unfault_all([volume], box, sinc=sinc)[0]

    def refault(self, volume: Sliceable, box: Box | None = None, *, edge: float = np.inf) -> Volume:
        """`box` of an unfaulted `volume` carried back, linearly, with its trend continued past the top and bottom.

        Neighbours that differ by more than `edge` are not blended, which keeps a jump in age sharp.
        """
        return self.refault_all([volume], box, edge=edge)[0]

    def unfault_all(self, volumes: Sequence[Sliceable], box: Box | None = None, *, sinc: bool = True) -> list[Volume]:
        """`unfault` for several volumes, at little more than the cost of one."""

        def one_tile(tile: Box, blocks: list[_Block]) -> list[Volume]:
            wider, inner = grown(tile, resampling.GAP_HALO, self.shape)
            places = self._positions(wider)
            tears = self._move(resampling.add_shifts_to_traces, wider, places.reshape(-1, 3))
            tears = tears.reshape(places.shape[:3])
            torn = resampling.fault_gaps(tears)
            mapped = (places[..., 2] >= -0.5) & (places[..., 2] <= self.shape[2] - 0.5) & self.live[wider][..., None]
            results = [block.at(places, wider, sinc=sinc) for block in blocks]
            for values in results:
                resampling.fill_gaps(values, tears, torn & mapped, mapped & ~torn)
                values[~mapped] = np.nan
            return [values[inner] for values in results]

        return self._carry(volumes, box, one_tile)

    def refault_all(
        self, volumes: Sequence[Sliceable], box: Box | None = None, *, edge: float = np.inf
    ) -> list[Volume]:
        """`refault` for several volumes, at little more than the cost of one."""

        def one_tile(tile: Box, blocks: list[_Block]) -> list[Volume]:
            places = self._positions(tile)
            places -= self.shifts(tile)
            return [block.at(places, tile, edge=edge) for block in blocks]

        return self._carry(volumes, box, one_tile)

    def unfault_points(self, points: Points) -> Points:
        """Where points of the survey lie in the unfaulted space. NaN stays NaN."""
        return self._move_points(resampling.subtract_shifts, points)[0]

    def refault_points(self, points: Points) -> Points:
        """Where points of the unfaulted space lie in the survey. NaN stays NaN."""
        return self._move_points(resampling.add_shifts, points)[0]

    def unfault_surface(self, surface: Surface) -> Surface:
        """A surface of the survey in the unfaulted space. Picks that lie on a fault belong to neither wall."""
        if self.field is None:
            return np.array(surface, np.float32)
        picks = np.dstack([*np.indices(surface.shape), surface])
        moved, torn = self._move_points(resampling.subtract_shifts, picks)
        return _gridded(moved[~torn & np.isfinite(surface)], self.live)

    def refault_surfaces(self, surfaces: Sequence[Surface], *, open_at_faults: bool = True) -> list[Surface]:
        """Surfaces of the unfaulted space in the survey; the upper limb where a reverse fault repeats one.

        Where a normal fault cuts one out it is NaN if `open_at_faults`, and otherwise runs down the fault.
        """
        results = [np.array(surface, np.float32) for surface in surfaces]
        if self.field is None or not results:
            return results
        sources = [np.ascontiguousarray(surface[..., None], np.float32) for surface in surfaces]
        reach = int(np.abs(self.field.nodes[..., 2]).max()) + self.halo
        highest = [ndimage.minimum_filter(np.fmin(one, np.inf), 2 * self.halo + 1) for one in results]

        def one_tile(tile: Box) -> None:
            shifts, first = np.ascontiguousarray(self.shifts(tile)), _corner(tile).astype(np.int64)
            depths = np.empty(shifts.shape[:2], np.float32)
            for source, top, result in zip(sources, highest, results, strict=True):
                resampling.cross_surface(shifts, first, source, top, self.live, reach, open_at_faults, depths)
                result[tile] = depths

        parallel_map(one_tile, self._tiles(full_box(self.shape)))
        return results

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The model as named arrays, for storing."""
        arrays: dict[str, NDArray[Any]] = {"shape": np.array(self.shape), "live": self.live}
        if self.field is not None:
            arrays |= {"step": np.array([self.field.step]), "nodes": self.field.nodes}
            for axis, cuts in enumerate(self.field.cuts):
                arrays |= {f"cuts{axis}": cuts.samples, f"jumps{axis}": cuts.jumps}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Unfaulting:
        """The inverse of `to_arrays`."""
        inlines, crosslines, samples = map(int, arrays["shape"])
        shape, live = (inlines, crosslines, samples), np.array(arrays["live"], bool)
        if "nodes" not in arrays:
            return cls(shape, live, None)
        cuts = [Cuts(arrays[f"cuts{axis}"], arrays[f"jumps{axis}"]) for axis in range(3)]
        return cls(shape, live, ShiftField(shape, int(arrays["step"][0]), arrays["nodes"], cuts))

    @property
    def _tile_size(self) -> tuple[int, int]:
        traces = max(_TILE_SAMPLES // self.shape[2], 1024)
        inlines = min(int(np.sqrt(traces)), self.shape[0])
        return inlines, traces // inlines

    def _tiles(self, box: Box) -> list[Box]:
        """`box` in equal parts that are quick to cancel and small enough to hold all their shifts."""
        return divided(box, self.shape[2], _TILE_SAMPLES)

    def _positions(self, box: Box) -> NDArray[np.float32]:
        positions = np.empty((*self.live[box].shape, self.shape[2], 3), np.float32)
        resampling.fill_positions(_corner(box), positions)
        return positions

    def _move(self, through: Callable[..., None], box: Box, points: Floats) -> Volume:
        """Move, in place, `(n, 3)` points that lie in `box`. Returns how torn the cell round each is."""
        assert self.field is not None
        nearby = self.field.nodes[self.field.nodes_round(grown(box, self.halo, self.shape)[0])]
        region, _ = grown(box, _traces_moved(nearby), self.shape)
        tears = np.empty(len(points), np.float32)
        through(np.ascontiguousarray(self.field.in_box(region)), _corner(region), points, tears)
        return tears

    def _move_points(self, through: Callable[..., None], points: Points) -> tuple[Points, Mask]:
        moved = np.array(points, np.float32, order="C")
        rows, torn = moved.reshape(-1, 3), np.zeros(moved.shape[:-1], bool)
        known = np.flatnonzero(np.isfinite(rows).all(axis=1))
        if self.field is None:
            return moved, torn
        traces = rows[known, :2].clip(0, np.array(self.shape[:2]) - 1).astype(int)
        tile_of = (traces // self._tile_size) @ (self.shape[1], 1)

        def one_tile(tile: int) -> None:
            chosen = tile_of == tile
            low, high = traces[chosen].min(axis=0), traces[chosen].max(axis=0) + 1
            some = rows[known[chosen]]
            tears = self._move(through, (slice(low[0], high[0]), slice(low[1], high[1])), some)
            rows[known[chosen]], torn.flat[known[chosen]] = some, tears >= resampling.TEAR

        parallel_map(one_tile, list(np.unique(tile_of)))
        return moved, torn

    def _carry(
        self, volumes: Sequence[Sliceable], box: Box | None, one_tile: Callable[[Box, list[_Block]], list[Volume]]
    ) -> list[Volume]:
        """Read `volumes` round `box` once, and assemble what `one_tile` makes of each part of it."""
        for volume in volumes:
            if tuple(volume.shape) != self.shape:
                raise SeiscoreError(f"The volume has shape {volume.shape}. Give one of shape {self.shape}.")
        box = box or full_box(self.shape)
        blocks = [_Block.read(volume, grown(box, self.halo, self.shape)[0], self.live) for volume in volumes]
        if self.field is None:
            return [block.values for block in blocks]
        results = [np.empty((*self.live[box].shape, self.shape[2]), np.float32) for _ in volumes]

        def fill(tile: Box) -> None:
            for result, values in zip(results, one_tile(tile, blocks), strict=True):
                result[relative_to(tile, box)] = values

        parallel_map(fill, self._tiles(box))
        return results


@dataclass(frozen=True, eq=False)
class _Block:
    """Part of a volume, NaN in dead traces."""

    values: Volume
    corner: Floats
    live: Mask
    """Of the whole survey."""

    @classmethod
    def read(cls, volume: Sliceable, box: Box, live: Mask) -> _Block:
        values = np.array(volume[box], np.float32, order="C")
        values[~live[box]] = np.nan
        return cls(values, _corner(box), live)

    def at(self, places: Floats, tile: Box, *, sinc: bool = False, edge: float = np.inf) -> Volume:
        """The values at `places`, which has a position for each sample of `tile`."""
        progress.checkpoint()
        out, rows = np.empty(places.shape[:3], np.float32), places.reshape(-1, 3)
        if sinc:
            resampling.gather_sinc(self.values, self.corner, rows, resampling.sinc_taps(), out.reshape(-1))
        else:
            resampling.gather_linear(self.values, self.corner, rows, np.float32(edge), out.reshape(-1))
        live = np.array(self.live[tile], order="C")
        resampling.fill_missing(self.values, self.corner, _corner(tile), places, live, np.float32(edge), out)
        return out


def _traces_moved(nodes: Floats) -> int:
    return int(np.abs(nodes[..., :2]).max()) + 1 + _SPARE_TRACES


def _corner(box: Box) -> NDArray[np.float32]:
    return np.array([box[0].start, box[1].start], np.float32)


def _gridded(points: Points, live: Mask) -> Surface:
    """Points about a trace apart as a surface. The seam that a fault leaves is closed; wider gaps stay."""
    total, weight = np.zeros((2, *live.shape))
    lateral = points[:, :2].clip(0, np.array(live.shape) - 1)
    for corner in np.ndindex(2, 2):
        trace = np.minimum(lateral.astype(int) + corner, np.array(live.shape) - 1)
        share = np.prod(np.abs(1 - np.array(corner) - lateral % 1), axis=1)
        np.add.at(total, tuple(trace.T), share * points[:, 2])
        np.add.at(weight, tuple(trace.T), share)
    covered = weight > 0.25
    closed = ndimage.minimum_filter(ndimage.maximum_filter(covered, 5), 5) & live
    total, weight = (np.where(covered, part, ndimage.gaussian_filter(part, 1.0)) for part in (total, weight))
    return np.where(closed, total / np.maximum(weight, 1e-12), np.nan).astype(np.float32)
