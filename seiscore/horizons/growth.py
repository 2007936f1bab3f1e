"""A reflector grown over the lattice from its anchors, surest steps first.

Each step offers the next node the depth at which it looks most like the waveform met so far, favouring where the RGT,
the slopes or a fault's throw put it. Costs add along paths and rise steeply with doubt. So growth goes round a fault's
tip before it goes through the fault, and two anchors that disagree meet at the weakest seam between them.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from seiscore.horizons.anchors import Anchors
from seiscore.horizons.crossings import UNCUT
from seiscore.horizons.lattice import Lattice
from seiscore.horizons.waveforms import likeness_of, taper, vertex, window_at
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Integers

_SEARCH, _SAME = 2.0, 0.35  # periods: how far to look for the event, and how near two depths are one event
_MEMORY = 0.05  # the share of the remembered waveform that a perfect match replaces
_LOCK, _HOMING = 0.4, 0.3  # the shares of the way to the waveform's phase, and to the anchor's age, taken in a step
_STRAY, _UNDATED = 0.25, 0.3  # the likeness that is given up for leaving every prediction, and for leaving the RGT
_RETURNING = 0.1  # and for stepping back to the anchor's age, having left it
_ERODED_SCORE, _CONVINCING = 0.5, 0.6
_RECENT = 0.1  # the share of the last step in a path's recent score
_BLIND = 2.0  # periods: a fault this near above or below spoils a comparison of waveforms


class Growth(NamedTuple):
    """Maps over the lattice, flat inside the kernels."""

    depth: Floats
    score: Floats
    """Of the step to each node: 1 at best."""
    risk: Floats
    """One less the score of the worst stretch of the path. A stretch on another event matches badly for long."""
    dispute: Floats
    """Where two anchors' ground meets: how far from here the other would put the event. Elsewhere NaN."""
    erosion: Floats
    """How far inside a hiatus the event's age lies; negative where it is preserved."""
    owner: Integers
    """The flat index of the anchored node that each was reached from."""


class _Ground(NamedTuple):
    seismic: Floats
    steps: Floats
    jumps: Integers
    rgt: Floats
    unconformities: Floats
    weights: Floats
    locking: Floats
    period: float
    columns: int


def grow(lattice: Lattice, anchors: Anchors, *, side: int = 0) -> Growth:
    """Follow the anchors' event to every node. With a `side` of -1 or 1, only the beds above or below it count."""
    shape, count, period = lattice.live.shape, lattice.live.size, float(lattice.period)
    reach = round(3.5 * period)
    counted = side * np.arange(-reach, reach + 1) >= -0.4 * period
    # The long window tells an event from its neighbours; the short one places it.
    long, short = taper(2.2 * period, reach) * counted, taper(0.7 * period, reach) * counted
    ground = _Ground(
        lattice.seismic.reshape(count, -1),
        lattice.steps.reshape(2, count, -1),
        lattice.jumps.reshape(2, count, -1),
        np.empty((count, 0), np.float32) if lattice.rgt is None else lattice.rgt.reshape(count, -1),
        np.ascontiguousarray(lattice.unconformities[: 0 if side else None].reshape(-1, count).T),
        0.65 * long + 0.35 * short,
        short,
        period,
        shape[1],
    )
    seeds, first = np.unique(anchors.rows * shape[1] + anchors.columns, return_index=True)
    growth = Growth(*np.zeros((5, count)), owner=np.arange(count))
    growth.dispute[:] = np.nan
    growth.depth[seeds] = anchors.depths[first]
    _grow(ground, seeds.astype(np.int64), growth)
    return Growth(
        *(values.reshape(shape).astype(np.float32) for values in growth[:-1]), owner=growth.owner.reshape(shape)
    )


@kernel
def _at(trace: Floats, depth: float) -> float:
    depth = min(max(depth, 0.0), len(trace) - 1.0)
    whole = int(depth)
    return trace[whole] + (depth - whole) * (trace[min(whole + 1, len(trace) - 1)] - trace[whole])


@kernel
def _depth_of(rgt: Floats, age: float, near: float) -> float:
    """Where `rgt` passes `age`, walking from `near`; NaN in a dead trace or if it never does."""
    last = len(rgt) - 1
    if last < 1 or not rgt[0] < age < rgt[last]:
        return np.nan
    k = min(max(int(near), 0), last - 1)
    while rgt[k] > age:
        k -= 1
    while rgt[k + 1] <= age:
        k += 1
    return k + (age - rgt[k]) / (rgt[k + 1] - rgt[k])


@kernel
def _clearance(unconformities: Floats, depth: float) -> float:
    least = np.inf
    for surface in unconformities:
        if abs(surface - depth) < least:
            least = abs(surface - depth)
    return least


@kernel
def _beside_fault(jumps: Integers, node: int, depth: float, reach: float) -> bool:
    """Whether a fault passes through the window about `depth`, so that part of it is in the other wall."""
    cuts = 0
    for axis in range(2):
        column = jumps[axis, node, max(int(depth - reach), 0) : max(int(depth + reach), 0)]
        for k in range(len(column)):
            cuts += column[k] != UNCUT
    return cuts > 0


@kernel
def _choose(
    trace: Floats, template: Floats, expected: Floats, handicaps: Floats, ground: _Ground, window: Floats
) -> tuple[float, float]:
    """The best of the `expected` depths and of the matches around them, and its score."""
    period, weights = ground.period, ground.weights
    depth, best = expected[0], -2.0
    for k in range(len(expected)):
        if k == 0 or abs(expected[k] - depth) > _SAME * period:
            window_at(trace, np.float32(expected[k]), window[: len(weights)])
            score = likeness_of(window, template, weights) - handicaps[k]
            if score > best:
                depth, best = expected[k], score
    if best > 1 - _STRAY:
        return depth, best
    centre, reach = depth, (len(window) - len(weights)) // 2
    window_at(trace, np.float32(centre), window)
    before, middle = np.float32(2), np.float32(2)
    for k in range(2 * reach + 1):
        after = likeness_of(window[k:], template, weights)
        if before < middle >= after:
            match = centre + k - 1 - reach + vertex(before, middle, after)
            if abs(match - centre) > _SAME * period and middle > _CONVINCING:
                score = middle - _STRAY - 0.03 * abs(match - centre) / period - handicaps[-1]
                if score > best:
                    depth, best = match, score
            elif abs(match - depth) <= _SAME * period:
                best = max(best, middle - 0.1)
        before, middle = middle, after
    return depth, best


@kernel
def _phase_lag(window: Floats, template: Floats, weights: Floats) -> float:
    """How much deeper than its centre `window` matches `template`, by one Gauss-Newton step."""
    seen, own, sharpness = np.float32(0), np.float32(0), np.float32(1e-12)
    energy, usual = np.float32(1e-12), np.float32(0)
    inner, middle, last, weight = window[1:], template[1:], template[2:], weights[1:]
    for k in range(len(last)):
        rise = last[k] - template[k]
        seen += weight[k] * rise * inner[k]
        own += weight[k] * rise * middle[k]
        sharpness += weight[k] * rise * rise
        energy += weight[k] * inner[k] * inner[k]
        usual += weight[k] * middle[k] * middle[k]
    return 2.0 * (own - seen * np.sqrt(usual / energy)) / sharpness


@kernel
def _grow(ground: _Ground, seeds: Integers, growth: Growth) -> None:
    (count, samples), columns, period, size = ground.seismic.shape, ground.columns, ground.period, len(ground.weights)
    dated, same = ground.rgt.shape[1] > 0, _SAME * period
    cost, parent, done = np.full(count, np.inf), np.arange(count), np.zeros(count, np.bool_)
    ages, homes, seen, erodible = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count, np.bool_)
    owner, recent = growth.owner, np.ones(count)
    templates = np.zeros((count, size), np.float32)
    wide = np.empty(size + 2 * int(_SEARCH * period), np.float32)
    window, expected, handicaps = wide[:size], np.empty(4), np.full(4, _RETURNING)
    waiting = [(0.0, node) for node in seeds]  # ascending, and so a heap
    for node in seeds:
        depth = growth.depth[node]
        cost[node], growth.score[node], growth.erosion[node] = 0.0, 1.0, -1.0
        ages[node] = homes[node] = _at(ground.rgt[node], depth) if dated else 0.0
        # A reflector that is picked on an unconformity runs along it, and is not cut out by it.
        erodible[node] = dated and _clearance(ground.unconformities[node], depth) > same
    while waiting:
        node = heapq.heappop(waiting)[1]
        if done[node]:
            continue
        done[node] = True
        depth, age, home, template = growth.depth[node], ages[node], homes[node], templates[node]
        inherited, trust = templates[parent[node]], max(growth.score[node], 0.0) ** 2 * (growth.erosion[node] < 0)
        if parent[node] != node and _beside_fault(ground.jumps, node, depth, _BLIND * period):
            trust *= 0.2
        seen[node] = seen[parent[node]] + trust
        rate = np.float32(trust * max(_MEMORY, 1 / seen[node]))
        window_at(ground.seismic[node], np.float32(depth), window)
        for k in range(size):
            template[k] = inherited[k] + rate * (window[k] - inherited[k])
        for way in range(4):
            axis, sense = way // 2, way % 2 * 2 - 1
            other = node + sense * (1 if axis else columns)
            if not 0 <= other < count or (axis and other // columns != node // columns):
                continue
            if owner[other] == owner[node] if done[other] else cost[other] <= cost[node]:
                continue
            trace, rgt = ground.seismic[other], ground.rgt[other]
            step = sense * _at(ground.steps[axis, node], depth)
            along = depth + 0.5 * (step + sense * _at(ground.steps[axis, other], depth + step))
            jump = ground.jumps[axis, min(node, other), min(max(int(depth + 0.5), 0), samples - 1)]
            thrown = along if jump == UNCUT else along + sense * jump
            carried, isochron = _depth_of(rgt, age, along), _depth_of(rgt, home, along)
            expected[0], expected[1], expected[2], expected[3] = carried, isochron, thrown, along
            handicaps[0], handicaps[2], handicaps[3] = 0.0, _UNDATED, _UNDATED
            if np.isnan(carried):
                expected[0], handicaps[2], handicaps[3] = thrown, 0.0, 0.0
            found, score, later, erosion = expected[0], 0.0, age, -1.0
            clearance = _clearance(ground.unconformities[other], carried) if erodible[node] else np.inf
            if clearance < 0.5 * period:
                erosion = min(age - _at(rgt, carried - same), _at(rgt, carried + same) - age) - 1.5 * same
            if erosion >= 0:
                score = _ERODED_SCORE
            elif 0 <= found <= samples - 1:
                blind = _beside_fault(ground.jumps, other, found, _BLIND * period)
                if blind and not np.isnan(carried):
                    window_at(trace, np.float32(found), window)
                    score, clearance = likeness_of(window, template, ground.weights), 0.0
                else:
                    found, score = _choose(trace, template, expected, handicaps, ground, wide)
                chosen = found
                window_at(trace, np.float32(found), window)
                # Beside an unconformity the waveform is as much that of the beds beyond it.
                lock = _LOCK * min(max(2 * score, 0.0), 1.0) * min(clearance / period, 1.0) ** 2
                found += lock * min(max(_phase_lag(window, template, ground.locking), -same), same)
                if abs(isochron - chosen) < same:
                    found += _HOMING * (isochron - chosen)
                if chosen == carried:
                    later += min(max(_at(rgt, found) - age, -2 * abs(found - chosen)), 2 * abs(found - chosen))
                elif chosen == isochron:
                    later = home
                elif not np.isnan(carried) and score + _UNDATED > _CONVINCING:
                    later = _at(rgt, found)
            total = cost[node] + 1e-4 + (1 - score) ** 3
            if done[other]:
                if score > _CONVINCING:
                    growth.dispute[other] = abs(found - growth.depth[other])
            elif total < cost[other]:
                cost[other], parent[other], erodible[other] = total, node, erodible[node]
                ages[other], homes[other] = later, home
                growth.depth[other], growth.score[other] = found, score
                growth.erosion[other], owner[other] = erosion, owner[node]
                recent[other] = recent[node] + _RECENT * (score - recent[node])
                growth.risk[other] = max(growth.risk[node], 1 - recent[other])
                heapq.heappush(waiting, (total, other))
