"""Each sample carried back through the faults and folds to its place in the undeformed section."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields

import numpy as np
from numpy.typing import NDArray

from seiscore.modelling.basin.faulting import BasinFault
from seiscore.modelling.basin.strata import OVERSAMPLING, Strata
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Shape, Volume

_FAULT_TYPE = np.dtype([(field.name, np.float32) for field in fields(BasinFault)])
_SHARP = 0.8  # traces: the width of a fault with no damage zone
_LEAST_THROW = 0.3  # samples
_FULL_DAMAGE = 12.0  # the throw, in samples, at which a damage zone has half its width


@dataclass(frozen=True, eq=False)
class Deformed:
    reflectivity: Volume
    age: Volume
    fault: Volume
    """From 1 on a fault to 0 away from it, falling as a bell whose width is that of the fault zone."""
    throw: Volume
    """Of the nearest fault, in samples."""
    damage: Volume
    """From 0 in whole rock to 1 in the heart of a damage zone."""
    smear: Volume
    """In a damage zone, a depth that is constant along the false events that migration leaves there."""


def deform(strata: Strata, shape: Shape, faults: Sequence[BasinFault], fold: Floats, growth: float) -> Deformed:
    """The middle `shape[2]` samples of `strata`, bent down by the `fold` map and then faulted.

    The fold's relief changes by the share `growth` from the middle of the survey to its base.
    """
    table = np.array([astuple(fault) for fault in faults], _FAULT_TYPE)
    results = np.zeros((6, *shape), np.float32)
    _restore(table, np.ascontiguousarray(fold, np.float32), growth, strata.reflectivity, strata.age, results)
    return Deformed(*results)


@kernel
def _restore(
    faults: NDArray[np.void], fold: Floats, growth: float, reflectivity: Volume, age: Volume, results: Floats
) -> None:
    inlines, crosslines, samples = results.shape[1:]
    margin = (reflectivity.shape[2] / OVERSAMPLING - samples) / 2
    places, distances = np.empty((3, samples)), np.empty((len(faults), samples))
    for i in range(inlines):
        for j in range(crosslines):
            for t in range(samples):
                places[0, t], places[1, t], places[2, t] = i, j, t
            for number in range(len(faults)):
                _undo_fault(faults, number, places, distances, results[2:, i, j])
            for t in range(samples):
                x, y = _mirrored(places[0, t], inlines), _mirrored(places[1, t], crosslines)
                a, b = int(x), int(y)
                c, d, u, v = min(a + 1, inlines - 1), min(b + 1, crosslines - 1), x - a, y - b
                relief = (1 - u) * ((1 - v) * fold[a, b] + v * fold[a, d]) + u * ((1 - v) * fold[c, b] + v * fold[c, d])
                depth = places[2, t] - relief * (1 + growth * (2 * t / samples - 1))
                z = _mirrored((depth + margin) * OVERSAMPLING, reflectivity.shape[2] - 1)
                k, w = int(z), z - int(z)
                for row, column, share in (
                    (a, b, (1 - u) * (1 - v)),
                    (a, d, (1 - u) * v),
                    (c, b, u - u * v),
                    (c, d, u * v),
                ):
                    above, below = reflectivity[row, column, k], reflectivity[row, column, k + 1]
                    results[0, i, j, t] += share * (above + w * (below - above))
                results[1, i, j, t] = age[round(x), round(y), round(z)]


@kernel
def _mirrored(place: float, count: int) -> float:
    return min(max(count - 1 - abs(count - 1 - abs(place)), 0.0), count - 1.0)


@kernel
def _undo_fault(faults: NDArray[np.void], number: int, places: Floats, distances: Floats, marks: Floats) -> None:
    """Slide one trace's `places` back along a fault, and note its bell, throw, damage and smear in `marks`."""
    fault = faults[number]
    north, east, host = np.cos(fault.azimuth), np.sin(fault.azimuth), int(fault.host)
    for t in range(places.shape[1]):
        x, y, dz = places[0, t] - fault.inline, places[1, t] - fault.crossline, places[2, t] - fault.depth
        u = east * x - north * y
        distance = north * x + east * y - (fault.lean + fault.listric * dz) * dz - fault.bend * u * u
        inside = 1 - (u / fault.half_length) ** 2 - (dz / fault.half_height) ** 2
        if inside > 0:
            distance -= fault.corrugation * np.sin(u / fault.wavelength + dz / (5 * fault.wavelength))
        distances[number, t] = distance if inside > 0 else np.nan
        if inside <= 0 or (host >= 0 and distances[host, t] * fault.host_side < 0):
            continue
        throw = fault.throw * inside * (1 + fault.taper * (inside - 1))
        bent = 0.5 + 0.5 * distance / np.sqrt(distance * distance + fault.drag_width**2)
        dropped = fault.drag * bent + (1 - fault.drag) * min(max(0.5 + distance, 0.0), 1.0)
        drop = throw * (dropped - 1 + fault.hanging_share) / (1 + (distance / fault.reach) ** 2)
        heave = drop * (fault.lean + fault.listric * (2 * dz - drop))
        places[0, t] -= north * heave
        places[1, t] -= east * heave
        places[2, t] -= drop
        zone = fault.damage_width * abs(throw) / (abs(throw) + _FULL_DAMAGE)
        width = max(_SHARP * np.sqrt(1 + (fault.lean + 2 * fault.listric * dz) ** 2), 0.45 * zone)
        if abs(distance) < 5 * width and abs(throw) > _LEAST_THROW:
            bell = np.exp(-0.5 * (distance / width) ** 2)
            if bell > marks[0, t]:
                marks[0, t], marks[1, t] = bell, throw
            damage = min(zone, 1.0) * np.exp(-((distance / (zone + 1e-3)) ** 2))
            if damage > marks[2, t]:
                marks[2, t], marks[3, t] = damage, t - fault.smear_dip * np.sign(throw) * distance
