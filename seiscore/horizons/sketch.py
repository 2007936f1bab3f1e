"""A horizon on the nodes of a lattice: all of it that depends on the whole survey."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from seiscore.horizons.anchors import Anchors
from seiscore.horizons.drift import drift
from seiscore.horizons.growth import grow
from seiscore.horizons.lattice import Lattice
from seiscore.horizons.optimal import settle, thin_plate, unbroken
from seiscore.horizons.plate import smooth_within
from seiscore.horizons.seams import close_seams
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Mask


@dataclass(frozen=True)
class Sketch:
    """Maps over the lattice."""

    depth: Floats
    joined: Mask
    """The edges that no fault crosses."""
    erosion: Floats
    """Positive where the surface has been cut out."""
    sureness: Floats
    """From 0 to 1: that the way here from a control point kept to one event."""
    discord: float = 0.0
    """How far apart, in samples, the surfaces grown from different control points typically meet."""

    def corrected(self, anchors: Anchors, *, rest: float | None = None) -> Sketch:
        """Passing through every anchor (equation 11)."""
        return replace(self, depth=self.depth + thin_plate(anchors, self.joined)(anchors.above(self.depth), rest))


def sketch_horizon(lattice: Lattice, anchors: Anchors, *, stratal: bool) -> Sketch:
    """The horizon through `anchors`. If `stratal` it keeps to one age, where its reflector's phase slowly changes."""
    sketch = follow(lattice, anchors, stratal=stratal)
    progress.checkpoint()
    if stratal:
        sketch = replace(sketch, depth=sketch.depth + drift(lattice, sketch.depth))
    return sketch.corrected(anchors, rest=float(anchors.above(sketch.depth)[0]))


def follow(lattice: Lattice, anchors: Anchors, *, stratal: bool, side: int = 0) -> Sketch:
    """The reflector grown from `anchors` and settled on the slopes, which leaves it near them but not on them."""
    growth = grow(lattice, anchors, stratal=stratal, side=side)
    progress.checkpoint()
    depth, seams = close_seams(lattice, growth.depth, growth.owner, growth.owner[anchors.rows[0], anchors.columns[0]])
    joined = unbroken(lattice, depth) | seams
    trust = growth.score.clip(0.2) ** 2
    depth = settle(lattice, depth, np.where(ndimage.maximum_filter(seams.any(axis=0), 7), 0.1 * trust, trust), joined)
    erosion = _crossed(lattice, anchors, depth) if lattice.rgt is None else growth.erosion
    sureness = growth.worst.clip(0) * smooth_within(growth.score.clip(0), joined, 2) ** 0.5
    disputes = growth.dispute[np.isfinite(growth.dispute)].clip(max=0.5 * lattice.period)
    unmet = 0.5 * lattice.period * (len(anchors.depths) > 1)
    return Sketch(depth, joined, erosion, sureness, float(disputes.mean()) if disputes.size else unmet)


def _crossed(lattice: Lattice, anchors: Anchors, depth: Floats) -> Floats:
    """Without ages: how far the horizon has run into an unconformity that all its anchors are well to one side of."""
    erosion, near = np.full(depth.shape, -1, np.float32), 0.25 * lattice.period
    for surface in lattice.unconformities:
        below = anchors.above(surface)
        below = below[np.isfinite(below)]
        if below.size and abs(np.sign(below).sum()) == below.size and np.abs(below).min() > 2 * near:
            erosion = np.fmax(erosion, near - np.sign(below[0]) * (depth - surface))
    return erosion
