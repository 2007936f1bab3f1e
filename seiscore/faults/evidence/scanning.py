"""The search over fault orientations.

Planes are reached by shifting whole rows, so nothing is rotated or interpolated and every inner loop is contiguous.
"""

from __future__ import annotations

import math

import numpy as np

from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Floats, Integers

FLANK = 4
"""Traces from a plane to the two planes that it is compared with."""
_DRIFT = 1.5
"""Traces by which the ends of the windows of neighbouring orientations may differ."""


def scan_planes(
    evidence: Floats, *, half_length: int, half_height: int, flattest: float
) -> tuple[Floats, Integers, Floats, Floats]:
    """For each sample of `(line, row, across)` evidence, the plane through it that stands highest above both flanks.

    Strikes lie within 45 degrees of the first axis, and planes lean by up to `flattest` traces a row.
    Returns that contrast and the plane's number; then, for each number, its shift across from line
    to line and from row to row.
    """
    reach = min(half_length, len(evidence) - 1)
    strikes = math.ceil(reach / _DRIFT)
    planes = []
    for turn in np.arange(-strikes, strikes + 1) / (strikes + 0.5):
        most = flattest * math.hypot(1, turn)
        planes += [(turn, lean) for lean in np.linspace(-most, most, 2 * math.ceil(most * half_height / _DRIFT) + 1)]
    turns, leans = np.array(planes, np.float32).T.copy()
    taper = np.cos(np.pi / 2 * np.arange(-reach, reach + 1) / (reach + 1.5))
    taper = (taper / taper.sum() / (2 * half_height + 1)).astype(np.float32)
    contrast, chosen = np.full(evidence.shape, -np.inf, np.float32), np.zeros(evidence.shape, np.int32)
    rows, width = evidence.shape[1:]
    slack = math.ceil(np.abs(leans).max() * rows) + FLANK + 1

    def some_lines(start: int, stop: int) -> None:
        section = np.empty((rows, width + 2 * reach), np.float32)
        sums = np.empty(width + 2 * slack, np.float32)
        for line in range(start, stop):
            for turn in np.unique(turns):
                _along_strike(evidence, line, turn, taper, section)
                numbers = np.flatnonzero(turns == turn)
                _down_dip(section, leans, numbers, half_height, FLANK, sums, contrast[line], chosen[line])

    parallel_slabs(some_lines, len(evidence), slab=2)
    return contrast, chosen, turns, leans


@kernel
def _along_strike(evidence: Floats, line: int, turn: float, taper: Floats, section: Floats) -> None:
    """Stack the lines around `line` along one strike. `section` has a margin for their shifts."""
    lines, rows, width = evidence.shape
    reach = len(taper) // 2
    for row in range(rows):
        total = section[row]
        for k in range(len(total)):
            total[k] = 0
        for other in range(max(line - reach, 0), min(line + reach + 1, lines)):
            weight, source = taper[other - line + reach], evidence[other, row]
            target = total[reach - round(turn * (other - line)) :]
            for k in range(width):
                target[k] += weight * source[k]


@kernel
def _down_dip(
    section: Floats,
    leans: Floats,
    numbers: Integers,
    half_height: int,
    flank: int,
    sums: Floats,
    contrast: Floats,
    chosen: Integers,
) -> None:
    """For each dip, slide a window down `section`, with one running sum for each line of that dip."""
    rows, width = contrast.shape
    margin, origin = (section.shape[1] - width) // 2, (len(sums) - width) // 2
    for plane in numbers:
        lean = leans[plane]
        for k in range(len(sums)):
            sums[k] = 0
        for row in range(-half_height, rows):
            for edge, sign in ((row + half_height, np.float32(1)), (row - half_height - 1, np.float32(-1))):
                if 0 <= edge < rows:
                    source, target = section[edge, margin:], sums[origin - round(lean * edge) :]
                    for k in range(width):
                        target[k] += sign * source[k]
            if row >= 0:
                at = origin - round(lean * row)
                on, left, right = sums[at:], sums[at - flank :], sums[at + flank :]
                highest, best = contrast[row], chosen[row]
                for k in range(width):
                    value = on[k] - max(left[k], right[k])
                    best[k] = np.int32(plane) if value > highest[k] else best[k]
                    highest[k] = value if value > highest[k] else highest[k]
