"""Where two faults are one surface found twice, and where pieces that are to be one lie apart."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import ndimage
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from seiscore.mapping.anchors import distances_to, fault_anchor
from seiscore.survey.surfaces import Fault, cropped

_REACH = 3.0  # traces
_TWIN_SHARE = 0.4
_LEAST_REST = 0.2
_NARROWEST = 5  # nodes


def twins(faults: Sequence[Fault], others: Sequence[Fault]) -> list[list[int]]:
    """For each of `faults`, the indices of the `others` that share with it a large part of either one."""
    from seiscore.faults.raster import footprint  # loads numba

    low_i, high_i, low_j, high_j = np.reshape([footprint(one) for one in others], (-1, 4)).T
    anchors: dict[Fault, np.ndarray] = {}

    def lies_on(one: Fault, other: Fault) -> bool:
        if one not in anchors:
            anchors[one] = fault_anchor(one)
        return bool((distances_to(anchors[one], other) <= _REACH).mean() >= _TWIN_SHARE)

    found = []
    for fault in faults:
        first_i, last_i, first_j, last_j = footprint(fault)
        near = np.flatnonzero((high_i > first_i) & (low_i < last_i) & (high_j > first_j) & (low_j < last_j))
        found.append([k for k in near.tolist() if lies_on(others[k], fault) or lies_on(fault, others[k])])
    return found


def beyond(twin: Fault, fault: Fault) -> Fault | None:
    """What is left of `twin` without the part that lies on `fault`; None if that is only a rim."""
    rest = np.stack([~(distances_to(np.nan_to_num(column), fault) <= _REACH) for column in twin.nodes]) & twin.present
    rest = ndimage.binary_opening(rest, np.ones(np.minimum(rest.shape, _NARROWEST), bool))
    return cropped(twin, rest) if rest.sum() >= _LEAST_REST * twin.present.sum() else None


def widest_gap(faults: Sequence[Fault]) -> float:
    """In traces and samples: the longest step that must be taken to reach every one of `faults` from any other."""
    nodes = [fault.nodes[fault.present] for fault in faults]
    steps = np.zeros((len(nodes), len(nodes)))
    for first, tree in enumerate(map(KDTree, nodes[:-1])):
        for second in range(first + 1, len(nodes)):
            # To the spanning tree a zero is no edge at all, so every step is made one longer.
            steps[first, second] = 1 + tree.query(nodes[second], eps=0.05)[0].min()
    return float(minimum_spanning_tree(steps).max() - 1)
