"""Thinning a region to surfaces by a majority of its three families of planes (Ji, equation 4 and the pseudocode)."""

from __future__ import annotations

import itertools

import numpy as np

from seiscore.runtime import progress
from seiscore.survey.arrays import Mask

PASSES = 12
"""A pass peels one sample from each side. What is still thick after these is a chaotic zone, not a surface."""
HALO = PASSES + 4

_RING = (-1, -1), (-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1)
_EDGE, _CORNER = ((0, 1, 2), (4, 5, 6)), ((7, 0, 1), (3, 5))
"""Two structuring elements, as the places in the ring that must be empty and those that must be filled."""
_ELEMENTS = [
    tuple([_RING[(place - 2 * turn) % 8] for place in places] for places in element)
    for turn in range(4)
    for element in (_EDGE, _CORNER)
]


def thin_to_surfaces(region: Mask) -> Mask:
    """The medial surfaces of `region`. On a 2D line, which has one family of planes, its medial curves."""
    padded = np.pad(region, 1)
    planes = list(
        itertools.combinations([step for step, n in zip(padded.strides, region.shape, strict=True) if n > 1], 2)
    )
    kept = padded.reshape(-1)
    for _ in progress.counted(range(PASSES if planes else 0)):
        votes = [_thin_planes(kept, *steps) for steps in planes]
        thinner = votes[0] if len(votes) == 1 else (votes[0] & votes[1]) | (votes[2] & (votes[0] | votes[1]))
        if np.array_equal(thinner, kept):
            break
        kept = thinner
    return kept.reshape(padded.shape)[1:-1, 1:-1, 1:-1].copy()


def _thin_planes(flat: Mask, row: int, column: int) -> Mask:
    """One pass of the eight elements over every plane, whose rows and columns lie so many places apart in `flat`."""
    flat, rim = flat.copy(), row + column

    def neighbours(offset: tuple[int, int]) -> Mask:
        shift = offset[0] * row + offset[1] * column
        return flat[rim + shift : flat.size - rim + shift]

    centre = neighbours((0, 0))
    for empty, filled in _ELEMENTS:
        progress.checkpoint()
        matches = centre.copy()
        for offset in filled:
            matches &= neighbours(offset)
        for offset in empty:
            np.greater(matches, neighbours(offset), out=matches)
        centre ^= matches
    return flat
