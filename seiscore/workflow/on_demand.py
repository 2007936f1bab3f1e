"""The volumes that stages only describe, computed as they are read from the results that the stage was given."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Mapping
from itertools import product

import numpy as np

from seiscore.chronology import wheeler
from seiscore.faults.regridding import fault_to_working
from seiscore.faults.slip.smoothing import smooth_between_faults
from seiscore.faults.slip.unfaulting import Unfaulting
from seiscore.filters.structure import structure_halo
from seiscore.project.indexing import LazyVolume
from seiscore.project.manifest import CONDITIONING, SURVEY
from seiscore.project.results import Result
from seiscore.project.store import Store
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Box, Mask, Shape, Sliceable, Volume, grown, relative_to
from seiscore.survey.surfaces import Fault
from seiscore.workflow import derived, inputs
from seiscore.workflow.masking import Limits, Masked

_TILE_TRACES = 64 * 128
_KEPT_BYTES = 400 * 10**6


def computed(store: Store, result: Result, name: str) -> LazyVolume:
    """On the result's grid."""
    sources = store.sources(result)
    draw = {"smoothed": _smoothed, "unfaulted": _unfaulted, "wheeler": _wheeler}[name](store, result, sources)
    return _Tiled((*result.grid.shape[:2], result.samples(name)), draw)


def smoothed_box(volumes: tuple[Sliceable, ...], faults: list[Fault], live: Mask, box: Box, *, sigma: float) -> Volume:
    """From the conditioned seismic and its two slopes."""
    outer, inner = grown(box, structure_halo(sigma), live.shape)
    seismic, inline, crossline = (volume[outer] for volume in volumes)
    smoothed = smooth_between_faults(seismic, inline, crossline, faults, sigma=sigma, live=live[outer], box=outer)
    smoothed[np.isnan(seismic)] = np.nan
    return smoothed[inner]


def _smoothed(store: Store, result: Result, sources: Mapping[str, Result]) -> Callable[[Box], Volume]:
    seismic, live = inputs.conditioned(sources[CONDITIONING], sources[SURVEY], store.live)
    volumes = seismic, sources["slopes"].volume("inline-slope"), sources["slopes"].volume("crossline-slope")
    faults = [fault_to_working(fault, result.grid) for fault in result.faults()]
    sigma = float(result.record.provenance.parameters["smoothing"] or 0)
    return lambda box: smoothed_box(volumes, faults, live, box, sigma=sigma)


def _unfaulted(store: Store, result: Result, sources: Mapping[str, Result]) -> Callable[[Box], Volume]:
    seismic, _ = inputs.conditioned(sources[CONDITIONING], sources[SURVEY], store.live)
    unfaulting = Unfaulting.from_arrays(result.arrays("unfaulting"))
    return lambda box: unfaulting.unfault(seismic, box)


def _wheeler(store: Store, result: Result, sources: Mapping[str, Result]) -> Callable[[Box], Volume]:
    name, solved = str(result.facts["source"]), sources["rgt"]
    imported, limits = (
        sources[inputs.key_of(name)],
        Limits.of(sources[CONDITIONING], store.live, store.geometry.shape[2]),
    )
    seismic = Masked(imported.volume(name), inputs.levels_of(imported), limits)
    rgt = derived.on_survey_grid(solved.volume("rgt"), solved.items[0], solved.grid, store.live)
    ages = derived.ages_of(result)
    close = bool(result.record.provenance.parameters["close_faults"])

    def draw(box: Box) -> Volume:
        outer, inner = grown(box, wheeler.HALO * close, rgt.shape)
        return wheeler.wheeler_volume(seismic[outer], rgt[outer], ages, close_faults=close)[inner].copy()

    return draw


class _Tiled(LazyVolume):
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
