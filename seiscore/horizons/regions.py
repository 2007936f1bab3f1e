"""Sets of traces that the user points at."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import ndimage

from seiscore.horizons.editing import untorn
from seiscore.horizons.maps import fault_traces
from seiscore.survey.arrays import Floats, Mask, Surface
from seiscore.survey.surfaces import Fault

_GAP = 6  # traces: half the widest gap between two faults that still closes a block


def brushed(path: Floats, radius: float, shape: Sequence[int]) -> Mask:
    """The traces within `radius` of a path through rows of inline and crossline indices."""
    steps = [np.linspace(a, b, int(np.abs(b - a).max()) + 2) for a, b in pairwise(path)]
    at = np.rint(np.concatenate([path, *steps])).clip(0, np.subtract(shape[:2], 1)).astype(int)
    away = np.ones(shape[:2], bool)
    away[tuple(at.T)] = False
    return np.asarray(ndimage.distance_transform_edt(away) <= radius)


def fault_block(depth: Surface, faults: Sequence[Fault], trace: tuple[int, int]) -> Mask:
    """The part of a surface round `trace` that faults, steps and its own edge bound."""
    joined = untorn(depth)
    barrier = fault_traces(depth, faults) | np.isnan(depth)
    barrier[:-1] |= ~joined[0, :-1]
    barrier[:, :-1] |= ~joined[1, :, :-1]
    if not barrier.any():
        return ~barrier
    cores = ndimage.label(ndimage.distance_transform_edt(~barrier) > _GAP)[0]
    if not cores.any():
        cores = ndimage.label(~barrier)[0]
    blocks = cores[tuple(ndimage.distance_transform_edt(cores == 0, return_distances=False, return_indices=True))]
    return np.asarray((blocks == blocks[trace]) & np.isfinite(depth))
