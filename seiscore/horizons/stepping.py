"""One step of an event from a node to the next: the kernels that growth is made of."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from seiscore.filters.interpolation import peak_shift
from seiscore.horizons.crossings import UNCUT
from seiscore.horizons.waveforms import likeness_of, window_at
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Integers

SEARCH, SAME = 2.0, 0.35
"""In periods: how far to look for the event, and how near two depths are one event."""
BLIND = 2.0
"""In periods: a fault or an unconformity this near above or below spoils a comparison of waveforms."""
CONVINCING = 0.6  # the correlation that a match away from every prediction needs

_LOCK, _EVENT_LOCK = 0.4, 0.7  # the share of the way to the waveform's phase that a step takes
_HOMING = 0.3  # and that a time line takes to the anchor's age
# The likeness that is given up for leaving every prediction, for leaving the RGT, and for going back to the first age.
_STRAY, _UNDATED, _RETURNING = 0.25, 0.3, 0.1
_PER_PERIOD, _MISPLACED = 0.03, 0.1  # and for each period strayed, and for matching only beside the prediction
_ERODED_SCORE = 0.5  # of a step within a hiatus
_PLAINLY_THERE = 0.75  # the likeness at which an event is kept though its age is missing
_EDGE = 0.2  # periods from the end of a trace, within which an event cannot be placed


class NodeEvidence(NamedTuple):
    """A coarse grid with its nodes in one row. Without RGT, `rgt` has no samples."""

    seismic: Floats
    steps: Floats
    jumps: Integers
    rgt: Floats
    unconformities: Floats
    """`(node, surface)`."""
    weights: Floats
    """A long window, which tells an event from its neighbours."""
    locking: Floats
    """The one that places it: short, unless only the beds round it can keep a drifting phase to one age."""
    period: float
    stratal: bool
    """A time line is wanted, and not one peak or trough."""


class Event(NamedTuple):
    """The event at one node."""

    depth: float
    age: float
    home: float
    """The age at the anchor, from which `age` departs where the waveform shows the RGT to be wrong."""
    erodible: bool
    absent: bool


class Step(NamedTuple):
    depth: float
    age: float
    score: float
    erosion: float
    """How far inside a hiatus it ends."""


@kernel
def step(
    evidence: NodeEvidence, node: int, other: int, axis: int, event: Event, template: Floats, scratch: Floats
) -> Step:
    """`event` carried from `node` to its neighbour `other` along `axis`."""
    period, same, last = evidence.period, SAME * evidence.period, evidence.seismic.shape[1] - 1
    trace, rgt, window = evidence.seismic[other], evidence.rgt[other], scratch[: len(template)]
    sense = 1 if other > node else -1
    slope = sense * value_at(evidence.steps[axis, node], event.depth)
    along = event.depth + 0.5 * (slope + sense * value_at(evidence.steps[axis, other], event.depth + slope))
    jump = evidence.jumps[axis, min(node, other), min(max(int(event.depth + 0.5), 0), last)]
    thrown = along if jump == UNCUT else along + sense * jump
    carried, isochron = _depth_of(rgt, event.age, along), _depth_of(rgt, event.home, along)
    dated = not np.isnan(carried)
    inside = min(along, last - along)
    if event.absent and inside < period:
        # It has left the data, and comes back only where it is well inside again.
        carried = isochron if len(rgt) else along
        if not period / 2 < carried < last - period / 2 or (len(rgt) and min(carried, last - carried) < period):
            return Step(along, event.home, 0.0, 1.0)
        dated = len(rgt) > 0
    elif inside < _EDGE * period and inside < min(event.depth, last - event.depth):
        return Step(along, event.home, 0.0, 1.0)
    elif inside < period or (not dated and len(rgt)):
        # RGT is least sure at the ends of the traces, where it would lead the event on to the one beside it.
        carried, isochron, dated = np.nan, np.nan, False
    depth = carried if dated else thrown
    if not 0 <= depth <= last:
        return Step(depth, event.age, 0.0, 1.0)
    unconformity = nearest_surface(evidence.unconformities[other], depth) if event.erodible else np.inf
    room, erosion = abs(unconformity - depth), -1.0
    if not len(rgt) and room < 0.8 * same:
        return Step(unconformity, event.age, _ERODED_SCORE, 1.0)
    if dated and room < 0.5 * period:
        erosion = min(event.age - value_at(rgt, depth - same), value_at(rgt, depth + same) - event.age) - 1.5 * same
        if erosion >= 0:
            window_at(trace, depth, window)
            if (
                likeness_of(window, template, evidence.weights if evidence.stratal else evidence.locking)
                < _PLAINLY_THERE
            ):
                return Step(depth, event.age, _ERODED_SCORE, erosion)
            erosion = -1.0
    at_end = min(depth, last - depth) < period
    blind = beside_fault(evidence.jumps, other, depth, BLIND * period) if dated else room < BLIND * period
    if at_end or blind:
        window_at(trace, depth, window)
        score = float(likeness_of(window, template, evidence.weights))
        if at_end or beside_fault(evidence.jumps, other, depth, 0.5 * period):
            room = 0.0
    else:
        expected, undated = (depth, isochron, thrown, along), _UNDATED * dated
        handicaps = 0.0, _RETURNING, undated, undated
        depth, score = _choose(trace, template, expected, handicaps, evidence.weights, period, scratch)
        window_at(trace, depth, window)
    # Beside an unconformity the waveform is as much that of the beds beyond it.
    lock = min(max(2 * score, 0.0), 1.0) * (
        _LOCK * min(room / period, 1.0) ** 2 if evidence.stratal else _EVENT_LOCK * (room > 0)
    )
    move = lock * min(max(_phase_lag(window, template, evidence.locking), -same), same)
    if abs(isochron - depth) < same:
        move += _HOMING * evidence.stratal * (isochron - depth)
    age = event.age
    if depth == carried:
        age += min(max(value_at(rgt, depth + move) - age, -2 * abs(move)), 2 * abs(move))
    elif depth == isochron:
        age = event.home
    elif dated and score + _UNDATED > CONVINCING:
        age = value_at(rgt, depth + move)
    return Step(depth + move, age, score, erosion)


@kernel
def value_at(trace: Floats, depth: float) -> float:
    depth = min(max(depth, 0.0), len(trace) - 1.0)
    whole = int(depth)
    return trace[whole] + (depth - whole) * (trace[min(whole + 1, len(trace) - 1)] - trace[whole])


@kernel
def nearest_surface(surfaces: Floats, depth: float) -> float:
    nearest = np.inf
    for surface in surfaces:
        if abs(surface - depth) < abs(nearest - depth):
            nearest = surface
    return nearest


@kernel
def beside_fault(jumps: Integers, node: int, depth: float, reach: float) -> bool:
    """Whether a fault passes within `reach` above or below `depth`, so that part of a window is in the other wall."""
    cuts = 0
    for axis in range(2):
        column = jumps[axis, node, max(int(depth - reach), 0) : max(int(depth + reach), 0)]
        for k in range(len(column)):
            cuts += column[k] != UNCUT
    return cuts > 0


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
def _choose(
    trace: Floats,
    template: Floats,
    expected: tuple[float, ...],
    handicaps: tuple[float, ...],
    weights: Floats,
    period: float,
    window: Floats,
) -> tuple[float, float]:
    """The best of the `expected` depths and of the matches around them, and its score."""
    depth, best = expected[0], -2.0
    for k in range(len(expected)):
        if k == 0 or abs(expected[k] - depth) > SAME * period:
            window_at(trace, expected[k], window[: len(weights)])
            score = likeness_of(window, template, weights) - handicaps[k]
            if score > best:
                depth, best = expected[k], score
    if best > 1 - _STRAY:
        return depth, best
    centre, reach = depth, (len(window) - len(weights)) // 2
    window_at(trace, centre, window)
    before, middle = 2.0, 2.0
    for k in range(2 * reach + 1):
        after = float(likeness_of(window[k:], template, weights))
        if before < middle >= after:
            match = centre + k - 1 - reach + peak_shift(before, middle, after, 0.5)
            if abs(match - centre) > SAME * period and middle > CONVINCING + 0.8 * handicaps[-1]:
                score = middle - _STRAY - _PER_PERIOD * abs(match - centre) / period - handicaps[-1]
                if score > best:
                    depth, best = match, score
            elif abs(match - depth) <= SAME * period:
                best = max(best, middle - _MISPLACED)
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
