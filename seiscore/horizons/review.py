"""The places on a surface that an interpreter should look at: where it jumps, and where it crosses another."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import ndimage

from seiscore.chronology.meshing import tears
from seiscore.horizons.maps import fault_traces
from seiscore.survey.arrays import Floats, Mask, Surface
from seiscore.survey.surfaces import Fault

_LEAST_JUMP = 0.4  # periods
_TOUCHING = 1.5  # samples
_FAULT_ZONE = 3  # traces on each side
_ONE_PLACE = 7  # traces within which marks are one place
_MOVED = 0.5  # samples


@dataclass(frozen=True)
class Finding:
    kind: Literal["jump", "crossing"]
    point: tuple[float, float, float]
    """Where it is worst."""
    traces: int
    size: float
    """The largest jump, or how far the surface goes past the other."""
    other: str = ""
    """The surface that is crossed."""

    @property
    def weight(self) -> float:
        """A long jump bounds a large area, so its length counts as much as the width of a crossing."""
        return self.size * (self.traces if self.kind == "jump" else np.sqrt(self.traces))


def review(
    depth: Surface, others: Mapping[str, Surface], faults: Sequence[Fault], *, period: float, skipped: Mask
) -> list[Finding]:
    """Jumps at no known fault, and crossings, worst first. `skipped` traces have been checked."""
    looked_at = ~skipped & ~ndimage.maximum_filter(fault_traces(depth, faults), 2 * _FAULT_ZONE + 1)
    jump = np.zeros(depth.shape, np.float32)
    for axis, part in enumerate((jump[1:], jump[:, 1:])):
        torn = tears(depth, axis, least_throw=_LEAST_JUMP * period)
        np.maximum(part, np.nan_to_num(np.abs(np.diff(depth, axis=axis))) * torn, out=part)
    found = _places("jump", depth, jump * looked_at)
    for name, other in others.items():
        below = np.nan_to_num(depth - other)
        past = below if (below > _TOUCHING).sum() < (below < -_TOUCHING).sum() else -below
        found += _places("crossing", depth, past * (past > _TOUCHING) * looked_at, name)
    return sorted(found, key=lambda finding: -finding.weight)


def moved(before: Surface, after: Surface) -> Mask:
    """The traces that an edit has moved, added or taken away."""
    return np.asarray((np.abs(after - before) > _MOVED) | (np.isnan(before) != np.isnan(after)))


def _places(kind: Literal["jump", "crossing"], depth: Surface, size: Floats, other: str = "") -> list[Finding]:
    labels = ndimage.label(ndimage.maximum_filter(size > 0, _ONE_PLACE))[0] * (size > 0)
    found = []
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        own = np.where(labels[box] == label, size[box], 0)
        i, j = np.add(np.unravel_index(own.argmax(), own.shape), (box[0].start, box[1].start)).tolist()
        found.append(Finding(kind, (i, j, float(depth[i, j])), int(np.count_nonzero(own)), float(own.max()), other))
    return found
