"""Pieces of one fault joined: fragments parted by a weak band or a crossing, and pieces from neighbouring blocks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from seiscore.faults.sheets import Sheet, fit_sheet, mean_strike
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Mask, Points
from seiscore.survey.surfaces import Fault

SMOOTHING = (3.0, 5.0)
"""Traces along strike, and samples down dip, over which a surface is smoothed."""
_SPACING = 4
_REACH = 14.0
_AGREEMENT = np.cos(np.radians(20))
_ASIDE = 1.5
_STIFF = (6.0, 15.0)
_MISFIT = 1.2
"""Traces by which a sheet as stiff as that may miss the pieces of one fault."""
_WIDEST_TURN = np.cos(np.radians(55))


def stitch(pieces: Sequence[Fault], live: Mask) -> list[Fault]:
    """`pieces`, with each set that lies on one smooth surface made one fault."""
    groups = {number: [number] for number in range(len(pieces))}
    leader = list(range(len(pieces)))
    sheets: dict[int, Sheet] = {}
    refused = set()
    for one, other in progress.counted(_continuations(pieces)):
        one, other = sorted((leader[one], leader[other]))
        trial = (one, len(groups[one]), other, len(groups[other]))
        if one == other or trial in refused:
            continue
        sheet = _through([pieces[number] for number in groups[one] + groups[other]])
        if sheet is None:
            refused.add(trial)
            continue
        sheets[one] = sheet
        for number in groups[other]:
            leader[number] = one
        groups[one] += groups.pop(other)
    return [
        sheets[number].filled().within(live).as_fault() if len(group) > 1 else pieces[number]
        for number, group in groups.items()
    ]


def _continuations(pieces: Sequence[Fault]) -> list[tuple[int, int]]:
    """Pairs of pieces that come near one another in the same plane, those that do so most widely first."""
    if len(pieces) < 2:
        return []
    probes = [_probes(piece) for piece in pieces]
    owner = np.repeat(np.arange(len(pieces)), [len(points) for points, _ in probes])
    points, normals = (np.concatenate(part) for part in zip(*probes, strict=True))
    one, other = KDTree(points).query_pairs(_REACH, output_type="ndarray").T
    apart = owner[one] != owner[other]
    one, other = one[apart], other[apart]
    cosine = np.einsum("nk,nk->n", normals[one], normals[other])
    between = (normals[one] + np.sign(cosine)[:, None] * normals[other]) / 2
    aside = np.abs(np.einsum("nk,nk->n", between, points[one] - points[other]))
    agree = (np.abs(cosine) > _AGREEMENT) & (aside < _ASIDE)
    pairs, which, near = np.unique(owner[one] * len(pieces) + owner[other], return_inverse=True, return_counts=True)
    votes = np.bincount(which, agree, len(pairs))
    order = np.argsort(-votes, kind="stable")
    return [divmod(int(pair), len(pieces)) for pair in pairs[order][(votes > 0.4 * near)[order]]]


def _probes(fault: Fault) -> tuple[Points, Floats]:
    """Positions and unit normals of a sparse grid of nodes near the fault's edge."""
    nodes = fault.nodes
    edge = ~ndimage.minimum_filter(fault.present, 2 * _SPACING + 1, mode="constant")
    sparse = np.s_[::_SPACING, 1:-1:_SPACING]
    down = (nodes[:, 2:] - nodes[:, :-2])[::_SPACING, ::_SPACING]
    along = np.column_stack([fault.facing[:, 1], -fault.facing[:, 0], np.zeros(len(nodes))])[::_SPACING, None]
    normals = np.cross(along, down)
    usable = edge[sparse] & fault.present[sparse] & np.isfinite(normals[..., 0])
    return nodes[sparse][usable], normals[usable] / np.linalg.norm(normals[usable], axis=1, keepdims=True)


def _through(pieces: Sequence[Fault]) -> Sheet | None:
    """The one sheet through all `pieces`, if there is one."""
    facing = np.concatenate([piece.facing for piece in pieces])
    strike = mean_strike(facing)
    if np.percentile(np.abs(facing[:, 1] * strike[0] - facing[:, 0] * strike[1]), 5) < _WIDEST_TURN:
        return None
    points = [piece.nodes[piece.present] for piece in pieces]
    likelihood = np.concatenate([piece.likelihood[piece.present] for piece in pieces])
    stiff = fit_sheet(np.concatenate(points), likelihood, strike, smoothing=_STIFF)
    if any(np.percentile(stiff.misfit(own), 85) > _MISFIT for own in points):
        return None
    return fit_sheet(np.concatenate(points), likelihood, strike, smoothing=SMOOTHING)
