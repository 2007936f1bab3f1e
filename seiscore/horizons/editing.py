"""Edits of a surface as a whole, or of a region of it. Each takes depths and returns new ones."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from seiscore.chronology.meshing import tears
from seiscore.filters.filling import fill_from_nearest
from seiscore.horizons.picks import Snap
from seiscore.horizons.refinement import active_surface, event_curves
from seiscore.horizons.thin_plate import ThinPlate, edges_within
from seiscore.horizons.waveforms import windows
from seiscore.runtime import progress
from seiscore.survey.arrays import Box, Mask, Sliceable, Surface, grown, tiles

_TILE, _HALO = 128, 6


def untorn(depth: Surface) -> Mask:
    """`(2, inline, crossline)`: the edges between traces on which a surface is present and does not step."""
    joined = np.zeros((2, *depth.shape), bool)
    joined[0, :-1], joined[1, :, :-1] = ~tears(depth, 0), ~tears(depth, 1)
    return joined


def holes(depth: Surface) -> Mask:
    """The absent traces that the surface encloses."""
    present = np.isfinite(depth)
    return ndimage.binary_fill_holes(present.squeeze()).reshape(depth.shape) & ~present


def interpolated(depth: Surface, wanted: Mask) -> Surface:
    """`depth` with its absent traces among `wanted` given the values of a membrane that spans them."""
    present = np.isfinite(depth)
    unknown = ndimage.binary_propagation(present, mask=present | wanted) & ~present
    result = depth.copy()
    if unknown.any():
        rows = (
            ThinPlate(edges_within(present | unknown), tension=1.0)
            .matrix.tocsr()[np.flatnonzero(unknown)]
            .astype(float)
        )
        system = sparse.csc_array(rows[:, np.flatnonzero(unknown)])
        result[unknown] = spsolve(system, -(rows @ np.nan_to_num(depth).ravel()))
    return result


def smoothed(depth: Surface, traces: float, held: Mask) -> Surface:
    """Without the detail that is narrower than about so many `traces`. Faults stay sharp, and dips stay as they are."""
    filled, plate = np.nan_to_num(fill_from_nearest(depth)), ThinPlate(untorn(depth), bending=(traces / 2) ** 4)
    result = filled
    for _ in progress.counted(range(3)):
        result = plate.relax(result, np.ones_like(filled), filled, held=held, iterations=round(20 + 3 * traces**2))
    return np.where(np.isnan(depth), np.float32(np.nan), result)


def snapped(seismic: Sliceable, depth: Surface, snap: Snap, *, period: float, stiffness: float) -> Surface:
    """`depth` moved on to the peak, trough or zero crossing within about half a period."""
    result, reach = depth.copy(), int(period / 2) + 2

    def refine(box: Box) -> None:
        outer, inner = grown(box, _HALO, depth.shape)
        filled = fill_from_nearest(depth[outer])
        top = int(np.clip(filled.min() - reach - 2, 0, seismic.shape[2] - 1))
        slab = np.nan_to_num(seismic[*outer, top : max(int(filled.max()) + reach + 4, top + 1)])
        waves = windows(slab - slab.mean(), filled - top, reach)
        waves /= np.float32(waves.std() + 1e-30)
        rising = 1.0 if (waves[..., reach + 1] - waves[..., reach - 1]).sum() >= 0 else -1.0
        curves = event_curves(waves, snap, period=period, rising=rising)
        moved = active_surface(filled, curves, untorn(depth[outer]), period=1.5 * period, bending=stiffness)
        result[box] = moved[inner] + 0 * depth[box]

    for box in progress.counted([box for box in tiles(depth.shape, (_TILE, _TILE)) if np.isfinite(depth[box]).any()]):
        refine(box)
    return result
