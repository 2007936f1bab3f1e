"""What is known of a survey, and a copy of it on the coarse grid, where surfaces are solved first."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from seiscore.filters.coarse_grid import CoarseGrid
from seiscore.filters.interpolation import resample
from seiscore.filters.orientation import HALO, reflector_slopes
from seiscore.filters.spectrum import dominant_period
from seiscore.horizons.crossings import UNCUT, fault_jumps
from seiscore.horizons.thin_plate import ahead
from seiscore.runtime import progress
from seiscore.runtime.parallel import parallel_map, thread_count
from seiscore.survey.arrays import Box, Floats, Integers, Mask, Points, Sliceable, Surface, Volume, grown, tiles
from seiscore.survey.surfaces import Fault

_NEAR = 12  # nodes
_TILE_VALUES = 4_000_000


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a surface is tracked on. Whatever is left out is done without; slopes are then measured."""

    seismic: Sliceable
    live: Mask
    period: float
    slopes: tuple[Sliceable, Sliceable] | None = None
    rgt: Sliceable | None = None
    faults: Sequence[Fault] = ()
    unconformities: Sequence[Surface] = ()
    unconformity_likelihood: Sliceable | None = None
    periods: Floats | None = None
    """The dominant period at each sample, where that is known to differ from `period`."""


@dataclass(frozen=True, eq=False)
class CoarseEvidence:
    """The evidence at the nodes. Volumes are zero at dead nodes."""

    evidence: Evidence
    period: float
    grid: CoarseGrid
    live: Mask
    seismic: Volume
    """Less `offset`, and divided by `scale`."""
    offset: float
    scale: float
    steps: Floats
    """`(2, row, column, sample)`: the reflector slopes, in samples per node."""
    jumps: NDArray[np.int8]
    """The same shape: the throw on the way to the next node, or `UNCUT` where no fault is crossed."""
    rgt: Volume | None
    likelihood: Volume | None
    unconformities: Floats
    """`(surface, row, column)`."""

    @property
    def least_throw(self) -> float:
        """A step that departs this far from the reflector slopes is taken for a fault."""
        return 0.15 * self.period + 0.1 * max(self.grid.spacing)

    def around(self, point: Points) -> CoarseEvidence:
        """With the dominant period near `point`, which may be half that of the survey's strongest reflectors."""
        row, column = (round(at / step) for at, step in zip(point, self.grid.spacing, strict=False))
        near = np.s_[max(row - _NEAR, 0) : row + _NEAR, max(column - _NEAR, 0) : column + _NEAR]
        usual = self.period if self.evidence.periods is None else float(self.evidence.periods[int(point[2])])
        reach = round(max(2 * usual, 24))
        traces = self.seismic[near][self.live[near]][:, max(int(point[2]) - reach, 0) : int(point[2]) + reach]
        local = dominant_period(traces) if traces.size else usual
        return replace(self, period=float(np.clip(local, 0.5 * usual, 1.25 * usual)))

    def read(self, box: Box, samples: slice = slice(None)) -> Volume:
        """Seismic from the survey itself, scaled as at the nodes."""
        return _standardised(self.evidence.seismic[box[0], box[1], samples], self.offset, self.scale)

    def traces_at(self, points: Points) -> Floats:
        """The trace that each point is on."""
        return np.array([self.read(np.s_[i : i + 1, j : j + 1])[0, 0] for i, j in points[:, :2].astype(int)])

    def steps_at(self, depth: Floats) -> Floats:
        """`(2, row, column)`: the step along the reflectors over each edge of a surface."""
        at_nodes = [values_at(steps, depth) for steps in self.steps]
        return np.stack([0.5 * (steps + ahead(steps, axis)) for axis, steps in enumerate(at_nodes)])

    def faulted(self, depth: Floats) -> Mask:
        """`(2, row, column)`: the edges of a surface that cross a known fault."""
        middles = np.stack([0.5 * (depth + ahead(depth, axis)) for axis in (0, 1)])
        rows = np.rint(middles).astype(int).clip(0, self.jumps.shape[-1] - 1)
        return np.take_along_axis(self.jumps, rows[..., None], -1)[..., 0] != UNCUT


def values_at(volume: Floats, depth: Floats) -> Floats:
    """Each trace of `volume` at its own depth."""
    return resample(volume, depth[..., None], sinc=False)[..., 0]


def read_evidence(evidence: Evidence, grid: CoarseGrid, *, previous: CoarseEvidence | None = None) -> CoarseEvidence:
    """Read the evidence at the nodes, box by box. What it shares with that of `previous` is not read again."""
    nodes = _Nodes(evidence, grid)
    if previous and (previous.evidence.seismic is not evidence.seismic or previous.grid != grid):
        previous = None
    if previous and previous.evidence.slopes == evidence.slopes:
        seismic, offset, scale, steps = previous.seismic, previous.offset, previous.scale, previous.steps
    else:
        with progress.span(0, 0.4):
            steps = nodes.read_steps()
        with progress.span(0.4, 0.6):
            raw = nodes.read(evidence.seismic, steps)
        offset, scale = _level(raw, nodes.live)
        seismic = _standardised(raw, offset, scale)
        seismic[~nodes.live] = 0

    def optional(volume: Sliceable | None, before: Sliceable | None, kept: Volume | None) -> Volume | None:
        return None if volume is None else kept if volume is before else nodes.read(volume, steps)

    then = previous.evidence if previous else Evidence(evidence.seismic, evidence.live, evidence.period)
    with progress.span(0.6, 0.8):
        rgt = optional(evidence.rgt, then.rgt, previous.rgt if previous else None)
    with progress.span(0.8, 1):
        likelihood = optional(
            evidence.unconformity_likelihood, then.unconformity_likelihood, previous.likelihood if previous else None
        )
    same_faults = previous and then.faults is evidence.faults
    jumps = previous.jumps if previous and same_faults else fault_jumps(evidence.faults, grid.spacing, seismic.shape)
    surfaces = np.array([surface[nodes.i, nodes.j] for surface in evidence.unconformities], np.float32)
    surfaces = surfaces.reshape(-1, *nodes.live.shape)
    return CoarseEvidence(
        evidence,
        evidence.period,
        grid,
        nodes.live,
        seismic,
        offset,
        scale,
        steps,
        jumps,
        rgt,
        likelihood,
        surfaces,
    )


def _level(seismic: Volume, live: Mask) -> tuple[float, float]:
    sample = seismic[live][:: max(int(live.sum()) // 2000, 1)].astype(float)
    return (float(sample.mean()), float(sample.std()) or 1.0) if sample.size else (0.0, 1.0)


def _standardised(values: Floats, offset: float, scale: float) -> Volume:
    result = np.subtract(values, offset, dtype=np.float32, order="C")
    result /= np.float32(scale)
    result[~np.isfinite(result)] = 0
    return result


class _Nodes:
    """The trace `(i, j)` that each node is read from: its own or, if that is dead, the nearest live one in its cell."""

    def __init__(self, evidence: Evidence, grid: CoarseGrid) -> None:
        self.evidence, self.shape = evidence, evidence.seismic.shape
        self.spacing = grid.spacing
        self.own: Integers = np.mgrid[: self.shape[0] : self.spacing[0], : self.shape[1] : self.spacing[1]]
        self.i, self.j = self.own.copy()
        self.live = evidence.live[self.i, self.j]
        around = [(a, b) for a in _cell(self.spacing[0]) for b in _cell(self.spacing[1])]
        for a, b in sorted(around, key=lambda shift: math.hypot(*shift)):
            i, j = (self.own[0] + a).clip(0, self.shape[0] - 1), (self.own[1] + b).clip(0, self.shape[1] - 1)
            found = ~self.live & evidence.live[i, j]
            self.i[found], self.j[found], self.live[found] = i[found], j[found], True

    def read_steps(self) -> Floats:
        evidence = self.evidence

        def slopes(box: Box) -> Sequence[Floats]:
            if evidence.slopes:
                return [volume[box[0], box[1], :] for volume in evidence.slopes]
            outer, inner = grown(box, HALO, self.shape)
            found = reflector_slopes(evidence.seismic[*outer, :], live=evidence.live[outer], period=evidence.period)
            return found.inline[inner], found.crossline[inner]

        return self._gather(slopes, 2) * np.array(self.spacing, np.float32)[:, None, None, None]

    def read(self, volume: Sliceable, steps: Floats) -> Volume:
        """`volume` at the nodes. A neighbour's trace is moved to its node along the reflectors."""
        values = self._gather(lambda box: [volume[box[0], box[1], :]], 1)[0]
        away = (np.stack([self.i, self.j]) - self.own) / np.array(self.spacing)[:, None, None]
        moved = away.any(axis=0)
        if moved.any():
            depths = np.arange(self.shape[2]) + (steps[:, moved] * away[:, moved, None]).sum(axis=0)
            values[moved] = resample(values[moved], depths, sinc=False)
        return values

    def _gather(self, read: Callable[[Box], Sequence[Floats]], count: int) -> Floats:
        result = np.zeros((count, *self.live.shape, self.shape[2]), np.float32)

        def gather(box: Box) -> None:
            i, j = self.i - box[0].start, self.j - box[1].start
            here = self.live & (i >= 0) & (j >= 0) & (self.i < box[0].stop) & (self.j < box[1].stop)
            if here.any():
                for target, block in zip(result, read(box), strict=True):
                    target[here] = np.nan_to_num(block[i[here], j[here]], posinf=0, neginf=0)

        side = 64 * max(math.isqrt(_TILE_VALUES // self.shape[2]) // 64, 1)
        boxes, batch = tiles(self.shape, (side, side * max(side // self.shape[0], 1))), 2 * thread_count()
        for first in progress.counted(range(0, len(boxes), batch)):
            parallel_map(gather, boxes[first : first + batch])
        return result


def _cell(stride: int) -> range:
    return range(-(stride // 2), stride // 2 + 1)
