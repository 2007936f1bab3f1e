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
_STEPS = 4096
"""To a unit of evidence, which is summed in 16-bit integers. No mean of it is larger than 4."""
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
    taper = (_STEPS * taper / taper.sum() / (2 * half_height + 1)).astype(np.float32)
    contrast, chosen = np.full(evidence.shape, -(2**15), np.int16), np.zeros(evidence.shape, np.int16)
    slack = math.ceil(np.abs(leans).max() * evidence.shape[1]) + FLANK + 1
    by_strike = list(zip(*np.unique(turns, return_index=True, return_counts=True), strict=True))

    def some_lines(start: int, stop: int) -> None:
        section = np.empty(evidence.shape[1:], np.int16)
        for line in range(start, stop):
            for turn, first, count in by_strike:
                _along_strike(evidence, line, turn, taper, section)
                _down_dip(
                    section, leans[first : first + count], first, half_height, slack, contrast[line], chosen[line]
                )

    parallel_slabs(some_lines, len(evidence), slab=2)
    return contrast * np.float32(1 / _STEPS), chosen, turns, leans


@kernel
def _along_strike(evidence: Floats, line: int, turn: float, taper: Floats, section: Integers) -> None:
    """Stack the lines around `line` along one strike."""
    lines, rows, width = evidence.shape
    reach = len(taper) // 2
    total = np.empty(width + 2 * reach, np.float32)
    for row in range(rows):
        for k in range(len(total)):
            total[k] = 0
        for other in range(max(line - reach, 0), min(line + reach + 1, lines)):
            weight, source = taper[other - line + reach], evidence[other, row]
            target = total[reach - round(turn * (other - line)) :]
            for k in range(width):
                target[k] += weight * source[k]
        stacked, out = total[reach:], section[row]
        for k in range(width):
            out[k] = np.int32(np.rint(stacked[k]))


@kernel
def _down_dip(
    section: Integers, leans: Floats, first: int, half_height: int, slack: int, contrast: Integers, chosen: Integers
) -> None:
    """For each of `leans`, numbered from `first`, slide a window down `section`, with a running sum for each line."""
    rows, width = section.shape
    sums = np.zeros((len(leans), width + 2 * slack), np.int16)
    for row in range(-half_height, rows):
        entering, leaving = row + half_height, row - half_height - 1
        for plane in range(len(leans)):
            lean, number = leans[plane], np.int16(first + plane)
            if entering < rows:
                source, target = section[entering], sums[plane, slack - round(lean * entering) :]
                for k in range(width):
                    target[k] += source[k]
            if leaving >= 0:
                source, target = section[leaving], sums[plane, slack - round(lean * leaving) :]
                for k in range(width):
                    target[k] -= source[k]
            if row >= 0:
                at = slack - round(lean * row)
                on, left, right = sums[plane, at:], sums[plane, at - FLANK :], sums[plane, at + FLANK :]
                highest, best = contrast[row], chosen[row]
                for k in range(width):
                    value, held = np.int16(on[k] - max(left[k], right[k])), highest[k]
                    better = np.int16(-np.int16(value > held))  # as a mask of bits, which vectorises
                    best[k], highest[k] = (number & better) | (best[k] & ~better), max(value, held)
