"""Maps of any surface, and sections flattened on it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from seiscore.filters.filling import fill_from_nearest
from seiscore.filters.interpolation import resample
from seiscore.horizons.editing import untorn
from seiscore.horizons.thin_plate import gradient
from seiscore.survey.arrays import Floats, Mask, Surface
from seiscore.survey.surfaces import Fault


def dip_map(depth: Surface) -> Surface:
    """The steepest slope at each trace, in samples per trace, leaving out the steps at faults."""
    return np.where(np.isnan(depth), np.float32(np.nan), np.hypot(*gradient(depth, untorn(depth))))


def fault_traces(depth: Surface, faults: Sequence[Fault]) -> Mask:
    """The traces on which a fault passes through the surface."""
    filled, found = fill_from_nearest(depth), np.zeros(depth.shape, bool)
    top, bottom = np.fmin.reduce(filled, axis=None), np.fmax.reduce(filled, axis=None)
    for fault in faults:
        samples = fault.top + np.arange(fault.inline.shape[1])
        near = (samples >= top - 1) & (samples <= bottom + 1)
        places = np.stack([fault.inline[:, near], fault.crossline[:, near]])
        # Columns may be two traces apart, so the points halfway between them are tried as well.
        for nodes in (places, (places[:, 1:] + places[:, :-1]) / 2):
            known = np.isfinite(nodes[0])
            i, j = (
                np.rint(along).astype(int).clip(0, n - 1) for along, n in zip(nodes[:, known], depth.shape, strict=True)
            )
            below = np.full(known.shape, np.nan, np.float32)
            below[known] = np.broadcast_to(samples[near], known.shape)[known] - filled[i, j]
            passes = np.zeros(known.shape, bool)
            passes[:, 1:] = (below[:, :-1] < 0) & (below[:, 1:] >= 0)
            found[i[passes[known]], j[passes[known]]] = True
    return found


def flatten(section: Floats, depths: Floats, level: float) -> Floats:
    """A `(trace, sample)` section with each trace moved so that its entry of `depths` lies at the sample `level`.

    A trace on which the surface is absent moves with the nearest that has it. What moves in from outside is NaN.
    """
    samples = np.arange(section.shape[1], dtype=np.float32)
    places = samples + np.nan_to_num(fill_from_nearest(depths) - level)[:, None]
    return resample(section, np.where((places < 0) | (places > samples[-1]), np.nan, places), sinc=False)
