"""How nearly each sample of a thinned surface lies on a plane with its neighbours."""

from __future__ import annotations

import numpy as np

from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Floats, Integers, Mask, Volume

HALO = 3
"""The reach of a neighbourhood."""

_BATCH = 20_000


def smoothness(surfaces: Mask) -> Volume:
    """On the surfaces: 1 on a plane (a straight curve on a 2D line), falling to 0 at junctions, knots and whiskers.

    It is one less the ratio of the two smallest principal variances of the neighbours' positions.
    """
    padded, places = np.pad(surfaces, HALO), np.argwhere(surfaces).copy()
    result = np.zeros(surfaces.shape, np.float32)
    least = int(min(surfaces.shape[:2]) == 1)

    def some(start: int, stop: int) -> None:
        scatter = np.zeros((stop - start, 3, 3))
        _scatter(padded, places[start:stop], scatter)
        # A sample is a unit cube, not a point: without its own variance a whisker's ratio would be 0 / 0.
        variances = np.linalg.eigvalsh(scatter) + 1 / 12
        result[*places[start:stop].T] = 1 - variances[:, least] / variances[:, least + 1]

    parallel_slabs(some, len(places), slab=_BATCH)
    return result


@kernel
def _scatter(padded: Mask, places: Integers, scatter: Floats) -> None:
    """The lower triangle of the covariance of the positions of the samples around each place."""
    side = 2 * HALO + 1
    for index in range(len(places)):
        count = x = y = z = xx = yy = zz = xy = xz = yz = 0
        for i in range(side):
            for j in range(side):
                trace = padded[places[index, 0] + i, places[index, 1] + j, places[index, 2] :]
                here = depth = square = 0
                for t in range(side):
                    here, depth, square = here + trace[t], depth + t * trace[t], square + t * t * trace[t]
                count, x, y, z = count + here, x + i * here, y + j * here, z + depth
                xx, yy, zz = xx + i * i * here, yy + j * j * here, zz + square
                xy, xz, yz = xy + i * j * here, xz + i * depth, yz + j * depth
        out, weight = scatter[index], 1 / (count * count)
        out[0, 0], out[1, 1] = (count * xx - x * x) * weight, (count * yy - y * y) * weight
        out[2, 2], out[1, 0] = (count * zz - z * z) * weight, (count * xy - x * y) * weight
        out[2, 0], out[2, 1] = (count * xz - x * z) * weight, (count * yz - y * z) * weight
