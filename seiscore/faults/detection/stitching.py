"""Pieces of one fault joined: those parted by a weak band or a bend, and those that a younger fault has offset."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from seiscore.faults.sheets import Extent, Sheet, across, fit_sheet, mean_strike
from seiscore.runtime import progress
from seiscore.runtime.processes import process_map
from seiscore.survey.arrays import Floats, Mask, Points

SMOOTHING = Extent(strike=2.0, dip=4.0)
"""Traces along strike, and samples down dip, over which a surface is smoothed."""

_SPACING = 3  # nodes between the places on their rims at which pieces are compared
_REACH = 14.0  # the widest gap, in traces or samples
_GAP_SHARE = 0.5  # and as a share of the side of the smaller piece
_AGREEMENT = np.cos(np.radians(25))  # of the normals at two rims
_ASIDE = 1.5  # traces by which the planes of two rims may miss each other
_HEAVE = 4.5  # the same where a third fault passes between them
_BETWEEN = 3.0  # how near to the middle of the gap it must pass
_VOTES = 0.4  # the share of their near places that must agree for two pieces to be tried together
_MISFIT = 1.3  # traces by which one sheet may miss the pieces
_KEPT_LEAN, _LEAN_NOISE, _PLAIN_LEAN = 0.6, 0.02, 0.2
"""A piece must lean this share as much as the larger one, less the second in traces a sample, which counts for no more
than the third: faults flatten, but do not turn upright and over."""
_WIDEST_TURN = np.cos(np.radians(50))  # in plan from the mean strike, beyond which one sheet would fold over


class _Nodes(NamedTuple):
    """A sparse grid of nodes on sheets."""

    points: Points
    normals: Floats
    """Unit vectors."""
    on_rim: Mask


def stitch(pieces: Sequence[Sheet]) -> list[Sheet]:
    """`pieces`, with each set that lies on one smooth surface made one."""
    sheets = {number: piece for number, piece in enumerate(pieces) if piece.present.any()}
    leader, refused = list(range(len(pieces))), set()

    def leader_of(number: int) -> int:
        while leader[number] != number:
            number = leader[number]
        return number

    for one, other in progress.counted(_continuations(sheets)):
        one, other = sorted((leader_of(one), leader_of(other)))
        if one == other or (trial := (sheets[one], sheets[other])) in refused:
            continue
        if sheet := _through(*trial):
            sheets[one], leader[other] = sheet, one
            del sheets[other]
        else:
            refused.add(trial)
    return [sheet if sheet is pieces[number] else sheet.filled() for number, sheet in sheets.items()]


def _continuations(sheets: dict[int, Sheet]) -> list[tuple[int, int]]:
    """Pairs of pieces whose rims come near one another in the same plane, most widely first."""
    if len(sheets) < 2:
        return []
    parts = process_map(_sparse_nodes, list(sheets.values()))
    nodes, counts = _Nodes(*map(np.concatenate, zip(*parts, strict=True))), [part.on_rim.sum() for part in parts]
    owner, points, normals = np.repeat(list(sheets), counts), nodes.points[nodes.on_rim], nodes.normals[nodes.on_rim]
    side = np.repeat(
        [np.sqrt(sheet.present.sum() * (len(sheet.present) > 1)) or _REACH * 2 for sheet in sheets.values()], counts
    )
    one, other = KDTree(points, balanced_tree=False).query_pairs(_REACH, output_type="ndarray").T
    apart = owner[one] != owner[other]
    one, other = one[apart], other[apart]
    gap = points[one] - points[other]
    near = np.linalg.norm(gap, axis=1) < _SPACING + _GAP_SHARE * np.minimum(side[one], side[other])
    one, other, gap = one[near], other[near], gap[near]
    cosine = np.einsum("nk,nk->n", normals[one], normals[other])
    aside = np.abs(np.einsum("nk,nk->n", normals[one] + np.sign(cosine)[:, None] * normals[other], gap)) / 2
    parallel = np.abs(cosine) > _AGREEMENT
    agree = parallel & (aside < _ASIDE)
    if len(offset := np.flatnonzero(parallel & ~agree & (aside < _HEAVE))):
        agree[offset] = _crossed(nodes, points[one[offset]] - gap[offset] / 2, normals[one[offset]])
    count = max(sheets) + 1
    pairs, which, places = np.unique(owner[one] * count + owner[other], return_inverse=True, return_counts=True)
    votes = np.bincount(which, agree, len(pairs))
    order = np.argsort(-votes, kind="stable")
    return [divmod(int(pairs[k]), count) for k in order[(votes > _VOTES * places)[order]]]


def _crossed(nodes: _Nodes, places: Points, normals: Floats) -> Floats:
    """Whether a fault of another attitude passes by each place."""
    distance, nearest = KDTree(nodes.points, balanced_tree=False).query(places, k=4, distance_upper_bound=_BETWEEN)
    cosine = np.einsum("nk,njk->nj", normals, nodes.normals[nearest.clip(0, len(nodes.points) - 1)])
    return (np.isfinite(distance) & (np.abs(cosine) < _AGREEMENT)).any(axis=1)


def _sparse_nodes(sheet: Sheet) -> _Nodes:
    chosen, inside = _sparse(sheet), ndimage.minimum_filter(sheet.present, 2 * _SPACING + 1, mode="constant")
    return _Nodes(replace(sheet, present=chosen).points, _normals(sheet, chosen), ~inside[chosen])


def _sparse(sheet: Sheet) -> Mask:
    chosen = np.zeros_like(sheet.present)
    chosen[::_SPACING, ::_SPACING] = sheet.present[::_SPACING, ::_SPACING]
    return chosen


def _normals(sheet: Sheet, chosen: Mask) -> Floats:
    turn, lean = (
        np.gradient(sheet.offset, axis=axis)[chosen] if count > 1 else np.zeros(chosen.sum())
        for axis, count in enumerate(chosen.shape)
    )
    normals = np.column_stack([across(sheet.strike) - turn[:, None] * sheet.strike, -lean])
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def _through(one: Sheet, other: Sheet) -> Sheet | None:
    """The one sheet through two, if there is one."""
    lesser, greater = sorted((one, other), key=lambda sheet: sheet.present.sum())
    lean, its_lean = greater.lean, lesser.lean * np.sign(lesser.strike @ greater.strike)
    if its_lean * np.sign(lean) < _KEPT_LEAN * min(abs(lean), _PLAIN_LEAN) - _LEAN_NOISE:
        return None
    normals = np.concatenate([_normals(sheet, _sparse(sheet)) for sheet in (one, other)])
    strike = mean_strike(normals)
    if np.percentile(np.abs(normals[:, :2] @ across(strike)) / np.hypot(*normals[:, :2].T), 5) < _WIDEST_TURN:
        return None
    points = one.points, other.points
    likelihood = np.concatenate([sheet.likelihood[sheet.present] for sheet in (one, other)])
    sheet = fit_sheet(np.concatenate(points), likelihood, strike, smoothing=SMOOTHING)
    return sheet if all(np.percentile(sheet.misfit(own), 80) <= _MISFIT for own in points) else None
