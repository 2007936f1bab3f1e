"""A reflector grown over the coarse grid from its anchors, surest steps first.

Each step offers the next node the depth at which it looks most like the waveform met so far, favouring where the RGT,
the slopes or a fault's throw put it. Costs add along paths and rise steeply with doubt. So growth goes round a fault's
tip before it goes through the fault.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from seiscore.horizons.anchors import Anchors
from seiscore.horizons.evidence import CoarseEvidence
from seiscore.horizons.stepping import (
    BLIND,
    SAME,
    SEARCH,
    Event,
    NodeEvidence,
    beside_fault,
    nearest_surface,
    step,
    value_at,
)
from seiscore.horizons.waveforms import taper, window_at
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Integers

_MEMORY = 0.05  # the share of the remembered waveform that a perfect match replaces
_BLIND_TRUST = 0.2  # the share of its trust that a waveform keeps beside a fault
_RECENT = 0.1  # the share of the last step in a path's recent score


class Growth(NamedTuple):
    """Maps over the coarse grid, flat inside the kernel."""

    depth: Floats
    score: Floats
    """Of the step to each node: 1 at best."""
    worst: Floats
    """The score of the worst stretch of the path. A stretch on another event matches badly for long."""
    erosion: Floats
    """How far inside a hiatus the event's age lies; negative where it is preserved."""
    owner: Integers
    """The flat index of the anchored node that each was reached from."""


def grow(coarse: CoarseEvidence, anchors: Anchors, *, stratal: bool, side: int = 0) -> Growth:
    """Follow the anchors' event to every node, drawn to their RGT if `stratal`.

    With a `side` of -1 or 1, only the beds above or below the event count, and no unconformity ends it.
    """
    shape, count, period = coarse.live.shape, coarse.live.size, float(coarse.period)
    reach = round(3.5 * period)
    counted = side * np.arange(-reach, reach + 1) >= -0.4 * period
    long, short = taper(2.2 * period, reach) * counted, taper(0.7 * period, reach) * counted
    evidence = NodeEvidence(
        coarse.seismic.reshape(count, -1),
        coarse.steps.reshape(2, count, -1),
        coarse.jumps.reshape(2, count, -1),
        np.empty((count, 0), np.float32) if coarse.rgt is None else coarse.rgt.reshape(count, -1),
        np.ascontiguousarray(coarse.unconformities[: 0 if side else None].reshape(-1, count).T),
        0.65 * long + 0.35 * short,
        long if stratal and coarse.rgt is None and not len(coarse.unconformities) else short,
        period,
        stratal,
    )
    nodes = anchors.rows * shape[1] + anchors.columns
    seeds, first = np.unique(nodes, return_index=True)
    depth, score, worst, erosion = (np.full(count, start) for start in (0.0, 1.0, 1.0, -1.0))
    depth[seeds] = anchors.depths[first]
    growth = Growth(depth, score, worst, erosion, np.arange(count))
    _grow(evidence, shape[1], seeds.astype(np.int64), growth)
    return Growth._make(values.reshape(shape).astype(np.float32 if values.dtype == float else int) for values in growth)


@kernel
def _grow(evidence: NodeEvidence, columns: int, seeds: Integers, growth: Growth) -> None:
    count, period, size, owner = len(evidence.seismic), evidence.period, len(evidence.weights), growth.owner
    cost, parent, done = np.full(count, np.inf), np.arange(count), np.zeros(count, np.bool_)
    ages, seen, recent, erodible = np.zeros(count), np.zeros(count), np.full(count, 1.0), np.zeros(count, np.bool_)
    templates = np.zeros((count, size), np.float32)
    scratch = np.empty(size + 2 * int(SEARCH * period), np.float32)
    waiting = [(0.0, node) for node in seeds]  # ascending, and so a heap
    for node in seeds:
        cost[node] = 0.0
        depth = growth.depth[node]
        ages[node] = value_at(evidence.rgt[node], depth) if evidence.rgt.shape[1] else 0.0
        # A reflector that is picked on an unconformity runs along it, and is not cut out by it.
        erodible[node] = (
            abs(nearest_surface(evidence.unconformities[node], depth) - depth)
            > (SAME if evidence.stratal else 1) * period
        )
    while waiting:
        node = heapq.heappop(waiting)[1]
        if done[node]:
            continue
        done[node] = True
        event = Event(
            growth.depth[node], ages[node], ages[owner[node]], erodible[owner[node]], growth.erosion[node] > 0
        )
        trust = max(growth.score[node], 0.0) ** 2 * (growth.erosion[node] < 0)
        if parent[node] != node and beside_fault(evidence.jumps, node, event.depth, BLIND * period):
            trust *= _BLIND_TRUST
        seen[node] = seen[parent[node]] + trust
        rate = np.float32(trust * max(_MEMORY, 1 / seen[node]))
        template, inherited = templates[node], templates[parent[node]]
        window_at(evidence.seismic[node], event.depth, scratch[:size])
        for k in range(size):
            template[k] = inherited[k] + rate * (scratch[k] - inherited[k])
        for way in range(4):
            axis = way // 2
            other = node + (way % 2 * 2 - 1) * (1 if axis else columns)
            if not 0 <= other < count or (axis and other // columns != node // columns):
                continue
            if done[other] or cost[other] <= cost[node]:
                continue
            depth, age, score, erosion = step(evidence, node, other, axis, event, template, scratch)
            total = cost[node] + 1e-4 + (1 - score) ** 3
            if total < cost[other]:
                cost[other], parent[other], owner[other], ages[other] = total, node, owner[node], age
                growth.depth[other], growth.score[other], growth.erosion[other] = depth, score, erosion
                recent[other] = recent[node] + _RECENT * (score - recent[node])
                growth.worst[other] = min(growth.worst[node], recent[other])
                heapq.heappush(waiting, (total, other))
