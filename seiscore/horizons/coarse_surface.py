"""A surface on the nodes of the coarse grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.filters.filling import fill_from_nearest
from seiscore.horizons.evidence import CoarseEvidence
from seiscore.horizons.thin_plate import edges_within, steps_of
from seiscore.survey.arrays import Floats, Mask, Surface


@dataclass(frozen=True, eq=False)
class CoarseSurface:
    depth: Floats
    """At every node, even where the surface is absent."""
    erosion: Floats
    """Positive where it is absent."""
    confidence: Floats

    @classmethod
    def from_depth(cls, depth: Floats, confidence: float = 1.0) -> CoarseSurface:
        return cls(depth, np.full_like(depth, -1), np.full_like(depth, confidence))

    @classmethod
    def of(cls, coarse: CoarseEvidence, depth: Surface, confidence: Surface) -> CoarseSurface:
        """From maps of every trace."""
        filled = coarse.grid.at_nodes(np.nan_to_num(fill_from_nearest(depth)))
        absent = fill_from_nearest(np.isnan(depth), coarse.evidence.live)
        return cls(
            filled,
            np.where(coarse.grid.at_nodes(absent), np.float32(1), np.float32(-1)),
            np.nan_to_num(coarse.grid.at_nodes(fill_from_nearest(confidence))),
        )

    def towards(self, other: CoarseSurface, share: Floats) -> CoarseSurface:
        return CoarseSurface(
            (self.depth + share * (other.depth - self.depth)).astype(np.float32),
            np.where(share > 0.5, other.erosion, self.erosion),
            (self.confidence + share * (other.confidence - self.confidence)).astype(np.float32),
        )


def unbroken(coarse: CoarseEvidence, depth: Floats) -> Mask:
    """The edges on which a surface neither crosses a known fault nor steps as if it did."""
    smooth = np.abs(steps_of(depth) - coarse.steps_at(depth)) < coarse.least_throw
    return smooth & ~coarse.faulted(depth) & edges_within(np.ones(depth.shape, bool))
