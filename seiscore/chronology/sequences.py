"""Sequences: the rock between one boundary and the next."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from seiscore.filters.filling import fill_from_nearest
from seiscore.survey.arrays import Box, Mask, Surface


class Sequences:
    """The sequences that `boundaries`, in any order, divide a survey into, numbered from 1 at the top.

    A boundary is carried over the places where it is absent, such as a fault's cut-out, from the nearest trace.
    Where two cross, the younger has eroded the older.
    """

    def __init__(self, boundaries: Sequence[Surface], live: Mask, samples: int) -> None:
        self._live, self._samples = live, samples
        filled = [fill_from_nearest(surface) for surface in boundaries if np.isfinite(surface).any()]
        edges = [np.full(live.shape, -0.5), *sorted(filled, key=np.mean), np.full(live.shape, samples - 0.5)]
        self._edges = np.maximum.accumulate(np.array(edges, np.float32).clip(-0.5, samples - 0.5))

    def __len__(self) -> int:
        return len(self._edges) - 1

    def labels(self, box: Box, samples: slice = slice(None)) -> NDArray[np.int16]:
        """The sequence of each sample in `box`; 0 in dead traces."""
        depths = np.arange(self._samples)[samples]
        labels = np.ones((*self._live[box].shape, depths.size), np.int16)
        for boundary in self._edges[1:-1]:
            labels += depths > boundary[box][..., None]
        return labels * self._live[box][..., None]

    def thickness(self, label: int) -> Surface:
        """A sequence's vertical thickness in samples, NaN in dead traces. The survey's ends bound the outer two."""
        return np.where(self._live, self._edges[label] - self._edges[label - 1], np.float32(np.nan))
