"""Connected surfaces as separate objects, joined across blocks and sifted by size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse, spatial

from seiscore.survey.arrays import Box, Floats, Integers, Mask


@dataclass(frozen=True, eq=False)
class Pieces:
    """What joining needs to know of the connected pieces in one block. Piece k has label k + 1."""

    sizes: Integers
    moments: Floats
    """`(piece, 3)`: the sum of its samples' positions in the survey."""
    rim: Integers
    """`(sample, 3)`: the positions in the survey of the samples on the block's sides."""
    rim_pieces: Integers


@dataclass(frozen=True, eq=False)
class Objects:
    """The surfaces of a survey, largest first. Object k has label k + 1."""

    sizes: Integers
    """In samples."""
    centres: Floats
    relabelling: list[Integers]
    """For each block, the label in the survey of each of its own labels; 0 for one that was dropped."""


def find_pieces(surfaces: Mask, box: Box) -> tuple[Integers, Pieces]:
    """Label the samples of the block at `box` that touch by a face, an edge or a corner."""
    labels, count = ndimage.label(surfaces, np.ones((3, 3, 3)))
    places, pieces = np.argwhere(surfaces), labels[surfaces] - 1
    on_rim = ((places[:, :2] == 0) | (places[:, :2] + 1 == surfaces.shape[:2])).any(axis=1)
    places += (box[0].start, box[1].start, 0)
    return labels, Pieces(np.bincount(pieces, minlength=count), _sums(pieces, places), places[on_rim], pieces[on_rim])


def join_pieces(blocks: Sequence[Pieces], *, least_size: int, most: int | None = None) -> Objects:
    """Join the pieces that touch across the sides of blocks, and keep the `most` largest of `least_size` or more."""
    starts = np.cumsum([0, *(len(block.sizes) for block in blocks)])
    rim_pieces = np.concatenate([block.rim_pieces + start for block, start in zip(blocks, starts, strict=False)])
    rim = spatial.KDTree(np.concatenate([block.rim for block in blocks]))
    one, other = rim_pieces[rim.query_pairs(1, p=np.inf, output_type="ndarray")].T
    links = sparse.coo_array((np.ones(one.size, bool), (one, other)), shape=(starts[-1], starts[-1]))
    count, joined = sparse.csgraph.connected_components(links, directed=False)
    sizes = np.bincount(joined, np.concatenate([block.sizes for block in blocks]), count).astype(np.int64)
    centres = _sums(joined, np.concatenate([block.moments for block in blocks])) / sizes[:, None]
    # Ties go by position, so that labels do not depend on how the survey was divided.
    kept = np.lexsort((*centres.T, -sizes))[: np.count_nonzero(sizes >= least_size)][:most]
    labels = np.zeros(count, np.int32)
    labels[kept] = 1 + np.arange(kept.size)
    return Objects(sizes[kept], centres[kept], [np.r_[0, own] for own in np.split(labels[joined], starts[1:-1])])


def _sums(groups: Integers, rows: Floats | Integers) -> Floats:
    return np.column_stack([np.bincount(groups, column) for column in rows.T])
