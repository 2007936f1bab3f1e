"""Systems tracts and geobodies as volumes of labels, drawn as they are read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore.mapping.geobodies import Geobody
from seiscore.mapping.sampling import values_along
from seiscore.project.store import Store
from seiscore.project.work import Body, Tract
from seiscore.survey.arrays import Box, Integers, Sliceable
from seiscore.workflow.derived import Drawn
from seiscore.workflow.masking import Limits


@dataclass(frozen=True)
class Interval:
    tract: Tract
    youngest: float
    oldest: float


def intervals(tracts: Sequence[Tract], rgt: Sliceable) -> list[Interval]:
    """From young to old, with those that have no name. Each ends where the next begins."""
    ages = values_along(rgt, np.reshape([one.top for one in tracts], (-1, 3))).tolist()
    found = sorted(zip(ages, tracts, strict=True), key=lambda pair: pair[0])
    ends = [*(age for age, _ in found[1:]), np.inf]
    return [Interval(tract, age, end) for (age, tract), end in zip(found, ends, strict=False)]


def tract_labels(found: Sequence[Interval], rgt: Sliceable, limits: Limits) -> Drawn:
    """Each tract's place in the list, from 1; 0 in none."""
    labels = np.array([0, *((k + 1) * bool(one.tract.name) for k, one in enumerate(found))], np.int16)

    def draw(box: Box, samples: slice) -> Integers:
        ages = rgt[*box, samples]
        which = np.searchsorted([one.youngest for one in found], ages)
        return labels[np.where(np.isnan(ages) | limits.outside(box, samples), 0, which)]

    return Drawn((rgt.shape[0], rgt.shape[1], rgt.shape[2]), np.int16, draw)


def cells(store: Store, body: Body) -> Geobody:
    kept = store.kept_arrays(body.cells)
    return Geobody((int(kept["corner"][0]), int(kept["corner"][1])), kept["inside"].astype(bool), kept["edges"])


def body_labels(store: Store) -> Drawn:
    """Each body's place in the list, from 1. Where they overlap, the last shows."""
    bodies = [cells(store, body) for body in store.work.bodies]

    def draw(box: Box, samples: slice) -> Integers:
        labels = np.zeros([side.stop - side.start for side in (*box, samples)], np.int16)
        for label, body in enumerate(bodies, 1):
            labels[body.samples_in(box, samples)] = label
        return labels

    return Drawn(store.geometry.shape, np.int16, draw)
