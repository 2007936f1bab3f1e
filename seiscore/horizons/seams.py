"""The seams where the ground grown from one control point meets another's."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from seiscore.horizons.evidence import CoarseEvidence
from seiscore.horizons.plate import steps_of
from seiscore.horizons.waveforms import correlations, nearest_crest, taper, windows
from seiscore.survey.arrays import Floats, Integers, Mask

_ALIKE = 0.6
_OWN_PHASE = 0.01  # the weight with which ground keeps its phase, where one seam edge has 1


def close_seams(coarse: CoarseEvidence, depth: Floats, owners: Integers, first: int) -> tuple[Floats, Mask]:
    """Shift each owner's ground to the phase of the `first`, and give the seam edges that are no true step.

    Two clicks on one event are never at quite the same phase. That belongs in the smooth correction, not in a step.
    It is measured between waveforms and not between depths, because seams are often faults.
    """
    seams = steps_of(owners.astype(float)) != 0
    axis, *near = np.nonzero(seams)
    if not len(axis):
        return depth, seams
    ends = (near[0], near[1]), (near[0] + (axis == 0), near[1] + (axis == 1))
    reach, lags = round(1.5 * coarse.period), round(0.5 * coarse.period)
    here, there = (
        windows(coarse.seismic[end], depth[end], reach + more) for end, more in zip(ends, (0, lags), strict=True)
    )
    matches = correlations(there, here, taper(coarse.period, reach))
    lag, sharpness = nearest_crest(matches)
    alike = (sharpness > 0) & (matches.max(axis=1) > _ALIKE)
    names, numbered = np.unique(owners, return_inverse=True)
    rows = np.tile(np.arange(len(lag)), 2)
    columns = np.concatenate([numbered[end] for end in ends])
    differences = sparse.csc_array((np.repeat([-1.0, 1.0], len(lag)), (rows, columns)), (len(lag), len(names)))
    springs = sparse.diags_array(np.where(names == first, 1e6, _OWN_PHASE))
    shifts = spsolve((differences.T @ differences + springs).tocsc(), differences.T @ (lag * alike))
    unexplained = (steps_of(depth) - coarse.steps_at(depth))[seams] + lag
    seams[seams] = alike & (np.abs(unexplained) < coarse.least_throw)
    return (depth + shifts[numbered]).astype(np.float32), seams & ~coarse.faulted(depth)
