"""Tall faults on a 2D line that are too wide for the mismatch: traced as zones, and joined to their sharp parts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from seiscore.faults.detection.fitting import Evidence, Support
from seiscore.faults.detection.likelihood import best_planes, likelihood_of
from seiscore.faults.detection.linking import link_cells
from seiscore.faults.detection.stitching import SMOOTHING
from seiscore.faults.detection.thinning import cells_on_rows
from seiscore.faults.detection.thresholds import Thresholds
from seiscore.faults.detection.zones import COARSE, Zones
from seiscore.faults.sheets import Sheet, across, fit_sheet
from seiscore.survey.arrays import Mask, Points
from seiscore.survey.surfaces import Fault

_STRIKE = np.array([1.0, 0.0])
_HALF_HEIGHT, _WINDOW = 3.5, 1.5
"""Coarse periods: half the scan's window, and that over which a zone is then followed."""
_ALONE, _DOWN_DIP = 4.5, 0.75
"""The evidence, in multiples of the threshold, for a zone to be a fault by itself, and to carry one on downwards."""
_TALL = 12.0
"""Periods. A leaning surface that is taller needs no corroboration but a zone that carries it on."""
_UPRIGHT = 0.12
"""Traces a sample. A zone that leans less is a stripe, or lies under a gap or a static in the acquisition."""
_GAPS, _MISFITS = (10.0, 40.0), (4.0, 1.5)
"""Samples by which a piece may stop short of a zone, and traces by which it may then lie off their common line."""
_SPACING = 4
"""Nodes of a piece to each one that is fitted with a zone's, so that they weigh about alike."""
_STIFF = (0.0, 30.0)


def with_wide_faults(
    pieces: Sequence[tuple[Sheet, Sheet]], zones: Zones, live: Mask, thresholds: Thresholds, *, least_dip: float
) -> list[Sheet]:
    """The corroborated `pieces`, with the faults that the zones show. Pieces that lie along one become part of it.

    Each piece is given whole, and as it was corroborated.
    """
    rows, limits = zones.forwards.rows(1), thresholds.for_zones()
    # What each piece would bring to a zone, and what is left of it if it joins none.
    offered: dict[Fault, Sheet] = {}
    for whole, sound in pieces:
        tall = whole.present.sum() > _TALL * rows * zones.forwards.step
        sheet = whole if tall and abs(whole.lean) > _UPRIGHT else sound
        if sheet.present.any():
            offered[sheet.as_fault()] = sound
    for support, lean in _traced(zones, limits, least_dip=least_dip):
        points = COARSE * support.points
        worth = (support.contrast - limits.grow) / rows / limits.evidence
        mates, sharp = [], np.empty((0, 3))
        for piece in sorted(offered, key=lambda piece: -piece.top):
            if _lies_along(piece, np.concatenate([points, sharp[::_SPACING]]), lean):
                mates.append(piece)
                sharp = np.concatenate([sharp, piece.nodes[piece.present]])
        # A fault's zone widens with its throw, downwards, while its upper tip stays sharp.
        top = 0 if worth.sum() > _ALONE else sharp[:, 2].min(initial=np.inf)
        added = (points[:, 2] >= top) & ~np.isin(points[:, 2], sharp[:, 2])
        if worth[added].sum() < _DOWN_DIP:
            continue
        likelihood = np.concatenate([likelihood_of(support.contrast[added]), *(m.likelihood[m.present] for m in mates)])
        sheet = fit_sheet(np.concatenate([points[added], sharp]), likelihood, _STRIKE, smoothing=_STIFF)
        sheet = sheet.filled().within(live)
        if sheet.present.any():
            for mate in mates:
                del offered[mate]
            offered[sheet.as_fault()] = sheet
    return list(offered.values())


def _traced(zones: Zones, thresholds: Thresholds, *, least_dip: float) -> Iterator[tuple[Support, float]]:
    """Each leaning zone on the coarse grid, strongest first, and its lean."""
    grid = zones.forwards
    half_height = round(grid.rows(_HALF_HEIGHT))
    forwards = best_planes(zones.forwards, 0, half_height, least_dip, sense=1)
    backwards = best_planes(zones.backwards, 0, half_height, least_dip, sense=-1)
    contrast, strike, dip = np.where(forwards[0] > backwards[0], forwards, backwards)
    cells = cells_on_rows(likelihood_of(contrast), strike, dip, floor=thresholds.link, step=grid.step)
    patches = link_cells(cells, seed=thresholds.seed, step=grid.step, fewest=thresholds.cells)
    evidence = Evidence(grid, thresholds, line_window=_WINDOW)
    for patch in sorted(patches, key=lambda patch: -cells.likelihood[patch].sum()):
        towards = cells.normals[patch, :2].mean(axis=0)
        if abs(towards[1]) < _UPRIGHT:
            continue
        support = evidence.reading(zones.dropping(towards)).follow(cells.points[patch], _STRIKE)
        if support is not None:
            sheet = fit_sheet(support.points, support.contrast, _STRIKE, smoothing=SMOOTHING).filled()
            evidence.explain(sheet)
            if abs(sheet.lean) > _UPRIGHT:
                yield support, sheet.lean


def _lies_along(piece: Fault, points: Points, lean: float) -> bool:
    """Whether `piece` meets the zone through `points`, dips its way, and lies on one smooth line with it."""
    nodes = piece.nodes[piece.present]
    gap = np.linalg.norm(nodes[:, None] - points, axis=2).min()
    if gap > _GAPS[1] or lean * piece.facing[0] @ across(_STRIKE) < 0:
        return False
    both = np.concatenate([nodes[::_SPACING], points])
    sheet = fit_sheet(both, np.zeros(len(both)), _STRIKE, smoothing=_STIFF, margin=(0, _SPACING))
    allowed = np.interp(gap, _GAPS, _MISFITS)
    return all(np.percentile(sheet.misfit(own), 80) < allowed for own in (nodes, points))
