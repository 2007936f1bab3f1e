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
"""Nodes between the probes by which pieces are compared."""
_REACH = 14.0
_AGREEMENT = np.cos(np.radians(20))
_ASIDE = 1.5
_VOTES = 0.4
"""The share of their near probes that must agree for two pieces to be tried together."""
_SEAM = 4
"""Or how many pairs of next-door probes."""
_STIFF = (6.0, 15.0)
_MISFIT = 1.3
"""Traces by which a sheet as stiff as that may miss the pieces of one fault."""
_WIDEST_TURN = np.cos(np.radians(55))


def stitch(pieces: Sequence[Fault], live: Mask) -> list[Fault]:
    """`pieces`, with each set that lies on one smooth surface made one fault."""
    groups = {number: [number] for number in range(len(pieces))}
    leader = list(range(len(pieces)))
    sheets: dict[int, Sheet] = {}
    refused = set()
    for one, other, touching in progress.counted(_continuations(pieces)):
        one, other = sorted((leader[one], leader[other]))
        trial = (one, len(groups[one]), other, len(groups[other]), touching)
        if one == other or trial in refused:
            continue
        sheet = _through([pieces[n] for n in groups[one]], [pieces[n] for n in groups[other]], touching=touching)
        if sheet is None:
            refused.add(trial)
            continue
        sheets[one] = sheet
        for number in groups[other]:
            leader[number] = one
        groups[one] += groups.pop(other)
    joined = [sheets[number].filled().within(live) for number, group in groups.items() if len(group) > 1]
    single = [pieces[number] for number, group in groups.items() if len(group) == 1]
    return single + [sheet.as_fault() for sheet in joined if sheet.present.any()]


def _continuations(pieces: Sequence[Fault]) -> list[tuple[int, int, bool]]:
    """Pairs of pieces that come near one another in the same plane, most widely first, and whether they touch."""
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
    close = np.linalg.norm(points[one] - points[other], axis=1) < 1.5 * _SPACING
    touching = np.bincount(which, agree & close, len(pairs)) >= _SEAM
    order = np.argsort(-votes, kind="stable")
    chosen = order[(touching | (votes > _VOTES * near))[order]]
    return [(*divmod(int(pairs[k]), len(pieces)), bool(touching[k])) for k in chosen]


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


def _through(some: list[Fault], others: list[Fault], *, touching: bool) -> Sheet | None:
    """The one sheet through two groups of pieces, if any. It may bend more if they touch than across a gap."""
    pieces = some + others
    facing = np.concatenate([piece.facing for piece in pieces])
    strike = mean_strike(facing)
    if np.percentile(np.abs(facing[:, 1] * strike[0] - facing[:, 0] * strike[1]), 5) < _WIDEST_TURN:
        return None
    points = [np.concatenate([piece.nodes[piece.present] for piece in group]) for group in (some, others)]
    likelihood = np.concatenate([piece.likelihood[piece.present] for piece in pieces])
    for smoothing in [SMOOTHING] if touching else [_STIFF, SMOOTHING]:
        sheet = fit_sheet(np.concatenate(points), likelihood, strike, smoothing=smoothing)
        if any(np.percentile(sheet.misfit(own), 80) > _MISFIT for own in points):
            return None
    return sheet
