"""Kernels that carry samples through shifts which jump at faults.

Shifts are `(inline, crossline, sample, 3)` arrays for a block, and `corner` is that block's first inline and
crossline index. Positions are in the survey's own indices.
"""

from __future__ import annotations

from functools import cache
from typing import Any, TypeAlias

import numpy as np

from seiscore.filters.interpolation import resample
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Integers, Mask, Surface, Volume

_Single: TypeAlias = Any
"""A float32 scalar in a kernel, whose arithmetic NumPy's type stubs cannot follow."""

TEAR = np.float32(1.0)
"""Shifts that differ by this many samples within a cell lie on the two sides of a fault."""
GAP_HALO = 6
"""Traces that `fault_gaps` and `fill_gaps` need round a block."""

_WIDE_TEAR = np.float32(3.0)  # samples of throw from which a trace more is replaced on each side
_STRIDE, _SMOOTH = 4, 0.25  # over so many samples, shifts that differ by under so many are interpolated
_ZERO: _Single = np.float32(0)
_HALF, _ONE = np.float32(0.5), np.float32(1)
_TREND = 8
"""Samples over which the gradient at the end of a trace is taken."""


@kernel
def _bracket(place: _Single, count: int) -> tuple[np.uint64, np.uint64, _Single]:
    """The indices on either side of `place`, held within `count`, and the share of the second."""
    held = min(max(place, _ZERO), np.float32(count - 1))
    low = np.uint64(np.int32(held))
    return low, min(low + np.uint64(1), np.uint64(count - 1)), held - np.float32(np.int32(held))


@kernel
def _bilinear(a: _Single, b: _Single, c: _Single, d: _Single, u: _Single, v: _Single) -> _Single:
    near, far = a + v * (b - a), c + v * (d - c)
    return near + u * (far - near)


@kernel
def between_traces(volume: Volume, i: _Single, j: _Single, sample: int) -> _Single:
    """`volume` on one of its samples, bilinearly."""
    i0, i1, u = _bracket(i, volume.shape[0])
    j0, j1, v = _bracket(j, volume.shape[1])
    return _bilinear(
        volume[i0, j0, sample], volume[i0, j1, sample], volume[i1, j0, sample], volume[i1, j1, sample], u, v
    )


@kernel
def _shift_at(shifts: Floats, i: _Single, j: _Single, k: _Single) -> tuple[_Single, _Single, _Single, _Single]:
    """The shift at a position in the block, and its range in that cell; at a tear, the nearest sample's shift."""
    i0, i1, u = _bracket(i, shifts.shape[0])
    j0, j1, v = _bracket(j, shifts.shape[1])
    k0, k1, w = _bracket(k, shifts.shape[2])
    x, y, z, least, most = _ZERO, _ZERO, _ZERO, np.float32(np.inf), np.float32(-np.inf)
    for corner in range(8):
        a, b, c = i1 if corner & 4 else i0, j1 if corner & 2 else j0, k1 if corner & 1 else k0
        weight = (u if corner & 4 else _ONE - u) * (v if corner & 2 else _ONE - v) * (w if corner & 1 else _ONE - w)
        down = shifts[a, b, c, 2]
        x, y, z = x + weight * shifts[a, b, c, 0], y + weight * shifts[a, b, c, 1], z + weight * down
        least, most = min(least, down), max(most, down)
    if most - least < TEAR:
        return x, y, z, most - least
    a, b, c = i1 if u > _HALF else i0, j1 if v > _HALF else j0, k1 if w > _HALF else k0
    return shifts[a, b, c, 0], shifts[a, b, c, 1], shifts[a, b, c, 2], most - least


@kernel
def subtract_shifts(shifts: Floats, corner: Floats, points: Floats, tears: Floats) -> None:
    """Move `(n, 3)` points from the survey to the unfaulted space, in place, and note how torn each one's cell is."""
    for n in range(len(points)):
        x, y, z, tears[n] = _shift_at(shifts, points[n, 0] - corner[0], points[n, 1] - corner[1], points[n, 2])
        points[n, 0], points[n, 1], points[n, 2] = points[n, 0] - x, points[n, 1] - y, points[n, 2] - z


@kernel
def _shift_to(shifts: Floats, i: _Single, j: _Single, k: _Single) -> tuple[_Single, _Single, _Single, _Single]:
    """The shift of the sample that moves to a position in the block, by fixed-point iteration; and its tear.

    Slip runs along a fault, so a guess made with the wrong wall's shift still lands in the right wall.
    """
    last_i, last_j, last_k = np.float32(shifts.shape[0] - 1), np.float32(shifts.shape[1] - 1), shifts.shape[2] - 1
    x, y, z, change = _ZERO, _ZERO, _ZERO, _ZERO
    for attempt in range(8):
        a = np.uint32(np.int32(min(max(i + x, _ZERO), last_i) + _HALF))
        b = np.uint32(np.int32(min(max(j + y, _ZERO), last_j) + _HALF))
        c = np.uint32(np.int32(min(max(k + z, _ZERO), np.float32(last_k)) + _HALF))
        change = abs(shifts[a, b, c, 0] - x) + abs(shifts[a, b, c, 1] - y) + abs(shifts[a, b, c, 2] - z)
        x, y, z = shifts[a, b, c, 0], shifts[a, b, c, 1], shifts[a, b, c, 2]
        if attempt > 0 and change < _HALF:
            break
    x, y, z, tear = _shift_at(shifts, i + x, j + y, k + z)
    return x, y, z, max(tear, change)


@kernel
def add_shifts(shifts: Floats, corner: Floats, points: Floats, tears: Floats) -> None:
    """The inverse of `subtract_shifts`."""
    for n in range(len(points)):
        x, y, z, tears[n] = _shift_to(shifts, points[n, 0] - corner[0], points[n, 1] - corner[1], points[n, 2])
        points[n, 0], points[n, 1], points[n, 2] = points[n, 0] + x, points[n, 1] + y, points[n, 2] + z


@kernel
def add_shifts_to_traces(shifts: Floats, corner: Floats, points: Floats, tears: Floats) -> None:
    """`add_shifts` for the `(n, 3)` samples of whole traces. Away from faults, it interpolates between a few."""
    count = shifts.shape[2]
    for first in range(0, len(points), count):
        i, j = points[first, 0] - corner[0], points[first, 1] - corner[1]
        below = _shift_to(shifts, i, j, _ZERO)
        for top in range(0, count, _STRIDE):
            above, below = below, _shift_to(shifts, i, j, np.float32(top + _STRIDE))
            smooth = max(above[3], below[3], abs(below[2] - above[2])) < _SMOOTH and top + _STRIDE < count
            for k in range(top, min(top + _STRIDE, count)):
                if smooth or k == top:
                    w = np.float32(k - top) / np.float32(_STRIDE)
                    x, y = above[0] + w * (below[0] - above[0]), above[1] + w * (below[1] - above[1])
                    z, tear = above[2] + w * (below[2] - above[2]), above[3]
                else:
                    x, y, z, tear = _shift_to(shifts, i, j, np.float32(k))
                n = first + k
                points[n, 0], points[n, 1], points[n, 2] = points[n, 0] + x, points[n, 1] + y, points[n, 2] + z
                tears[n] = tear


@kernel
def fill_positions(corner: Floats, positions: Floats) -> None:
    """Give each sample of an `(inline, crossline, sample, 3)` block its own position."""
    for i in range(positions.shape[0]):
        for j in range(positions.shape[1]):
            trace = positions[i, j]
            for k in range(len(trace)):
                trace[k, 0], trace[k, 1], trace[k, 2] = corner[0] + i, corner[1] + j, k


@kernel
def _blend(volume: Volume, i: _Single, j: _Single, k: _Single, edge: _Single) -> _Single:
    """`volume` between those of its finite samples that are within `edge` of the nearest; NaN if none is."""
    i0, i1, u = _bracket(i, volume.shape[0])
    j0, j1, v = _bracket(j, volume.shape[1])
    k0, k1, w = _bracket(k, volume.shape[2])
    nearest = volume[i1 if u > _HALF else i0, j1 if v > _HALF else j0, k1 if w > _HALF else k0]
    total, weights = _ZERO, _ZERO
    for corner in range(8):
        weight = (u if corner & 4 else _ONE - u) * (v if corner & 2 else _ONE - v) * (w if corner & 1 else _ONE - w)
        value = volume[i1 if corner & 4 else i0, j1 if corner & 2 else j0, k1 if corner & 1 else k0]
        if value == value and not abs(value - nearest) > edge:
            total, weights = total + weight * value, weights + weight
    return total / weights


@kernel
def gather_linear(volume: Volume, corner: Floats, places: Floats, edge: _Single, out: Floats) -> None:
    """`volume` at `(n, 3)` places. NaN where that needs care: by a NaN, by a step over `edge`, or past an end."""
    last = np.float32(volume.shape[2] - 1)
    for n in range(len(out)):
        i0, i1, u = _bracket(places[n, 0] - corner[0], volume.shape[0])
        j0, j1, v = _bracket(places[n, 1] - corner[1], volume.shape[1])
        k0, k1, w = _bracket(places[n, 2], volume.shape[2])
        a, b, c, d = volume[i0, j0, k0], volume[i0, j1, k0], volume[i1, j0, k0], volume[i1, j1, k0]
        e, f, g, h = volume[i0, j0, k1], volume[i0, j1, k1], volume[i1, j0, k1], volume[i1, j1, k1]
        above, below = _bilinear(a, b, c, d, u, v), _bilinear(e, f, g, h, u, v)
        plain = abs(below - above) <= edge and abs(a - d) <= edge and abs(f - g) <= edge
        out[n] = above + w * (below - above) if plain and _ZERO <= places[n, 2] <= last else np.nan


@kernel
def gather_sinc(volume: Volume, corner: Floats, places: Floats, taps: Floats, out: Floats) -> None:
    """`volume` at `(n, 3)` places, by `sinc_taps` down each trace. NaN by a NaN."""
    last, phases = volume.shape[2] - 1, np.float32(len(taps) - 1)
    for n in range(len(out)):
        i0, i1, u = _bracket(places[n, 0] - corner[0], volume.shape[0])
        j0, j1, v = _bracket(places[n, 1] - corner[1], volume.shape[1])
        k0, _, w = _bracket(places[n, 2], volume.shape[2])
        phase, a, b, c, d = np.uint32(np.int32(w * phases + _HALF)), _ZERO, _ZERO, _ZERO, _ZERO
        for tap in range(8):
            k, weight = np.uint64(min(max(int(np.int64(k0)) + tap - 3, 0), last)), taps[phase, tap]
            a, b = a + weight * volume[i0, j0, k], b + weight * volume[i0, j1, k]
            c, d = c + weight * volume[i1, j0, k], d + weight * volume[i1, j1, k]
        out[n] = _bilinear(a, b, c, d, u, v)


@cache
def sinc_taps() -> Floats:
    """`(phase, 8)`: the weights of samples -3 to 4 for depths from 0 to 1."""
    return np.ascontiguousarray(resample(np.eye(8), np.tile(np.linspace(3, 4, 257), (8, 1))).T)


@kernel
def fill_missing(
    volume: Volume, corner: Floats, first: Floats, places: Floats, live: Mask, edge: _Single, out: Volume
) -> None:
    """Fill what a gather left NaN in the `live` traces of a block `out`, whose own corner is `first`.

    Past the top and bottom the trend is continued. A place among dead traces is drawn back towards its own trace.
    """
    last = np.float32(volume.shape[2] - 1)
    run = min(np.float32(_TREND), max(last, _ONE))
    for a in range(out.shape[0]):
        for b in range(out.shape[1]):
            own_i, own_j = first[0] - corner[0] + np.float32(a), first[1] - corner[1] + np.float32(b)
            for c in range(out.shape[2]):
                if not live[a, b]:
                    out[a, b, c] = np.nan
                elif np.isnan(out[a, b, c]):
                    i, j, k = places[a, b, c, 0] - corner[0], places[a, b, c, 1] - corner[1], places[a, b, c, 2]
                    value = _ZERO
                    for retreat in range(4):
                        value = _blend(volume, i, j, k, edge)
                        if value == value:
                            break
                        share = _HALF if retreat < 2 else _ZERO
                        i, j = own_i + share * (i - own_i), own_j + share * (j - own_j)
                    past = k - min(max(k, _ZERO), last)
                    if past != 0:
                        value += abs(past) * (value - _blend(volume, i, j, run if past < 0 else last - run, edge)) / run
                    out[a, b, c] = value


def fault_gaps(tears: Volume) -> Mask:
    """The samples that mix two walls: those in a torn cell, and beside a large fault a trace more each way."""
    torn, wide = tears >= TEAR, tears >= _WIDE_TEAR
    torn[1:] |= wide[:-1]
    torn[:-1] |= wide[1:]
    torn[:, 1:] |= wide[:, :-1]
    torn[:, :-1] |= wide[:, 1:]
    return torn


@kernel
def fill_gaps(values: Volume, tears: Volume, torn: Mask, sound: Mask) -> None:
    """Replace `torn` samples from the nearest `sound` ones on either side."""
    for i in range(values.shape[0]):
        for j in range(values.shape[1]):
            for k in range(values.shape[2]):
                if not torn[i, j, k]:
                    continue
                # A pair across the gap is best, then the sample's own value if its cell is whole, then one side.
                weights = 1e-4 if tears[i, j, k] < TEAR else 0.0
                total = weights * values[i, j, k]
                for axis in range(2):
                    along, closeness, sides, gap = 0.0, 0.0, 0, 0
                    for sign in range(-1, 2, 2):
                        for far in range(1, GAP_HALO):
                            a, b = i + sign * far * (1 - axis), j + sign * far * axis
                            if 0 <= a < values.shape[0] and 0 <= b < values.shape[1] and sound[a, b, k]:
                                along, closeness = along + values[a, b, k] / far, closeness + 1 / far
                                sides, gap = sides + 1, gap + far
                                break
                    if sides:
                        weight = (1.0 if sides == 2 else 1e-6) / gap**2
                        total, weights = total + weight * along / closeness, weights + weight
                if weights > 0:
                    values[i, j, k] = total / weights


@kernel
def cross_surface(
    shifts: Floats, first: Integers, surface: Volume, highest: Surface, live: Mask, reach: int, gaps: bool, out: Surface
) -> None:
    """For each trace of a block, the first depth whose unfaulted position passes down through `surface`.

    `surface` is `(inline, crossline, 1)`, and no vertical shift exceeds `reach`. It is nowhere above `highest`
    within a shift of each trace. With `gaps`, a pass made by jumping across a fault does not count.
    """
    samples, anything = shifts.shape[2], np.float32(np.inf)
    for a in range(out.shape[0]):
        for b in range(out.shape[1]):
            out[a, b] = np.nan
            i, j, trace = np.float32(first[0] + a), np.float32(first[1] + b), shifts[a, b]
            guess = surface[first[0] + a, first[1] + b, 0]
            top, bottom = (int(guess) - 2 * reach, int(guess) + 2 * reach + 2) if guess == guess else (0, samples)
            top, bottom = max(top, 0), min(bottom, samples) * live[first[0] + a, first[1] + b]
            before, clear = np.float32(np.nan), highest[first[0] + a, first[1] + b] - _ONE
            while top + 1 < bottom and max(top - trace[top, 2], top + 1 - trace[top + 1, 2]) < clear:
                top += 1
            for k in range(top, bottom):
                level = _blend(surface, i - trace[k, 0], j - trace[k, 1], _ZERO, anything)
                below = np.float32(k) - trace[k, 2] - level
                if before <= 0 < below and not (gaps and abs(trace[k, 2] - trace[k - 1, 2]) > TEAR):
                    out[a, b] = k - below / (below - before)
                    break
                before = below
